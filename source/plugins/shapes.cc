#include <bragg/geometry/mesh_data.h>
#include <bragg/geometry/topology.h>
#include <bragg/input/entry_values.h>
#include <bragg/plugins/shapes.h>

namespace bragg::plugins
{
  using namespace internal;

  namespace
  {
    constexpr double unknowns_per_wavelength = 12;
    constexpr double unknowns_per_circle     = 40;
    constexpr double unknowns_per_feature    = 6;
    constexpr double fewest_per_circle       = 8;

    /** Beyond this, the two faces of a plate would count as touching. */
    constexpr double largest_aspect_ratio = 1e4;

    unsigned int
    round_up(const double count)
    {
      return static_cast<unsigned int>(std::clamp(std::ceil(count - 1e-9), 1., 1. * max_elements));
    }

    ElementGroup &
    group_named(MeshData &data, const std::string &name)
    {
      for (ElementGroup &group : data.groups)
        if (group.name == name)
          return group;
      return data.groups.emplace_back(
        ElementGroup{static_cast<int>(data.groups.size() + 1), name, {}});
    }

    /** Meshes the region, with its two curves at the heights @p lift. */
    void
    add_elements(const Prism                 &prism,
                 const Prism::Region         &region,
                 const std::array<double, 2> &lift,
                 const std::string           &group_name,
                 MeshData                    &data)
    {
      const auto [n_along, n_across] = region.divisions_along_and_across;
      const Vector3 x                = to_vector(prism.x_direction);
      const Vector3 z                = to_vector(prism.z_direction);
      ElementGroup &group            = group_named(data, group_name);
      for (unsigned int j = 0; j < n_across; ++j)
        for (unsigned int i = 0; i < n_along; ++i)
          {
            Element element{Shape::quadrilateral, prism.geometry_degree, {}};
            for (const ReferencePoint &node : geometry_nodes(element.shape, element.degree))
              {
                const double s     = (i + node.u) / n_along;
                const double t     = (j + node.v) / n_across;
                const auto   first = region.first_curve(s);
                const auto   point = first + t * (region.second_curve(s) - first);
                element.nodes.push_back(point[0] * x + point[1] * cross(z, x) +
                                        (lift[0] + t * (lift[1] - lift[0])) * z);
              }
            group.elements.push_back(static_cast<unsigned int>(data.elements.size()));
            data.elements.push_back(std::move(element));
          }
    }

    VolumeCell
    cell_of(const Block &block)
    {
      const auto map = [&](const Vector3 &unit) {
        return to_vector(block({unit.x, unit.y, unit.z}));
      };
      VolumeCell                  curved   = VolumeCell::interpolate(CellShape::hexahedron, 8, map);
      VolumeCell                  straight = VolumeCell::interpolate(CellShape::hexahedron, 1, map);
      const double                slack    = 1e-12 * Box::around(curved.nodes).diagonal();
      const std::vector<Vector3> &points   = cell_nodes(curved.shape, curved.degree).points;
      for (std::size_t n = 0; n < points.size(); ++n)
        if (norm(straight.evaluate(points[n]).position - curved.nodes[n]) > slack)
          return curved;
      return straight;
    }

    /** Cuts a region that goes far round into right angles. */
    unsigned int
    count_blocks(const Prism::Region &region)
    {
      constexpr unsigned int n_steps = 64;
      double                 turning = 0;
      for (const Curve &curve : {region.first_curve, region.second_curve})
        {
          const auto direction = [&](const double step) {
            const auto chord = curve((step + 1) / n_steps) - curve(step / n_steps);
            return Complex(chord[0], chord[1]);
          };
          double sum = 0;
          for (unsigned int step = 1; step < n_steps; ++step)
            sum += std::abs(std::arg(direction(step) * std::conj(direction(step - 1))));
          turning = std::max(turning, sum);
        }
      return turning < 0.85 * pi ? 1 : round_up(turning / (pi / 2));
    }

    std::vector<Block>
    blocks_of(const Prism &prism)
    {
      std::vector<Block> blocks;
      for (const Prism::Region &region : prism.regions)
        for (unsigned int n = count_blocks(region), i = 0; i < n; ++i)
          blocks.emplace_back([=, x = prism.x_direction, z = prism.z_direction,
                               height = prism.height](const dealii::Point<3> &unit) {
            const auto first = region.first_curve((i + unit[0]) / n);
            const auto point = first + unit[1] * (region.second_curve((i + unit[0]) / n) - first);
            return dealii::Point<3>(point[0] * x + point[1] * dealii::cross_product_3d(z, x) +
                                    (unit[2] - 0.5) * height * z);
          });
      return blocks;
    }
  } // namespace

  void
  Resolution::declare_divisions(dealii::ParameterHandler &prm,
                                const std::size_t         size,
                                const std::string        &meaning)
  {
    prm.declare_entry(
      "Divisions", "auto", Pattern::counts(size, 1, max_elements).or_one_of({"auto"}),
      meaning + " auto follows the shape, and with a fixed Degree the highest frequency too.");
  }

  Resolution::Resolution(const Entries &entries, const Context &context)
    : entries(entries)
    , degree(context.degree)
    , wavelength(context.speed_of_sound / context.highest_frequency)
    , is_adaptive(context.is_adaptive)
  {
  }

