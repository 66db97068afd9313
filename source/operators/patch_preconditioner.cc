#include <bragg/assembly/element_integrator.h>
#include <bragg/assembly/element_moments.h>
#include <bragg/geometry/slab.h>
#include <bragg/numerics/operator.h>
#include <bragg/numerics/parallel.h>
#include <bragg/operators/dense_operator.h>
#include <bragg/operators/patch_preconditioner.h>

#include <algorithm>
#include <queue>

namespace bragg::internal
{
  namespace
  {
    /** The elements in a patch, and at most in its core. */
    struct PatchSize
    {
      explicit PatchSize(const PieceDofs &dofs)
      {
        const std::size_t n_elements  = dofs.elements.size();
        const std::size_t per_element = (dofs.size() + n_elements - 1) / n_elements;

        // At least an element and the ring around it, and the whole of a small piece.
        whole = std::max<std::size_t>(9, 288 / per_element);
        core  = std::max<std::size_t>(1, whole / 3);
        if (n_elements <= 3 * whole)
          whole = core = n_elements;
      }

      std::size_t whole;
      std::size_t core;
    };

    /**
     * The elements of a leaf, followed by those nearest to them. Distance is taken through space
     * and not along the surface, so that a patch has both faces of a thin wall.
     */
    std::vector<unsigned int>
    patch_elements(const PieceDofs   &dofs,
                   const Octree      &tree,
                   const Octree::Box &leaf,
                   const std::size_t  count)
    {
      std::vector<unsigned int> elements(tree.items.begin() + leaf.first,
                                         tree.items.begin() + leaf.end);
      const auto                gap = [&](const Vector3 &center, const double radius) {
        double nearest = std::numeric_limits<double>::infinity();
        for (unsigned int i = 0; i < leaf.size(); ++i)
          nearest = std::min(nearest, norm(center - dofs.elements[elements[i]].center) -
                                                       dofs.elements[elements[i]].radius);
        return nearest - radius;
      };

      // Boxes and elements, nearest first. An element's index comes after those of the boxes.
      using Candidate = std::pair<double, std::size_t>;
      std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue;
      for (queue.emplace(0, 0); !queue.empty() && elements.size() < count;)
        {
          const std::size_t index = queue.top().second;
          queue.pop();
          if (index >= tree.boxes.size())
            {
              elements.push_back(static_cast<unsigned int>(index - tree.boxes.size()));
              continue;
            }
          const Octree::Box &box = tree.boxes[index];
          for (unsigned int child = box.first_child; child < box.end_child; ++child)
            queue.emplace(gap(tree.boxes[child].ball.center, tree.boxes[child].ball.radius), child);
          if (box.is_leaf() && &box != &leaf)
            for (unsigned int i = box.first; i < box.end; ++i)
              queue.emplace(
                gap(dofs.elements[tree.items[i]].center, dofs.elements[tree.items[i]].radius),
                tree.boxes.size() + tree.items[i]);
        }
      return elements;
    }

    struct Patch
    {
      std::size_t piece = 0;

      /** In the piece, those of the core first. */
      std::vector<unsigned int> unknowns;

      /** The core's rows of the inverse of the patch's block, transposed. */
      Matrix weights;
    };

    Patch
    make_patch(const Discretization            &discretization,
               const Equation                  &equation,
               const std::size_t                piece,
               const std::vector<unsigned int> &elements,
               const std::size_t                n_core_elements)
    {
      const PieceDofs         &dofs = discretization.pieces[piece];
      Patch                    patch{piece, {}, {}};
      std::vector<Target>      targets;
      std::vector<std::size_t> starts = {0};
      for (const unsigned int e : elements)
        {
          for (unsigned int i = dofs.first_dof[e]; i < dofs.first_dof[e + 1]; ++i)
            {
              patch.unknowns.push_back(i);
              targets.push_back(dofs.collocation_points[i]);
            }
          starts.push_back(targets.size());
        }

      Matrix            block(targets.size(), targets.size());
      ElementIntegrator integrator(equation);
      for (std::size_t i = 0; i < elements.size(); ++i)
        integrator.add(
          dofs.elements[elements[i]],
          equation.layers[discretization.structure.pieces[piece].surfaces[elements[i]]], targets,
          static_cast<std::ptrdiff_t>(starts[i]), 1.,
          block.view().columns(starts[i], starts[i + 1] - starts[i]));

      patch.weights = Matrix(targets.size(), starts[n_core_elements]);
      for (std::size_t i = 0; i < patch.weights.n_columns(); ++i)
        patch.weights(i, i) = 1.;
      LUFactorization(std::move(block)).solve(patch.weights.view(), Transposition::transpose);
      return patch;
    }

    /** An approximate inverse needs no accurate integrals. */
    Equation
    coarsened(Equation equation)
    {
      equation.tolerance = std::max(equation.tolerance, 1e-2);
      return equation;
    }

