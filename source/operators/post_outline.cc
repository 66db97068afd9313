#include <bragg/assembly/unrolled.h>
#include <bragg/operators/cell_outline.h>
#include <bragg/operators/post_grid.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    constexpr unsigned int n_sides   = 64;
    constexpr double       round_off = 1e-9;

    std::vector<Vector3>
    surface_points(const Discretization &bodies)
    {
      std::vector<Vector3> points;
      for (const PieceDofs &piece : bodies.pieces)
        for (const ElementGeometry &element : piece.elements)
          for (const ReferencePoint &node :
               geometry_nodes(element.shape, element.bending > 0.1 ? 4 : 1))
            points.push_back(element.center + element.evaluate(node).position);
      return points;
    }

    double
    reach(const std::vector<Vector3> &points, const Vector3 &direction)
    {
      double largest = -HUGE_VAL;
      for (const Vector3 &point : points)
        largest = std::max(largest, dot(point, direction));
      return largest;
    }

    /** Perpendicular to the lattice, and parallel or perpendicular to the ground. Else zero. */
    Vector3
    free_direction(const Structure &structure, const unsigned int axis)
    {
      const Lattice &lattice = structure.lattice;
      if (lattice.repeats(axis) || norm(lattice.vectors[axis]) == 0)
        return {};
      const Vector3 direction = normalized(lattice.vectors[axis]);
      for (unsigned int d = 0; d < 3; ++d)
        if (lattice.repeats(d) &&
            std::abs(dot(direction, normalized(lattice.vectors[d]))) > round_off)
          return {};
      if (!structure.ground || std::abs(dot(direction, structure.ground->normal)) < 1e-13)
        return direction;
      return norm(cross(direction, structure.ground->normal)) < 1e-13 ? structure.ground->normal :
                                                                        Vector3();
    }

    void
    take_mirrors(const Bodies &bodies, PostOutline &outline, std::vector<Vector3> &points)
    {
      const std::vector<Piece> &pieces = bodies.discretization->structure.pieces;
      const Mirrors            &mirrors =
        bodies.mirrors[std::max_element(pieces.begin(), pieces.end(),
                                        [](const Piece &a, const Piece &b) {
                                          return a.sites.size() < b.sites.size();
                                        }) -
                       pieces.begin()];
      for (const Vector3 &normal : mirrors.normals)
        if (std::abs(dot(normal, outline.direction)) * norm(cross(normal, outline.direction)) >
            round_off)
          return;
      outline.mirror_center  = mirrors.center;
      outline.mirror_normals = mirrors.normals;
      for (const Vector3 &normal : mirrors.normals)
        for (std::size_t i = pieces.size() > 1 ? points.size() : 0; i-- > 0;)
          points.push_back(mirrors.center + mirrored(points[i] - mirrors.center, normal));
    }

    /** The first side is cut by the first mirror that runs along the post. */
    std::array<Vector3, n_sides>
    side_normals(const PostOutline &outline)
    {
      Vector3 second = normalized(cross(outline.direction, std::abs(outline.direction.x) < 0.7 ?
                                                             Vector3{1, 0, 0} :
                                                             Vector3{0, 1, 0}));
      for (std::size_t m = outline.mirror_normals.size(); m-- > 0;)
        if (std::abs(dot(outline.mirror_normals[m], outline.direction)) < 0.5)
          second = outline.mirror_normals[m];
      const Vector3                first = cross(second, outline.direction);
      std::array<Vector3, n_sides> normals;
      for (unsigned int side = 0; side < n_sides; ++side)
        normals[side] =
          std::cos(2 * pi * side / n_sides) * first + std::sin(2 * pi * side / n_sides) * second;
      return normals;
    }

    double
    narrowest_gap(const Periodicity                  &periodicity,
                  const PostOutline                  &outline,
                  const std::array<Vector3, n_sides> &normals)
    {
      const auto across = [&](const Vector3 &vector) {
        return norm(cross(vector, outline.direction));
      };
      const Vector3 middle        = 0.5 * (outline.corners[0] + outline.corners[n_sides / 2]);
      const bool    has_own_image = periodicity.diagonal_offsets().size() == 2;
      double        narrowest     = HUGE_VAL;
      for (const auto &[offset, distance] :
           closest_offsets(periodicity, 50, [&](const Placement &placement) {
             return across(placement.point(middle) - middle);
           }))
        if (offset.index != Index3{} || (offset.mirrored && !has_own_image))
          {
            std::vector<Vector3> placed;
            for (const Vector3 &corner : outline.corners)
              placed.push_back(periodicity.placement(offset).point(corner));
            double gap = 0;
            for (const Vector3 &normal : normals)
              gap = std::max(gap, -reach(placed, -1 * normal) - reach(outline.corners, normal));
            narrowest = std::min(narrowest, gap);
          }
      return narrowest;
    }
  } // namespace

  std::optional<PostOutline>
  PostOutline::find(const Bodies &bodies)
  {
    const Structure  &structure = bodies.discretization->structure;
    const Periodicity periodicity(structure.lattice.n_infinite() == 1 ? stretched(structure, 0, 3) :
                                                                        structure);
    if (structure.lattice.is_single_cell() || structure.lattice.n_infinite() > 1 ||
        structure.lattice.is_turned() || periodicity.is_oblique())
      return std::nullopt;

    std::vector<Vector3> points = surface_points(*bodies.discretization);
    PostOutline          outline;
    double               length = 0;
    for (unsigned int axis = 0; axis < 3; ++axis)
      if (const Vector3 direction = free_direction(structure, axis);
          reach(points, direction) + reach(points, -1 * direction) > length)
        {
          length            = reach(points, direction) + reach(points, -1 * direction);
          outline.axis      = axis;
          outline.direction = direction;
        }
    if (length == 0)
      return std::nullopt;
    take_mirrors(bodies, outline, points);
    outline.bottom = -reach(points, -1 * outline.direction);
    outline.top    = reach(points, outline.direction);

    const std::array<Vector3, n_sides> normals = side_normals(outline);
    std::array<double, n_sides>        reaches;
    for (unsigned int side = 0; side < n_sides; ++side)
      reaches[side] = reach(points, normals[side]);
    for (unsigned int side = 0; side < n_sides; ++side)
      {
        const unsigned int next  = (side + 1) % n_sides;
        const double       angle = 2 * pi / n_sides;
        outline.corners.push_back(reaches[side] * normals[side] +
                                  (reaches[next] - reaches[side] * std::cos(angle)) /
                                    std::sin(angle) * cross(outline.direction, normals[side]));
      }
    for (unsigned int side = 0; side < n_sides; ++side)
      outline.perimeter += norm(outline.corners[(side + 1) % n_sides] - outline.corners[side]);
    outline.gap = narrowest_gap(periodicity, outline, normals);
    if (length < outline.perimeter / 2 || outline.gap < outline.perimeter / 100)
      return std::nullopt;
    return outline;
  }

  std::vector<Target>
  PostOutline::ring(const std::size_t count, const double distance) const
  {
    const std::array<Vector3, n_sides> normals = side_normals(*this);
    std::vector<Vector3>               path;
    for (unsigned int side = 0; side < n_sides; ++side)
      path.push_back(corners[side] +
                     distance * normalized(normals[side] + normals[(side + 1) % n_sides]));
    const Vector3 start = 0.5 * (path.front() + path.back());
    path.insert(path.begin(), start);
    path.push_back(start);
    std::vector<double> lengths = {0};
    for (std::size_t i = 1; i < path.size(); ++i)
      lengths.push_back(lengths.back() + norm(path[i] - path[i - 1]));

    const auto at = [&](const double number) {
      const double length = std::fmod(1 + number / static_cast<double>(count), 1) * lengths.back();
      const auto i = std::upper_bound(lengths.begin(), lengths.end() - 1, length) - lengths.begin();
      return path[i - 1] +
             (length - lengths[i - 1]) / (lengths[i] - lengths[i - 1]) * (path[i] - path[i - 1]);
    };
    std::vector<Target> points;
    for (std::size_t i = 0; i < count; ++i)
      {
        const auto number = static_cast<double>(i);
        points.push_back(
          {at(number), normalized(cross(at(number + 0.5) - at(number - 0.5), direction))});
      }
    return points;
  }
} // namespace bragg::internal
