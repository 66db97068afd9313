#include <bragg/operators/body_term.h>

namespace bragg::internal
{
  namespace
  {
    class Sum : public BlockOperator
    {
    public:
      explicit Sum(std::vector<std::shared_ptr<const Operator>> summands)
        : summands(std::move(summands))
      {
      }

      std::size_t
      size() const override
      {
        return summands[0]->size();
      }

      std::size_t
      memory_consumption() const override
      {
        std::size_t bytes = 0;
        for (const auto &summand : summands)
          bytes += summand->memory_consumption();
        return bytes;
      }

      void
      apply_to_columns(const MatrixView      dst,
                       const ConstMatrixView src,
                       const Transposition   op) const override
      {
        summands[0]->apply_to_columns(dst, src, op);
        Matrix product(dst.n_rows, dst.n_columns);
        for (std::size_t s = 1; s < summands.size(); ++s)
          {
            summands[s]->apply_to_columns(product.view(), src, op);
            add(product.view(), dst);
          }
      }

    private:
      const std::vector<std::shared_ptr<const Operator>> summands;
    };
  } // namespace

  std::shared_ptr<const Operator>
  with_terms(std::shared_ptr<const Operator>              integrals,
             const std::shared_ptr<const Discretization> &discretization,
             const Equation                              &equation,
             double                                       spare_bytes)
  {
    std::vector<std::shared_ptr<const Operator>> summands = {std::move(integrals)};
    for (const auto &term : equation.terms)
      {
        summands.push_back(
          term->make_operator(discretization, equation,
                              {Method::automatic,
                               PreconditionerType::none,
                               {},
                               {},
                               static_cast<std::size_t>(std::max(0., spare_bytes))}));
        spare_bytes -= static_cast<double>(summands.back()->memory_consumption());
      }
    return std::make_shared<Sum>(std::move(summands));
  }
} // namespace bragg::internal
