#ifndef bragg_operators_system_h
#define bragg_operators_system_h

#include <bragg/assembly/discretization.h>
#include <bragg/assembly/equation.h>
#include <bragg/numerics/operator.h>
#include <bragg/operators/settings.h>
#include <functional>

#include <memory>
#include <string>
#include <vector>

namespace bragg::internal
{
  class ReducedSystem;

  /** An assembled operator and its preconditioner. Both keep alive what they need. */
  struct System
  {
    std::shared_ptr<const Operator> matrix;

    /** Approximates the matrix's inverse. Null for PreconditionerType::none. */
    std::shared_ptr<const Operator> preconditioner;

    /** If not zero, the preconditioner is built at its first use, which costs so many products. */
    unsigned int preconditioner_price = 0;

    /** Never Method::automatic. */
    Method method = Method::bem;

    /** What the entries are rounded to. */
    Precision precision = Precision::full;

    /** If set, iterations need only work in the bodies' small scattering space. */
    std::function<std::shared_ptr<const ReducedSystem>()> make_reduced_system;

    /** The time that the matrix took, without the preconditioner. */
    double assembly_seconds = 0;

    /** What was chosen and why, as sentences for the log. */
    std::vector<std::string> notes;
  };

  /**
   * Throws an Error, before it allocates, if the method does not fit the structure or the memory.
   * A @p window is that of a FadedCoupling, and holds if the preconditioner has bodies.
   */
  System
  assemble_system(const std::shared_ptr<const Discretization> &discretization,
                  const Equation                              &equation,
                  const OperatorSettings                      &settings,
                  const ComplexVector                         &window = {});
} // namespace bragg::internal

#endif
