#include <bragg/assembly/blocks.h>
#include <bragg/numerics/factorizations.h>
#include <bragg/operators/body_term.h>
#include <bragg/operators/far_samples.h>
#include <bragg/operators/skeleton_basis.h>

#include <algorithm>
#include <random>

namespace bragg::internal
{
  namespace
  {
    /** The number of random combinations of unknowns with which a fit is checked. */
    constexpr std::size_t n_probes = 12;

    /** Samples and skeleton points both measure u + mixing du/dn, which has no resonances. */
    Kernel
    sample_kernel(const GreensFunction &green,
                  const Path            path,
                  const Complex         mixing,
                  const Complex         value_weight,
                  const Complex         derivative_weight)
    {
      return green.kernel(
        path, {value_weight, mixing * value_weight, derivative_weight, mixing * derivative_weight});
    }

    Complex
    mixing_for(const GreensFunction &green, const std::vector<Separation> &far_gaps)
    {
      return imaginary_unit / std::hypot(green.modulus(), 10 / far_gaps.front().distance);
    }

    class SkeletonBasis : public FarFieldBasis
    {
    public:
      SkeletonBasis(std::vector<Target> skeleton, GreensFunction green, const Complex mixing)
        : skeleton(std::move(skeleton))
        , sources(make_batch(this->skeleton))
        , green(std::move(green))
        , mixing(mixing)
      {
      }

      void
      add_translation(const Placement &placement, const MatrixView block) const override
      {
        simd::add_point_interactions(sample_kernel(green, placement.path(), mixing,
                                                   placement.factor, placement.factor * mixing),
                                     make_batch(skeleton, placement), sources, block, true);
      }

      const std::vector<Target> skeleton;

    private:
      const PointBatch     sources;
      const GreensFunction green;
      const Complex        mixing;
    };

    /** Surface points with the normal either way, so that monopoles and dipoles are spanned. */
    std::vector<Target>
    skeleton_candidates(const Discretization &discretization, const std::size_t count)
    {
      std::minstd_rand    random(2);
      std::vector<Target> candidates = random_surface_points(discretization, count, random);
      for (std::size_t i = 0; i < count; i += 2)
        candidates[i].normal = -1 * candidates[i].normal;
      return candidates;
    }

    Matrix
    interactions(const Kernel              &kernel,
                 const std::vector<Target> &samples,
                 const std::vector<Target> &sources)
    {
      constexpr std::size_t chunk = 32;
      Matrix                result(samples.size(), sources.size());
#pragma omp parallel for schedule(static)
      for (std::size_t first = 0; first < sources.size(); first += chunk)
        {
          const std::size_t count = std::min(chunk, sources.size() - first);
          add_point_fields(kernel, samples, {&sources[first], &sources[first] + count},
                           result.view().columns(first, count));
        }
      return result;
    }

    /** Calls compute(targets, path) for the samples, with the ground wave at the mirrored ones. */
    template <typename Function>
    Matrix
    at_samples(const FarSamples &samples, const GreensFunction &green, const Function &compute)
    {
      Matrix result = compute(samples.targets, Path::direct);
      if (!green.ground_wave || samples.mirrored.empty())
        return result;
      std::vector<Target> images;
      for (const unsigned int row : samples.mirrored)
        images.push_back(samples.targets[row]);
      const Matrix wave = compute(images, Path::ground_wave);
      for (std::size_t j = 0; j < wave.n_columns(); ++j)
        for (std::size_t i = 0; i < images.size(); ++i)
          result(samples.mirrored[i], j) += wave(i, j);
      return result;
    }

    void
    scale_rows(const MatrixView matrix, const std::vector<double> &weights)
    {
      for (std::size_t j = 0; j < matrix.n_columns; ++j)
        for (std::size_t i = 0; i < matrix.n_rows; ++i)
          matrix(i, j) *= weights[i];
    }

    /** A least-squares fit to the first rows of a matrix's first few columns, for any few. */
    class NestedFit
    {
    public:
      NestedFit(const Matrix                    &fields,
                const std::vector<unsigned int> &order,
                const std::size_t                n_fitted)
        : factors(pick(fields.view().rows(0, n_fitted), order))
        , inverse_r(order.size(), order.size())
        , checks(fields.n_rows() - n_fitted, order.size())
      {
        for (std::size_t i = 0; i < order.size(); ++i)
          inverse_r(i, i) = 1.;
        solve_upper_triangular(factors.r.view(), inverse_r.view());
        multiply(pick(fields.view().rows(n_fitted, checks.n_rows()), order).view(),
                 inverse_r.view(), checks.view());
      }

