#ifndef bragg_assembly_greens_function_h
#define bragg_assembly_greens_function_h

#include <bragg/geometry/lattice.h>
#include <bragg/numerics/kernels.h>

#include <memory>
#include <optional>

namespace bragg::internal
{
  /** The ways from a source to a target. The last two lead to the target's mirror image. */
  enum class Path
  {
    direct,
    reflected,

    /** Only what an impedance ground adds to the reflection in a rigid one. */
    ground_wave
  };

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

    /** For the weights that Kernel has after its wavenumber. It refers to this object. */
    Kernel
    kernel(const Path path, const std::array<Complex, 4> &weights) const
    {
      return {wavenumber,
              weights[0],
              weights[1],
              weights[2],
              weights[3],
              path == Path::direct ? nullptr : ground_wave.get(),
              path == Path::ground_wave};
    }

    /** Adds a field's reflection but for the ground wave, given the field at the mirror image. */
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
    far_field_reflection(const Vector3 &direction) const;

    /** A positive imaginary part attenuates. */
    Complex               wavenumber;
    std::optional<Ground> ground;

    /** Of an impedance ground, whose reflection coefficient is then 1. */
    std::shared_ptr<const GroundWave> ground_wave;

    /** A step along an infinite lattice vector multiplies the field by exp(i phase). */
    std::array<Complex, 3> bloch_phases = {};
  };
} // namespace bragg::internal

#endif
