#include <bragg/assembly/greens_function.h>
#include <bragg/numerics/ground_wave.h>

namespace bragg::internal
{
  Complex
  GreensFunction::far_field_reflection(const Vector3 &direction) const
  {
    // The origin's image lies elsewhere unless the ground passes through it.
    const double detour = dot(direction, ground->mirror_point({}));
    return std::exp(-imaginary_unit * wavenumber * detour) *
           (ground_wave ? ground_wave->reflection_coefficient(dot(direction, ground->normal)) :
                          ground->reflection_coefficient);
  }
} // namespace bragg::internal
