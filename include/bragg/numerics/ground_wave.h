#ifndef bragg_numerics_ground_wave_h
#define bragg_numerics_ground_wave_h

#include <bragg/numerics/types.h>

#include <atomic>
#include <memory>
#include <mutex>

namespace bragg::internal
{
  /**
   * What a locally reacting ground adds to the field g = exp(ikR) / (4 pi R) of a source's image:
   *
   *   L = 2ik beta int_0^inf exp(ik beta s) g(r, z + s) ds,
   *
   * at the horizontal distance r and the height z over the image. The surface wave is part of it.
   * Tables of L are made as they are needed, and any thread may ask for them.
   */
  class GroundWave
  {
  public:
    /** L / g and (dL/dr) R / (r g). The other derivatives follow from these two. */
    struct Factors
    {
      Complex value;
      Complex radial;
    };

    /** The factors for distances R from one power of two to the next. */
    struct Table
    {
      /** With c = z / R, the nodes are evenly spaced in R and in c (1 + a) / (c + a), for this a.
       */
      double clustering = 1;

      /** One over the shortest distance. */
      double inverse_start = 1;

      /** Intervals along R and c. */
      std::array<unsigned int, 2> n_intervals = {};

      /** With c running fastest. Empty where no table of a sensible size is accurate enough. */
      std::vector<Factors> nodes;
    };

    /** The admittance is normalised, and its real part is not negative. */
    GroundWave(Complex wavenumber, Complex admittance, const Vector3 &normal, double tolerance);

    /** Without a table. The cosine is z / R. */
    Factors
    integrate(double distance, double cosine) const;

    /** For the distances from 2^exponent. */
    const Table &
    table(const int exponent) const
    {
      const Table *known = ready[(exponent + n_tables / 2) & (n_tables - 1)];
      return known != nullptr ? *known : make_table(exponent);
    }

    /** Of a plane wave that meets the ground with this cosine to its normal. */
    Complex
    reflection_coefficient(const double cosine) const
    {
      return (cosine - admittance) / (cosine + admittance);
    }

    /** 4 pi L and its gradient, at this offset from the image. */
    FieldValue
    evaluate(const Vector3 &from_image) const;

    const Complex wavenumber;
    const Complex admittance;
    const Vector3 normal;
    const double  tolerance;

    /** The nodes along each direction that a value is interpolated from: 4 or 8. */
    const unsigned int stencil;

  private:
    static constexpr int n_tables = 256;

    const Table &
    make_table(int exponent) const;

    mutable std::mutex                                       mutex;
    mutable std::array<std::unique_ptr<Table>, n_tables>     tables;
    mutable std::array<std::atomic<const Table *>, n_tables> ready = {};
  };

  namespace simd
  {
    /** From the tables. */
    GroundWave::Factors
    interpolate(const GroundWave &wave, double distance, double cosine);
  } // namespace simd
} // namespace bragg::internal

#endif
