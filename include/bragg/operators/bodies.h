#ifndef bragg_operators_bodies_h
#define bragg_operators_bodies_h

#include <bragg/assembly/discretization.h>
#include <bragg/assembly/equation.h>
#include <bragg/assembly/mirrors.h>
#include <bragg/assembly/placement.h>
#include <bragg/operators/renumbering.h>

#include <memory>
#include <optional>

namespace bragg::internal
{
  /** The same unknowns, regrouped so that no site has more than one piece: its body. */
  struct Bodies
  {
    std::shared_ptr<const Discretization> discretization;

    /** From the original numbering, the outer one, to that of the bodies. Own unknowns only. */
    Renumbering renumbering;

    /** Pieces of the cells, each with its layer in the column. */
    using Members = std::vector<std::pair<std::size_t, int>>;

    std::shared_ptr<const Discretization> cells;
    Vector3                               layer_step;

    /** For each body. */
    std::vector<Members>                            members;
    std::vector<Mirrors>                            mirrors;
    std::vector<std::shared_ptr<const SectorBasis>> sectors;

    /** For each body and member, where its first copy starts among all unknowns of the cells. */
    std::vector<std::vector<std::size_t>> first_dofs;

    /** About how many of a body one rank has. */
    double
    n_copies(std::size_t body) const;
  };

  /** Dense blocks with more unknowns in a sector take too long to factorize. */
  constexpr std::size_t max_body_size = 12000;

  /**
   * Makes a body of all pieces on a site or, given an axis, on a whole column of sites along it.
   * Equal bodies share a piece. Empty if the bodies are too large, or of too many kinds. The
   * tolerance is the operator's.
   */
  std::optional<Bodies>
  group_into_bodies(const std::shared_ptr<const Discretization> &discretization,
                    std::optional<unsigned int>                  column_axis,
                    double                                       tolerance,
                    const Mirrors::Filter                       &admits = {});
} // namespace bragg::internal

#endif
