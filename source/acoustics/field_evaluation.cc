#include <bragg/acoustics/endless_field.h>
#include <bragg/acoustics/field_evaluation.h>
#include <bragg/acoustics/receiver_walk.h>
#include <bragg/acoustics/stretch.h>
#include <bragg/assembly/element_integrator.h>
#include <bragg/assembly/own_dofs.h>
#include <bragg/assembly/unrolled.h>
#include <bragg/numerics/parallel.h>
#include <bragg/numerics/thread_guard.h>
#include <bragg/numerics/translation.h>
#include <bragg/operators/far_samples.h>
#include <bragg/operators/potentials.h>

#include <mutex>

namespace bragg::internal
{
  namespace
  {
    constexpr unsigned int receivers_per_leaf = 96;

    /** For each piece and box. */
    using Demands = std::vector<std::vector<ExpansionDemand>>;

    Demands
    no_demands(const std::vector<RadiatingPiece> &pieces)
    {
      Demands demands;
      for (const RadiatingPiece &piece : pieces)
        demands.emplace_back(piece.tree.boxes.size());
      return demands;
    }

    /** The first walk finds out which expansions the second will use. */
    class DemandWalk : public ReceiverWalk
    {
    public:
      using ReceiverWalk::ReceiverWalk;

      Demands demands = no_demands(scene.pieces);

    private:
      void
      expand_directly(const std::vector<ExpandedSource> &sources,
                      const Receivers & /*receivers*/) override
      {
        for (const auto &[source, demand] : sources)
          demands[source.piece][source.box].include(demand);
      }

      void
      expand_locally(const std::vector<ExpandedSource> &sources,
                     const Receivers                   &receivers,
                     const Ball & /*ball*/,
                     const unsigned int /*order*/) override
      {
        expand_directly(sources, receivers);
      }

      void
      integrate(const SourceBox & /*source*/, const Receivers & /*receivers*/) override
      {
      }
    };

    class EvaluationWalk : public ReceiverWalk
    {
    public:
      EvaluationWalk(const Scene &scene,

                     const bool               with_gradients,
                     std::vector<FieldValue> &results)
        : ReceiverWalk(scene)
        , n_components(with_gradients ? 4 : 1)
        , results(results)
        , value_integrator({scene.green, 1., 0., {}, false, scene.tolerance / 4})
        , gradient_integrator({scene.green, 0., 1., {}, false, scene.tolerance / 4})
      {
      }

    private:
      /** Component 0 is the value, and the others are the derivatives along the axes. */
      static Vector3
      direction(const unsigned int component)
      {
        Vector3 axis;
        axis[(component + 2) % 3] = 1;
        return axis;
      }

      void
      add_sums(const unsigned int component, const Receivers &receivers)
      {
        for (std::size_t i = 0; i < receivers.size(); ++i)
          {
            FieldValue &result = results[receivers[i]];
            (component == 0 ? result.value : result.gradient[component - 1]) += sums[i];
          }
      }

      void
      evaluate(const std::vector<Expansion> &expansions, const Receivers &receivers)
      {
        batch.resize(receivers.size());
        for (unsigned int component = 0; component < n_components; ++component)
          {
            for (std::size_t i = 0; i < receivers.size(); ++i)
              batch.set(i, scene.points[receivers[i]], direction(component));
            sums.assign(receivers.size(), 0.);
            for (const Expansion &expansion : expansions)
              (component == 0 ? add_expansion_values : add_expansion_derivatives)(expansion, batch,
                                                                                  sums.data());
            add_sums(component, receivers);
          }
      }

      std::vector<Expansion>
      expansions_of(const std::vector<ExpandedSource> &sources) const
      {
        std::vector<Expansion> expansions;
        expansions.reserve(sources.size());
        for (const auto &[source, demand] : sources)
          expansions.push_back(
            scene.pieces[source.piece].expansion(source.box, source.column, *demand.order));
        return expansions;
      }

      void
      expand_directly(const std::vector<ExpandedSource> &sources,
                      const Receivers                   &receivers) override
      {
        evaluate(expansions_of(sources), receivers);
      }

