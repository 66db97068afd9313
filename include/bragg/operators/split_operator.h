#ifndef bragg_operators_split_operator_h
#define bragg_operators_split_operator_h

#include <bragg/operators/far_field.h>

namespace bragg::internal
{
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
