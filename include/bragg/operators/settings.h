#ifndef bragg_operators_settings_h
#define bragg_operators_settings_h

#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace bragg::internal
{
  enum class Method
  {
    automatic,
    bem,
    pbem,
    fmm,
    fmpbem,
    fmpbem2,
    lowrank
  };

  enum class PreconditionerType
  {
    automatic,
    none,
    patch,
    cell,
    column
  };

  /** The names in parameter files, in the order of the enumerators. */
  inline const std::vector<std::string> method_names = {"auto",   "bem",     "pbem",   "fmm",
                                                        "fmpbem", "fmpbem2", "lowrank"};
  inline const std::vector<std::string> preconditioner_names = {"auto", "none", "patch", "cell",
                                                                "column"};

  /** Whether ranks divide its time and memory. With the others, each holds the whole near field. */
  inline bool
  is_divided_by_ranks(const Method method)
  {
    return method == Method::pbem || method == Method::fmpbem || method == Method::lowrank;
  }

  /** How to store an operator and precondition it. */
  struct OperatorSettings
  {
    Method                      method         = Method::automatic;
    PreconditionerType          preconditioner = PreconditionerType::automatic;
    std::optional<unsigned int> truncation_number;
    std::optional<unsigned int> near_truncation_number;

    /** Bytes for the operator, the preconditioner and the solver's vectors. */
    std::size_t memory_limit = std::numeric_limits<std::size_t>::max();

    /** How many solves the assembly will serve. The more, the more a factorization pays. */
    double n_solves = 1;
  };
} // namespace bragg::internal

#endif
