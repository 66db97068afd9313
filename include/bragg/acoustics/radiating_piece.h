#ifndef bragg_acoustics_radiating_piece_h
#define bragg_acoustics_radiating_piece_h

#include <bragg/acoustics/problem.h>
#include <bragg/numerics/octree.h>
#include <bragg/numerics/spherical_waves.h>

#include <algorithm>
#include <limits>

namespace bragg::internal
{
  /** What the receivers need of a box's expansion. */
  struct ExpansionDemand
  {
    std::optional<unsigned int> order;

    /** From the box's center to the nearest of them. */
    double distance = std::numeric_limits<double>::infinity();

    void
    include(const ExpansionDemand &other)
    {
      order    = std::max(order, other.order);
      distance = std::min(distance, other.distance);
    }
  };

  /**
   * A piece with its surface field, as a source of sound: one octree for all its sites, and the
   * multipole expansions of those boxes that some receiver needs.
   */
  class RadiatingPiece
  {
  public:
    /** The field is wanted to the relative @p tolerance. */
    RadiatingPiece(const Problem      &problem,
                   const SurfaceField &field,
                   std::size_t         piece,
                   double              tolerance);

    /** The order for receivers that far from the box's center. Empty if the box must be opened. */
    std::optional<unsigned int>
    order_for(unsigned int box, double distance) const;

    /** Integrates the expansions, given one demand for each box. */
    void
    expand(const std::vector<ExpansionDemand> &demands);

    Expansion
    expansion(unsigned int box, std::size_t column, unsigned int order) const;

    const PieceDofs &dofs;
    const Octree     tree;

    /** One column, and one position, for each site. */
    const ConstMatrixView pressure;
    const ConstMatrixView normal_derivative;
    std::vector<Vector3>  site_positions;

    /** False if the normal derivative vanishes, as on rigid surfaces. */
    bool has_single_layer = false;

  private:
    void
    expand_box(unsigned int box, const ExpansionDemand &demand);

    void
    add_moments(unsigned int                     box,
                const ExpansionDemand           &demand,
                const std::vector<unsigned int> &elements);

    GreensFunction      green;
    double              tolerance;
    std::vector<Matrix> moments;
  };

  std::vector<RadiatingPiece>
  radiating_pieces(const Problem &problem, const SurfaceField &field, double tolerance);
} // namespace bragg::internal

#endif
