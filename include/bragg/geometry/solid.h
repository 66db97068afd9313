#ifndef bragg_geometry_solid_h
#define bragg_geometry_solid_h

#include <bragg/geometry/bezier_patch.h>
#include <bragg/geometry/topology.h>

#include <optional>
#include <vector>

namespace bragg::internal
{
  /** Faces closer than this fraction of a part's diagonal touch. Mesh files round about as much. */
  constexpr double contact_tolerance = 2e-5;

  enum class Side
  {
    outside,
    on_surface,
    inside
  };

  struct Location
  {
    Side side = Side::outside;

    /** For a point on the surface, the unit normal there. */
    Vector3 normal;
  };

  /** The bodies of one part, prepared for geometric queries. */
  class Solid
  {
  public:
    /** The @p elements, of which there are some, must outlive this object. Open ones have no
     * inside. */
    explicit Solid(const std::vector<Element> &elements, bool is_closed = true);

    /**
     * Where a point lies relative to the curved surface itself. It is on the surface if it is
     * within @p tolerance of it.
     */
    Location
    locate(const Vector3              &point,
           double                      tolerance,
           std::optional<unsigned int> ignored_body = {}) const;

    double
    tolerance() const
    {
      return contact_tolerance * box.diagonal();
    }

    const std::vector<Element>    &elements;
    const bool                     is_closed;
    const Topology                 topology;
    const std::vector<BezierPatch> patches;

    /** Holds the whole surface. */
    Box box;

    /** Over the boxes of the patches. */
    BoxTree tree;

  private:
    /** A patch so flat that a ray meets it at most once, unless it grazes it. */
    struct Facet
    {
      BezierPatch patch;
      Vector3     normal;
      double      grazing_cosine = 0;
    };

    class Ray;

    static void
    add_facets(const BezierPatch &patch, unsigned int depth, std::vector<Facet> &facets);

    /** For each element. */
    std::vector<std::vector<Facet>> facets;
  };
} // namespace bragg::internal

#endif
