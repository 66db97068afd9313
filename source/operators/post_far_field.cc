#include <bragg/assembly/blocks.h>
#include <bragg/assembly/element_integrator.h>
#include <bragg/geometry/slab.h>
#include <bragg/numerics/factorizations.h>
#include <bragg/numerics/parallel.h>
#include <bragg/operators/body_term.h>
#include <bragg/operators/dense_operator.h>
#include <bragg/operators/post_far_field.h>

#include <algorithm>
#include <random>

namespace bragg::internal
{
  namespace
  {
    constexpr double samples_per_source = 1.7;

    /** From the bottom of the post, in steps. */
    std::pair<double, double>
    extent(const ElementGeometry &element, const PostGrid &grid)
    {
      std::pair<double, double> result{HUGE_VAL, -HUGE_VAL};
      for (const ReferencePoint &node : geometry_nodes(element.shape, 2))
        {
          const double height =
            (dot(element.center + element.evaluate(node).position, grid.outline.direction) -
             grid.outline.bottom) /
            grid.step;
          result = {std::min(result.first, height), std::max(result.second, height)};
        }
      return result;
    }

    /** Steps that hold any element, and the rays that cross the post at a slant. */
    int
    window_length(const Discretization &bodies, const PostGrid &grid)
    {
      double longest = 4 + 0.35 * grid.green.modulus() * grid.outline.perimeter / (2 * pi);
      for (const PieceDofs &piece : bodies.pieces)
        for (const ElementGeometry &element : piece.elements)
          {
            const auto [low, high] = extent(element, grid);
            longest                = std::max(longest, high - low);
          }
      return std::min(grid.n_steps, static_cast<int>(longest + 1.5));
    }

    /**
     * Fits the strengths on a few rings to a field on a tube round them, which reaches the nearest
     * posts. The grid is the same all along, so one fit serves every element.
     */
    class Window
    {
    public:
      Window(const PostGrid &grid, const int length, const double relative_damping)
        : length(length)
        , grid(grid)
      {
        const int n_rings = length + 2 * PostGrid::margin;
        place_samples(n_rings);
        std::vector<Target> sources;
        for (int z = 0; z < n_rings; ++z)
          for (const Target &point : grid.ring)
            sources.push_back(
              {point.position + (z - 0.5 * (n_rings - 1)) * grid.step * grid.outline.direction,
               point.normal});
        fields = Matrix(samples.size(), sources.size());
        simd::add_point_interactions(grid.green.kernel(Path::direct, {1., 0., grid.mixing, 0.}),
                                     make_batch(samples), make_batch(sources), fields.view());
        weigh(fields.view());

        // The damping keeps silent mixtures of the sources weak, which would slow the iteration.
        const double damping =
          relative_damping * frobenius_norm(fields.view()) / std::sqrt(sources.size());
        Matrix damped(samples.size() + sources.size(), sources.size());
        copy(fields.view(), damped.view().rows(0, samples.size()));
        for (std::size_t j = 0; j < sources.size(); ++j)
          damped(samples.size() + j, j) = damping;
        const QRFactorization factors(std::move(damped));
        solver = transposed(factors.q.view().rows(0, samples.size()));
        std::transform(solver.view().data, solver.view().data + samples.size() * sources.size(),
                       solver.view().data, [](const Complex &value) { return std::conj(value); });
        solve_upper_triangular(factors.r.view(), solver.view());
      }

      /** For the window that starts so many steps up the post. */
      std::vector<Target>
      samples_at(const int first_step) const
      {
        std::vector<Target> moved = samples;
        for (Target &sample : moved)
          sample.position += (grid.outline.bottom + (first_step + 0.5 * length) * grid.step) *
                             grid.outline.direction;
        return moved;
      }

      /** Returns the squared norms of the misfit and of the field, for a random sum of the columns.
       */
      std::array<double, 2>
      fit(const MatrixView sampled, const MatrixView strengths, const std::size_t seed) const
      {
        weigh(sampled);
        multiply(solver.view(), sampled, strengths);

        std::minstd_rand                       random(seed + 1);
        std::uniform_real_distribution<double> angle(0, 2 * pi);
        ComplexVector                          mixture(sampled.n_columns);
        std::generate(mixture.begin(), mixture.end(),
                      [&]() { return std::polar(1., angle(random)); });
        ComplexVector field(sampled.n_rows);
        ComplexVector sources(strengths.n_rows);
        multiply(sampled, as_column(mixture), as_column(field));
        multiply(strengths, as_column(mixture), as_column(sources));
        const double size = frobenius_norm(as_column(field));
        multiply(fields.view(), as_column(sources), as_column(field), -1., 1.);
        return {std::pow(frobenius_norm(as_column(field)), 2), size * size};
      }

