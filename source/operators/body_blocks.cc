#include <bragg/assembly/element_integrator.h>
#include <bragg/assembly/rounding.h>
#include <bragg/numerics/parallel.h>
#include <bragg/numerics/thread_guard.h>
#include <bragg/operators/body_blocks.h>
#include <bragg/operators/body_term.h>
#include <bragg/operators/dense_operator.h>
#include <bragg/operators/near_field.h>
#include <bragg/operators/periodicity.h>

#include <algorithm>
#include <map>
#include <set>

namespace bragg::internal
{
  namespace
  {
    /** What one piece of the cells does to its body, from each layer in which it is. */
    class SourcePiece
    {
    public:
      SourcePiece(const Bodies &bodies, const std::size_t body, const std::size_t piece)
        : cells(*bodies.cells)
        , members(bodies.members[body])
        , piece(piece)
        , sectors(*bodies.sectors[body])
      {
        const Periodicity periodicity(bodies.discretization->structure);
        for (const Offset &offset : periodicity.diagonal_offsets())
          {
            View &view = views.emplace_back(View{periodicity.placement(offset), {}, {}, -1});
            // Layers lie alike if they differ by as much, or through the ground add up alike.
            const Vector3 step = view.placement.direction(bodies.layer_step);
            std::map<std::pair<std::size_t, std::array<long, 3>>, std::size_t> first_rows;
            for (const auto &[q, source_layer] : members)
              for (const auto &[p, target_layer] : members)
                {
                  if (q != piece)
                    continue;
                  Placement     placement = view.placement;
                  const Vector3 shift     = placement.mirrored ?
                                              target_layer * step - source_layer * bodies.layer_step :
                                              (target_layer - source_layer) * step;
                  placement.shift += shift;
                  const auto [known, is_new] =
                    first_rows.try_emplace({p, rounded(shift, norm(step))}, view.targets.size());
                  view.first_rows.push_back(known->second);
                  if (is_new && p == piece && placement.is_identity())
                    view.first_own_target = static_cast<std::ptrdiff_t>(view.targets.size());
                  for (std::size_t i = 0; is_new && i < cells.pieces[p].size(); ++i)
                    view.targets.push_back(placement.target(cells.pieces[p].collocation_points[i]));
                }
          }
        std::size_t first_dof = 0;
        for (const auto &[q, layer] : members)
          {
            if (q == piece)
              first_columns.push_back(first_dof);
            first_dof += cells.pieces[q].size();
          }
      }

      /** Whether the element's columns do not follow from others by symmetry, in some layer. */
      bool
      is_needed(const std::size_t e) const
      {
        return std::any_of(first_columns.begin(), first_columns.end(),
                           [&](const std::size_t first) { return is_needed(e, first); });
      }

      void
      set_columns(const Equation   &equation,
                  const std::size_t e,
                  const bool        adds,
                  SectorMatrix     &block) const
      {
        const ElementGeometry &element = cells.pieces[piece].elements[e];
        std::vector<Matrix>    integrals;
        for (const View &view : views)
          ElementIntegrator(equation, view.placement.path())
            .add(element, equation.layers[cells.structure.pieces[piece].surfaces[e]], view.targets,
                 view.first_own_target < 0 ?
                   -1 :
                   view.first_own_target + cells.pieces[piece].first_dof[e],
                 view.placement.factor,
                 integrals.emplace_back(view.targets.size(), element.basis->size()).view());

        for (std::size_t layer = 0; layer < first_columns.size(); ++layer)
          if (is_needed(e, first_columns[layer]))
            {
              Matrix columns(sectors.size(), element.basis->size());
              for (std::size_t m = 0, row = 0; m < members.size(); ++m)
                {
                  const std::size_t size = cells.pieces[members[m].first].size();
                  for (std::size_t v = 0; v < views.size(); ++v)
                    add(integrals[v].view().rows(views[v].first_rows[layer * members.size() + m],
                                                 size),
                        columns.view().rows(row, size));
                  row += size;
                }
              const std::size_t first = first_columns[layer] + cells.pieces[piece].first_dof[e];
              if (adds)
                block.add_columns(first, columns.view());
              else
                block.set_columns(first, columns.view());
            }
      }

    private:
      /** The body as the piece sees it, directly or in the ground. */
      struct View
      {
        Placement           placement;
        std::vector<Target> targets;

        /** Among the targets, for each layer of the piece and member of the body. */
        std::vector<std::size_t> first_rows;
        std::ptrdiff_t           first_own_target;
      };

