#include <bragg/error.h>
#include <bragg/numerics/condensation.h>
#include <bragg/numerics/lapack.h>
#include <bragg/numerics/parallel.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace bragg::internal
{
  namespace
  {
    /** c -= transpose(a) b. */
    template <typename Number>
    void
    subtract_product(const BasicMatrixView<Number> a,
                     const BasicMatrixView<Number> b,
                     const BasicMatrixView<Number> c)
    {
      if constexpr (std::is_same_v<Number, double>)
        cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, c.n_rows, c.n_columns, a.n_rows, -1,
                    a.data, a.stride, b.data, b.stride, 1, c.data, c.stride);
      else
        multiply(a, b, c, -1., 1., Transposition::transpose);
    }

    template <typename Number>
    void
    solve_in_place(const BasicMatrixView<Number> a, const BasicMatrixView<Number> b)
    {
      std::vector<int> pivots(a.n_rows);
      const auto       solve = [&](const auto factorize, const auto substitute) {
        if (factorize(LAPACK_COL_MAJOR, a.n_rows, a.n_rows, a.data, a.stride, pivots.data()) != 0)
          throw Error("An elastic body's matrix is singular. Give its material a Loss factor.");
        substitute(LAPACK_COL_MAJOR, 'N', a.n_rows, b.n_columns, a.data, a.stride, pivots.data(),
                         b.data, b.stride);
      };
      if constexpr (std::is_same_v<Number, double>)
        solve(LAPACKE_dgetrf_work, LAPACKE_dgetrs_work);
      else
        solve(LAPACKE_zgetrf_work, LAPACKE_zgetrs_work);
    }

    /** Zero at first. */
    template <typename Number>
    struct Block
    {
      explicit Block(const std::size_t n_rows = 0, const std::size_t n_columns = 0)
        : values(n_rows * n_columns)
        , view{values.data(), n_rows, n_columns, n_rows}
      {
        std::fill_n(values.data(), n_rows * n_columns, Number());
      }

      LargeArray<Number>      values;
      BasicMatrixView<Number> view;
    };

    /** Where the sorted @p all has each of @p some. */
    template <typename Iterator>
    std::vector<unsigned int>
    positions_in(const std::vector<unsigned int> &all, Iterator some, const Iterator end)
    {
      std::vector<unsigned int> result;
      for (; some != end; ++some)
        result.push_back(std::lower_bound(all.begin(), all.end(), *some) - all.begin());
      return result;
    }
  } // namespace

  /** Only upper triangles are kept. */
  template <typename Number>
  class Condensation::Elimination
  {
  public:
    Elimination(Condensation                             &plan,
                const std::function<Matrix(std::size_t)> &cell_matrix,
                const bool                                keeps_factors)
      : plan(plan)
      , cell_matrix(cell_matrix)
      , keeps_factors(keeps_factors)
      , updates(plan.fronts.size())
    {
    }

    Matrix
    run()
    {
      // Threads take small subtrees each, and share the products of the large fronts.
      const std::size_t         n_fronts = plan.fronts.size();
      std::vector<unsigned int> roots;
      std::vector<unsigned int> shared;
      for (unsigned int f = n_fronts; f-- > 0;)
        if (const Front &front = plan.fronts[f]; 8 * (f - front.first) < n_fronts)
          roots.push_back(std::exchange(f, front.first));
        else
          shared.push_back(f);
      parallel_for(roots.size(), [&](const std::size_t r) {
        for (unsigned int f = plan.fronts[roots[r]].first; f <= roots[r]; ++f)
          eliminate(f);
      });
      for (auto f = shared.rbegin(); f != shared.rend(); ++f)
        eliminate(*f);

      const Front        &root = plan.fronts.back();
      const unsigned int *kept = root.variables.data() + root.n_eliminated;
      Matrix              result(plan.n_kept, plan.n_kept);
      for (std::size_t j = 0; j < updates.back().view.n_columns; ++j)
        for (std::size_t i = 0; i <= j; ++i)
          result(kept[i] - plan.n_eliminated, kept[j] - plan.n_eliminated) =
            result(kept[j] - plan.n_eliminated, kept[i] - plan.n_eliminated) =
              updates.back().view(i, j);
      return result;
    }

  private:
    void
    eliminate(const unsigned int number)
    {
      Front            &front = plan.fronts[number];
      const std::size_t n     = front.n_eliminated;
      const std::size_t rest  = front.variables.size() - n;
      Block<Number>     panel(n, n + rest);
      Block<Number>     update(rest, rest);
      const auto        entry = [&](const std::size_t i, const std::size_t j) -> Number        &{
        return i < n ? panel.view(i, j) : update.view(i - n, j - n);
      };
      if (front.cell != none)
        add_cell(front, entry);
      for (const unsigned int c : front.children)
        {
          const Front                    &child = plan.fronts[c];
          const Block<Number>             given = std::move(updates[c]);
          const std::vector<unsigned int> at    = positions_in(
               front.variables, child.variables.begin() + child.n_eliminated, child.variables.end());
#pragma omp parallel for schedule(static, 16) if (at.size() > 500)
          for (std::size_t j = 0; j < at.size(); ++j)
            for (std::size_t i = 0; i <= j; ++i)
              entry(at[i], at[j]) += given.view(i, j);
        }

      if (n > 0 && rest > 0)
        {
          for (std::size_t j = 0; j < n; ++j)
            for (std::size_t i = 0; i < j; ++i)
              panel.view(j, i) = panel.view(i, j);
          const BasicMatrixView<Number> coupling = panel.view.columns(n, rest);
          const Block<Number>           factor(n, rest);
          std::copy_n(coupling.data, n * rest, factor.view.data);
          solve_in_place(panel.view.columns(0, n), factor.view);
          const std::size_t width = std::max<std::size_t>(96, rest / 10);
          for (std::size_t j = 0; j < rest; j += width)
            {
              const std::size_t end = std::min(rest, j + width);
              subtract_product(coupling.columns(0, end), factor.view.columns(j, end - j),
                               update.view.block(0, j, end, end - j));
            }
          if (keeps_factors)
            {
              front.factor = Matrix(n, rest);
              std::copy_n(factor.view.data, n * rest, front.factor.view().data);
            }
        }
      updates[number] = std::move(update);
    }

    template <typename Entry>
    void
    add_cell(const Front &front, const Entry &entry) const
    {
      std::vector<unsigned int> rows;
      std::vector<unsigned int> wanted;
      const Cell               &cell = plan.cells[front.cell];
      for (unsigned int i = 0; i < cell.variables.size(); ++i)
        if (cell.variables[i] != none)
          {
            rows.push_back(i);
            wanted.push_back(plan.places[cell.variables[i]]);
          }
      const std::vector<unsigned int> at =
        positions_in(front.variables, wanted.begin(), wanted.end());
      const Matrix matrix = cell_matrix(front.cell);
      for (std::size_t j = 0; j < at.size(); ++j)
        for (std::size_t i = 0; i < at.size(); ++i)
          if (at[i] <= at[j])
            {
              if constexpr (std::is_same_v<Number, double>)
                entry(at[i], at[j]) += matrix(rows[i], rows[j]).real();
              else
                entry(at[i], at[j]) += matrix(rows[i], rows[j]);
            }
    }

    Condensation                             &plan;
    const std::function<Matrix(std::size_t)> &cell_matrix;
    const bool                                keeps_factors;
    std::vector<Block<Number>>                updates;
  };

  Condensation::Condensation(std::vector<Cell>  all_cells,
                             const unsigned int n_eliminated,
                             const unsigned int n_kept)
    : cells(std::move(all_cells))
    , n_eliminated(n_eliminated)
    , n_kept(n_kept)
  {
    std::vector<unsigned int> members(cells.size());
    std::iota(members.begin(), members.end(), 0U);
    std::vector<unsigned int> ranks(cells.size(), none);
    dissect(std::move(members), ranks);
    order_variables();
  }

  // Tries planes across each axis, and spheres. It takes the cut through the fewest faces, weighted
  // for balance.
  unsigned int
  Condensation::dissect(std::vector<unsigned int> members, std::vector<unsigned int> &ranks)
  {
    Front             front{members.size() == 1 ? members[0] : none};
    const std::size_t n = members.size();
    front.first         = fronts.size();
    if (n > 1)
      {
        Vector3 middle;
        for (const unsigned int c : members)
          middle += (1. / static_cast<double>(n)) * cells[c].center;
        std::vector<unsigned int> best;
        std::size_t               n_first    = 0;
        double                    best_price = HUGE_VAL;
        for (unsigned int d = 0; d < 4; ++d)
          {
            const auto key = [&](const unsigned int c) {
              return d < 3 ? cells[c].center[d] : norm(cells[c].center - middle);
            };
            std::stable_sort(members.begin(), members.end(),
                             [&](const auto a, const auto b) { return key(a) < key(b); });
            for (unsigned int i = 0; i < n; ++i)
              ranks[members[i]] = i;
            const double before = best_price;
            double       n_cut  = 0;
            for (std::size_t i = 1; i < n; ++i)
              {
                for (const unsigned int other : cells[members[i - 1]].neighbours)
                  if (ranks[other] != none)
                    n_cut += ranks[other] >= i ? 1 : -1;
                if (const double price = (n_cut + 0.1) / static_cast<double>(i * (n - i));
                    price < best_price && 5 * std::min(i, n - i) + 4 >= n)
                  {
                    best_price = price;
                    n_first    = i;
                  }
              }
            if (best_price < before)
              best = members;
          }
        for (const unsigned int c : members)
          ranks[c] = none;
        front.children = {dissect({best.begin(), best.begin() + n_first}, ranks),
                          dissect({best.begin() + n_first, best.end()}, ranks)};
      }
    fronts.push_back(std::move(front));
    return fronts.size() - 1;
  }

  // A variable is eliminated in the first front that holds all of its cells.
  void
  Condensation::order_variables()
  {
    std::vector<std::array<unsigned int, 2>> spans(n_eliminated, {none, 0});
    for (unsigned int f = 0; f < fronts.size(); ++f)
      if (fronts[f].cell != none)
        for (const unsigned int v : cells[fronts[f].cell].variables)
          if (v < n_eliminated)
            spans[v] = {std::min(spans[v][0], f), f};

    places.resize(n_eliminated + n_kept);
    std::iota(places.begin(), places.end(), 0U);
    unsigned int                           next = 0;
    std::vector<std::vector<unsigned int>> open(fronts.size());
    for (unsigned int f = 0; f < fronts.size(); ++f)
      {
        Front                     &front = fronts[f];
        std::vector<unsigned int> &all   = front.variables;
        if (front.cell != none)
          std::copy_if(cells[front.cell].variables.begin(), cells[front.cell].variables.end(),
                       std::back_inserter(all), [](const unsigned int v) { return v != none; });
        for (const unsigned int c : front.children)
          all.insert(all.end(), open[c].begin(), open[c].end());
        std::sort(all.begin(), all.end());
        all.erase(std::unique(all.begin(), all.end()), all.end());
        for (const unsigned int v : all)
          if (v < n_eliminated && spans[v][0] >= front.first && spans[v][1] <= f)
            places[v] = next++;
          else
            open[f].push_back(v);
        front.n_eliminated = all.size() - open[f].size();
      }
    for (Front &front : fronts)
      {
        for (unsigned int &v : front.variables)
          v = places[v];
        std::sort(front.variables.begin(), front.variables.end());
      }
  }

  double
  Condensation::flops() const
  {
    double sum = 0;
    for (const Front &front : fronts)
      {
        const auto   n    = static_cast<double>(front.n_eliminated);
        const double rest = static_cast<double>(front.variables.size()) - n;
        sum += 8 * n * (n * n / 3 + n * rest + 0.55 * rest * rest);
      }
    return sum;
  }

  double
  Condensation::peak_bytes(const bool keeps_factors) const
  {
    double largest = 0;
    double factors = 0;
    for (const Front &front : fronts)
      {
        const auto size = static_cast<double>(front.variables.size());
        const auto n    = static_cast<double>(front.n_eliminated);
        largest         = std::max(largest, size * size);
        factors += keeps_factors ? n * (size - n) : 0;
      }
    return sizeof(Complex) * (3 * largest + factors);
  }

  Matrix
  Condensation::condense(const std::function<Matrix(std::size_t)> &cell_matrix,
                         const bool                                is_real,
                         const bool                                keeps_factors)
  {
    return is_real ? Elimination<double>(*this, cell_matrix, keeps_factors).run() :
                     Elimination<Complex>(*this, cell_matrix, keeps_factors).run();
  }

  Matrix
  Condensation::expand(const ConstMatrixView kept) const
  {
    Matrix ordered(places.size(), kept.n_columns);
    copy(kept, ordered.view().rows(n_eliminated, n_kept));
    for (auto front = fronts.rbegin(); front != fronts.rend(); ++front)
      if (const std::size_t n = front->factor.n_rows(); n > 0)
        {
          Matrix others(front->factor.n_columns(), kept.n_columns);
          for (std::size_t j = 0; j < others.n_columns(); ++j)
            for (std::size_t i = 0; i < others.n_rows(); ++i)
              others(i, j) = ordered(front->variables[n + i], j);
          multiply(front->factor.view(), others.view(), ordered.view().rows(front->variables[0], n),
                   -1.);
        }
    Matrix result(n_eliminated, kept.n_columns);
    for (std::size_t j = 0; j < kept.n_columns; ++j)
      for (std::size_t v = 0; v < n_eliminated; ++v)
        result(v, j) = ordered(places[v], j);
    return result;
  }
} // namespace bragg::internal
