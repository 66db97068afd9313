#ifndef bragg_model_receivers_h
#define bragg_model_receivers_h

#include <bragg/model/model_data.h>

#include <limits>

namespace bragg::internal
{
  using ComplexVector3 = std::array<Complex, 3>;

  constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

  /** In metres, or in radians for directions: what is closer to a place is at that place. */
  constexpr double coincidence = 1e-9;

  /** Fills ReceiverSet::is_blocked, and counts those under the ground, in a body and on a source.
   */
  std::array<std::size_t, 3>
  mark_blocked(ReceiverSet &set, const ModelData &model);

  /** The field at the points of one ReceiverSet. Blocked points hold NaN. */
  struct ReceiverValues
  {
    /** The total pressure; in the far field, the scattered wave's amplitude. */
    ComplexVector pressure;

    /**
     * With its reflection in the ground. In the far field it is the reference of the target
     * strength: the sources' direct field at the structure's centre.
     */
    ComplexVector incident;

    /** Empty unless asked for. */
    std::vector<ComplexVector3> velocity;
  };

  /** The incident field may be empty. */
  std::vector<ReceiverValues>
  evaluate_receivers(const std::vector<ReceiverSet> &sets,
                     const Problem                  &problem,
                     const IncidentField            &incident,
                     const SurfaceField             &field,
                     bool                            with_velocity = false);
} // namespace bragg::internal

#endif
