#include <bragg/adaptivity/patches.h>
#include <bragg/geometry/topology.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    struct Pair
    {
      /** Of the corner that is nearest to a straight or a zero angle. */
      double                      sine;
      std::array<unsigned int, 2> triangles;
      Element                     quadrilateral;
    };

    /** Zero unless the corners, counterclockwise, make a flat and convex quadrilateral. */
    double
    smallest_sine(const std::array<Vector3, 4> &corners)
    {
      const Vector3 normal = normalized(cross(corners[2] - corners[0], corners[3] - corners[1]));
      // Mesh files round their coordinates to single precision.
      if (std::abs(dot(corners[1] - corners[0], normal)) >
          2e-7 * (norm(corners[0]) + norm(corners[2] - corners[0])))
        return 0;
      double sine = 1;
      for (unsigned int c = 0; c < 4; ++c)
        sine = std::min(sine, dot(normal, cross(normalized(corners[(c + 1) % 4] - corners[c]),
                                                normalized(corners[(c + 3) % 4] - corners[c]))));
      return sine;
    }
  } // namespace

  void
  merge_triangles(Piece &piece)
  {
    std::vector<unsigned int> triangles;
    std::vector<Vector3>      corners;
    for (unsigned int e = 0; e < piece.elements.size(); ++e)
      if (const Element &element = piece.elements[e];
          element.shape == Shape::triangle && element.degree == 1)
        {
          triangles.push_back(e);
          corners.insert(corners.end(), element.nodes.begin(), element.nodes.end());
        }
    if (triangles.empty())
      return;
    const std::vector<unsigned int> vertices =
      find_representatives(corners, vertex_tolerance * Box::around(corners).diagonal());

    // An edge is known by the corner at which it starts.
    const auto next = [](const unsigned int corner) {
      return corner % 3 == 2 ? corner - 2 : corner + 1;
    };
    std::map<std::pair<unsigned int, unsigned int>, unsigned int> edges;
    std::vector<Pair>                                             pairs;
    for (unsigned int a = 0; a < corners.size(); ++a)
      {
        edges[{vertices[a], vertices[next(a)]}] = a;
        const auto opposite                     = edges.find({vertices[next(a)], vertices[a]});
        if (opposite == edges.end())
          continue;
        const unsigned int           b    = opposite->second;
        const std::array<Vector3, 4> ring = {corners[a], corners[next(next(b))], corners[next(a)],
                                             corners[next(next(a))]};
        if (const double sine = smallest_sine(ring);
            sine > 0.5 && piece.surfaces[triangles[a / 3]] == piece.surfaces[triangles[b / 3]])
          pairs.push_back({sine,
                           {triangles[a / 3], triangles[b / 3]},
                           {Shape::quadrilateral, 1, {ring[0], ring[1], ring[3], ring[2]}}});
      }
    std::stable_sort(pairs.begin(), pairs.end(),
                     [](const Pair &a, const Pair &b) { return a.sine > b.sine; });

    std::vector<bool> is_merged(piece.elements.size());
    for (Pair &pair : pairs)
      if (const auto [first, second] = pair.triangles; !is_merged[first] && !is_merged[second])
        {
          is_merged[first] = is_merged[second] = true;
          piece.elements[first]                = std::move(pair.quadrilateral);
          piece.elements[second].nodes.clear();
        }
    Piece merged{{}, {}, piece.sites, piece.part};
    for (std::size_t e = 0; e < piece.elements.size(); ++e)
      if (!piece.elements[e].nodes.empty())
        {
          merged.elements.push_back(std::move(piece.elements[e]));
          merged.surfaces.push_back(piece.surfaces[e]);
        }
    piece = std::move(merged);
  }
} // namespace bragg::internal
