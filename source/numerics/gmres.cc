#include <bragg/numerics/gmres.h>
#include <bragg/numerics/large_array.h>
#include <bragg/numerics/matrix.h>
#include <bragg/numerics/parallel.h>
#include <bragg/numerics/thread_guard.h>


#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** The least-squares problem of GMRES, kept triangular by Givens rotations. */
    class HessenbergSystem
    {
    public:
      explicit HessenbergSystem(const double initial_residual)
        : right_hand_side{initial_residual}
      {
      }

      /** Returns the norm of the new residual. */
      double
      append(ComplexVector column, const double subdiagonal)
      {
        for (std::size_t i = 0; i < sines.size(); ++i)
          {
            const Complex upper = std::conj(cosines[i]) * column[i] + sines[i] * column[i + 1];
            column[i + 1]       = cosines[i] * column[i + 1] - sines[i] * column[i];
            column[i]           = upper;
          }
        const double length = std::hypot(std::abs(column.back()), subdiagonal);
        cosines.push_back(column.back() / length);
        sines.push_back(subdiagonal / length);
        column.back() = length;
        columns.push_back(std::move(column));

        const Complex last     = right_hand_side.back();
        right_hand_side.back() = std::conj(cosines.back()) * last;
        right_hand_side.push_back(-sines.back() * last);
        return std::abs(right_hand_side.back());
      }

      ComplexVector
      solve() const
      {
        ComplexVector solution(right_hand_side.begin(), right_hand_side.end() - 1);
        for (std::size_t j = solution.size(); j-- > 0;)
          {
            solution[j] /= columns[j][j];
            for (std::size_t i = 0; i < j; ++i)
              solution[i] -= columns[j][i] * solution[j];
          }
        return solution;
      }

    private:
      std::vector<ComplexVector> columns;
      ComplexVector              right_hand_side;
      ComplexVector              cosines;
      std::vector<double>        sines;
    };

    /** Classical Gram-Schmidt, repeated if much of the vector cancels. Returns the length left. */
    double
    orthogonalize(const ConstMatrixView basis,
                  const MatrixView      vector,
                  ComplexVector        &coefficients,
                  const Team           &team)
    {
      ComplexVector correction(coefficients.size());
      double        length = team.norm(vector);
      for (unsigned int pass = 0; pass < 2; ++pass)
        {
          multiply(basis, vector, as_column(correction), 1., 0., Transposition::adjoint);
          team.sum(as_column(correction));
          multiply(basis, as_column(correction), vector, -1., 1.);
          add(as_column(correction), as_column(coefficients));
          const double previous = length;
          length                = team.norm(vector);
          if (length > 0.05 * previous)
            break;
        }
      return length;
    }

    /** One column between two restarts. */
    struct Cycle
    {
      IterationState   state;
      bool             is_finished = false;
      bool             is_active   = false;
      std::size_t      dimension   = 0;
      HessenbergSystem system{0};
    };
  } // namespace

  void
  solve_gmres(const BlockProduct                                &matrix,
              const BlockProduct                                &preconditioner,
              const MatrixView                                   solutions,
              const ConstMatrixView                              right_hand_sides,
              const std::function<bool(const IterationState &)> &goes_on,
              const std::size_t                                  max_basis_size,
              const Team                                        &team)
  {
    const ThreadGuard guard;
    const std::size_t size     = solutions.n_rows;
    const std::size_t width    = solutions.n_columns;
    const auto        n_rows   = static_cast<std::size_t>(team.reduce(static_cast<double>(size)));
    const std::size_t capacity = std::max<std::size_t>(1, std::min(max_basis_size, n_rows));

    // The vectors of one step are adjacent. Pages that no step reaches cost nothing.
    LargeArray<Complex> storage(size * width * (capacity + 2));
    const auto          step_vectors = [&](const std::size_t step) {
      return MatrixView{storage.data() + (step + 1) * size * width, size, width, size};
    };
    const auto basis = [&](const std::size_t column, const std::size_t dimension) {
      return MatrixView{&step_vectors(0)(0, column), size, dimension, size * width};
    };
    const MatrixView work{storage.data(), size, width, size};
    const MatrixView first = step_vectors(0);

    std::vector<Cycle> cycles(width);
    const auto         any_is_active = [&]() {
      return std::any_of(cycles.begin(), cycles.end(),
                                 [](const Cycle &cycle) { return cycle.is_active; });
    };
    while (true)
      {
        if (team.norm(solutions) != 0)
          matrix(first, solutions);
        else
          set_zero(first);
        add(right_hand_sides, first, -1.);
        for (std::size_t j = 0; j < width; ++j)
          {
            Cycle       &cycle    = cycles[j];
            const double residual = team.norm(first.columns(j, 1));
            cycle.state           = {j, cycle.state.step, residual, false};
            cycle.is_finished     = cycle.is_finished || !goes_on(cycle.state) || residual == 0;
            cycle                 = {cycle.state, cycle.is_finished, !cycle.is_finished, 0,
                                     HessenbergSystem(residual)};
            scale(first.columns(j, 1), cycle.is_active ? -1 / residual : 0);
          }
        if (!any_is_active())
          return;

        for (std::size_t dimension = 1; dimension <= capacity && any_is_active(); ++dimension)
          {
            ThreadGuard::adjust();
            if (preconditioner)
              preconditioner(work, step_vectors(dimension - 1));
            const MatrixView next = step_vectors(dimension);
            matrix(next, preconditioner ? work : step_vectors(dimension - 1));
            std::vector<double> lengths(width);
            const auto          extend = [&](const std::size_t j) {
              if (Cycle &cycle = cycles[j]; cycle.is_active)
                {
                  ComplexVector coefficients(dimension);
                  lengths[j] =
                    orthogonalize(basis(j, dimension), next.columns(j, 1), coefficients, team);
                  cycle.state     = {j, cycle.state.step + 1,
                                     cycle.system.append(std::move(coefficients), lengths[j]), true};
                  cycle.dimension = dimension;
                }
              scale(next.columns(j, 1), lengths[j] == 0 ? 0 : 1 / lengths[j]);
            };
            parallel_for(width, extend, width > 1 && team.size == 1);
            for (std::size_t j = 0; j < width; ++j)
              cycles[j].is_active =
                cycles[j].is_active && goes_on(cycles[j].state) && lengths[j] != 0;
          }

        set_zero(work);
        for (std::size_t j = 0; j < width; ++j)
          if (cycles[j].dimension > 0)
            {
              ComplexVector coefficients = cycles[j].system.solve();
              multiply(basis(j, cycles[j].dimension), as_column(coefficients), work.columns(j, 1));
            }
        if (preconditioner)
          preconditioner(first, work);
        add(preconditioner ? first : work, solutions);
      }
  }
} // namespace bragg::internal
