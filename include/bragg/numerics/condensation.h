#ifndef bragg_numerics_condensation_h
#define bragg_numerics_condensation_h

#include <bragg/numerics/matrix.h>

#include <functional>

namespace bragg::internal
{
  /**
   * The Schur complement of a sum of symmetric cell matrices onto its last variables. The cells are
   * dissected, and the others eliminated in dense fronts, so that all work is in matrix products.
   */
  class Condensation
  {
  public:
    /** Stands for rows and columns of a cell's matrix that are left out. */
    static constexpr unsigned int none = -1U;

    struct Cell
    {
      std::vector<unsigned int> variables;
      std::vector<unsigned int> neighbours;
      Vector3                   center;
    };

    /** Computes nothing yet. The variables from @p n_eliminated on are kept. */
    Condensation(std::vector<Cell> cells, unsigned int n_eliminated, unsigned int n_kept);

    /** Of condense() in complex numbers. */
    double
    flops() const;

    double
    peak_bytes(bool keeps_factors) const;

    /**
     * Threads may call @p cell_matrix at once. Real matrices take a quarter of the time. Throws an
     * Error if a front is singular.
     */
    Matrix
    condense(const std::function<Matrix(std::size_t)> &cell_matrix,
             bool                                      is_real,
             bool                                      keeps_factors);

    /** The eliminated variables that go with values of the kept ones. It needs the factors. */
    Matrix
    expand(ConstMatrixView kept) const;

  private:
    /** A cell, or two fronts. They are listed after their children. */
    struct Front
    {
      unsigned int              cell     = none;
      std::vector<unsigned int> children = {};

      /** The first front of its subtree. */
      unsigned int first = 0;

      /** Ascending places in the order of elimination. */
      std::vector<unsigned int> variables    = {};
      std::size_t               n_eliminated = 0;

      /** Minus the eliminated variables, for each of the others. */
      Matrix factor = {};
    };

    template <typename Number>
    class Elimination;

    unsigned int
    dissect(std::vector<unsigned int> members, std::vector<unsigned int> &ranks);

    void
    order_variables();

    const std::vector<Cell> cells;
    const unsigned int      n_eliminated;
    const unsigned int      n_kept;
    std::vector<Front>      fronts;

    /** For each variable, its place in the order of elimination. */
    std::vector<unsigned int> places;
  };
} // namespace bragg::internal

#endif