      /** The fewest columns that predict the other rows of the data within the tolerance. */
      std::optional<std::size_t>
      rank_for(Matrix data, const double tolerance) const
      {
        const std::size_t n_fitted = factors.q.n_rows();
        Matrix            coefficients(factors.q.n_columns(), data.n_columns());
        multiply(factors.q.view(), data.view().rows(0, n_fitted), coefficients.view(), 1., 0.,
                 Transposition::adjoint);
        const MatrixView error = data.view().rows(n_fitted, checks.n_rows());
        const double     limit = tolerance * frobenius_norm(error);
        for (std::size_t rank = 0; rank < checks.n_columns(); ++rank)
          {
            for (std::size_t j = 0; j < error.n_columns; ++j)
              add(checks.view().columns(rank, 1), error.columns(j, 1), -coefficients(rank, j));
            if (frobenius_norm(error) <= limit)
              return rank + 1;
          }
        return std::nullopt;
      }

      /** The transpose of the matrix that maps the fitted rows of data to the columns' weights. */
      Matrix
      transposed_pseudoinverse(const std::size_t rank) const
      {
        Matrix result(rank, factors.q.n_rows());
        multiply(inverse_r.view().block(0, 0, rank, rank), factors.q.view().columns(0, rank),
                 result.view(), 1., 0., Transposition::none, Transposition::adjoint);
        return transposed(result.view());
      }

    private:
      static Matrix
      pick(const ConstMatrixView matrix, const std::vector<unsigned int> &columns)
      {
        Matrix result(matrix.n_rows, columns.size());
        for (std::size_t j = 0; j < columns.size(); ++j)
          copy(matrix.columns(columns[j], 1), result.view().columns(j, 1));
        return result;
      }

      const QRFactorization factors;
      Matrix                inverse_r;
      Matrix                checks;
    };

    /** Random combinations of the columns of all blocks, with weighted rows. */
    Matrix
    probe(const std::vector<Matrix> &blocks, const std::vector<double> &weights)
    {
      std::minstd_rand                       random;
      std::uniform_real_distribution<double> uniform(-1, 1);
      Matrix                                 result(weights.size(), n_probes);
      for (const Matrix &block : blocks)
        {
          Matrix combinations(block.n_columns(), n_probes);
          std::generate_n(combinations.view().data, block.n_columns() * n_probes,
                          [&]() { return uniform(random); });
          multiply(block.view(), combinations.view(), result.view(), 1., 1.);
        }
      scale_rows(result.view(), weights);
      return result;
    }

    bool
    cells_touch(const Lattice &lattice, const CellOutline &outline)
    {
      for (unsigned int axis = 0; axis < 3; ++axis)
        if (lattice.cells[axis] > 1 && outline.gap(Placement::step(lattice, axis)) == 0)
          return true;
      return false;
    }

    /**
     * The relative error that the far blocks may have, in units of the tolerance: the weaker they
     * are against the free term, the more. Random unknowns cancel on a fine mesh, smooth ones not.
     */
    double
    allowed_share(const Equation &equation,
                  const double    gap,
                  const Matrix   &column_probes,
                  const double    unknowns_per_rank,
                  const bool      is_one_body)
    {
      double layer_scale = 0;
      for (const LayerWeights &layer : equation.layers)
        layer_scale = std::max(layer_scale, std::abs(layer.double_layer));
      const double mean_field =
        frobenius_norm(column_probes.view()) / std::sqrt(column_probes.n_rows() * n_probes);
      if (!equation.include_jump || mean_field == 0)
        return 0.5;
      const double weakness =
        layer_scale / (8 * mean_field * std::sqrt(std::max(1., unknowns_per_rank / 3)));
      // The errors vary quickly, so the differentiated equation magnifies them.
      const double magnification =
        std::hypot(1., std::min(3., 2 * std::abs(equation.derivative_weight) / gap));
      // Along one body, the errors of many cells add up in phase.
      return std::clamp(weakness, 0.7, is_one_body ? 3.5 : 7.) / magnification;
    }