      const int length;

    private:
      /** At equal angles from the window, as far as any post or image reaches. */
      void
      place_samples(const int n_rings)
      {
        const PostOutline &outline  = grid.outline;
        const double       distance = outline.gap + outline.perimeter / (2 * pi);
        const auto         height   = [&](const double angle) {
          return std::hypot(n_rings * grid.step / 2, distance / std::sin(angle)) * std::cos(angle);
        };
        const double farthest =
          (grid.rings.ground ? 2 : 1) * (outline.top - outline.bottom) + outline.gap;
        const double              least    = std::atan(outline.gap / farthest);
        const int                 n_levels = 2 * n_rings + 2;
        const std::vector<Target> tube =
          outline.ring(2 * static_cast<std::size_t>(samples_per_source *
                                                    static_cast<double>(grid.ring.size()) / 2) +
                         2,
                       outline.gap);
        for (int level = 0; level < n_levels; ++level)
          {
            const double z = height(least + (pi - 2 * least) * level / (n_levels - 1));
            for (std::size_t i = level % 2; i < tube.size(); i += 2)
              {
                samples.push_back({tube[i].position + z * outline.direction, {}});
                weights.push_back(std::sqrt(std::hypot(
                  1., std::max(0., std::abs(z) - length * grid.step / 2) / outline.gap)));
              }
          }
      }

      void
      weigh(const MatrixView sampled) const
      {
        for (std::size_t j = 0; j < sampled.n_columns; ++j)
          for (std::size_t i = 0; i < sampled.n_rows; ++i)
            sampled(i, j) *= weights[i];
      }

      const PostGrid     &grid;
      std::vector<Target> samples;
      std::vector<double> weights;
      Matrix              fields;
      Matrix              solver;
    };

    bool
    shares_mirrors(const Mirrors &mirrors, const PostOutline &outline)
    {
      for (std::size_t m = 0; m < outline.mirror_normals.size(); ++m)
        if (mirrors.find(outline.mirror_center, outline.mirror_normals[m],
                         1e-12 * outline.perimeter) != m)
          return false;
      return mirrors.normals.size() == outline.mirror_normals.size();
    }

    /**
     * Sets the moments of a body's unknowns, given @p radiate(e, samples, fields) for its elements.
     * Returns their relative error.
     */
    template <typename Radiate>
    double
    fit_elements(const PieceDofs &dofs,
                 const PostGrid  &grid,
                 const Window    &window,
                 const Radiate   &radiate,
                 SectorMatrix    &factor)
    {
      std::vector<std::array<double, 2>> errors(dofs.elements.size());
      parallel_for(dofs.elements.size(), [&](const std::size_t e) {
        const std::size_t first = dofs.first_dof[e];
        const std::size_t count = dofs.first_dof[e + 1] - first;
        if (factor.columns->orbit_from(first) == nullptr)
          return;
        const auto [low, high] = extent(dofs.elements[e], grid);
        const int first_step =
          std::clamp<int>(static_cast<int>(std::lround((low + high - window.length) / 2)), 0,
                          grid.n_steps - window.length);
        const std::vector<Target> samples = window.samples_at(first_step);
        Matrix                    fields(samples.size(), count);
        Matrix                    moments(grid.rank(), count);
        radiate(e, samples, fields.view());
        if (frobenius_norm(fields.view()) != 0)
          errors[e] = window.fit(
            fields.view(),
            moments.view().rows(first_step * grid.ring.size(),
                                (window.length + 2 * PostGrid::margin) * grid.ring.size()),
            e);
        factor.set_columns(first, moments.view());
      });

      std::array<double, 2> sums = {};
      for (const auto &[misfit, field] : errors)
        sums = {sums[0] + misfit, sums[1] + field};
      return sums[0] == 0 ? 0 : std::sqrt(sums[0] / sums[1]);
    }