      void
      expand_locally(const std::vector<ExpandedSource> &sources,
                     const Receivers                   &receivers,
                     const Ball                        &ball,
                     const unsigned int                 order) override
      {
        ComplexVector local(n_waves(order));
        for (const Expansion &source : expansions_of(sources))
          {
            const Vector3                    offset = ball.center - source.waves.center;
            const CoaxialTranslation<double> coaxial(
              WaveKind::outgoing, scene.green.wavenumber, norm(offset),
              {source.waves.scale, source.order}, {ball.radius, order});
            translate(coaxial, {offset}, false, 1, {source.coefficients, source.order},
                      {local.data(), order});
          }
        evaluate({{{scene.green.wavenumber, ball.radius, ball.center},
                   WaveKind::regular,
                   order,
                   local.data()}},
                 receivers);
      }

      void
      integrate(const SourceBox &source, const Receivers &receivers) override
      {
        const RadiatingPiece &piece = scene.pieces[source.piece];
        const Octree::Box    &box   = piece.tree.boxes[source.box];
        for (unsigned int component = 0; component < n_components; ++component)
          {
            targets.clear();
            for (const unsigned int receiver : receivers)
              targets.push_back({scene.points[receiver] - piece.site_positions[source.column],
                                 direction(component)});
            sums.assign(receivers.size(), 0.);
            ElementIntegrator &integrator = component == 0 ? value_integrator : gradient_integrator;
            for (unsigned int item = box.first; item < box.end; ++item)
              {
                const unsigned int element = piece.tree.items[item];
                add_layer(integrator, piece.dofs, element, {0., 1.},
                          &piece.pressure(0, source.column));
                if (piece.has_single_layer)
                  add_layer(integrator, piece.dofs, element, {-1., 0.},
                            &piece.normal_derivative(0, source.column));
              }
            add_sums(component, receivers);
          }
      }

      void
      add_layer(ElementIntegrator  &integrator,
                const PieceDofs    &dofs,
                const unsigned int  element,
                const LayerWeights &layer,
                const Complex      *density)
      {
        const std::size_t first = dofs.first_dof[element];
        const std::size_t count = dofs.first_dof[element + 1] - first;
        integrals.assign(targets.size() * count, 0.);
        const MatrixView block{integrals.data(), targets.size(), count, targets.size()};
        integrator.add(dofs.elements[element], layer, targets, -1, 1., block);
        for (std::size_t j = 0; j < count; ++j)
          for (std::size_t i = 0; i < targets.size(); ++i)
            sums[i] += block(i, j) * density[first + j];
      }

      unsigned int             n_components;
      std::vector<FieldValue> &results;
      ElementIntegrator        value_integrator;
      ElementIntegrator        gradient_integrator;
      PointBatch               batch;
      std::vector<Target>      targets;
      ComplexVector            sums;
      ComplexVector            integrals;
    };

    /** Subtrees for the threads. They do not depend on the number of threads, nor do results. */
    std::vector<unsigned int>
    independent_boxes(const Octree &tree)
    {
      const std::size_t         limit = tree.items.size() / 12;
      std::vector<unsigned int> result;
      for (unsigned int b = 0; b < tree.boxes.size(); ++b)
        if (const Octree::Box &box = tree.boxes[b];
            (box.is_leaf() || box.size() <= limit) &&
            (b == 0 || tree.boxes[box.parent].size() > limit))
          result.push_back(b);
      return result;
    }

    std::vector<FieldValue>
    free_space_field(const Problem              &problem,
                     const SurfaceField         &field,
                     const std::vector<Vector3> &points,
                     const bool                  with_gradients)
    {
      std::vector<Ball> balls(points.size());
      for (std::size_t i = 0; i < points.size(); ++i)
        balls[i].center = points[i];
      const Octree                    tree(balls, receivers_per_leaf);
      const std::vector<unsigned int> tasks = independent_boxes(tree);

      const double                tolerance = problem.tolerance / (with_gradients ? 4 : 1);
      std::vector<RadiatingPiece> pieces    = radiating_pieces(problem, field, tolerance);
      const ReceiverWalk::Scene   scene{pieces, points, tree, problem.greens_function(), tolerance};

      Demands    demands = no_demands(pieces);
      std::mutex mutex;
      parallel_for(tasks.size(), [&](const std::size_t task) {
        DemandWalk walk(scene);
        walk.run(tasks[task]);
        const std::lock_guard<std::mutex> lock(mutex);
        for (std::size_t piece = 0; piece < pieces.size(); ++piece)
          for (std::size_t box = 0; box < demands[piece].size(); ++box)
            demands[piece][box].include(walk.demands[piece][box]);
      });
      for (std::size_t piece = 0; piece < pieces.size(); ++piece)
        pieces[piece].expand(demands[piece]);

      std::vector<FieldValue> results(points.size());
      parallel_for(tasks.size(), [&](const std::size_t task) {
        EvaluationWalk(scene, with_gradients, results).run(tasks[task]);
      });
      return results;
    }