    std::unique_ptr<SkeletonBasis>
    try_skeleton(const Discretization          &discretization,
                 const Equation                &equation,
                 const CellOutline             &outline,
                 const std::vector<Separation> &far_gaps,
                 const std::size_t              expected_rank)
    {
      const GreensFunction &green    = equation.green;
      const double          gap      = far_gaps.front().distance;
      const Complex         mixing   = mixing_for(green, far_gaps);
      const std::size_t     n_fitted = 9 * expected_rank / 4 + 40;
      const FarSamples      samples =
        sample_far_cells(discretization, outline, far_gaps, n_fitted + n_fitted / 8 + 20);
      const auto fields_of = [&](const std::vector<Target> &points, const Complex value_weight,
                                 const Complex derivative_weight) {
        return at_samples(samples, green, [&](const std::vector<Target> &targets, const Path path) {
          return interactions(sample_kernel(green, path, mixing, value_weight, derivative_weight),
                              targets, points);
        });
      };

      // Fields fall with the distance, but distant cells are many and their errors may add up.
      std::vector<double> weights;
      for (const double distance : samples.distances)
        weights.push_back(std::pow(distance / gap, 1.25));

      const std::vector<Target> candidates =
        skeleton_candidates(discretization, 5 * expected_rank / 2 + 100);
      Matrix fields = fields_of(candidates, 1., mixing);
      scale_rows(fields.view(), weights);
      std::vector<unsigned int> order =
        select_columns(fields.view().rows(0, n_fitted), 0.007 * equation.tolerance);
      order.resize(std::min(order.size(), 2 * n_fitted / 3));
      const NestedFit fit(fields, order, n_fitted);

      // By reciprocity, a row of the operator is the field of a source at its collocation point.
      Equation sampled = equation;
      sampled.tolerance /= 4; // Quadrature errors are not of low rank.
      sampled.value_weight      = 1.;
      sampled.derivative_weight = mixing;
      std::vector<Matrix> columns;
      std::vector<Matrix> rows;
      for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
        {
          const PieceDofs &piece   = discretization.pieces[p];
          const auto       radiate = [&](const std::vector<LayerWeights> &layers) {
            sampled.layers = layers;
            return at_samples(
                    samples, green, [&](const std::vector<Target> &targets, const Path path) {
                Matrix block(targets.size(), piece.size());
                add_potentials(discretization, sampled, targets, p, block.view(), path);
                return block;
              });
          };
          columns.push_back(radiate(equation.layers));
          for (const auto &term : equation.terms)
            {
              SectorMatrix sum(columns[p].view(), Precision::full);
              term->add_radiation(
                discretization, p,
                [&](const auto &layers) {
                  return SectorMatrix(radiate(layers).view(), Precision::full);
                },
                sum);
              columns[p] = sum.dense();
            }
          rows.push_back(
            fields_of(piece.collocation_points, equation.value_weight, equation.derivative_weight));
        }

      Matrix       column_probes = probe(columns, weights);
      const double unknowns_per_rank =
        static_cast<double>(discretization.n_dofs_per_cell()) / static_cast<double>(expected_rank);
      const double share = allowed_share(equation, gap, column_probes, unknowns_per_rank,
                                         cells_touch(discretization.structure.lattice, outline));
      const std::optional<std::size_t> column_rank =
        fit.rank_for(std::move(column_probes), share * equation.tolerance);
      const std::optional<std::size_t> row_rank =
        fit.rank_for(probe(rows, weights), share * equation.tolerance);
      if (!column_rank || !row_rank)
        return nullptr;

      const std::size_t   rank = std::max(*column_rank, *row_rank);
      std::vector<Target> skeleton;
      for (std::size_t i = 0; i < rank; ++i)
        skeleton.push_back(candidates[order[i]]);
      auto   basis  = std::make_unique<SkeletonBasis>(std::move(skeleton), green, mixing);
      Matrix solver = fit.transposed_pseudoinverse(rank);
      scale_rows(solver.view(), weights);
      for (std::size_t p = 0; p < columns.size(); ++p)
        {
          const std::size_t size = columns[p].n_columns();
          multiply(solver.view(), columns[p].view().rows(0, n_fitted),
                   basis->outgoing.emplace_back(rank, size).view(), 1., 0.,
                   Transposition::transpose);
          multiply(rows[p].view().rows(0, n_fitted), solver.view(),
                   basis->incoming.emplace_back(size, rank).view(), 1., 0.,
                   Transposition::transpose);
        }
      return basis;
    }
  } // namespace

  double
  predict_skeleton_rank(const CellOutline &outline, const Equation &equation, const double gap)
  {
    const double size = std::sqrt(outline.outer_area());
    return std::pow(2 - std::log10(equation.tolerance) * (0.55 + 0.6 * size / gap) +
                      0.15 * equation.green.modulus() * size,
                    2);
  }

  std::unique_ptr<FarFieldBasis>
  make_skeleton_basis(const Discretization          &discretization,
                      const Equation                &equation,
                      const CellOutline             &outline,
                      const std::vector<Separation> &far_gaps,
                      const std::size_t              max_rank)
  {
    auto expected_rank =
      static_cast<std::size_t>(predict_skeleton_rank(outline, equation, far_gaps.front().distance));
    // Round-off may decide between points, and all ranks need the same. So the first one chooses.
    const Team                    &team = discretization.team();
    std::unique_ptr<SkeletonBasis> basis;
    for (unsigned int attempt = 0;
         attempt < 3 && expected_rank <= max_rank && team.rank == 0 && !basis;
         ++attempt, expected_rank += expected_rank / 2)
      basis = try_skeleton(discretization, equation, outline, far_gaps, expected_rank);

    std::vector<Target> skeleton = basis ? basis->skeleton : std::vector<Target>();
    skeleton.resize(static_cast<std::size_t>(team.reduce(static_cast<double>(skeleton.size()))));
    if (skeleton.empty() || skeleton.size() > max_rank)
      return nullptr;
    team.broadcast(skeleton.data(), skeleton.size() * sizeof(Target));
    if (!basis)
      basis = std::make_unique<SkeletonBasis>(std::move(skeleton), equation.green,
                                              mixing_for(equation.green, far_gaps));
    for (std::vector<Matrix> *factors : {&basis->outgoing, &basis->incoming})
      {
        factors->resize(discretization.pieces.size());
        for (Matrix &factor : *factors)
          team.broadcast(factor);
      }
    return basis;
  }
} // namespace bragg::internal