    class PatchPreconditioner : public Operator
    {
    public:
      PatchPreconditioner(const std::shared_ptr<const Discretization> &discretization,
                          const Equation                              &equation)
        : discretization(discretization)
      {
        for (std::size_t piece = 0; piece < discretization->pieces.size(); ++piece)
          {
            const PieceDofs &dofs = discretization->pieces[piece];
            const PatchSize  size(dofs);
            const Octree tree(element_balls(dofs.elements), static_cast<unsigned int>(size.core));
            std::vector<const Octree::Box *> leaves;
            for (const Octree::Box &box : tree.boxes)
              if (box.is_leaf())
                leaves.push_back(&box);
            const std::size_t first = patches.size();
            patches.resize(first + leaves.size());
            parallel_for(leaves.size(), [&](const std::size_t i) {
              patches[first + i] =
                make_patch(*discretization, equation, piece,
                           patch_elements(dofs, tree, *leaves[i], size.whole), leaves[i]->size());
            });
          }
      }

      std::size_t
      size() const override
      {
        return discretization->own().n_dofs();
      }

      std::size_t
      memory_consumption() const override
      {
        std::size_t bytes = 0;
        for (const Patch &patch : patches)
          bytes +=
            patch.weights.memory_consumption() + patch.unknowns.size() * sizeof(unsigned int);
        return bytes;
      }

    private:
      void
      apply(Complex *dst, const Complex *src, const Transposition op) const override
      {
        constexpr std::size_t batch = 64;
        const std::size_t     n_batches =
          (discretization->structure.lattice.n_sites() + batch - 1) / batch;
        parallel_for((size() + 0xffff) >> 16U, [&](const std::size_t i) {
          std::fill(dst + (i << 16U), dst + std::min(size(), (i + 1) << 16U), 0.);
        });

        // The cores are disjoint, but the patches that the transpose writes to are not.
        if (op == Transposition::none)
          parallel_for(patches.size() * n_batches, [&](const std::size_t task) {
            add_patch(patches[task / n_batches], task % n_batches * batch, batch, dst, src, op);
          });
        else
          parallel_for(n_batches, [&](const std::size_t b) {
            for (const Patch &patch : patches)
              add_patch(patch, b * batch, batch, dst, src, op);
          });
      }

      void
      add_patch(const Patch        &patch,
                const std::size_t   first_column,
                const std::size_t   max_columns,
                Complex            *dst,
                const Complex      *src,
                const Transposition op) const
      {
        const ConstMatrixView source      = discretization->own().columns(patch.piece, src);
        const MatrixView      destination = discretization->own().columns(patch.piece, dst);
        if (first_column >= source.n_columns)
          return;
        const std::size_t n_columns  = std::min(max_columns, source.n_columns - first_column);
        const bool        is_forward = op == Transposition::none;
        Matrix input(is_forward ? patch.weights.n_rows() : patch.weights.n_columns(), n_columns);
        Matrix output(is_forward ? patch.weights.n_columns() : patch.weights.n_rows(), n_columns);
        for (std::size_t c = 0; c < n_columns; ++c)
          for (std::size_t i = 0; i < input.n_rows(); ++i)
            input(i, c) = source(patch.unknowns[i], first_column + c);
        multiply(patch.weights.view(), input.view(), output.view(), 1., 0.,
                 is_forward ? Transposition::transpose : Transposition::none);
        for (std::size_t c = 0; c < n_columns; ++c)
          for (std::size_t i = 0; i < output.n_rows(); ++i)
            destination(patch.unknowns[i], first_column + c) += output(i, c);
      }

      const std::shared_ptr<const Discretization> discretization;
      std::vector<Patch>                          patches;
    };
  } // namespace

  std::unique_ptr<Operator>
  make_patch_preconditioner(const std::shared_ptr<const Discretization> &discretization,
                            const Equation                              &equation)
  {
    return std::make_unique<PatchPreconditioner>(discretization, coarsened(equation));
  }

  Cost
  patch_preconditioner_cost(const Discretization &discretization, const Equation &equation)
  {
    const Equation coarse = coarsened(equation);
    Cost           cost;
    for (std::size_t piece = 0; piece < discretization.pieces.size(); ++piece)
      {
        const PieceDofs &dofs = discretization.pieces[piece];
        const PatchSize  size(dofs);
        const auto       rows = static_cast<double>(dofs.size());
        const auto       n_columns =
          static_cast<double>(discretization.structure.pieces[piece].sites.size()) *
          largest_share(discretization.structure.lattice);
        const double width =
          rows * static_cast<double>(size.whole) / static_cast<double>(dofs.elements.size());

        // Leaves are about two thirds full.
        const double overlap = size.whole == size.core ? 1 :
                                                         1.5 * static_cast<double>(size.whole) /
                                                           static_cast<double>(size.core);
        const double entries = rows * width;
        cost =
          cost + Cost{overlap * (entries * seconds_per_entry(discretization, coarse) +
                                 rows * seconds_per_singular_row(discretization, coarse)) +
                        2 * (8. / 3 * overlap + 8) * entries * width / machine::flops_per_second,
                      8 * entries * n_columns / machine::flops_per_second +
                        16 * (entries + overlap * rows * n_columns) / machine::bytes_per_second,
                      16 * entries};
      }
    return cost;
  }
} // namespace bragg::internal
