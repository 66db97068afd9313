#include <bragg/assembly/blocks.h>
#include <bragg/assembly/lattice_sum.h>
#include <bragg/geometry/slab.h>
#include <bragg/operators/block_convolution.h>
#include <bragg/operators/dense_operator.h>
#include <bragg/operators/near_field.h>
#include <bragg/operators/renumbering.h>
#include <bragg/operators/toeplitz_operator.h>

namespace bragg::internal
{
  // The convolution sees a cell with every piece on every site. Absent pieces carry zeros.
  std::shared_ptr<const Operator>
  make_toeplitz_operator(const Discretization &discretization, const Equation &equation)
  {
    const Periodicity             periodicity(discretization.structure);
    const std::vector<PieceDofs> &pieces    = discretization.pieces;
    const std::size_t             cell_size = discretization.n_dofs_per_cell();

    const auto sum =
      periodicity.lattice.n_infinite() > 0 ? LatticeSum::create(discretization, equation) : nullptr;

    const auto add_cell_block = [&](const Offset &offset, const MatrixView block) {
      const Neighbour neighbour = periodicity.neighbour(offset);
      for (std::size_t p = 0; p < pieces.size(); ++p)
        for (std::size_t q = 0; q < pieces.size(); ++q)
          // Pieces that never meet in this position may overlap in it.
          if (!column_pairs(discretization, p, q, neighbour).empty())
            {
              const MatrixView part =
                block.block(pieces[p].offset_in_cell, pieces[q].offset_in_cell, pieces[p].size(),
                            pieces[q].size());
              if (sum)
                sum->add_block(p, q, neighbour.placement, part);
              else
                add_block(discretization, equation, p, q, neighbour.placement, part);
            }
    };

    const Discretization &own = discretization.own();
    const Slab            slab(periodicity.lattice);
    Renumbering           renumbering;
    for (std::size_t p = 0; p < pieces.size(); ++p)
      for (const unsigned int site : own.structure.pieces[p].sites)
        renumbering.add(own.pieces[p].offset + own.column(p, site) * pieces[p].size(),
                        slab.number(site) * cell_size + pieces[p].offset_in_cell, pieces[p].size());
    return renumbered(make_block_convolution(periodicity, cell_size, Precision::full,
                                             BlockSymmetry::none, add_cell_block),
                      renumbering);
  }

  Cost
  toeplitz_operator_cost(const Discretization &discretization, const Equation &equation)
  {
    const Periodicity periodicity(discretization.structure);
    const auto        n = static_cast<double>(discretization.n_dofs_per_cell());
    Cost cost = block_convolution_cost(periodicity, n, Precision::full, BlockSymmetry::none);
    cost.assembly_seconds += static_cast<double>(periodicity.n_offsets()) *
                               largest_share(periodicity.lattice) *
                               LatticeSum::relative_cost(periodicity.lattice) * n * n *
                               seconds_per_entry(discretization, equation) +
                             n * seconds_per_singular_row(discretization, equation);
    return cost;
  }
} // namespace bragg::internal
