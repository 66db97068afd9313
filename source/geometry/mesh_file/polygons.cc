#include <bragg/geometry/mesh_file/polygons.h>

namespace bragg::internal::mesh_file
{
  namespace
  {
    /** The time to split a polygon grows with the square of this. */
    constexpr std::size_t most_corners = 10000;

    using Triangle = std::array<std::size_t, 3>;

    /** Cuts off one corner after another, always the one that makes the best-shaped triangle. */
    class EarCutter
    {
    public:
      /** No cut passes a corner closer than the fraction @p clearance of its length. */
      EarCutter(const std::vector<Vector3> &points, const Vector3 &normal, const double clearance)
        : points(points)
        , normal(normal)
        , clearance(clearance)
      {
        for (std::size_t i = 0; i < points.size(); ++i)
          ring.push_back({i, 0});
      }

      /** Nothing if the outline crosses itself. */
      std::vector<Triangle>
      cut()
      {
        for (std::size_t i = 0; i < ring.size(); ++i)
          rate(i);
        std::vector<Triangle> triangles;
        while (ring.size() >= 3)
          {
            const auto best = std::max_element(
              ring.begin(), ring.end(), [](auto &a, auto &b) { return a.quality < b.quality; });
            if (!(best->quality > 0))
              return clearance == 0 && is_rest_flat() ? triangles : std::vector<Triangle>();
            const std::size_t i = best - ring.begin();
            triangles.push_back(ear(i));
            ring.erase(best);
            rate(i % ring.size());
            rate((i + ring.size() - 1) % ring.size());
          }
        return triangles;
      }

    private:
      struct Corner
      {
        std::size_t point = 0;

        /** Positive if it can be cut off. */
        double quality = 0;
      };

      Triangle
      ear(const std::size_t i) const
      {
        const std::size_t n = ring.size();
        return {ring[(i + n - 1) % n].point, ring[i].point, ring[(i + 1) % n].point};
      }

      /** How far @p c is to the left of the line from @p a to @p b, over their distance. */
      double
      leftness(const Vector3 &a, const Vector3 &b, const Vector3 &c) const
      {
        return dot(cross(b - a, c - a), normal) / dot(b - a, b - a);
      }

      void
      rate(const std::size_t i)
      {
        const Triangle t = ear(i);
        const Vector3 &a = points[t[0]], &b = points[t[1]], &c = points[t[2]];
        const auto     is_in_the_way = [&](const Corner &corner) {
          // An outline that goes round a hole passes some places twice.
          const Vector3 &p = points[corner.point];
          return leftness(c, a, p) >= -clearance && leftness(a, b, p) >= 0 &&
                 leftness(b, c, p) >= 0 && norm(p - a) > 0 && norm(p - b) > 0 && norm(p - c) > 0;
        };
        const bool is_ear =
          leftness(c, a, b) > clearance && std::none_of(ring.begin(), ring.end(), is_in_the_way);
        ring[i].quality = is_ear ? dot(cross(b - a, c - a), normal) /
                                     (dot(b - a, b - a) + dot(c - b, c - b) + dot(a - c, a - c)) :
                                   0;
      }

      bool
      is_rest_flat() const
      {
        for (std::size_t i = 0; i < ring.size(); ++i)
          if (const Triangle t = ear(i);
              std::abs(leftness(points[t[0]], points[t[1]], points[t[2]])) > 1e-9)
            return false;
        return true;
      }

      const std::vector<Vector3> &points;
      const Vector3               normal;
      const double                clearance;
      std::vector<Corner>         ring;
    };
  } // namespace

  std::vector<unsigned int>
  add_polygon(RawMesh &mesh, const std::vector<RawMesh::Id> &corners, const Scanner &place)
  {
    if (corners.size() < 3 || corners.size() > most_corners)
      place.fail("A face has " + count_of(corners.size(), "corner") + ", and may have 3 to " +
                 std::to_string(most_corners) + ". Export the mesh again, as triangles.");
    for (const RawMesh::Id corner : corners)
      if (corner < 0 || static_cast<std::size_t>(corner) >= mesh.positions.size())
        place.fail("A face uses a vertex beyond the file's " +
                   std::to_string(mesh.positions.size()) + ". Export the mesh again.");
    if (corners.size() <= 4)
      return {mesh.add_cell(corners.size() == 3 ? CellType(Kind::triangle, 3) :
                                                  CellType(Kind::quadrilateral, 4),
                            corners)};

    std::vector<RawMesh::Id> nodes;
    std::vector<Vector3>     points;
    for (std::size_t i = 0; i < corners.size(); ++i)
      if (const Vector3 &point = mesh.positions[corners[i]];
          norm(point - mesh.positions[corners[(i + 1) % corners.size()]]) != 0)
        {
          nodes.push_back(corners[i]);
          points.push_back(point);
        }
    Vector3 normal;
    double  unsigned_area = 0;
    for (std::size_t i = 2; i < points.size(); ++i)
      {
        const Vector3 area = cross(points[i - 1] - points[0], points[i] - points[0]);
        normal += area;
        unsigned_area += norm(area);
      }
    if (unsigned_area == 0)
      return {};

    // Corners along a straight edge are rounded to either side of it, and must make no slivers.
    std::vector<Triangle> triangles;
    for (const double clearance : {1e-3, 1e-6, 0.})
      if (triangles.empty())
        triangles = EarCutter(points, normalized(normal), clearance).cut();
    if (triangles.empty())
      place.fail("The outline of the face at " + vector_text(points[0]) +
                 " crosses itself. Mend it, or export the mesh as triangles.");

    std::vector<unsigned int> cells;
    for (const Triangle &t : triangles)
      cells.push_back(mesh.add_cell({Kind::triangle, 3}, {nodes[t[0]], nodes[t[1]], nodes[t[2]]}));
    return cells;
  }
} // namespace bragg::internal::mesh_file
