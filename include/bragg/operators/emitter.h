#ifndef bragg_operators_emitter_h
#define bragg_operators_emitter_h

#include <bragg/assembly/element_integrator.h>
#include <bragg/operators/equivalent_sources.h>

#include <functional>

namespace bragg::internal
{
  /** An element on one of its sites, or a whole piece if that has equivalent sources. */
  struct Emitter
  {
    const ElementGeometry *elements;
    const unsigned int    *surfaces;
    std::size_t            n_elements;
    Vector3                site;
    std::size_t            first_dof;

    const EquivalentSources *equivalents = nullptr;

    Ball
    ball() const
    {
      const Ball own =
        equivalents != nullptr ? equivalents->ball : Ball{elements->center, elements->radius};
      return {site + own.center, own.radius};
    }

    std::size_t
    size() const
    {
      return equivalents != nullptr ? equivalents->points.size() : elements->basis->size();
    }

    /** Calls @p visit with each element's first unknown, and its integrals at the targets. */
    void
    integrate(const Equation                                     &equation,
              ElementIntegrator                                  &integrator,
              std::vector<Target>                                 targets,
              const std::function<void(std::size_t, MatrixView)> &visit) const;

    /** Adds the field of its rows of the densities. Where these are zero, a target may lie on it.
     */
    void
    add_field(const Equation            &equation,
              ElementIntegrator         &integrator,
              const std::vector<Target> &targets,
              ConstMatrixView            densities,
              MatrixView                 sums) const;
  };

  /** By piece. */
  using Equivalents = std::vector<std::optional<EquivalentSources>>;

  std::vector<Emitter>
  list_emitters(const Discretization &discretization, const Equivalents &equivalents);
} // namespace bragg::internal

#endif
