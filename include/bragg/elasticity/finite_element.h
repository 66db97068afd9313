#ifndef bragg_elasticity_finite_element_h
#define bragg_elasticity_finite_element_h

#include <bragg/geometry/volume_cell.h>

namespace bragg::internal
{
  /**
   * deal.II's shape functions at the points of a Gauss rule on the reference cell. Each table has
   * a column for each function, so that a cell's matrix is a few products.
   */
  struct FiniteElement
  {
    /** Made once for each degree. */
    static const FiniteElement &
    get(CellShape shape, unsigned int degree);

    std::vector<Vector3> points;
    std::vector<double>  weights;

    /** Of one component of the displacement, in the order of cell_nodes(). */
    std::vector<double>  values;
    std::vector<Vector3> gradients;

    /** Of the discontinuous pressure, whose lower degree keeps rubber from locking. */
    std::vector<double> pressures;
  };
} // namespace bragg::internal

#endif
