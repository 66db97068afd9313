#ifndef bragg_operators_split_operator_h
#define bragg_operators_split_operator_h

#include <bragg/numerics/operator.h>
#include <bragg/numerics/precision.h>
#include <bragg/operators/block_convolution.h>
#include <bragg/operators/far_field_basis.h>
#include <bragg/operators/periodicity.h>

#include <memory>

namespace bragg::internal
{
  /** U K V: the interactions of all cells that are not near each other. */
  class FarField
  {
  public:
    FarField(const std::shared_ptr<const Discretization> &discretization,
             std::unique_ptr<FarFieldBasis>               basis,
             const std::vector<Offset>                   &near_offsets,
             Precision                                    precision,
             BlockSymmetry                                symmetry);

    /** Adds U K V src, or its transpose, to dst. */
    void
    add_product(MatrixView dst, ConstMatrixView src, Transposition op) const;

    /** A column for each vector, which holds the moments site by site. */
    Matrix
    zero_moments(std::size_t n_vectors) const;

    /** Adds op(factor) * columns to the moments of the piece's sites. */
    void
    collect(std::size_t     piece,
            const Matrix   &factor,
            Transposition   op,
            ConstMatrixView columns,
            Complex        *moments) const;

    /** Adds op(factor) * the moments of the piece's sites to the columns. */
    void
    distribute(std::size_t    piece,
               const Matrix  &factor,
               Transposition  op,
               const Complex *moments,
               MatrixView     columns) const;

    /** K times the moments. */
    Matrix
    translate(const Matrix &moments, Transposition op) const;

    std::size_t
    memory_consumption() const;

    static Cost
    cost(const Discretization &discretization,
         double                rank,
         Precision             precision,
         BlockSymmetry         symmetry);

    const std::shared_ptr<const Discretization> discretization;
    const std::unique_ptr<const FarFieldBasis>  basis;

  private:
    std::unique_ptr<Operator> convolution;
  };

  /** S + U K V. */
  class SplitOperator : public BlockOperator
  {
  public:
    /** The far field is null if all cells are near each other. */
    SplitOperator(std::shared_ptr<const Operator> near_field,
                  std::shared_ptr<const FarField> far_field);

    std::size_t
    size() const override;

    std::size_t
    memory_consumption() const override;

  private:
    void
    apply_to_columns(MatrixView dst, ConstMatrixView src, Transposition op) const override;

    const std::shared_ptr<const Operator> near_field;
    const std::shared_ptr<const FarField> far_field;
  };
} // namespace bragg::internal

#endif
