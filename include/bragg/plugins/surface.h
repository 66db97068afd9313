#ifndef bragg_plugins_surface_h
#define bragg_plugins_surface_h

#include <bragg/plugins/interface.h>

#include <complex>
#include <optional>

namespace bragg::plugins
{
  /** A locally reacting boundary. The time factor is exp(-i omega t). */
  class Surface : public Interface
  {
  public:
    /** The default is a rigid surface at rest. */
    struct Condition
    {
      /** Times the medium's impedance; a positive real part absorbs. */
      std::complex<double> admittance;

      /** In metres per second, positive into the fluid. */
      std::complex<double> velocity;

      /** In pascals. If given, it holds instead of the other two. */
      std::optional<std::complex<double>> pressure;
    };

    /** The frequency is in hertz, between the Context's lowest and highest. */
    virtual Condition
    condition(double frequency) const = 0;
  };

  /** A wall without thickness, with fluid on both sides. It is registered as a Surface. */
  class Sheet : public Surface
  {
  public:
    /**
     * The drop in pressure across the sheet, over rho c of the medium times the velocity through
     * it. It may be infinite. A mass has a negative imaginary part.
     */
    virtual std::complex<double>
    impedance(double frequency) const = 0;

    Condition
    condition(const double /*frequency*/) const final
    {
      return {};
    }
  };
} // namespace bragg::plugins

#endif