  std::vector<unsigned int>
  Resolution::divisions(const std::vector<unsigned int> &automatic,
                        const std::vector<unsigned int> &least) const
  {
    const bool                is_automatic = entries.is("Divisions", "auto");
    std::vector<unsigned int> divisions =
      is_automatic ? automatic : entries.counts("Divisions", automatic.size(), 1, max_elements);
    for (std::size_t i = 0; i < divisions.size(); ++i)
      {
        if (divisions[i] < least[i] && !is_automatic)
          entries.refuse("Divisions", std::to_string(divisions[i]) +
                                        " is too few to follow the curve. Take at least " +
                                        std::to_string(least[i]) + ".");
        divisions[i] = std::max(divisions[i], least[i]);
      }
    return divisions;
  }

  void
  Resolution::check_lengths(const std::string                  &entry,
                            const std::initializer_list<double> lengths) const
  {
    const auto [shortest, longest] = std::minmax(lengths);
    if (shortest < 1 / largest_length || longest > largest_length)
      entries.refuse(entry, "Give the part lengths from " + number_text(1 / largest_length) +
                              " to " + number_text(largest_length) + " m.");
    if (longest > largest_aspect_ratio * shortest)
      entries.refuse(entry, "The part's lengths differ by a factor of " +
                              number_text(longest / shortest) + ", and " +
                              number_text(largest_aspect_ratio) +
                              " is the most. Thicken it, or build it of several cells.");
  }

  void
  Resolution::check_element_count(const double count) const
  {
    if (count > max_elements)
      entries.refuse("Divisions",
                     "This makes " + number_text(count) + " elements, and a part may have " +
                       std::to_string(max_elements) +
                       ". Check that lengths are in metres, take fewer divisions, or build the "
                       "body of several cells.");
  }

  unsigned int
  Resolution::along_line(const double length, const double feature_size) const
  {
    if (is_adaptive)
      return 1;
    return round_up(
      length * std::max(unknowns_per_wavelength / wavelength, unknowns_per_feature / feature_size) /
      (degree + 1));
  }

  unsigned int
  Resolution::along_arc(const double radius, const double angle) const
  {
    const double per_circle =
      is_adaptive ? 4 : std::max(unknowns_per_circle / (degree + 1), fewest_per_circle);
    return std::max(along_line(radius * angle, infinity), round_up(per_circle * angle / (2 * pi)));
  }

  unsigned int
  Resolution::geometry_degree() const
  {
    // A quarter of a circle then deviates by a few parts in a billion.
    return is_adaptive ? 8 : std::min(degree + 2, max_geometry_degree);
  }

  SurfaceMesh
  filled(const SurfaceMesh &surface, std::vector<Block> blocks)
  {
    MeshData data    = surface.data();
    data.make_volume = [blocks = std::move(blocks)]() {
      std::vector<VolumeCell> cells;
      for (const Block &block : blocks)
        cells.push_back(cell_of(block));
      return cells;
    };
    return SurfaceMesh(std::move(data));
  }

  Curve
  straight_line(const dealii::Point<2> &from, const dealii::Point<2> &to)
  {
    return [=](const double t) { return from + t * (to - from); };
  }

  Curve
  circular_arc(const double radius, const double from_angle, const double to_angle)
  {
    return [=](const double t) {
      const double angle = from_angle + t * (to_angle - from_angle);
      return dealii::Point<2>(radius * std::cos(angle), radius * std::sin(angle));
    };
  }

  dealii::Tensor<1, 3>
  Prism::across(const dealii::Tensor<1, 3> &axis)
  {
    const dealii::Tensor<1, 3> direction = dealii::cross_product_3d(
      dealii::Point<3>::unit_vector(std::abs(axis[1]) < 0.9 ? 1 : 2), axis);
    return 1 / direction.norm() * direction;
  }

  void
  PrismPart::parse_parameters(dealii::ParameterHandler &prm, const Context &context)
  {
    const Resolution resolution(Entries(prm), context);
    prism = read_prism(Entries(prm), resolution);

    double count = 0;
    for (const Prism::Side &side : prism.sides)
      count += 1. * side.divisions * prism.n_layers;
    for (const Prism::Region &region : prism.regions)
      count += 2. * region.divisions_along_and_across[0] * region.divisions_along_and_across[1];
    resolution.check_element_count(count);
  }

  SurfaceMesh
  PrismPart::make_mesh() const
  {
    const double top = prism.height / 2;
    MeshData     data;
    for (const Prism::Side &side : prism.sides)
      add_elements(prism, {{side.divisions, prism.n_layers}, side.curve, side.curve}, {-top, top},
                   side.group, data);
    for (const Prism::Region &region : prism.regions)
      add_elements(prism, region, {-top, -top}, "bottom", data);
    for (const Prism::Region &region : prism.regions)
      add_elements(prism, region, {top, top}, "top", data);
    data.may_be_open = prism.regions.empty();
    data.is_flipped =
      data.may_be_open ? std::vector<bool>(data.elements.size()) : orient_outwards(data.elements);
    return filled(SurfaceMesh(std::move(data)), blocks_of(prism));
  }
} // namespace bragg::plugins
