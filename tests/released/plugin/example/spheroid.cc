#include <bragg/plugins/entries.h>
#include <bragg/plugins/part.h>

#include <deal.II/fe/mapping_q.h>
#include <deal.II/fe/mapping_q_cache.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

namespace
{
  class Spheroid : public bragg::plugins::Part
  {
  public:
    static void
    declare_parameters(dealii::ParameterHandler &prm)
    {
      prm.declare_entry("Radius", "", dealii::Patterns::Anything(), "At the equator, in metres.");
      prm.declare_entry("Height", "", dealii::Patterns::Anything(), "Along z, in metres.");
      prm.declare_entry("Refinements", "2", dealii::Patterns::Anything(),
                        "n gives 6 * 4^n elements.");
    }

    void
    parse_parameters(dealii::ParameterHandler &prm, const bragg::plugins::Context &context) override
    {
      const bragg::plugins::Entries entries(prm);
      radius          = entries.positive_number("Radius");
      height          = entries.positive_number("Height");
      refinements     = entries.counts("Refinements", 1, 0, 8)[0];
      geometry_degree = context.degree + 2;
    }

    bragg::SurfaceMesh
    make_mesh() const override
    {
      dealii::Triangulation<2, 3> sphere;
      dealii::GridGenerator::hyper_sphere(sphere, {}, radius);
      sphere.refine_global(refinements);

      const auto stretch = [&](const dealii::Triangulation<2, 3>::cell_iterator &,
                               const dealii::Point<3> &x) {
        return dealii::Point<3>(x[0], x[1], x[2] * height / (2 * radius));
      };
      dealii::MappingQCache<2, 3> mapping(geometry_degree);
      mapping.initialize(dealii::MappingQ<2, 3>(geometry_degree), sphere, stretch, false);
      return {sphere, mapping, geometry_degree};
    }

  private:
    double       radius          = 0;
    double       height          = 0;
    unsigned int refinements     = 0;
    unsigned int geometry_degree = 0;
  };
} // namespace

BRAGG_REGISTER_PLUGIN(Part, Spheroid, "spheroid", "A sphere stretched along z.");
