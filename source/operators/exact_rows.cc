#include <bragg/assembly/element_integrator.h>
#include <bragg/assembly/placement.h>
#include <bragg/numerics/parallel.h>
#include <bragg/operators/exact_rows.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** A run of a piece's elements on one of its sites. */
    struct Run
    {
      std::size_t piece;
      std::size_t column;
      std::size_t first;
      std::size_t end;
    };

    class ExactRows
    {
    public:
      ExactRows(const Discretization           &discretization,
                const Equation                 &equation,
                const std::vector<std::size_t> &rows)
        : discretization(discretization)
        , equation(equation)
        , rows(rows)
      {
        for (const std::size_t row : rows)
          {
            std::size_t p = discretization.pieces.size() - 1;
            while (discretization.pieces[p].offset > row)
              --p;
            const PieceDofs &dofs = discretization.pieces[p];
            targets.push_back(dofs.collocation_points[(row - dofs.offset) % dofs.size()]);
            targets.back().position += site(p, (row - dofs.offset) / dofs.size());
          }
      }

      void
      add_product(const Run            &run,
                  const bool            is_reflected,
                  const ConstMatrixView x,
                  const MatrixView      sums) const
      {
        const Vector3   origin = site(run.piece, run.column);
        const Placement placement =
          is_reflected ? Placement::reflected({}, origin, *discretization.structure.ground) :
                         Placement::direct({}, origin);
        const PieceDofs    &dofs = discretization.pieces[run.piece];
        ElementIntegrator   integrator(equation, placement.path());
        std::vector<Target> placed;
        ComplexVector       storage;
        for (std::size_t e = run.first; e < run.end; ++e)
          {
            const ElementGeometry &element = dofs.elements[e];
            const LayerWeights    &layer =
              equation.layers[discretization.structure.pieces[run.piece].surfaces[e]];
            const std::size_t first  = dofs.offset + run.column * dofs.size() + dofs.first_dof[e];
            const std::size_t size   = element.basis->size();
            const auto        is_own = [&](const std::size_t row) {
              return !is_reflected && row >= first && row < first + size;
            };

            // The integrator takes an element's own points all together, so they come last.
            placed.clear();
            for (std::size_t i = 0; i < rows.size(); ++i)
              placed.push_back(is_own(rows[i]) ?
                                 Target{element.center + Vector3{100 * element.radius, 0, 0}, {}} :
                                 placement.target(targets[i]));
            const bool has_own = std::any_of(rows.begin(), rows.end(), is_own);
            if (has_own)
              std::copy_n(&dofs.collocation_points[dofs.first_dof[e]], size,
                          std::back_inserter(placed));

            storage.assign(placed.size() * size, 0.);
            const MatrixView block{storage.data(), placed.size(), size, placed.size()};
            integrator.add(element, layer, placed,
                           has_own ? static_cast<std::ptrdiff_t>(rows.size()) : -1,
                           placement.factor, block);
            for (std::size_t i = 0; i < rows.size(); ++i)
              {
                const std::size_t row = is_own(rows[i]) ? rows.size() + rows[i] - first : i;
                for (std::size_t j = 0; j < x.n_columns; ++j)
                  for (std::size_t n = 0; n < size; ++n)
                    sums(i, j) += block(row, n) * x(first + n, j);
              }
          }
      }

    private:
      Vector3
      site(const std::size_t piece, const std::size_t column) const
      {
        const Structure &structure = discretization.structure;
        return structure.lattice.position(structure.pieces[piece].sites[column]);
      }

      const Discretization           &discretization;
      const Equation                 &equation;
      const std::vector<std::size_t> &rows;
      std::vector<Target>             targets;
    };
  } // namespace

  Matrix
  multiply_exact_rows(const Discretization           &discretization,
                      const Equation                 &equation,
                      const std::vector<std::size_t> &rows,
                      const ConstMatrixView           x)
  {
    constexpr std::size_t run_length = 256;
    std::vector<Run>      runs;
    for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
      for (std::size_t c = 0; c < discretization.structure.pieces[p].sites.size(); ++c)
        for (std::size_t first = 0, count = discretization.pieces[p].elements.size(); first < count;
             first += run_length)
          runs.push_back({p, c, first, std::min(first + run_length, count)});

    // A fixed number of partial sums keeps the result the same on any number of threads.
    const ExactRows     matrix(discretization, equation, rows);
    std::vector<Matrix> sums(64, Matrix(rows.size(), x.n_columns));
    parallel_for(sums.size(), [&](const std::size_t part) {
      for (std::size_t r = part; r < runs.size(); r += sums.size())
        {
          matrix.add_product(runs[r], false, x, sums[part].view());
          if (discretization.structure.ground)
            matrix.add_product(runs[r], true, x, sums[part].view());
        }
    });
    for (std::size_t part = 1; part < sums.size(); ++part)
      add(sums[part].view(), sums[0].view());
    return std::move(sums[0]);
  }
} // namespace bragg::internal
