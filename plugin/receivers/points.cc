#include <bragg/plugins/entries.h>
#include <bragg/plugins/receivers.h>

namespace bragg::plugins
{
  namespace
  {
    class Points : public Receivers
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("Points", "", Pattern::points(),
                          "Positions `x, y, z`, separated by semicolons. Required.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context & /*context*/) override
      {
        positions = Entries(prm).points("Points");
      }

      Layout
      make_layout() const override
      {
        return {Kind::points, positions, {}};
      }

    private:
      std::vector<dealii::Point<3>> positions;
    };

    BRAGG_REGISTER_PLUGIN(Receivers, Points, "points", "Points listed in the parameter file.");
  } // namespace
} // namespace bragg::plugins
