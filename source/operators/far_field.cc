#include <bragg/operators/far_field.h>

#include <set>

namespace bragg::internal
{
  namespace
  {
    std::array<FarField::Factors, 2>
    store_factors(const FarFieldBasis &basis, const Precision precision)
    {
      std::array<FarField::Factors, 2> factors;
      for (std::size_t p = 0; p < basis.outgoing.size(); ++p)
        {
          factors[0].emplace_back(basis.outgoing[p].view(), precision);
          factors[1].push_back(SectorMatrix(basis.incoming[p].view(), precision).transposed());
        }
      return factors;
    }

    std::unique_ptr<Operator>
    convolve_far_cells(const Periodicity         &periodicity,
                       const FarFieldBasis       &basis,
                       const std::vector<Offset> &near_offsets,
                       const Precision            precision,
                       const BlockSymmetry        symmetry)
    {
      std::set<std::pair<Index3, bool>> near;
      for (const Offset &offset : near_offsets)
        near.emplace(offset.index, offset.mirrored);
      return make_block_convolution(periodicity, basis.rank(), precision, symmetry,
                                    [&](const Offset &offset, const MatrixView block) {
                                      if (near.count({offset.index, offset.mirrored}) == 0)
                                        basis.add_translation(periodicity.placement(offset), block);
                                    });
    }
  } // namespace

  FarField::FarField(std::shared_ptr<const Discretization> discretization,
                     std::array<Factors, 2>                factors,
                     std::unique_ptr<const Operator>       convolution)
    : discretization(std::move(discretization))
    , convolution(std::move(convolution))
    , factors(std::move(factors))
    , slab(this->discretization->structure.lattice)
  {
  }

  FarField::FarField(const std::shared_ptr<const Discretization> &discretization,
                     const FarFieldBasis                         &basis,
                     const std::vector<Offset>                   &near_offsets,
                     const Precision                              precision,
                     const BlockSymmetry                          symmetry)
    : FarField(discretization,
               store_factors(basis, precision),
               convolve_far_cells(
                 Periodicity(discretization->structure), basis, near_offsets, precision, symmetry))
  {
  }

  Matrix
  FarField::fields_of(const ConstMatrixView src, const Transposition op) const
  {
    Matrix moments(convolution->size(), src.n_columns);
    for (std::size_t p = 0; p < discretization->pieces.size(); ++p)
      outgoing(op)[p].multiply(columns(p, moments.view()), discretization->own().columns(p, src),
                               Transposition::none, 1, true);
    Matrix fields(convolution->size(), src.n_columns);
    convolution->apply_to_columns(fields.view(), moments.view(), op);
    return fields;
  }

  void
  FarField::add_fields(const MatrixView      dst,
                       const ConstMatrixView fields,
                       const Transposition   op,
                       const double          factor) const
  {
    for (std::size_t p = 0; p < discretization->pieces.size(); ++p)
      incoming(op)[p].multiply(discretization->own().columns(p, dst), columns(p, fields),
                               Transposition::transpose, factor, true);
  }

  std::size_t
  FarField::memory_consumption() const
  {
    std::size_t bytes = convolution->memory_consumption();
    for (const SectorMatrix &factor : factors[0])
      bytes += 2 * factor.memory_consumption();
    return bytes;
  }

  Cost
  FarField::cost(const Discretization &discretization,
                 const double          rank,
                 const Precision       precision,
                 const BlockSymmetry   symmetry)
  {
    const Periodicity periodicity(discretization.structure);
    const double      share     = largest_share(periodicity.lattice);
    const double factor_entries = 2 * rank * static_cast<double>(discretization.n_dofs_per_cell());
    const double factor_bytes   = factor_entries * bytes_per_number(precision);
    return block_convolution_cost(periodicity, rank, precision, symmetry) +
           Cost{(machine::kernel_values_per_factor_entry * factor_entries +
                 share * static_cast<double>(periodicity.n_offsets()) * rank * rank) /
                  machine::kernel_values_per_second,
                bytes_per_number(precision) * rank * share *
                    static_cast<double>(discretization.n_dofs()) / machine::flops_per_second +
                  factor_bytes / machine::bytes_per_second,
                factor_bytes + (factor_entries + 2 * rank * share * periodicity.lattice.n_sites()) *
                                 sizeof(Complex)};
  }
} // namespace bragg::internal
