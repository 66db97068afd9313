#include <bragg/adaptivity/least_coupling.h>
#include <bragg/operators/cell_outline.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** Whether bodies are too large to be solved directly: one big one, or a wall of cells. */
    bool
    has_large_body(const Discretization &discretization)
    {
      const Lattice    &lattice = discretization.structure.lattice;
      const CellOutline outline(discretization);
      unsigned int      n_touching = 0;
      for (unsigned int d = 0; d < 3; ++d)
        n_touching += lattice.repeats(d) && outline.gap(Placement::step(lattice, d)) == 0 ? 1 : 0;
      return n_touching > 1 || (lattice.n_sites() == 1 && discretization.n_dofs() > 6000);
    }
  } // namespace

  Coupling
  least_coupling(const Problem &problem, const Patches &patches)
  {
    const double k = problem.wavenumber();
    const bool   is_soft =
      std::any_of(problem.surfaces.begin(), problem.surfaces.end(),
                  [](const SurfaceCondition &surface) { return surface.pressure.has_value(); });
    // Without it, a soft surface has an equation of the first kind, and a sheet has none.
    const bool   has_sheets = problem.wettings.has_sheets();
    const double share =
      is_soft || has_sheets ? 1 : std::clamp((k / patches.lowest_resonance - 0.8) / 0.15, 0., 1.);
    // A larger weight saves iterations on the body itself.
    const double weight =
      share > 0 && has_large_body(*problem.discretization) ? 1 : (has_sheets ? 0.3 : 0.1);
    return {Coupling::Rule::fixed,
            imaginary_unit * weight * share / std::hypot(k, patches.lowest_resonance / 2)};
  }
} // namespace bragg::internal