    /** Sets one body's V and U. Returns whether both are within the relative error. */
    bool
    fit_body(const Discretization &bodies,
             const std::size_t     body,
             const Equation       &equation,
             const PostGrid       &grid,
             const Window         &window,
             const double          error,
             SectorMatrix         &outgoing,
             SectorMatrix         &incoming)
    {
      const PieceDofs &dofs    = bodies.pieces[body];
      Equation         sampled = equation;
      sampled.tolerance /= 2; // Quadrature errors are not of low rank.
      sampled.value_weight      = 1.;
      sampled.derivative_weight = 0.;
      const auto fit_layers = [&](const std::vector<LayerWeights> &layers, SectorMatrix &factor) {
        return fit_elements(
          dofs, grid, window,
          [&](const std::size_t e, const std::vector<Target> &samples, const MatrixView fields) {
            ElementIntegrator(sampled).add(dofs.elements[e],
                                           layers[bodies.structure.pieces[body].surfaces[e]],
                                           samples, -1, 1., fields);
          },
          factor);
      };
      // By reciprocity, a row of the operator is the field of a source at its collocation point.
      const auto of_rows = [&](const std::size_t e, const std::vector<Target> &samples,
                               const MatrixView fields) {
        const Target *first = &dofs.collocation_points[dofs.first_dof[e]];
        add_point_fields(grid.green.kernel(Path::direct, {equation.value_weight, 0.,
                                                          equation.derivative_weight, 0.}),
                         samples, {first, first + fields.n_columns}, fields);
      };
      if (!(fit_layers(equation.layers, outgoing) <= error &&
            fit_elements(dofs, grid, window, of_rows, incoming) <= error))
        return false;

      for (const auto &term : equation.terms)
        term->add_radiation(
          bodies, body,
          [&](const std::vector<LayerWeights> &layers) {
            SectorMatrix moments(outgoing.rows, outgoing.columns, Precision::full);
            fit_layers(layers, moments);
            return moments;
          },
          outgoing);
      return true;
    }
  } // namespace

  std::shared_ptr<const FarField>
  make_post_far_field(const Bodies   &bodies,
                      const Equation &equation,
                      const PostGrid &grid,
                      const double    damping)
  {
    // Where the gap is narrower than a wavelength, a misfit is of waves that die out at once.
    const double error =
      equation.tolerance *
      (1.3 + 8 / (1 + std::pow(grid.green.modulus() * grid.outline.gap / 1.8, 2)));

    // A slender post has no silent mixtures, and its fit needs all of the error.
    const double          width          = grid.green.modulus() * grid.outline.perimeter / (2 * pi);
    const Discretization &discretization = *bodies.discretization;
    const Window          window(grid, window_length(discretization, grid),
                                 std::clamp(width / 4, 0.2, 1.) * damping * error);
    const auto symmetric = std::make_shared<SectorBasis>(grid.rank(), grid.mirror_images());

    std::array<FarField::Factors, 2> factors;
    for (std::size_t body = 0; body < discretization.pieces.size(); ++body)
      {
        const bool is_symmetric = shares_mirrors(bodies.mirrors[body], grid.outline);
        for (FarField::Factors &side : factors)
          side.emplace_back(is_symmetric ? symmetric : std::make_shared<SectorBasis>(grid.rank()),
                            is_symmetric ?
                              bodies.sectors[body] :
                              std::make_shared<SectorBasis>(discretization.pieces[body].size()),
                            equation.precision());
        if (!discretization.team().all(fit_body(discretization, body, equation, grid, window, error,
                                                factors[0].back(), factors[1].back())))
          return nullptr;
      }
    return std::make_shared<FarField>(
      bodies.discretization, std::move(factors),
      make_block_convolution(grid.rings, grid.ring.size(), equation.precision(), grid.symmetry(),
                             [&](const Offset &offset, const MatrixView block) {
                               grid.add_translation(offset, block, true);
                             }));
  }

  Cost
  post_far_field_cost(const Bodies &bodies, const Equation &equation, const PostGrid &grid)
  {
    const Discretization &discretization = *bodies.discretization;
    const auto            ring_size      = static_cast<double>(grid.ring.size());
    const double          n_sources =
      ring_size * (window_length(discretization, grid) + 2 * PostGrid::margin);
    const double n_samples = 1.1 * samples_per_source * n_sources;
    Cost         total =
      block_convolution_cost(grid.rings, ring_size, equation.precision(), grid.symmetry());
    total.assembly_seconds += static_cast<double>(grid.rings.n_offsets()) *
                                largest_share(grid.rings.lattice) * ring_size * ring_size /
                                machine::kernel_values_per_second +
                              40 * n_samples * n_sources * n_sources / machine::flops_per_second;
    for (std::size_t body = 0; body < discretization.pieces.size(); ++body)
      {
        const double n_fitted =
          static_cast<double>(discretization.pieces[body].size()) /
          (shares_mirrors(bodies.mirrors[body], grid.outline) ? bodies.sectors[body]->n_sectors() :
                                                                1);
        total.assembly_seconds += n_fitted * n_samples *
                                  (16 * n_sources / machine::flops_per_second +
                                   seconds_per_entry(discretization, equation));
        total.bytes +=
          2 * n_fitted * static_cast<double>(grid.rank()) * bytes_per_number(equation.precision());
      }
    return total;
  }
} // namespace bragg::internal
