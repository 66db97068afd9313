#include <bragg/assembly/blocks.h>
#include <bragg/assembly/element_moments.h>
#include <bragg/numerics/factorizations.h>
#include <bragg/operators/equivalent_sources.h>
#include <bragg/operators/far_samples.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** The far targets as the piece sees them: from each one's nearest site, and from others. */
    std::vector<Target>
    far_views(const EquivalentSources      &sources,
              const std::vector<Placement> &sites,
              const std::vector<Target>    &targets)
    {
      const std::size_t   n_others = std::min(sites.size(), 1 + 6000 / targets.size());
      std::minstd_rand    random;
      std::vector<Target> views;
      for (const Target &target : targets)
        {
          if (target.is_mute())
            continue;
          const Placement *nearest = nullptr;
          double           least   = HUGE_VAL;
          for (const Placement &site : sites)
            if (const Vector3 offset = site.point(target.position) - sources.ball.center;
                dot(offset, offset) < least && sources.is_far(site.point(target.position)))
              {
                least   = dot(offset, offset);
                nearest = &site;
              }
          if (nearest != nullptr)
            views.push_back(nearest->target(target));
          for (std::size_t i = 0; i < n_others; ++i)
            if (const Target view =
                  sites[n_others == sites.size() ? i : random() % sites.size()].target(target);
                sources.is_far(view.position))
              views.push_back(view);
        }
      return views;
    }

    /** Each next view is the most unlike those before, so that no odd one is missed. */
    std::vector<Target>
    spread_out(const std::vector<Target> &views, const Ball &ball, const std::size_t count)
    {
      // A shell stands for all of space. The nearest views need most room, so they are outside.
      std::vector<Vector3> places;
      for (const Target &view : views)
        {
          const Vector3 offset = view.position - ball.center;
          places.push_back((0.6 + 2 * ball.radius / norm(offset)) * normalized(offset));
        }
      std::vector<double> isolation(views.size(), HUGE_VAL);
      std::vector<Target> chosen;
      for (std::size_t next = 0; chosen.size() < count;
           next = std::max_element(isolation.begin(), isolation.end()) - isolation.begin())
        {
          chosen.push_back(views[next]);
          for (std::size_t i = 0; i < views.size(); ++i)
            {
              const Vector3 offset = places[i] - places[next];
              const Vector3 turn   = views[i].normal - views[next].normal;
              isolation[i] = std::min(isolation[i], dot(offset, offset) + 0.01 * dot(turn, turn));
            }
        }
      return chosen;
    }

    void
    weigh_by_distance(const MatrixView fields, const std::vector<Target> &samples, const Ball &ball)
    {
      for (std::size_t i = 0; i < samples.size(); ++i)
        {
          const double distance = norm(samples[i].position - ball.center);
          for (std::size_t j = 0; j < fields.n_columns; ++j)
            fields(i, j) *= distance;
        }
    }

    /** Views to check a fit with: most of the nearest, which are the hardest, and some of the rest.
     */
    std::vector<Target>
    trial_views(std::vector<Target> views, const Ball &ball)
    {
      std::sort(views.begin(), views.end(), [&](const Target &a, const Target &b) {
        return dot(a.position - ball.center, a.position - ball.center) <
               dot(b.position - ball.center, b.position - ball.center);
      });
      std::vector<Target> trials;
      for (std::size_t i = 0; i < views.size(); i += 1 + i / 24)
        trials.push_back(views[i]);
      return trials;
    }

    /** The relative error at the trials, for unknowns with random phases. */
    double
    error_at(const std::vector<Target> &trials,
             const EquivalentSources   &sources,
             const Matrix              &exact)
    {
      std::minstd_rand                       random;
      std::uniform_real_distribution<double> angle(0, 2 * pi);
      Matrix                                 unknowns(exact.n_columns(), 4);
      std::generate_n(unknowns.view().data, 4 * exact.n_columns(),
                      [&]() { return std::polar(1., angle(random)); });
      Matrix strengths(sources.points.size(), 4);
      Matrix errors(trials.size(), 4);
      Matrix fields(trials.size(), sources.points.size());
      multiply(sources.strengths.view(), unknowns.view(), strengths.view());
      multiply(exact.view(), unknowns.view(), errors.view());
      const double size = frobenius_norm(errors.view());
      add_point_fields(sources.kernel, trials, sources.points, fields.view());
      multiply(fields.view(), strengths.view(), errors.view(), -1., 1.);
      return size == 0 ? 0 : frobenius_norm(errors.view()) / size;
    }
  } // namespace

  std::optional<EquivalentSources>
  EquivalentSources::fit(const Discretization      &discretization,
                         const std::size_t          piece,
                         const Equation            &equation,
                         const std::vector<Target> &targets,
                         const Path                 path)
  {
    const PieceDofs       &dofs = discretization.pieces[piece];
    std::vector<Placement> sites;
    for (const unsigned int site : discretization.structure.pieces[piece].sites)
      sites.push_back(Placement::of(discretization.structure.lattice.frame(site).inverse()));

    // Fitting costs as much as integrating at the samples, and a third of them become sources.
    const std::size_t most_samples =
      std::min({sites.size() * targets.size() / 12, 4 * dofs.size(), std::size_t{2500}});
    EquivalentSources result{enclosing_ball(element_balls(dofs.elements)), {}, {}, {}};
    const double      k         = equation.green.modulus();
    auto              n_samples = static_cast<std::size_t>(
      3 * std::pow(0.5 * k * result.ball.radius - 1.4 * std::log10(equation.tolerance), 2));
    // Targets often see a large piece from few directions, so start low.
    n_samples = std::min<std::size_t>(n_samples, 200 + n_samples / 12);
    if (n_samples > most_samples || equation.tolerance < 1e-10)
      return std::nullopt;

    const Complex mixing(0, 1 / std::hypot(k, 1 / result.ball.radius));
    result.kernel = equation.green.kernel(path, {equation.value_weight, equation.derivative_weight,
                                                 mixing * equation.value_weight,
                                                 mixing * equation.derivative_weight});
    const std::vector<Target> views  = far_views(result, sites, targets);
    const std::vector<Target> trials = trial_views(views, result.ball);
    Matrix                    at_trials;
    for (; n_samples <= std::min(most_samples, views.size()); n_samples += n_samples * 2 / 3)
      {
        const std::vector<Target> samples = spread_out(views, result.ball, n_samples);
        std::minstd_rand          random;
        std::vector<Target>       candidates =
          random_surface_points(discretization, n_samples, random, piece);
        for (std::size_t i = 0; i < candidates.size(); i += 2)
          candidates[i].normal = -1 * candidates[i].normal;
        Matrix fields(n_samples, n_samples);
        add_point_fields(result.kernel, samples, candidates, fields.view());
        weigh_by_distance(fields.view(), samples, result.ball);
        const std::vector<unsigned int> chosen =
          select_columns(fields.view(), equation.tolerance / 4);
        if (chosen.empty() || 2 * chosen.size() > n_samples)
          continue;

        std::vector<Target> points;
        Matrix              basis(n_samples, chosen.size());
        for (const unsigned int candidate : chosen)
          {
            copy(fields.view().columns(candidate, 1), basis.view().columns(points.size(), 1));
            points.push_back(candidates[candidate]);
          }
        result.points = std::move(points);

        Matrix exact(n_samples, dofs.size());
        add_potentials(discretization, equation, samples, piece, exact.view(), path);
        weigh_by_distance(exact.view(), samples, result.ball);
        const QRFactorization factors(std::move(basis));
        result.strengths = Matrix(chosen.size(), dofs.size());
        multiply(factors.q.view(), exact.view(), result.strengths.view(), 1., 0.,
                 Transposition::adjoint);
        solve_upper_triangular(factors.r.view(), result.strengths.view());
        if (at_trials.n_rows() == 0)
          {
            at_trials = Matrix(trials.size(), dofs.size());
            add_potentials(discretization, equation, trials, piece, at_trials.view(), path);
          }
        if (error_at(trials, result, at_trials) <= 2 * equation.tolerance)
          return result;
      }
    return std::nullopt;
  }
} // namespace bragg::internal
