#include <bragg/acoustics/field_evaluation.h>
#include <bragg/acoustics/radiating_piece.h>
#include <bragg/error.h>
#include <bragg/numerics/parallel.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    constexpr std::size_t directions_per_task = 96;

    /** Expands the largest boxes that allow it, which together hold the piece. */
    void
    append_far_fields(RadiatingPiece         &piece,
                      const double            wavenumber,
                      const double            tolerance,
                      std::vector<Expansion> &expansions)
    {
      constexpr double             far_away = std::numeric_limits<double>::infinity();
      std::vector<ExpansionDemand> demands(piece.tree.boxes.size());
      for (std::vector<unsigned int> open = {0}; !open.empty();)
        {
          const unsigned int b   = open.back();
          const Octree::Box &box = piece.tree.boxes[b];
          open.pop_back();
          demands[b].order = piece.order_for(b, far_away);
          if (!demands[b].order && box.is_leaf())
            demands[b].order = expansion_order(wavenumber, box.ball.radius, far_away, tolerance);
          if (!demands[b].order && box.is_leaf())
            throw Error("The far field cannot be computed on elements that are many wavelengths "
                        "long. Refine the mesh.");
          for (unsigned int child = box.first_child; child < box.end_child && !demands[b].order;
               ++child)
            open.push_back(child);
        }
      piece.expand(demands);
      for (std::size_t column = 0; column < piece.site_positions.size(); ++column)
        for (unsigned int b = 0; b < demands.size(); ++b)
          if (demands[b].order)
            expansions.emplace_back(piece.expansion(b, column, *demands[b].order)).kind =
              WaveKind::far_field;
    }
  } // namespace

  ComplexVector
  far_field_amplitudes(const Problem              &problem,
                       const SurfaceField         &field,
                       const std::vector<Vector3> &directions)
  {
    if (directions.empty())
      return {};
    if (problem.stretch || problem.discretization->structure.lattice.n_infinite() > 0)
      throw Error("An infinite lattice has no far field. Ask for the pressure at points.");
    if (problem.discretization->team().size > 1)
      {
        ComplexVector sums(directions.size());
        sum_over_ranks(problem, as_column(sums), [&](const Problem &own) {
          std::copy_n(far_field_amplitudes(own, field, directions).begin(), sums.size(),
                      sums.begin());
        });
        return sums;
      }
    if (problem.discretization->structure.lattice.is_turned())
      return far_field_amplitudes(unrolled(problem), field, directions);
    std::vector<RadiatingPiece> pieces = radiating_pieces(problem, field, problem.tolerance);
    std::vector<Expansion>      expansions;
    for (RadiatingPiece &piece : pieces)
      append_far_fields(piece, problem.greens_function().modulus(), problem.tolerance, expansions);

    const GreensFunction         green  = problem.greens_function();
    const std::optional<Ground> &ground = green.ground;
    ComplexVector                amplitudes(directions.size());
    parallel_for((directions.size() + directions_per_task - 1) / directions_per_task,
                 [&](const std::size_t task) {
                   const std::size_t first = task * directions_per_task;
                   const std::size_t count =
                     std::min<std::size_t>(directions_per_task, directions.size() - first);
                   PointBatch batch;
                   batch.resize(ground ? 2 * count : count);
                   for (std::size_t i = 0; i < batch.size(); ++i)
                     batch.set(i,
                               i < count ? directions[first + i] :
                                           ground->mirror_direction(directions[first + i - count]),
                               {});
                   ComplexVector sums(batch.size());
                   for (const Expansion &expansion : expansions)
                     add_expansion_values(expansion, batch, sums.data());
                   std::copy_n(sums.begin(), count, &amplitudes[first]);
                   for (std::size_t i = 0; i < count && ground; ++i)
                     amplitudes[first + i] +=
                       green.far_field_reflection(directions[first + i]) * sums[count + i];
                 });
    return amplitudes;
  }
} // namespace bragg::internal
