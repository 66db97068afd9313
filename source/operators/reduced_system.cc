#include <bragg/geometry/slab.h>
#include <bragg/operators/bloch_preconditioner.h>
#include <bragg/operators/faded_coupling.h>
#include <bragg/operators/reduced_system.h>

#include <algorithm>

namespace bragg::internal
{
  ReducedSystem::ReducedSystem(std::shared_ptr<const BodyInverse>   body_inverse,
                               std::shared_ptr<const FarField>      between_bodies,
                               Renumbering                          renumbering,
                               const PostGrid                      *grid,
                               std::shared_ptr<const FadedCoupling> fading)
    : inverse(std::move(body_inverse))
    , far_field(std::move(between_bodies))
    , renumbering(std::move(renumbering))
    , fading(std::move(fading))
  {
    const Structure &structure = far_field->discretization->structure;
    for (std::size_t p = 0; p < structure.pieces.size(); ++p)
      {
        inverse->solver(p).solve(
          responses.emplace_back(far_field->incoming(Transposition::none)[p].transposed()));
        scattering.push_back(far_field->outgoing(Transposition::none)[p].times(responses[p]));
      }
    if (grid == nullptr)
      return;
    Matrix mean(far_field->rank(), far_field->rank());
    for (std::size_t p = 0; p < structure.pieces.size(); ++p)
      add(scattering[p].dense().view(), mean.view(),
          static_cast<double>(structure.pieces[p].sites.size()) / structure.lattice.n_sites());
    preconditioner = make_bloch_preconditioner(*grid, mean.view(), scattering[0].precision());
    if (this->fading)
      preconditioner = this->fading->between_sites(std::move(preconditioner));
  }

  Matrix
  ReducedSystem::fields_of(const ConstMatrixView x, const Transposition op) const
  {
    if (!fading)
      return far_field->fields_of(x, op);
    Matrix faded(x.n_rows, x.n_columns);
    copy(x, faded.view());
    fading->fade_unknowns(faded.view());
    Matrix fields = far_field->fields_of(faded.view(), op);
    fading->fade_sites(fields.view());
    return fields;
  }

  Matrix
  ReducedSystem::start(const MatrixView x, const ConstMatrixView b, const Transposition op) const
  {
    Matrix fields;
    if (far_field->discretization->team().norm(x) != 0)
      {
        renumbering.to_inner(x);
        fields = fields_of(x, op);
      }
    copy(b, x);
    renumbering.to_inner(x);
    if (fields.n_rows() > 0)
      far_field->add_fields(x, fields.view(), op, -1);
    for (std::size_t p = 0; p < scattering.size(); ++p)
      inverse->solver(p).solve(far_field->discretization->own().columns(p, x), op);

    Matrix change = fields_of(x, op);
    if (fields.n_rows() > 0)
      add(fields.view(), change.view(), -1.);
    renumbering.to_outer(x);
    return change;
  }

  std::vector<double>
  ReducedSystem::gains(const ConstMatrixView fields, const Transposition op) const
  {
    constexpr std::size_t most_sites = 12;

    const Discretization &bodies = *far_field->discretization;
    const Slab            slab(bodies.structure.lattice);
    const std::size_t     rank = far_field->rank();
    std::vector<double>   before(fields.n_columns);
    std::vector<double>   after(fields.n_columns);
    for (std::size_t p = 0; p < scattering.size(); ++p)
      {
        const std::vector<unsigned int> &sites = bodies.own().structure.pieces[p].sites;
        if (sites.empty())
          continue;
        const std::size_t count = std::min(most_sites, sites.size());
        ConstColumns      sampled;
        for (std::size_t i = 0; i < count * fields.n_columns; ++i)
          sampled.push_back(
            &fields(slab.number(sites[(2 * (i % count) + 1) * sites.size() / (2 * count)]) * rank,
                    i / count));
        Matrix values(bodies.pieces[p].size(), sampled.size());
        far_field->incoming(op)[p].multiply(columns_of(values.view()), sampled,
                                            Transposition::transpose);
        const double weight = static_cast<double>(sites.size()) / static_cast<double>(count);
        for (std::size_t i = 0; i < sampled.size(); ++i)
          {
            before[i / count] += weight * std::pow(frobenius_norm({sampled[i], rank, 1, rank}), 2);
            after[i / count] += weight * std::pow(frobenius_norm(values.view().columns(i, 1)), 2);
          }
      }
    bodies.team().reduce(before.data(), before.size());
    bodies.team().reduce(after.data(), after.size());
    for (std::size_t j = 0; j < after.size(); ++j)
      after[j] = after[j] > 0 ? std::sqrt(after[j] / before[j]) : 1;
    return after;
  }

  void
  ReducedSystem::vmult(const MatrixView      dst,
                       const ConstMatrixView src,
                       const Transposition   op) const
  {
    Matrix moments(src.n_rows, src.n_columns);
    for (std::size_t p = 0; p < scattering.size(); ++p)
      scattering[p].multiply(far_field->columns(p, moments.view()), far_field->columns(p, src), op,
                             1, true);
    if (fading)
      fading->fade_sites(moments.view());
    far_field->convolution->apply_to_columns(dst, moments.view(), op);
    if (fading)
      fading->fade_sites(dst);
    add(src, dst);
  }

  void
  ReducedSystem::finish(const MatrixView x, const ConstMatrixView z, const Transposition op) const
  {
    const Discretization &bodies = far_field->discretization->own();
    renumbering.to_inner(x);
    if (op == Transposition::none)
      for (std::size_t p = 0; p < responses.size(); ++p)
        responses[p].multiply(bodies.columns(p, x), far_field->columns(p, z), op, -1, true);
    else
      {
        Matrix change(x.n_rows, x.n_columns);
        far_field->add_fields(change.view(), z, op);
        for (std::size_t p = 0; p < responses.size(); ++p)
          inverse->solver(p).solve(bodies.columns(p, change.view()), op);
        add(change.view(), x, -1.);
      }
    renumbering.to_outer(x);
  }

  std::size_t
  ReducedSystem::memory_consumption() const
  {
    std::size_t bytes = preconditioner ? preconditioner->memory_consumption() : 0;
    for (std::size_t p = 0; p < responses.size(); ++p)
      bytes += responses[p].memory_consumption() + scattering[p].memory_consumption();
    return bytes;
  }

  Cost
  ReducedSystem::cost(const Bodies   &bodies,
                      const double    rank,
                      const bool      has_sectors,
                      const Precision precision)
  {
    const double size = bytes_per_number(precision);
    Cost         total;
    for (std::size_t p = 0; p < bodies.sectors.size(); ++p)
      {
        const auto   n           = static_cast<double>(bodies.sectors[p]->size());
        const double n_sectors   = bodies.sectors[p]->n_sectors();
        const double sector_rank = has_sectors ? rank / n_sectors : rank;
        const auto   count       = bodies.n_copies(p);
        total = total + Cost{size / 2 * n * sector_rank * (n / n_sectors + sector_rank) /
                               machine::factorization_flops_per_second,
                             size / 2 * rank * sector_rank * count / machine::flops_per_second,
                             size * sector_rank * (n + rank)};
      }
    return total;
  }
} // namespace bragg::internal
