#ifndef bragg_operators_far_field_h
#define bragg_operators_far_field_h

#include <bragg/geometry/slab.h>
#include <bragg/numerics/sector_matrix.h>
#include <bragg/operators/block_convolution.h>
#include <bragg/operators/far_field_basis.h>

namespace bragg::internal
{
  /**
   * U K V: the interactions of all cells that are not near each other. A vector of moments holds
   * rank() of them for each own site.
   */
  class FarField
  {
  public:
    /** A matrix for each piece, with a row for each moment and a column for each unknown. */
    using Factors = std::vector<SectorMatrix>;

    /** The factors are V and the transpose of U. */
    FarField(std::shared_ptr<const Discretization> discretization,
             std::array<Factors, 2>                factors,
             std::unique_ptr<const Operator>       convolution);

    FarField(const std::shared_ptr<const Discretization> &discretization,
             const FarFieldBasis                         &basis,
             const std::vector<Offset>                   &near_offsets,
             Precision                                    precision,
             BlockSymmetry                                symmetry);

    std::size_t
    rank() const
    {
      return factors[0][0].rows->size();
    }

    /** V, or what takes its place in the transposed operator. */
    const Factors &
    outgoing(const Transposition op) const
    {
      return factors[op == Transposition::none ? 0 : 1];
    }

    /** The same for the transpose of U. */
    const Factors &
    incoming(const Transposition op) const
    {
      return factors[op == Transposition::none ? 1 : 0];
    }

    /** Where the moments of the piece's own sites start, for one vector after another. */
    template <typename Number>
    std::vector<Number *>
    columns(const std::size_t piece, const BasicMatrixView<Number> moments) const
    {
      std::vector<Number *> starts;
      for (std::size_t j = 0; j < moments.n_columns; ++j)
        for (const unsigned int site : discretization->own().structure.pieces[piece].sites)
          starts.push_back(&moments(slab.number(site) * rank(), j));
      return starts;
    }

    /** K V src: the fields that fall on the sites. */
    Matrix
    fields_of(ConstMatrixView src, Transposition op) const;

    /** dst += factor U fields. */
    void
    add_fields(MatrixView dst, ConstMatrixView fields, Transposition op, double factor = 1) const;

    std::size_t
    memory_consumption() const;

    static Cost
    cost(const Discretization &discretization,
         double                rank,
         Precision             precision,
         BlockSymmetry         symmetry);

    const std::shared_ptr<const Discretization> discretization;

    /** K. */
    const std::unique_ptr<const Operator> convolution;

  private:
    const std::array<Factors, 2> factors;
    const Slab                   slab;
  };
} // namespace bragg::internal

#endif
