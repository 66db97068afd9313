#include <bragg/numerics/operator.h>
#include <bragg/operators/tree/limits.h>
#include <bragg/operators/tree/product.h>
#include <bragg/operators/tree_operator.h>

#include <numeric>

namespace bragg::internal
{
  namespace
  {
    template <typename Real>
    class TreeOperator : public Operator
    {
    public:
      TreeOperator(const std::shared_ptr<const Discretization> &discretization,
                   tree::Forest                                 forest,
                   const Equation                              &equation,
                   const tree::ErrorModel                      &model)
        : discretization(discretization)
        , operators(std::move(forest), equation, model)
      {
      }

      std::size_t
      size() const override
      {
        return discretization->n_dofs();
      }

      std::size_t
      memory_consumption() const override
      {
        return operators.memory_consumption();
      }

    private:
      void
      apply(Complex *dst, const Complex *src, const Transposition op) const override
      {
        tree::apply(operators, op != Transposition::none, dst, src);
      }

      const std::shared_ptr<const Discretization> discretization;
      const tree::StoredOperators<Real>           operators;
    };

    std::unique_ptr<Operator>
    make_operator(const std::shared_ptr<const Discretization> &discretization,
                  tree::Forest                                 forest,
                  const Equation                              &equation,
                  const std::optional<unsigned int>            truncation_number)
    {
      const tree::ErrorModel model(*discretization, equation, truncation_number);
      if (model.precision == Precision::single)
        return std::make_unique<TreeOperator<float>>(discretization, std::move(forest), equation,
                                                     model);
      return std::make_unique<TreeOperator<double>>(discretization, std::move(forest), equation,
                                                    model);
    }
  } // namespace

  std::unique_ptr<Operator>
  make_tree_operator(const std::shared_ptr<const Discretization> &discretization,
                     const Equation                              &equation,
                     const std::vector<Neighbour>                &neighbours,
                     const std::optional<unsigned int>            truncation_number)
  {
    tree::check_cell_size(*discretization, equation.green.modulus());
    return make_operator(discretization,
                         tree::Forest::of_cell(*discretization, neighbours, equation.tolerance),
                         equation, truncation_number);
  }

  std::unique_ptr<Operator>
  make_fmm_operator(const std::shared_ptr<const Discretization> &discretization,
                    const Equation                              &equation,
                    const std::optional<unsigned int>            truncation_number)
  {
    tree::check_structure_size(*discretization, equation.green.modulus());
    std::vector<unsigned int> sites(discretization->structure.lattice.n_sites());
    std::iota(sites.begin(), sites.end(), 0);
    return make_operator(discretization,
                         tree::Forest::of_sites(*discretization, sites, equation.tolerance),
                         equation, truncation_number);
  }
} // namespace bragg::internal
