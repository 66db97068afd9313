#include <bragg/plugins/entries.h>
#include <bragg/plugins/source.h>

namespace bragg::plugins
{
  namespace
  {
    class PlaneWave : public Source
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("Direction", "1, 0, 0", Pattern::point(),
                          "Where the wave travels: a vector of any length.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context & /*context*/) override
      {
        heading = Entries(prm).direction("Direction");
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
        const std::complex<double> pressure = std::exp(ik * (heading * point));
        const std::complex<double> slope    = ik * pressure;
        return {pressure, {slope * heading[0], slope * heading[1], slope * heading[2]}};
      }

      std::optional<dealii::Tensor<1, 3>>
      direction() const override
      {
        return heading;
      }

    private:
      dealii::Tensor<1, 3> heading;
    };

    BRAGG_REGISTER_PLUGIN(
      Source,
      PlaneWave,
      "plane wave",
      "The field A exp(ik d.x), whose phase is zero at the origin of the "
      "coordinates. Over a ground it must travel along the ground or towards it.");
  } // namespace
} // namespace bragg::plugins
