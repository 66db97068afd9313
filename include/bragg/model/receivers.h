#ifndef bragg_model_receivers_h
#define bragg_model_receivers_h

#include <bragg/model/model_data.h>

#include <limits>
#include <map>

namespace bragg::internal
{
  using ComplexVector3 = std::array<Complex, 3>;

  constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

  /** In metres, or in radians for directions: what is closer to a place is at that place. */
  constexpr double coincidence = 1e-9;

  /** For each point, the fluid region that it is in. None in a solid, nor on a surface. */
  std::vector<std::optional<unsigned int>>
  find_regions(const ModelData &model, const std::vector<Vector3> &points);

  /** By region, the numbers of the set's points that are in a fluid part. */
  std::map<unsigned int, std::vector<std::size_t>>
  find_inner_points(const ModelData &model, const ReceiverSet &set);

  /** Fills ReceiverSet::is_blocked, and counts those under the ground, in a body and on a source.
   */
  std::array<std::size_t, 3>
  mark_blocked(ReceiverSet &set, const ModelData &model);

  /** The field at the points of one ReceiverSet. Blocked points hold NaN. */
  struct ReceiverValues
  {
    /** The total pressure, or a far field's amplitude. NaN for independent sources, as the next. */
    ComplexVector pressure;

    /**
     * With its reflection in the ground. In the far field it is the reference of the target
     * strength: the sources' direct field at the structure's centre.
     */
    ComplexVector incident;

    /** Empty unless asked for. */
    std::vector<ComplexVector3> velocity;

    /** The squares of their moduli, summed over the independent fields. */
    std::vector<double> energy          = {};
    std::vector<double> incident_energy = {};
  };

  /** With a row for each point of a set, zero if it is blocked, and a column for each field. */
  struct PointFields
  {
    Matrix scattered;
    Matrix incident;

    /** Of a single field, if asked for. */
    std::vector<ComplexVector3> velocity;
  };

  /** An incident field may be empty. Without surface fields, nothing is scattered. */
  std::vector<PointFields>
  evaluate_fields(const std::vector<ReceiverSet>   &sets,
                  const Problem                    &problem,
                  const std::vector<IncidentField> &incident,
                  const std::vector<SurfaceField>  &fields,
                  bool                              with_velocity = false);

  std::vector<ReceiverValues>
  summarise(const std::vector<ReceiverSet> &sets,
            const std::vector<PointFields> &fields,
            bool                            are_independent);
} // namespace bragg::internal

#endif
