#ifndef bragg_assembly_greens_function_h
#define bragg_assembly_greens_function_h

#include <bragg/geometry/lattice.h>

#include <optional>

namespace bragg::internal
{
  /** The medium at one frequency: G = exp(ikr) / (4 pi r), and its reflection in the ground. */
  struct GreensFunction
  {
    GreensFunction(const double wavenumber = 1)
      : wavenumber(wavenumber)
    {
    }

    GreensFunction(const Complex wavenumber, const std::optional<Ground> &ground)
      : wavenumber(wavenumber)
      , ground(ground)
    {
    }

    /** How fast waves vary, which is what meshes, quadrature rules and expansions must follow. */
    double
    modulus() const
    {
      return std::sqrt(std::norm(wavenumber));
    }

    /** Adds a field's reflection at a point, given that field at the point's mirror image. */
    void
    add_reflection(const FieldValue &at_image, FieldValue &sum) const
    {
      const Complex upward = derivative(at_image, ground->normal);
      sum.value += ground->reflection_coefficient * at_image.value;
      for (unsigned int d = 0; d < 3; ++d)
        sum.gradient[d] +=
          ground->reflection_coefficient * (at_image.gradient[d] - 2 * ground->normal[d] * upward);
    }

    /** The factor with which the far field in the mirrored direction adds to that in this one. */
    Complex
    far_field_reflection(const Vector3 &direction) const
    {
      // The origin's image lies elsewhere unless the ground passes through it.
      const double detour = dot(direction, ground->mirror_point({}));
      return ground->reflection_coefficient * std::exp(-imaginary_unit * wavenumber * detour);
    }

    /** A positive imaginary part attenuates. */
    Complex               wavenumber;
    std::optional<Ground> ground;
  };
} // namespace bragg::internal

#endif
