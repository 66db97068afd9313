#include <bragg/plugins/shapes.h>

#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/manifold.h>
#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_description.h>

#include <map>

namespace bragg::plugins
{
  namespace
  {
    constexpr double pi = dealii::numbers::PI;

    /**
     * A sphere whose chart is the surface of the cube (-1, 1)^3, with coordinates proportional to
     * angles. Unlike dealii::SphericalManifold it gives one smooth map to each face of the cube.
     */
    class CubedSphere : public dealii::ChartManifold<2, 3, 3>
    {
    public:
      explicit CubedSphere(const double radius)
        : radius(radius)
      {
      }

      std::unique_ptr<dealii::Manifold<2, 3>>
      clone() const override
      {
        return std::make_unique<CubedSphere>(radius);
      }

      dealii::Point<3>
      pull_back(const dealii::Point<3> &point) const override
      {
        const double largest =
          std::max({std::abs(point[0]), std::abs(point[1]), std::abs(point[2])});
        dealii::Point<3> on_cube;
        for (unsigned int d = 0; d < 3; ++d)
          on_cube[d] = 4 / pi * std::atan(point[d] / largest);
        return on_cube;
      }

      dealii::Point<3>
      push_forward(const dealii::Point<3> &on_cube) const override
      {
        dealii::Point<3> point;
        for (unsigned int d = 0; d < 3; ++d)
          point[d] = std::tan(pi / 4 * on_cube[d]);
        return radius / point.norm() * point;
      }

    private:
      double radius;
    };

    /** A cube with @p divisions squared elements a face, blown up so that their angles are equal.
     */
    SurfaceMesh
    mesh_sphere(const double       radius,
                const unsigned int divisions,
                const unsigned int geometry_degree)
    {
      using GridPoint = std::array<unsigned int, 3>;

      const CubedSphere                 manifold(radius);
      std::vector<dealii::Point<3>>     vertices;
      std::map<GridPoint, unsigned int> numbers;
      const auto                        vertex_number = [&](const GridPoint &point) {
        const auto [entry, is_new] = numbers.try_emplace(point, vertices.size());
        if (is_new)
          vertices.push_back(
                                   manifold.push_forward({2. * point[0] / divisions - 1, 2. * point[1] / divisions - 1,
                                   2. * point[2] / divisions - 1}));
        return entry->second;
      };

      // All edges run towards larger coordinates, as deal.II needs them to agree.
      std::vector<dealii::CellData<2>> cells;
      for (unsigned int face = 0; face < 6; ++face)
        for (unsigned int c = 0; c < divisions * divisions; ++c)
          {
            dealii::CellData<2> &cell = cells.emplace_back();
            for (unsigned int v = 0; v < 4; ++v)
              {
                GridPoint point;
                point[face / 2]                      = face % 2 == 0 ? divisions : 0;
                point[(face / 2 + 1 + face % 2) % 3] = c % divisions + v % 2;
                point[(face / 2 + 2 - face % 2) % 3] = c / divisions + v / 2;
                cell.vertices[v]                     = vertex_number(point);
              }
          }

      dealii::Triangulation<2, 3> triangulation;
      triangulation.create_triangulation(vertices, cells, dealii::SubCellData());
      triangulation.set_all_manifold_ids(0);
      triangulation.set_manifold(0, manifold);
      return {triangulation, dealii::MappingQ<2, 3>(geometry_degree), geometry_degree};
    }

    /** A cube in the middle, and a block between each of its faces and the sphere. */
    std::vector<Block>
    divide_ball(const double radius)
    {
      const auto on_cube = [](const dealii::Point<3> &unit) {
        return 2 * unit - dealii::Tensor<1, 3>(dealii::Point<3>(1, 1, 1));
      };
      const double       core   = 0.3 * radius;
      std::vector<Block> blocks = {
        [=](const dealii::Point<3> &unit) { return core * on_cube(unit); }};
      for (unsigned int face = 0; face < 6; ++face)
        blocks.emplace_back(
          [=, manifold = std::make_shared<CubedSphere>(radius)](const dealii::Point<3> &unit) {
            dealii::Point<3> point = on_cube(unit);
            point[face / 2]        = face % 2 == 0 ? 1 : -1;
            return (1 - unit[face / 2]) * core * point +
                   unit[face / 2] * manifold->push_forward(point);
          });
      return blocks;
    }

    class Sphere : public Part
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("Radius", "", Pattern::number(), "In metres.");
        Resolution::declare_divisions(prm, 1, "n, for 6 n^2 quadrilaterals.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context &context) override
      {
        const Entries    entries(prm);
        const Resolution resolution(entries, context);
        radius = entries.positive_number("Radius");
        resolution.check_lengths("Radius", {radius});
        divisions       = resolution.divisions({resolution.along_arc(radius, pi / 2)}, {1}).front();
        geometry_degree = resolution.geometry_degree();
        resolution.check_element_count(6. * divisions * divisions);
      }

      SurfaceMesh
      make_mesh() const override
      {
        return filled(mesh_sphere(radius, divisions, geometry_degree), divide_ball(radius));
      }

    private:
      double       radius          = 0;
      unsigned int divisions       = 0;
      unsigned int geometry_degree = 0;
    };

    BRAGG_REGISTER_PLUGIN(Part, Sphere, "sphere", "A sphere, centred on its site.");
  } // namespace
} // namespace bragg::plugins
