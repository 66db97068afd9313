
#include <bragg/operators/split_operator.h>

#include <set>
#include <utility>

namespace bragg::internal
{
  FarField::FarField(const std::shared_ptr<const Discretization> &discretization,
                     std::unique_ptr<FarFieldBasis>               basis,
                     const std::vector<Offset>                   &near_offsets,
                     const Precision                              precision,
                     const BlockSymmetry                          symmetry)
    : discretization(discretization)
    , basis(std::move(basis))
  {
    std::set<std::pair<Index3, bool>> near;
    for (const Offset &offset : near_offsets)
      near.emplace(offset.index, offset.mirrored);
    const Periodicity periodicity(discretization->structure);
    convolution =
      make_block_convolution(periodicity, this->basis->rank(), precision, symmetry,
                             [&](const Offset &offset, const MatrixView block) {
                               if (near.count({offset.index, offset.mirrored}) == 0)
                                 this->basis->add_translation(periodicity.placement(offset), block);
                             });
  }

  Matrix
  FarField::zero_moments(const std::size_t n_vectors) const
  {
    return {convolution->size(), n_vectors};
  }

  void
  FarField::collect(const std::size_t     piece,
                    const Matrix         &factor,
                    const Transposition   op,
                    const ConstMatrixView columns,
                    Complex              *moments) const
  {
    const MatrixView all{moments, basis->rank(), discretization->structure.lattice.n_sites(),
                         basis->rank()};
    const std::vector<unsigned int> &sites = discretization->structure.pieces[piece].sites;
    if (sites.size() == all.n_columns)
      {
        multiply(factor.view(), columns, all, 1., 1., op);
        return;
      }
    Matrix product(all.n_rows, sites.size());
    multiply(factor.view(), columns, product.view(), 1., 0., op);
    for (std::size_t c = 0; c < sites.size(); ++c)
      add(product.view().columns(c, 1), all.columns(sites[c], 1));
  }

  void
  FarField::distribute(const std::size_t   piece,
                       const Matrix       &factor,
                       const Transposition op,
                       const Complex      *moments,
                       const MatrixView    columns) const
  {
    const ConstMatrixView all{moments, basis->rank(), discretization->structure.lattice.n_sites(),
                              basis->rank()};
    const std::vector<unsigned int> &sites = discretization->structure.pieces[piece].sites;
    if (sites.size() == all.n_columns)
      {
        multiply(factor.view(), all, columns, 1., 1., op);
        return;
      }
    Matrix gathered(all.n_rows, sites.size());
    for (std::size_t c = 0; c < sites.size(); ++c)
      copy(all.columns(sites[c], 1), gathered.view().columns(c, 1));
    multiply(factor.view(), gathered.view(), columns, 1., 1., op);
  }

  Matrix
  FarField::translate(const Matrix &moments, const Transposition op) const
  {
    Matrix result = zero_moments(moments.n_columns());
    convolution->apply_to_columns(result.view(), moments.view(), op);
    return result;
  }

  void
  FarField::add_product(const MatrixView      dst,
                        const ConstMatrixView src,
                        const Transposition   op) const
  {
    const bool plain   = op == Transposition::none;
    Matrix     moments = zero_moments(src.n_columns);
    for (std::size_t p = 0; p < discretization->pieces.size(); ++p)
      for (std::size_t j = 0; j < src.n_columns; ++j)
        collect(p, plain ? basis->outgoing[p] : basis->incoming[p], op,
                discretization->columns(p, &src(0, j)), &moments(0, j));
    moments = translate(moments, op);
    for (std::size_t p = 0; p < discretization->pieces.size(); ++p)
      for (std::size_t j = 0; j < src.n_columns; ++j)
        distribute(p, plain ? basis->incoming[p] : basis->outgoing[p], op, &moments(0, j),
                   discretization->columns(p, &dst(0, j)));
  }

  std::size_t
  FarField::memory_consumption() const
  {
    return convolution->memory_consumption() +
           2 * basis->rank() * discretization->n_dofs_per_cell() * sizeof(Complex);
  }

  Cost
  FarField::cost(const Discretization &discretization,
                 const double          rank,
                 const Precision       precision,
                 const BlockSymmetry   symmetry)
  {
    const Periodicity periodicity(discretization.structure);
    const double factor_entries = 2 * rank * static_cast<double>(discretization.n_dofs_per_cell());
    const double factor_bytes   = factor_entries * sizeof(Complex);
    return block_convolution_cost(periodicity, rank, precision, symmetry) +
           Cost{(machine::kernel_values_per_factor_entry * factor_entries +
                 static_cast<double>(periodicity.n_offsets()) * rank * rank) /
                  machine::kernel_values_per_second,
                16 * rank * static_cast<double>(discretization.n_dofs()) /
                    machine::flops_per_second +
                  factor_bytes / machine::bytes_per_second,
                factor_bytes + 2 * rank * periodicity.lattice.n_sites() * sizeof(Complex)};
  }

  SplitOperator::SplitOperator(std::shared_ptr<const Operator> near_field,
                               std::shared_ptr<const FarField> far_field)
    : near_field(std::move(near_field))
    , far_field(std::move(far_field))
  {
  }

  std::size_t
  SplitOperator::size() const
  {
    return near_field->size();
  }

  std::size_t
  SplitOperator::memory_consumption() const
  {
    return near_field->memory_consumption() + (far_field ? far_field->memory_consumption() : 0);
  }

  void
  SplitOperator::apply_to_columns(const MatrixView      dst,
                                  const ConstMatrixView src,
                                  const Transposition   op) const
  {
    near_field->apply_to_columns(dst, src, op);
    if (far_field)
      far_field->add_product(dst, src, op);
  }
} // namespace bragg::internal
