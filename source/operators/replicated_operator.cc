#include <bragg/assembly/own_dofs.h>
#include <bragg/operators/replicated_operator.h>

namespace bragg::internal
{
  namespace
  {
    class ReplicatedOperator : public BlockOperator
    {
    public:
      ReplicatedOperator(std::shared_ptr<const Operator>       whole,
                         std::shared_ptr<const Discretization> discretization)
        : whole(std::move(whole))
        , discretization(std::move(discretization))
      {
      }

      std::size_t
      size() const override
      {
        return discretization->own().n_dofs();
      }

      std::size_t
      memory_consumption() const override
      {
        return whole->memory_consumption();
      }

    private:
      void
      apply_to_columns(const MatrixView      dst,
                       const ConstMatrixView src,
                       const Transposition   op) const override
      {
        Matrix product(whole->size(), src.n_columns);
        whole->apply_to_columns(product.view(), all_rows(*discretization, src).view(), op);
        copy(own_rows(*discretization, product.view()).view(), dst);
      }

      const std::shared_ptr<const Operator>       whole;
      const std::shared_ptr<const Discretization> discretization;
    };
  } // namespace

  std::shared_ptr<const Operator>
  replicated(std::shared_ptr<const Operator>              whole,
             const std::shared_ptr<const Discretization> &discretization)
  {
    if (discretization->team().size == 1)
      return whole;
    return std::make_shared<ReplicatedOperator>(std::move(whole), discretization);
  }
} // namespace bragg::internal
