#include <bragg/assembly/blocks.h>
#include <bragg/operators/emitter.h>

namespace bragg::internal
{
  void
  Emitter::integrate(const Equation                                     &equation,
                     ElementIntegrator                                  &integrator,
                     std::vector<Target>                                 targets,
                     const std::function<void(std::size_t, MatrixView)> &visit) const
  {
    for (Target &target : targets)
      target.position = target.position - site;
    ComplexVector storage;
    for (std::size_t e = 0, first = first_dof; e < n_elements; ++e)
      {
        const std::size_t n_dofs = elements[e].basis->size();
        storage.assign(targets.size() * n_dofs, 0.);
        const MatrixView integrals{storage.data(), targets.size(), n_dofs, targets.size()};
        integrator.add(elements[e], equation.layers[surfaces[e]], targets, -1, 1., integrals);
        visit(first, integrals);
        first += n_dofs;
      }
  }

  void
  Emitter::add_field(const Equation            &equation,
                     ElementIntegrator         &integrator,
                     const std::vector<Target> &targets,
                     const ConstMatrixView      densities,
                     const MatrixView           sums) const
  {
    const ConstMatrixView own = densities.rows(
      first_dof, equivalents != nullptr ? equivalents->strengths.n_columns() : size());
    const auto add_integrals = [&](const std::vector<Target> &at, const MatrixView to) {
      integrate(equation, integrator, at, [&](const std::size_t first, const MatrixView integrals) {
        multiply(integrals, densities.rows(first, integrals.n_columns), to, 1., 1.);
      });
    };
    if (frobenius_norm(own) == 0)
      return;
    if (equivalents == nullptr)
      return add_integrals(targets, sums);

    for (const bool is_far : {true, false})
      {
        std::vector<std::size_t> rows;
        std::vector<Target>      chosen;
        for (std::size_t i = 0; i < targets.size(); ++i)
          if (equivalents->is_far(targets[i].position - site) == is_far)
            {
              rows.push_back(i);
              chosen.push_back(targets[i]);
            }
        if (rows.empty())
          continue;
        Matrix part(rows.size(), sums.n_columns);
        if (is_far)
          {
            Matrix strengths(size(), sums.n_columns);
            multiply(equivalents->strengths.view(), own, strengths.view());
            Matrix fields(rows.size(), size());
            for (Target &target : chosen)
              target.position = target.position - site;
            add_point_fields(equivalents->kernel, chosen, equivalents->points, fields.view());
            multiply(fields.view(), strengths.view(), part.view());
          }
        else
          add_integrals(chosen, part.view());
        for (std::size_t i = 0; i < rows.size(); ++i)
          add(part.view().rows(i, 1), sums.rows(rows[i], 1));
      }
  }

  std::vector<Emitter>
  list_emitters(const Discretization &discretization, const Equivalents &equivalents)
  {
    std::vector<Emitter> result;
    for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
      {
        const Piece     &piece = discretization.structure.pieces[p];
        const PieceDofs &dofs  = discretization.pieces[p];
        for (std::size_t c = 0; c < piece.sites.size(); ++c)
          {
            const Vector3     site  = discretization.structure.lattice.position(piece.sites[c]);
            const std::size_t first = dofs.offset + c * dofs.size();
            if (const std::optional<EquivalentSources> &sources = equivalents[p])
              result.push_back({dofs.elements.data(), piece.surfaces.data(), dofs.elements.size(),
                                site, first, &*sources});
            else
              for (std::size_t e = 0; e < dofs.elements.size(); ++e)
                result.push_back(
                  {&dofs.elements[e], &piece.surfaces[e], 1, site, first + dofs.first_dof[e]});
          }
      }
    return result;
  }
} // namespace bragg::internal