    /** Adds the value at the targets, or with @p is_derivative that along their normals. */
    void
    add_layers(const Problem             &problem,
               const SurfaceField        *fields,
               const std::vector<Target> &targets,
               const Path                 path,
               const bool                 is_derivative,
               const Complex              factor,
               const MatrixView           result)
    {
      Matrix densities(problem.discretization->n_dofs(), result.n_columns);
      for (const bool is_double : {true, false})
        {
          for (std::size_t j = 0; j < result.n_columns; ++j)
            copy(as_column(is_double ? fields[j].pressure : fields[j].normal_derivative),
                 densities.view().columns(j, 1));
          if (frobenius_norm(densities.view()) == 0)
            continue;
          const LayerWeights layer =
            is_double ? LayerWeights{0., factor} : LayerWeights{-factor, 0.};
          add_potentials(*problem.discretization,
                         {problem.greens_function(), is_derivative ? 0. : 1.,
                          is_derivative ? 1. : 0., std::vector(problem.surfaces.size(), layer),
                          false, problem.tolerance},
                         targets, path, densities.view(), result);
        }
    }

    /** Along a soft ground a wave and its reflection all but cancel, and their errors do not. */
    Problem
    sharpened_for_grazing(Problem problem, const std::vector<Vector3> &points)
    {
      const GreensFunction green = problem.greens_function();
      if (!green.ground || (!green.ground_wave && green.ground->reflection_coefficient.real() >= 0))
        return problem;

      std::minstd_rand           random;
      std::vector<IncidentField> monopoles;
      const Structure           &structure = problem.discretization->structure;
      for (std::size_t i = 0; i < 6; ++i)
        {
          const std::size_t                piece = i % structure.pieces.size();
          const std::vector<unsigned int> &sites = structure.pieces[piece].sites;
          monopoles.push_back(monopole_field(
            green,
            structure.lattice.frame(sites[random() % sites.size()])(
              random_surface_points(*problem.discretization, 1, random, piece)[0].position),
            1.));
        }
      double cancellation = 1;
      for (const Vector3 &point : points)
        {
          double direct = 0;
          double total  = 0;
          for (const IncidentField &monopole : monopoles)
            {
              direct += std::norm(monopole(point).value);
              total += std::norm(incident_with_reflection(monopole, green, point).value);
            }
          cancellation = std::max(cancellation, std::sqrt(direct / total) / 2);
        }
      problem.tolerance = std::max(problem.tolerance / std::min(cancellation, 300.),
                                   std::min(problem.tolerance, 1e-9));
      return problem;
    }

    std::vector<Target>
    images_of(const Ground               &ground,
              const std::vector<Vector3> &points,
              const Vector3              &direction = {})
    {
      std::vector<Target> images;
      for (const Vector3 &point : points)
        images.push_back({ground.mirror_point(point), ground.mirror_direction(direction)});
      return images;
    }

    void
    add_ground_wave(const Problem              &problem,
                    const SurfaceField         &field,
                    const std::vector<Vector3> &points,
                    const bool                  with_gradients,
                    std::vector<FieldValue>    &results)
    {
      for (unsigned int component = 0; component < (with_gradients ? 4 : 1); ++component)
        {
          Vector3 axis;
          axis[(component + 2) % 3] = 1;
          Matrix values(points.size(), 1);
          add_layers(problem, &field,
                     images_of(*problem.discretization->structure.ground, points, axis),
                     Path::ground_wave, component > 0, 1., values.view());
          for (std::size_t i = 0; i < points.size(); ++i)
            (component == 0 ? results[i].value : results[i].gradient[component - 1]) +=
              values(i, 0);
        }
    }
  } // namespace

