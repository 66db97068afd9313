#ifndef bragg_operators_post_grid_h
#define bragg_operators_post_grid_h

#include <bragg/assembly/line_images.h>
#include <bragg/operators/block_convolution.h>
#include <bragg/operators/bodies.h>
#include <bragg/operators/periodicity.h>

namespace bragg::internal
{
  /** Long bodies side by side, seen along their length. Positions are relative to a site. */
  struct PostOutline
  {
    /** Empty unless the bodies are long, perpendicular to the lattice, and clear of each other. */
    static std::optional<PostOutline>
    find(const Bodies &bodies);

    /** Evenly spaced on the hull grown by @p distance, at the height zero, with outward normals. */
    std::vector<Target>
    ring(std::size_t count, double distance = 0) const;

    /** The lattice's axis that runs along the posts, and its direction. */
    unsigned int axis = 0;
    Vector3      direction;

    /** Along the direction. */
    double bottom = 0;
    double top    = 0;

    /** The corners of the convex hull of all cross sections. */
    std::vector<Vector3> corners;
    double               perimeter = 0;

    /** The least distance between two hulls, or their images in the ground. */
    double gap = 0;

    /** Those of the commonest body, if the outline shares them. */
    Vector3              mirror_center;
    std::vector<Vector3> mirror_normals;
  };

  /**
   * Point sources that stand in for a post, as seen from the others: equal rings at equal steps
   * along it. So K is a convolution along the posts too, and its blocks are only as large as a
   * ring.
   */
  class PostGrid
  {
  public:
    /** Rings beyond each end of what they stand in for. */
    static constexpr int margin = 2;

    /** The grid is only predicted to reach the tolerance. */
    PostGrid(PostOutline outline, const Structure &bodies, GreensFunction green, double tolerance);

    /** The moments of a post, which are by ring. */
    std::size_t
    rank() const
    {
      return ring.size() * rings.lattice.cells[0];
    }

    /** How the outline's mirrors exchange the moments. */
    std::vector<Permutation>
    mirror_images() const;

    /** Adds K's block for an offset of the rings. That within a post is zero. */
    void
    add_translation(const Offset &offset, MatrixView block, bool only_lower_triangle) const;

    const PostOutline    outline;
    const GreensFunction green;

    /** The rings between the ends of a post, each in the middle of its step. */
    const int    n_steps;
    const double step;

    /** A source radiates as G + mixing dG/dn, with n outwards and inwards by turns. */
    const Complex             mixing;
    const std::vector<Target> ring;

    /** The lattice of all rings. Its first axis is along the posts. */
    const Periodicity rings;

    /** A Bloch phase sets the two ways along an infinite row apart. */
    BlockSymmetry
    symmetry() const
    {
      return images ? BlockSymmetry::none : BlockSymmetry::reciprocal;
    }

  private:
    void
    add_ring(const Placement &placement, MatrixView block, bool only_lower_triangle) const;

    void
    add_interactions(const Placement &placement,
                     Path             path,
                     Complex          factor,
                     MatrixView       block,
                     bool             only_lower_triangle) const;

    const PointBatch sources;

    /** Of a ring along an infinite row. */
    std::shared_ptr<const LineImages> images;
  };
} // namespace bragg::internal

#endif
