#ifndef bragg_elasticity_material_h
#define bragg_elasticity_material_h

#include <bragg/numerics/types.h>

namespace bragg::internal
{
  /** An isotropic solid at one frequency, in SI units. */
  struct ElasticMaterial
  {
    Complex modulus;
    double  poisson_ratio = 0;
    double  density       = 0;
    double  frequency     = 0;

    /** Lame's constants, over the modulus. */
    double
    lambda() const
    {
      return 2 * mu() * poisson_ratio / (1 - 2 * poisson_ratio);
    }

    double
    mu() const
    {
      return 0.5 / (1 + poisson_ratio);
    }

    /** rho omega^2 over the modulus: the square of the wavenumber in a rod. */
    Complex
    inertia() const
    {
      return density * std::pow(2 * pi * frequency, 2) / modulus;
    }
  };
} // namespace bragg::internal

#endif
