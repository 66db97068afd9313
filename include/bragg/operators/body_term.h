#ifndef bragg_operators_body_term_h
#define bragg_operators_body_term_h

#include <bragg/numerics/operator.h>
#include <bragg/numerics/sector_matrix.h>
#include <bragg/operators/bodies.h>
#include <bragg/operators/settings.h>

#include <functional>

namespace bragg::internal
{
  /**
   * What a material adds to an Equation. It concerns each body by itself, so where bodies lie apart
   * it changes only their own blocks and what they radiate.
   */
  class BodyTerm
  {
  public:
    /** For other layers than the equation's, and in full precision. */
    using Moments = std::function<SectorMatrix(const std::vector<LayerWeights> &)>;

    virtual ~BodyTerm() = default;

    /**
     * Bodies that touch serve only as a preconditioner, and may leave out what their neighbours do.
     * The equation is the one that has this term.
     */
    virtual void
    add_to_own_block(const Bodies   &bodies,
                     std::size_t     body,
                     const Equation &equation,
                     SectorMatrix   &block) const = 0;

    /** Adds to @p moments, whose columns belong to the unknowns of one of the bodies. */
    virtual void
    add_radiation(const Discretization & /*bodies*/,
                  std::size_t /*body*/,
                  const Moments & /*moments_of*/,
                  SectorMatrix & /*moments*/) const
    {
    }

    /** The term on all unknowns, for the methods that are not built on bodies. */
    virtual std::shared_ptr<const Operator>
    make_operator(const std::shared_ptr<const Discretization> &discretization,
                  const Equation                              &equation,
                  const OperatorSettings                      &settings) const = 0;

    /** Whether it is as symmetric as the bodies' surfaces, in planes with this normal. */
    virtual bool
    has_mirror(const Vector3 & /*normal*/) const
    {
      return true;
    }

    /** Whether some rows are empty without it, so that no preconditioner can leave it out. */
    virtual bool
    has_own_rows() const = 0;

    /** Whether it has large entries that cancel. */
    virtual bool
    needs_full_precision() const = 0;
  };

  inline Equation
  without_terms(Equation equation)
  {
    equation.terms.clear();
    return equation;
  }

  /** Adds the equation's terms to the operator of its integrals. They may take @p spare_bytes. */
  std::shared_ptr<const Operator>
  with_terms(std::shared_ptr<const Operator>              integrals,
             const std::shared_ptr<const Discretization> &discretization,
             const Equation                              &equation,
             double                                       spare_bytes);
} // namespace bragg::internal

#endif
