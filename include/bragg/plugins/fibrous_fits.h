#ifndef bragg_plugins_fibrous_fits_h
#define bragg_plugins_fibrous_fits_h

#include <complex>

namespace bragg::plugins::fibrous
{
  /** 1 + a X^-b + i c X^-d, in X = 1000 f / sigma and for the time factor exp(-i omega t). */
  struct PowerLaw
  {
    double real_factor;
    double real_exponent;
    double imaginary_factor;
    double imaginary_exponent;

    std::complex<double>
    operator()(const double x) const
    {
      return {1 + real_factor * std::pow(x, -real_exponent),
              imaginary_factor * std::pow(x, -imaginary_exponent)};
    }
  };

  /** A material's characteristic impedance and wavenumber, relative to the medium's. */
  struct Fit
  {
    PowerLaw impedance;
    PowerLaw wavenumber;
  };

  constexpr Fit miki          = {{5.50, 0.632, 8.43, 0.632}, {7.81, 0.618, 11.41, 0.618}};
  constexpr Fit delany_bazley = {{9.08, 0.75, 11.9, 0.73}, {10.8, 0.70, 10.3, 0.59}};
} // namespace bragg::plugins::fibrous

#endif
