#ifndef bragg_elasticity_cell_matrix_h
#define bragg_elasticity_cell_matrix_h

#include <bragg/elasticity/material.h>
#include <bragg/geometry/volume_cell.h>
#include <bragg/numerics/matrix.h>

namespace bragg::internal
{
  /** The three translations of a free body, and its three rotations. */
  struct RigidMotions
  {
    static constexpr unsigned int count = 6;

    /** None moves a point of the body by more than 1. */
    Vector3
    operator()(const unsigned int motion, const Vector3 &position) const
    {
      Vector3 axis;
      axis[motion % 3] = 1;
      return motion < 3 ? axis : (1 / size) * cross(axis, position - center);
    }

    Vector3 center;
    double  size = 1;
  };

  /**
   * The integrals over one cell. Its variables are the displacements of the nodes along x, then y
   * and z, the amplitudes of the rigid motions, and multipliers that keep those out of the former.
   * Taken apart so, a rigid motion has no stiffness whose round-off could outweigh its mass.
   */
  class CellMatrix
  {
  public:
    CellMatrix(const VolumeCell &cell, unsigned int degree, const RigidMotions &motions);

    std::size_t
    size() const
    {
      return 3 * n_nodes + 2 * RigidMotions::count;
    }

    /** Writes K - omega^2 M over the modulus. Throws an Error if the cell is folded. */
    void
    set_dynamic_stiffness(const ElasticMaterial &material, MatrixView matrix) const;

    /** The integrals of each variable's normal displacement times the face's shape functions. */
    Matrix
    face_loads(unsigned int face) const;

  private:
    const VolumeCell   &cell;
    const unsigned int  degree;
    const RigidMotions &motions;
    const std::size_t   n_nodes;
  };
} // namespace bragg::internal

#endif
