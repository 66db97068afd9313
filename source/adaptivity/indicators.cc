#include <bragg/acoustics/stretch.h>
#include <bragg/acoustics/traces.h>
#include <bragg/adaptivity/indicators.h>
#include <bragg/assembly/blocks.h>
#include <bragg/assembly/lattice_sum.h>
#include <bragg/numerics/parallel.h>

namespace bragg::internal
{
  namespace
  {
    /** From the values at one basis's nodes to those at another's. */
    Matrix
    interpolation(const LagrangeBasis &from, const LagrangeBasis &to)
    {
      Matrix              matrix(to.size(), from.size());
      std::vector<double> values(from.size());
      for (unsigned int i = 0; i < to.size(); ++i)
        {
          from.evaluate(to.nodes[i], values.data());
          for (unsigned int j = 0; j < from.size(); ++j)
            matrix(i, j) = values[j];
        }
      return matrix;
    }

    /** What the unknowns lose with one degree less along u, along v, or for 2 along both. */
    Matrix
    highest_part(const Discretization &discretization,
                 const ConstMatrixView vectors,
                 const unsigned int    direction,
                 const Transposition   op = Transposition::none)
    {
      std::map<const LagrangeBasis *, Matrix> projections;
      Matrix                                  result(vectors.n_rows, vectors.n_columns);
      copy(vectors, result.view());
      for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
        for (std::size_t e = 0; e < discretization.pieces[p].elements.size(); ++e)
          {
            const LagrangeBasis &basis      = *discretization.pieces[p].elements[e].basis;
            Matrix              &projection = projections[&basis];
            if (projection.n_rows() == 0)
              {
                Degrees lower = basis.degrees;
                for (unsigned int d = 0; d < 2; ++d)
                  if (lower[d] > 0 && (direction != 1 - d || basis.shape == Shape::triangle))
                    --lower[d];
                const LagrangeBasis &coarse = pressure_basis(basis.shape, lower);
                projection                  = Matrix(basis.size(), basis.size());
                multiply(interpolation(coarse, basis).view(), interpolation(basis, coarse).view(),
                         projection.view());
              }
            const std::size_t first = discretization.pieces[p].first_dof[e];
            for (std::size_t j = 0; j < vectors.n_columns; ++j)
              multiply(projection.view(),
                       discretization.columns(p, &vectors(0, j)).rows(first, basis.size()),
                       discretization.columns(p, &result(0, j)).rows(first, basis.size()), -1., 1.,
                       op);
          }
      return result;
    }

    /** For each element and direction, sums term(direction, element, first unknown) over the sites.
     */
    template <typename Term>
    Indicators
    sum_over_sites(const Discretization &whole, const Term &term)
    {
      const Discretization &discretization = whole.own();
      Indicators            indicators;
      for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
        {
          const PieceDofs &dofs = discretization.pieces[p];
          auto            &sums = indicators.emplace_back(dofs.elements.size());
          for (std::size_t c = 0; c < discretization.structure.pieces[p].sites.size(); ++c)
            for (std::size_t e = 0; e < sums.size(); ++e)
              for (unsigned int d = 0; d < 2; ++d)
                sums[e][d] +=
                  term(d, dofs.elements[e], dofs.offset + c * dofs.size() + dofs.first_dof[e]);
          whole.team().reduce(sums[0].data(), 2 * sums.size());
        }
      return indicators;
    }

    /** Adds the vector whose product with the unknowns is the functional in the problem's region.
     */
    void
    add_as_vector(const Problem &problem, const Functional &functional, Matrix &result)
    {
      const Discretization &discretization = problem.discretization->own();
      const Structure      &structure      = discretization.structure;
      const Equation        equation{
        problem.greens_function(),        1., 0., Traces::of_unknowns(problem).layers(), false,
        std::max(problem.tolerance, 1e-4)};
      const auto sum = structure.lattice.n_infinite() > 0 ?
                         LatticeSum::create(*problem.discretization, equation) :
                         nullptr;
      for (std::size_t p = 0; p < structure.pieces.size(); ++p)
        parallel_for(structure.pieces[p].sites.size(), [&](const std::size_t c) {
          const Motion site = structure.lattice.frame(structure.pieces[p].sites[c]);
          for (unsigned int image = 0; image < (structure.ground ? 2 : 1); ++image)
            {
              const Placement placement =
                Placement::between({}, site, image == 0 ? nullptr : &*structure.ground);
              std::vector<Target> targets;
              ComplexVector       weights;
              for (const auto &[point, weight] : functional)
                {
                  targets.push_back({placement.point(point), {}});
                  weights.push_back(placement.factor * weight);
                }
              Matrix block(targets.size(), discretization.pieces[p].size());
              if (sum)
                sum->add_potentials(targets, p, block.view(), placement.path());
              else
                add_potentials(discretization, equation, targets, p, block.view(),
                               placement.path());
              multiply(block.view(), as_column(weights),
                       discretization.columns(p, &result(0, 0)).columns(c, 1), 1., 1.,
                       Transposition::transpose);
            }
        });
    }

