#ifndef bragg_assembly_element_integrator_h
#define bragg_assembly_element_integrator_h

#include <bragg/assembly/discretization.h>
#include <bragg/assembly/equation.h>

#include <memory>

namespace bragg::internal
{
  /**
   * Integrates an Equation's kernel against the shape functions of one element, to the equation's
   * tolerance at any distance. It holds scratch space: each thread needs its own.
   */
  class ElementIntegrator
  {
  public:
    explicit ElementIntegrator(const Equation &equation, Path path = Path::direct);

    ~ElementIntegrator();

    /**
     * Adds factor times the integrals to @p block, which has a row for each target and a column
     * for each shape function. The targets are in the element's coordinates.
     *
     * If the element's own collocation points are among the targets, they must be consecutive and
     * in order, starting at @p first_own_target. They get the singular integrals and the free
     * term, or if they are mute, those of its twin do. Pass a negative number otherwise.
     */
    void
    add(const ElementGeometry     &element,
        const LayerWeights        &weights,
        const std::vector<Target> &targets,
        std::ptrdiff_t             first_own_target,
        Complex                    factor,
        MatrixView                 block);

  private:
    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace bragg::internal

#endif
