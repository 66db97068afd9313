#include <bragg/plugins/directions.h>
#include <bragg/plugins/source.h>

namespace bragg::plugins
{
  namespace
  {
    constexpr unsigned int default_count = 32;
    constexpr unsigned int most_waves    = 10000;

    class PlaneWaves : public Source
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        declare_directions(prm, "hemisphere", default_count);
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context & /*context*/) override
      {
        for (const dealii::Point<3> &direction : read_directions(Entries(prm), default_count))
          waves.push_back({std::nullopt, direction});
        if (waves.size() > most_waves)
          Entries(prm).refuse("Count", "The limit is " + std::to_string(most_waves) + " waves.");
      }

      Field
      evaluate(const dealii::Point<3> & /*point*/, double /*wavenumber*/) const override
      {
        return {};
      }

      std::vector<Member>
      members(unsigned int /*suggested_count*/) const override
      {
        return waves;
      }

    private:
      std::vector<Member> waves;
    };

    BRAGG_REGISTER_PLUGIN(Source,
                          PlaneWaves,
                          "plane waves",
                          "Independent plane waves that travel in the given directions, each with "
                          "the amplitude over the root of their number.");
  } // namespace
} // namespace bragg::plugins