  Problem
  unrolled(Problem problem)
  {
    problem.discretization = unrolled(problem.discretization);
    return problem;
  }

  void
  sum_over_ranks(const Problem                              &problem,
                 const MatrixView                            values,
                 const std::function<void(const Problem &)> &evaluate)
  {
    const Team &team = problem.discretization->team();
    team.together([&]() {
      Problem own        = problem;
      own.discretization = own_surface(*problem.discretization);
      if (own.discretization)
        evaluate(own);
    });
    team.sum(values);
  }

  std::vector<FieldValue>
  scattered_field(const Problem              &problem,
                  const SurfaceField         &field,
                  const std::vector<Vector3> &points,
                  const bool                  with_gradients)
  {
    const GreensFunction         green  = problem.greens_function();
    const std::optional<Ground> &ground = green.ground;
    const ThreadGuard            guard;
    if (points.empty())
      return {};
    if (problem.discretization->team().size > 1)
      {
        static_assert(sizeof(FieldValue) == 4 * sizeof(Complex));
        std::vector<FieldValue> values(points.size());
        sum_over_ranks(problem, {&values[0].value, 4, values.size(), 4}, [&](const Problem &own) {
          std::copy_n(scattered_field(own, field, points, with_gradients).begin(), values.size(),
                      values.begin());
        });
        return values;
      }
    check_covered(problem, points);
    if (problem.discretization->structure.lattice.n_infinite() > 0)
      return endless_field(problem, field, points, with_gradients);
    if (problem.discretization->structure.lattice.is_turned())
      return scattered_field(unrolled(problem), field, points, with_gradients);
    if (!ground)
      return free_space_field(problem, field, points, with_gradients);

    std::vector<Vector3> with_images = points;
    for (const Vector3 &point : points)
      with_images.push_back(ground->mirror_point(point));
    const Problem           sharp   = sharpened_for_grazing(problem, points);
    std::vector<FieldValue> results = free_space_field(sharp, field, with_images, with_gradients);
    for (std::size_t i = 0; i < points.size(); ++i)
      green.add_reflection(results[points.size() + i], results[i]);
    results.resize(points.size());
    if (green.ground_wave)
      add_ground_wave(sharp, field, points, with_gradients, results);
    return results;
  }

  Matrix
  scattered_pressures(const Problem                   &problem,
                      const std::vector<SurfaceField> &fields,
                      const std::vector<Vector3>      &points)
  {
    const ThreadGuard guard;
    Matrix            result(points.size(), fields.size());
    if (points.empty())
      return result;
    const Lattice &lattice = problem.discretization->structure.lattice;
    if (lattice.cut.team.size > 1)
      {
        sum_over_ranks(problem, result.view(), [&](const Problem &own) {
          copy(scattered_pressures(own, fields, points).view(), result.view());
        });
        return result;
      }
    if (lattice.n_infinite() > 0 ||
        (fields.size() == 1 && !(lattice.is_turned() && points.size() <= most_targets_by_sites)))
      {
        for (std::size_t j = 0; j < fields.size(); ++j)
          {
            const std::vector<FieldValue> values = scattered_field(problem, fields[j], points);
            for (std::size_t i = 0; i < points.size(); ++i)
              result(i, j) = values[i].value;
          }
        return result;
      }
    check_covered(problem, points);

    // Multipoles would have to be translated for each field, whereas integrals serve all.
    std::vector<Target> targets;
    for (const Vector3 &point : points)
      targets.push_back({point, {}});
    const Problem sharp = sharpened_for_grazing(problem, points);
    add_layers(sharp, fields.data(), targets, Path::direct, false, 1., result.view());
    if (const std::optional<Ground> &ground = problem.discretization->structure.ground)
      add_layers(sharp, fields.data(), images_of(*ground, points), Path::reflected, false,
                 ground->reflection_coefficient, result.view());
    return result;
  }
} // namespace bragg::internal
