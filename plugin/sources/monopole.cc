#include <bragg/plugins/entries.h>
#include <bragg/plugins/source.h>

namespace bragg::plugins
{
  namespace
  {
    class Monopole : public Source
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("Position", "", Pattern::point(), "A point in the fluid. Required.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context & /*context*/) override
      {
        center = Entries(prm).point("Position");
      }

      Field
      evaluate(const dealii::Point<3> &point, const double wavenumber) const override
      {
        return evaluate_attenuated(point, wavenumber);
      }

      Field
      evaluate_attenuated(const dealii::Point<3>    &point,
                          const std::complex<double> wavenumber) const override
      {
        const std::complex<double> ik(-wavenumber.imag(), wavenumber.real());
        const dealii::Tensor<1, 3> offset   = point - center;
        const double               distance = offset.norm();
        const double               inverse  = 1 / distance;
        const std::complex<double> pressure = inverse * std::exp(ik * distance);
        const std::complex<double> slope    = inverse * (ik - inverse) * pressure;
        return {pressure, {slope * offset[0], slope * offset[1], slope * offset[2]}};
      }

      std::optional<dealii::Point<3>>
      position() const override
      {
        return center;
      }

    private:
      dealii::Point<3> center;
    };

    BRAGG_REGISTER_PLUGIN(Source,
                          Monopole,
                          "monopole",
                          "The field A exp(ikr) / r of a point source: the amplitude is the "
                          "pressure at 1 m.");
  } // namespace
} // namespace bragg::plugins
