#ifndef bragg_geometry_topology_h
#define bragg_geometry_topology_h

#include <bragg/geometry/box_tree.h>
#include <bragg/geometry/mesh_data.h>

#include <optional>
#include <vector>

namespace bragg::internal
{
  /** The most elements that one part may have. */
  constexpr std::size_t max_elements = 1000000;

  /** In metres. Its inverse is the smallest. */
  constexpr double largest_length = 1e9;

  /** Vertices closer than this fraction of a mesh's diagonal are the same. */
  constexpr double vertex_tolerance = 1e-6;

  Box
  bounding_box(const std::vector<Element> &elements);

  /** For each point, the index of the one that stands for all within @p tolerance of it. */
  std::vector<unsigned int>
  find_representatives(const std::vector<Vector3> &points, double tolerance);

  /** The point at @p t in (0, 1) on the way from corner @p edge to the next. */
  Vector3
  edge_point(const Element &element, unsigned int edge, double t);

  /**
   * How elements hang together, found from their positions alone. Edges that meet without sharing
   * their ends (hanging nodes, T-junctions) count as joined.
   */
  struct Topology
  {
    explicit Topology(const std::vector<Element> &elements);

    /** For each element, numbers of its corners. A triangle repeats its first. */
    std::vector<std::array<unsigned int, 4>> vertices;

    /** For each element, the connected surface that it belongs to. */
    std::vector<unsigned int> bodies;
    unsigned int              n_bodies = 0;

    /** For each element, whether it faces the other way than the first of its body. */
    std::vector<bool> is_reversed;

    std::vector<bool> has_hanging_edge;

    struct ElementEdge
    {
      unsigned int element = 0;
      unsigned int number  = 0;
    };

    /** The edges that only one element has. */
    std::vector<ElementEdge> open_edges;

    /** Those that more than two share, as each of these has them. */
    std::vector<std::vector<ElementEdge>> branching_edges;

    /** A place where the two sides of the surface turn out to be the same. */
    std::optional<Vector3> twist;
  };

  /**
   * Flips the elements whose normals point into their body, and returns which those were. Throws
   * an Error that gives the place unless the elements form closed surfaces. It speaks of the
   * @p groups of a mesh file too.
   */
  std::vector<bool>
  orient_outwards(std::vector<Element> &elements, const std::vector<ElementGroup> &groups = {});

  /** Lets the elements of sheets face as their neighbours do. Returns whether they are closed. */
  bool
  orient_sheets(std::vector<Element> &elements);
} // namespace bragg::internal

#endif
