#include <bragg/assembly/blocks.h>
#include <bragg/assembly/element_quadrature.h>
#include <bragg/numerics/large_array.h>
#include <bragg/numerics/operator.h>
#include <bragg/operators/dense_operator.h>

namespace bragg::internal
{
  namespace
  {
    class DenseOperator : public BlockOperator
    {
    public:
      DenseOperator(const Discretization &discretization, const Equation &equation)
        : n_dofs(discretization.n_dofs())
        , entries(n_dofs * n_dofs)
      {
        struct Body
        {
          std::size_t piece;
          Motion      frame;
          std::size_t first_dof;
          std::size_t n_dofs;
        };
        const Structure  &structure = discretization.structure;
        std::vector<Body> bodies;
        for (std::size_t p = 0, first_dof = 0; p < structure.pieces.size(); ++p)
          for (const unsigned int site : structure.pieces[p].sites)
            {
              bodies.push_back(
                {p, structure.lattice.frame(site), first_dof, discretization.pieces[p].size()});
              first_dof += bodies.back().n_dofs;
            }

        const MatrixView matrix{entries.data(), n_dofs, n_dofs, n_dofs};
        // With few bodies, the threads do better inside each block.
#pragma omp parallel for schedule(dynamic) collapse(2) if (bodies.size() > 4)
        for (std::size_t j = 0; j < bodies.size(); ++j)
          for (std::size_t i = 0; i < bodies.size(); ++i)
            {
              const Body      &target = bodies[i];
              const Body      &source = bodies[j];
              const MatrixView block =
                matrix.block(target.first_dof, source.first_dof, target.n_dofs, source.n_dofs);
              set_zero(block);
              add_block(discretization, equation, target.piece, source.piece,
                        Placement::between(target.frame, source.frame), block);
              if (structure.ground)
                add_block(discretization, equation, target.piece, source.piece,
                          Placement::between(target.frame, source.frame, &*structure.ground),
                          block);
            }
      }

      std::size_t
      size() const override
      {
        return n_dofs;
      }

      std::size_t
      memory_consumption() const override
      {
        return entries.memory_consumption();
      }

    private:
      void
      apply_to_columns(const MatrixView      dst,
                       const ConstMatrixView src,
                       const Transposition   op) const override
      {
        multiply({entries.data(), n_dofs, n_dofs, n_dofs}, src, dst, 1., 0., op);
      }

      const std::size_t   n_dofs;
      LargeArray<Complex> entries;
    };
  } // namespace

  std::unique_ptr<Operator>
  make_dense_operator(const Discretization &discretization, const Equation &equation)
  {
    return std::make_unique<DenseOperator>(discretization, equation);
  }

  Cost
  dense_operator_cost(const Discretization &discretization, const Equation &equation)
  {
    const auto   n     = static_cast<double>(discretization.n_dofs());
    const double bytes = n * n * sizeof(Complex);
    return {n * n * (discretization.structure.ground ? 2 : 1) *
                seconds_per_entry(discretization, equation) +
              n * seconds_per_singular_row(discretization, equation),
            bytes / machine::bytes_per_second, bytes};
  }

  double
  seconds_per_entry(const Discretization &discretization, const Equation &equation)
  {
    constexpr std::size_t n_samples = 8;
    double                values    = 0;
    double                entries   = 0;
    for (const PieceDofs &piece : discretization.pieces)
      for (std::size_t e = 0; e < piece.elements.size(); e += 1 + piece.elements.size() / n_samples)
        {
          const ElementGeometry &element  = piece.elements[e];
          const auto             n_points = gauss_points_needed(element, equation.green.modulus(),
                                                                10 * element.radius, equation.tolerance);
          const double           n_functions = element.basis->size();
          values += n_points[0] * n_points[1] *
                    (1 + machine::kernel_values_per_weighted_value * n_functions);
          entries += n_functions;
        }
    return (1 + values / entries) *
           (equation.green.ground_wave ? machine::ground_wave_slowdown : 1) /
           machine::kernel_values_per_second;
  }

  double
  seconds_per_singular_row(const Discretization &discretization, const Equation &equation)
  {
    const double points_across = 3 + discretization.mean_degree() - std::log10(equation.tolerance);
    return machine::kernel_values_per_singular_point * points_across * points_across /
           machine::kernel_values_per_second;
  }
} // namespace bragg::internal
