#include <bragg/run/output/results.h>

#include <limits>

namespace bragg::internal::output
{
  double
  sound_pressure_level(const double energy)
  {
    constexpr double reference = 20e-6;
    return 10 * std::log10(energy / (2 * reference * reference));
  }

  Vector3
  intensity(const Complex &pressure, const ComplexVector3 &velocity)
  {
    Vector3 result;
    for (unsigned int d = 0; d < 3; ++d)
      result[d] = 0.5 * std::real(pressure * std::conj(velocity[d]));
    return result;
  }

  double
  insertion_loss(const ReceiverSet &set, const ReceiverValues &values)
  {
    double without   = 0;
    double with      = 0;
    bool   has_phase = true;
    for (std::size_t i = 0; i < set.points.size(); ++i)
      if (!set.is_blocked[i])
        {
          has_phase = !std::isnan(values.incident[i].real());
          without += has_phase ? std::abs(values.incident[i]) : values.incident_energy[i];
          with += has_phase ? std::abs(values.pressure[i]) : values.energy[i];
        }
    return without > 0 ? (has_phase ? 20 : 10) * std::log10(without / with) : not_a_number;
  }
} // namespace bragg::internal::output
