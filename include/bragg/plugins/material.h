#ifndef bragg_plugins_material_h
#define bragg_plugins_material_h

#include <bragg/plugins/interface.h>

#include <complex>
#include <variant>

namespace bragg::plugins
{
  /** What a part that sound enters is made of. The time factor is exp(-i omega t), the units SI. */
  class Material : public Interface
  {
  public:
    /** Losses give the speed a negative imaginary part, and the density a positive one. */
    struct Fluid
    {
      std::complex<double> speed_of_sound;
      std::complex<double> density;
    };

    /** Isotropic. Losses give the modulus a negative imaginary part. */
    struct Solid
    {
      std::complex<double> elastic_modulus;
      double               poisson_ratio = 0;
      double               density       = 0;
    };

    using Properties = std::variant<Fluid, Solid>;

    /** The same alternative at every frequency, in hertz, between the Context's lowest and highest.
     */
    virtual Properties
    properties(double frequency) const = 0;
  };
} // namespace bragg::plugins

#endif
