#ifndef bragg_assembly_surface_laplacian_h
#define bragg_assembly_surface_laplacian_h

#include <bragg/assembly/joints.h>

namespace bragg::internal
{
  /**
   * The Laplacian along the chosen surfaces, in weak form: minus M^-1 G^T W G. The gradient G
   * shares each jump out between the two elements, after Bassi and Rebay, so no penalty needs
   * choosing, and the form stays symmetric and semidefinite. Nothing flows across a rim.
   */
  class SurfaceLaplacian
  {
  public:
    SurfaceLaplacian(const Discretization    &discretization,
                     const Wettings          &wettings,
                     const std::vector<bool> &is_chosen);

    /** Elements on which the columns vanish cost next to nothing. */
    Matrix
    times(ConstMatrixView columns, Transposition op = Transposition::none) const;

    std::size_t
    memory_consumption() const;

  private:
    /** A dense block that stands in several places of a sparse matrix. */
    struct Block
    {
      Matrix entries;

      /** The first row and column of each. */
      std::vector<std::array<std::size_t, 2>> places;
    };

    using Blocks = std::vector<Block>;

    static Matrix
    product(const Blocks   &blocks,
            std::size_t     n_rows,
            ConstMatrixView columns,
            Transposition   op = Transposition::none);

    void
    add_element(const Discretization &discretization, std::size_t piece, std::size_t e);

    void
    add_joint(const Discretization &discretization, const Joint &joint);

    /** An element's derivatives along u and v have twice its rows, from twice its first unknown. */
    Blocks gradient;

    /** With the sign, and with the inverse masses of the reference cell that G leaves out. */
    Blocks metric;
    Blocks inverse_mass;
  };
} // namespace bragg::internal

#endif
