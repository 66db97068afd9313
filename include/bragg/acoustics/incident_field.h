#ifndef bragg_acoustics_incident_field_h
#define bragg_acoustics_incident_field_h

#include <bragg/assembly/greens_function.h>

#include <functional>

namespace bragg::internal
{
  /** The field of sources without the structure. Several threads evaluate it at once. */
  struct IncidentField
  {
    using Function = std::function<FieldValue(const Vector3 &)>;

    IncidentField() = default;

    template <typename Callable,
              typename = std::enable_if_t<!std::is_same_v<Callable, IncidentField> &&
                                          std::is_invocable_r_v<FieldValue, Callable, Vector3>>>
    IncidentField(Callable in_free_space)
      : direct(std::move(in_free_space))
    {
    }

    explicit operator bool() const
    {
      return static_cast<bool>(direct);
    }

    FieldValue
    operator()(const Vector3 &point) const
    {
      return direct(point);
    }

    Function direct;

    /** What an impedance ground adds to the reflection in a rigid one. */
    Function ground_wave;
  };

  inline void
  add_field(const Complex factor, const FieldValue &term, FieldValue &sum)
  {
    sum.value += factor * term.value;
    for (unsigned int d = 0; d < 3; ++d)
      sum.gradient[d] += factor * term.gradient[d];
  }

  /** With the reflection in the ground, if there is one. */
  FieldValue
  incident_with_reflection(const IncidentField  &field,
                           const GreensFunction &green,
                           const Vector3        &point);

  /** A exp(ikr) / r. */
  IncidentField
  monopole_field(const GreensFunction &green, const Vector3 &position, Complex amplitude);

  /** A exp(ik d.x), for a unit direction that does not rise from the ground. */
  IncidentField
  plane_wave_field(const GreensFunction &green, const Vector3 &direction, Complex amplitude);

  /** The sum, times a factor. */
  IncidentField
  superposed(const std::vector<IncidentField> &fields, Complex factor = 1.);
} // namespace bragg::internal

#endif
