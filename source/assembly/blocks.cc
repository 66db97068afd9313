#include <bragg/assembly/blocks.h>
#include <bragg/assembly/element_integrator.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    void
    add_columns(const Discretization      &discretization,
                const Equation            &equation,
                const std::vector<Target> &targets,
                const std::size_t          source_piece,
                const bool                 own_targets,
                const Complex              factor,
                const Path                 path,
                const MatrixView           block)
    {
      const PieceDofs                 &source = discretization.pieces[source_piece];
      const std::vector<unsigned int> &surfaces =
        discretization.structure.pieces[source_piece].surfaces;
#pragma omp parallel
      {
        ElementIntegrator integrator(equation, path);
#pragma omp for schedule(dynamic, 2)
        for (std::size_t e = 0; e < source.elements.size(); ++e)
          {
            const unsigned int first = source.first_dof[e];
            integrator.add(source.elements[e], equation.layers[surfaces[e]], targets,
                           own_targets ? std::ptrdiff_t{first} : -1, factor,
                           block.columns(first, source.first_dof[e + 1] - first));
          }
      }
    }

    /** The points that have a value, or those that have only a derivative. */
    struct Selection
    {
      Selection(const std::vector<Target> &all, const bool has_value)
      {
        for (std::size_t i = 0; i < all.size(); ++i)
          if (all[i].has_value == has_value && !all[i].is_mute())
            {
              indices.push_back(i);
              points.push_back(all[i]);
            }
      }

      std::vector<std::size_t> indices;
      std::vector<Target>      points;
    };
  } // namespace

  void
  add_block(const Discretization &discretization,
            const Equation       &equation,
            const std::size_t     target_piece,
            const std::size_t     source_piece,
            const Placement      &placement,
            const MatrixView      block)
  {
    std::vector<Target> targets = discretization.pieces[target_piece].collocation_points;
    for (Target &target : targets)
      target = placement.target(target);
    add_columns(discretization, equation, targets, source_piece,
                target_piece == source_piece && placement.is_identity(), placement.factor,
                placement.path(), block);
  }

  void
  add_potentials(const Discretization      &discretization,
                 const Equation            &equation,
                 const std::vector<Target> &targets,
                 const std::size_t          source_piece,
                 const MatrixView           block,
                 const Path                 path)
  {
    add_columns(discretization, equation, targets, source_piece, false, 1., path, block);
  }

  void
  add_point_fields(const Kernel              &kernel,
                   const std::vector<Target> &targets,
                   const std::vector<Target> &sources,
                   const MatrixView           block)
  {
    const auto has_value = [](const Target &point) { return point.has_value; };
    if (std::all_of(targets.begin(), targets.end(), has_value) &&
        std::all_of(sources.begin(), sources.end(), has_value))
      return simd::add_point_interactions(kernel, make_batch(targets), make_batch(sources), block);

    for (const bool at_target : {true, false})
      for (const bool at_source : {true, false})
        {
          const Selection rows(targets, at_target);
          const Selection columns(sources, at_source);
          Kernel          part = kernel;
          if (!at_target)
            part.plain = part.source_derivative = 0.;
          if (!at_source)
            part.plain = part.target_derivative = 0.;
          Matrix values(rows.points.size(), columns.points.size());
          simd::add_point_interactions(part, make_batch(rows.points), make_batch(columns.points),
                                       values.view());
          for (std::size_t j = 0; j < values.n_columns(); ++j)
            for (std::size_t i = 0; i < values.n_rows(); ++i)
              block(rows.indices[i], columns.indices[j]) += values(i, j);
        }
  }

  PointBatch
  make_batch(const std::vector<Target> &targets, const Placement &placement)
  {
    PointBatch batch;
    batch.resize(targets.size());
    for (std::size_t i = 0; i < targets.size(); ++i)
      batch.set(i, placement.point(targets[i].position), placement.direction(targets[i].normal));
    return batch;
  }
} // namespace bragg::internal
