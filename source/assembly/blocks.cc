#include <bragg/assembly/blocks.h>
#include <bragg/assembly/element_integrator.h>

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
