#include <bragg/adaptivity/indicators.h>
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

    /** Gives what is lost with one degree less along a direction, in a norm like that of L2. */
    Matrix
    highest_part(const LagrangeBasis &basis, const unsigned int direction)
    {
      Degrees lower = basis.degrees;
      for (unsigned int d = 0; d < 2; ++d)
        if (lower[d] > 0 && (d == direction || basis.shape == Shape::triangle))
          --lower[d];
      const LagrangeBasis &coarse = pressure_basis(basis.shape, lower);
      Matrix               result(basis.size(), basis.size());
      for (unsigned int i = 0; i < basis.size(); ++i)
        result(i, i) = 1 / std::sqrt(basis.size());
      if (lower != basis.degrees)
        multiply(interpolation(coarse, basis).view(), interpolation(basis, coarse).view(),
                 result.view(), -1 / std::sqrt(basis.size()), 1.);
      return result;
    }

    /** For each site, the norm over all columns of the matrix times an element's unknowns. */
    std::vector<double>
    norms_by_site(const Discretization &discretization,
                  const std::size_t     p,
                  const std::size_t     e,
                  const Matrix         &matrix,
                  const ConstMatrixView vectors)
    {
      std::vector<double> norms(discretization.structure.pieces[p].sites.size());
      Matrix              product(matrix.n_rows(), norms.size());
      for (std::size_t j = 0; j < vectors.n_columns; ++j)
        {
          multiply(matrix.view(),
                   discretization.columns(p, &vectors(0, j))
                     .rows(discretization.pieces[p].first_dof[e], matrix.n_columns()),
                   product.view());
          for (std::size_t c = 0; c < norms.size(); ++c)
            norms[c] = std::hypot(norms[c], frobenius_norm(product.view().columns(c, 1)));
        }
      return norms;
    }
  } // namespace

  Indicators
  compute_indicators(const Problem                       &problem,
                     const ConstMatrixView                solutions,
                     const std::optional<ConstMatrixView> from_receivers)
  {
    const Discretization &discretization = *problem.discretization;
    std::map<std::pair<const LagrangeBasis *, unsigned int>, Matrix> parts;
    Indicators                                                       indicators;
    for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
      {
        const std::vector<ElementGeometry> &elements = discretization.pieces[p].elements;
        for (const ElementGeometry &element : elements)
          for (unsigned int d = 0; d < 2; ++d)
            if (parts.count({element.basis, d}) == 0)
              parts[{element.basis, d}] = highest_part(*element.basis, d);

        auto &shares = indicators.emplace_back(elements.size());
        parallel_for(elements.size(), [&](const std::size_t e) {
          const ElementGeometry &element = elements[e];
          for (unsigned int d = 0; d < 2; ++d)
            {
              // On a soft surface the unknown is a derivative, and its flux is what counts.
              Matrix matrix = parts.at({element.basis, d});
              if (problem.surfaces[discretization.structure.pieces[p].surfaces[e]].pressure)
                for (unsigned int j = 0; j < matrix.n_columns(); ++j)
                  for (unsigned int i = 0; i < matrix.n_rows(); ++i)
                    matrix(i, j) *= graded(element.gradings[0], element.basis->nodes[j].u).slope *
                                    graded(element.gradings[1], element.basis->nodes[j].v).slope *
                                    std::hypot(problem.wavenumber(), 1.) * element.half_lengths[d] /
                                    (element.basis->degrees[d] + 1);

              const std::vector<double> own =
                norms_by_site(discretization, p, e, matrix, solutions);
              const std::vector<double> dual =
                from_receivers ? norms_by_site(discretization, p, e, matrix, *from_receivers) : own;
              // A ripple's energy does not depend on its wavelength, but on the length of its
              // crests.
              const double weight = element.half_lengths[1 - d] * (element.basis->degrees[d] + 1);
              for (std::size_t c = 0; c < own.size(); ++c)
                shares[e][d] += weight * own[c] * dual[c];
            }
        });
      }
    return indicators;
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