      static std::array<long, 3>
      rounded(const Vector3 &shift, const double unit)
      {
        const Vector3 scaled = unit == 0 ? shift : (1e10 / unit) * shift;
        return {std::lround(scaled.x), std::lround(scaled.y), std::lround(scaled.z)};
      }

      bool
      is_needed(const std::size_t e, const std::size_t first_column) const
      {
        return sectors.orbit_from(first_column + cells.pieces[piece].first_dof[e]) != nullptr;
      }

      const Discretization    &cells;
      const Bodies::Members   &members;
      const std::size_t        piece;
      const SectorBasis       &sectors;
      std::vector<View>        views;
      std::vector<std::size_t> first_columns;
    };

    std::set<std::size_t>
    pieces_of(const Bodies::Members &members)
    {
      std::set<std::size_t> pieces;
      for (const auto &member : members)
        pieces.insert(member.first);
      return pieces;
    }
  } // namespace

  void
  integrate_own_block(const Bodies     &bodies,
                      const std::size_t body,
                      const Equation   &equation,
                      const bool        adds,
                      SectorMatrix     &block)
  {
    for (const std::size_t piece : pieces_of(bodies.members[body]))
      {
        ThreadGuard::adjust();
        const SourcePiece source(bodies, body, piece);
        parallel_for(bodies.cells->pieces[piece].elements.size(), [&](const std::size_t e) {
          if (source.is_needed(e))
            source.set_columns(equation, e, adds, block);
        });
      }
  }

  BodyBlocks::BodyBlocks(const Bodies &bodies, const Equation &equation, const NearField *known)
    : discretization(bodies.discretization)
  {
    const Precision precision = own_block_precision(*discretization, equation);
    for (std::size_t body = 0; body < bodies.members.size(); ++body)
      {
        SectorMatrix &block =
          blocks.emplace_back(bodies.sectors[body], bodies.sectors[body], precision);
        if (known != nullptr)
          {
            block.set_columns(0, known->own_block(body).dense().view());
            continue;
          }
        integrate_own_block(bodies, body, equation, false, block);
        for (const auto &term : equation.terms)
          term->add_to_own_block(bodies, body, equation, block);
      }
  }

  std::size_t
  BodyBlocks::size() const
  {
    return discretization->own().n_dofs();
  }

  std::size_t
  BodyBlocks::memory_consumption() const
  {
    std::size_t bytes = 0;
    for (const SectorMatrix &block : blocks)
      bytes += block.memory_consumption();
    return bytes;
  }

  void
  BodyBlocks::apply_to_columns(const MatrixView      dst,
                               const ConstMatrixView src,
                               const Transposition   op) const
  {
    for (std::size_t p = 0; p < blocks.size(); ++p)
      blocks[p].multiply(discretization->own().columns(p, dst),
                         discretization->own().columns(p, src), op);
  }

  Cost
  BodyBlocks::cost(const Bodies &bodies, const Equation &equation)
  {
    const Discretization &cells     = *bodies.cells;
    const double          per_entry = seconds_per_entry(cells, equation);
    const double          per_row   = seconds_per_singular_row(cells, equation);
    const double          number_size =
      bytes_per_number(own_block_precision(*bodies.discretization, equation));
    Cost total;
    for (std::size_t body = 0; body < bodies.members.size(); ++body)
      {
        const SectorBasis &sectors = *bodies.sectors[body];
        const auto         n       = static_cast<double>(sectors.size());
        // A piece that is in every layer sees twice as many layers, and none sees more.
        for (const std::size_t piece : pieces_of(bodies.members[body]))
          total.assembly_seconds +=
            static_cast<double>(cells.pieces[piece].size()) / sectors.n_sectors() *
            (per_row + per_entry * n * (cells.structure.ground ? 2 : 1) *
                         (bodies.members[body].back().second > 0 ? 1.7 : 1));
        const double bytes = n * n / sectors.n_sectors() * number_size;
        const auto   count = bodies.n_copies(body);
        // A term may need a second block while it is added.
        total.bytes +=
          equation.terms.empty() ? 0 : bytes / static_cast<double>(bodies.members.size());
        total = total + Cost{bytes / machine::bytes_per_second,
                             bytes / 2 * count / machine::flops_per_second +
                               bytes / machine::bytes_per_second,
                             bytes};
      }
    return total;
  }
} // namespace bragg::internal