    Matrix
    as_vector(const Problem                   &problem,
              const Functional                &functional,
              const std::vector<unsigned int> &regions)
    {
      std::map<unsigned int, Functional> by_region;
      for (std::size_t i = 0; i < functional.size(); ++i)
        by_region[regions[i]].push_back(functional[i]);
      Matrix result(problem.discretization->own().n_dofs(), 1);
      for (const auto &[region, part] : by_region)
        add_as_vector(problem.inside(region), part, result);
      fade(problem, &result(0, 0));
      return result;
    }
  } // namespace

  // With one degree less, the highest polynomials of the unknowns are missing, and those of the
  // adjoint solution go untested. The functional changes by the operator between the two.
  Contributions
  weigh_highest_polynomials(const Problem                   &problem,
                            const SystemSolver              &system,
                            const ConstMatrixView            solutions,
                            const ConstMatrixView            right_hand_sides,
                            const Functional                &functional,
                            const std::vector<unsigned int> &regions)
  {
    const Team           &team           = problem.discretization->team();
    const Discretization &discretization = problem.discretization->own();
    Matrix                adjoint(solutions.n_rows, 1);
    Matrix                weights(solutions.n_rows, 1);
    system.solve(adjoint.view(), as_vector(problem, functional, regions).view(),
                 Transposition::transpose);
    system.system().matrix->apply_to_columns(
      weights.view(),
      highest_part(discretization, adjoint.view(), 2, Transposition::transpose).view(),
      Transposition::transpose);

    std::array<Matrix, 2> own;
    std::array<Matrix, 2> dual;
    for (unsigned int d = 0; d < 2; ++d)
      {
        own[d]  = highest_part(discretization, solutions, d);
        dual[d] = highest_part(discretization, weights.view(), d, Transposition::transpose);
      }
    double        sum     = 0;
    double        squares = 0;
    Contributions result{sum_over_sites(
      *problem.discretization,
      [&](const unsigned int d, const ElementGeometry &element, const std::size_t first) {
        const std::size_t size   = element.basis->size();
        const double      share  = element.shape == Shape::triangle ? 0.5 : 1;
        double            square = 0;
        double            bound  = 0;
        for (std::size_t j = 0; j < solutions.n_columns; ++j)
          {
            Complex product;
            double  moduli = 0;
            for (std::size_t i = first; i < first + size; ++i)
              {
                product += share * dual[d](i, 0) * own[d](i, j);
                moduli += share * std::sqrt(std::norm(dual[d](i, 0) * own[d](i, j)));
              }
            square += std::norm(product);
            bound += moduli * moduli;
          }
        sum += std::sqrt(square);
        squares += square;
        return std::sqrt(bound);
      })};
    sum     = team.reduce(sum);
    squares = team.reduce(squares);
    // Between the sum for equal phases and that for random ones.
    result.typical_sum = std::sqrt(sum * std::sqrt(squares));

    Matrix residuals(solutions.n_rows, solutions.n_columns);
    Matrix changes(1, solutions.n_columns);
    system.system().matrix->apply_to_columns(residuals.view(), solutions, Transposition::none);
    add(right_hand_sides, residuals.view(), -1.);
    multiply(adjoint.view(), residuals.view(), changes.view(), 1., 0., Transposition::transpose);
    team.sum(changes.view());
    result.of_residuals = frobenius_norm(changes.view());
    return result;
  }

  Indicators
  measure_highest_polynomials(const Discretization &discretization, const ConstMatrixView solutions)
  {
    const std::array<Matrix, 2> parts = {highest_part(discretization.own(), solutions, 0),
                                         highest_part(discretization.own(), solutions, 1)};
    return sum_over_sites(discretization, [&](const unsigned int d, const ElementGeometry &element,
                                              const std::size_t first) {
      const unsigned int size = element.basis->size();
      return element.half_lengths[0] * element.half_lengths[1] / size *
             std::pow(frobenius_norm(parts[d].view().rows(first, size)), 2);
    });
  }

  Matrix
  interpolate(const Discretization &from, const ConstMatrixView unknowns, const Discretization &to)
  {
    std::map<std::pair<const LagrangeBasis *, const LagrangeBasis *>, Matrix> matrices;
    Matrix result(to.n_dofs(), unknowns.n_columns);
    for (std::size_t p = 0; p < to.pieces.size(); ++p)
      for (std::size_t e = 0; e < to.pieces[p].elements.size(); ++e)
        {
          const LagrangeBasis &source = *from.pieces[p].elements[e].basis;
          const LagrangeBasis &target = *to.pieces[p].elements[e].basis;
          Matrix              &matrix = matrices[{&source, &target}];
          if (matrix.n_rows() == 0)
            matrix = interpolation(source, target);
          for (std::size_t j = 0; j < unknowns.n_columns; ++j)
            multiply(
              matrix.view(),
              from.columns(p, &unknowns(0, j)).rows(from.pieces[p].first_dof[e], source.size()),
              to.columns(p, &result(0, j)).rows(to.pieces[p].first_dof[e], target.size()));
        }
    return result;
  }
} // namespace bragg::internal
