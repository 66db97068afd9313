#include <bragg/operators/body_inverse.h>

#include <algorithm>

namespace bragg::internal
{
  BodyInverse::BodyInverse(const BodyBlocks &blocks, const Precision precision)
    : bodies(blocks.discretization)
  {
    for (const SectorMatrix &block : blocks.blocks)
      solvers.emplace_back(block, precision);
  }

  std::size_t
  BodyInverse::size() const
  {
    return bodies->own().n_dofs();
  }

  std::size_t
  BodyInverse::memory_consumption() const
  {
    std::size_t bytes = 0;
    for (const SectorSolver &solver : solvers)
      bytes += solver.memory_consumption();
    return bytes;
  }

  void
  BodyInverse::apply_to_columns(const MatrixView      dst,
                                const ConstMatrixView src,
                                const Transposition   op) const
  {
    copy(src, dst);
    for (std::size_t p = 0; p < solvers.size(); ++p)
      solvers[p].solve(bodies->own().columns(p, dst), op);
  }

  Cost
  BodyInverse::cost(const Bodies &bodies, const Precision precision)
  {
    const double rate =
      machine::factorization_flops_per_second * (precision == Precision::single ? 2 : 1);
    Cost total;
    for (std::size_t p = 0; p < bodies.sectors.size(); ++p)
      for (unsigned int sector = 0; sector < bodies.sectors[p]->n_sectors(); ++sector)
        {
          const auto   n     = static_cast<double>(bodies.sectors[p]->size(sector));
          const auto   count = bodies.n_copies(p);
          const double bytes = n * n * bytes_per_number(precision);
          total              = total + Cost{8. / 3. * n * n * n / rate,
                               8 * n * n * count / rate + bytes / machine::bytes_per_second, bytes};
        }
    return total;
  }
} // namespace bragg::internal
