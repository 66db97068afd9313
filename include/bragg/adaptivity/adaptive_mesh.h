#ifndef bragg_adaptivity_adaptive_mesh_h
#define bragg_adaptivity_adaptive_mesh_h

#include <bragg/adaptivity/patches.h>

#include <memory>

namespace bragg::internal
{
  /** For each piece and element, the shares of an error that are due to u and to v. */
  using Indicators = std::vector<std::vector<std::array<double, 2>>>;

  /**
   * Elements with a size, a degree and a grading for each direction, cut out of the patches. Sites
   * share them unless an edge or a source sets some apart.
   */
  class AdaptiveMesh
  {
  public:
    struct Goal
    {
      double wavenumber = 0;

      /** The relative error that the mesh's companion is expected to have. */
      double error = 0;

      /** Where the incident fields are singular. */
      std::vector<Vector3> sources;

      /** If set, all elements have it, and only their size adapts. */
      std::optional<unsigned int> degree;

      /** Whether edges stay plain where that meets the error, which keeps more sites alike. */
      bool spares_edges = false;

      /** For regions 1, 2, ...: how fast the waves in them vary along their surface. */
      std::vector<double> inner_wavenumbers = {};

      /** Of the boundary layers, if there are any. */
      double viscous_thickness = 0;
    };

    /** A first guess, from the geometry and the goal alone. */
    AdaptiveMesh(std::shared_ptr<const Patches> patches, Goal goal);

    std::shared_ptr<const Discretization>
    discretize() const;

    /**
     * Refines what promises to shrink the sum of the indicators of discretize() by the factor. If
     * that @p has_failed before, the lowest degrees on curved elements rise too.
     */
    void
    refine(Indicators indicators, double factor, bool has_failed = false);

  private:
    /** Beyond this a span is rather split, which leaves refinement room to raise its degree. */
    static constexpr unsigned int highest_first_degree = 7;

    /** An element for each leaf, and so without twins. */
    Structure
    cut_out_leaves() const;

    /** The larger of those on the leaf's two sides. */
    double
    wavenumber(const Leaf &leaf) const;

    /** The length of a leaf along a direction, and the angle through which it turns. */
    std::array<double, 2>
    measure(const Leaf &leaf, unsigned int direction) const;

    double
    distance(const Leaf &leaf, unsigned int site, const Vector3 &point) const;

    /** Appends leaves that resolve the waves and the edges along a direction. */
    void
    resolve_span(Leaf               leaf,
                 unsigned int       direction,
                 double             extra_phase,
                 std::vector<Leaf> &result) const;

    /** Appends leaves that resolve the field of a source. */
    void
    resolve_source(Leaf leaf, const Vector3 &source, std::vector<Leaf> &result);

    /** Whether a leaf at an edge is too long for the wave that a boundary layer has there. */
    bool
    hides_viscous_edge(const Leaf &leaf, unsigned int direction) const;

    /** Appends leaves that are @p n_steps finer along each direction. */
    void
    improve(Leaf leaf, std::array<unsigned int, 2> n_steps, std::vector<Leaf> &result) const;

    /** Joins leaves that differ only in their sites. Those on the same sites then become a piece.
     */
    void
    sort_into_pieces();

    std::shared_ptr<const Patches> patches;
    Goal                           goal;
    SiteSets                       site_sets;
    std::vector<Leaf>              leaves;
    bool                           is_first_guess = true;
  };

  /** The same elements with every degree changed by @p change, as far as there are degrees. */
  std::shared_ptr<const Discretization>
  with_degrees_changed(const Discretization &discretization, int change);
} // namespace bragg::internal

#endif
