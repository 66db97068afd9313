
#include <bragg/operators/split_operator.h>

#include <utility>

namespace bragg::internal
{
  SplitOperator::SplitOperator(std::shared_ptr<const Operator> near_field,
                               std::shared_ptr<const FarField> far_field)
    : near_field(std::move(near_field))
    , far_field(std::move(far_field))
  {
  }

  std::size_t
  SplitOperator::size() const
  {
    return near_field->size();
  }

  std::size_t
  SplitOperator::memory_consumption() const
  {
    return near_field->memory_consumption() + (far_field ? far_field->memory_consumption() : 0);
  }

  void
  SplitOperator::apply_to_columns(const MatrixView      dst,
                                  const ConstMatrixView src,
                                  const Transposition   op) const
  {
    near_field->apply_to_columns(dst, src, op);
    if (far_field)
      far_field->add_fields(dst, far_field->fields_of(src, op).view(), op);
  }
} // namespace bragg::internal
