#include <bragg/plugins/directions.h>
#include <bragg/plugins/receivers.h>

namespace bragg::plugins
{
  namespace
  {
    constexpr unsigned int default_count = 360;

    class FarField : public Receivers
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        declare_directions(prm, "circle", default_count);
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context & /*context*/) override
      {
        directions = read_directions(Entries(prm), default_count);
      }

      Layout
      make_layout() const override
      {
        return {Kind::far_field, directions, {}};
      }

    private:
      std::vector<dealii::Point<3>> directions;
    };

    BRAGG_REGISTER_PLUGIN(Receivers,
                          FarField,
                          "far field",
                          "Directions at infinity, for directivity and target strength.");
  } // namespace
} // namespace bragg::plugins
