#ifndef bragg_numerics_kernels_h
#define bragg_numerics_kernels_h

#include <bragg/numerics/matrix.h>

#include <string>

namespace bragg::internal
{
  class GroundWave;

  /**
   * The weights of G = exp(ikr) / (4 pi r) and its derivatives along the normals at the target x
   * and at the source y.
   */
  struct Kernel
  {
    Complex wavenumber;
    Complex plain;
    Complex target_derivative;
    Complex source_derivative;
    Complex both_derivatives;

    /** If set, either the targets or the sources are mirror images, and this adds to G. */
    const GroundWave *ground_wave = nullptr;

    /** Whether the ground wave replaces G instead. */
    bool is_ground_wave_alone = false;
  };

  /** Arrays that SIMD code reads or writes have a multiple of this length. */
  constexpr std::size_t simd_padding = 8;

  constexpr std::size_t
  padded(const std::size_t size)
  {
    return (size + simd_padding - 1) / simd_padding * simd_padding;
  }

  /** Points with normals, one array for each coordinate. */
  class PointBatch
  {
  public:
    /** Discards the points. */
    void
    resize(const std::size_t new_size)
    {
      count = new_size;
      if (storage.size() < 6 * padded(count))
        storage.resize(6 * padded(count));
    }

    std::size_t
    size() const
    {
      return count;
    }

    /** Arrays 0 to 2 hold the positions, 3 to 5 the normals. */
    double *
    array(const unsigned int index)
    {
      return storage.data() + index * padded(count);
    }

    const double *
    array(const unsigned int index) const
    {
      return storage.data() + index * padded(count);
    }

    void
    set(const std::size_t i, const Vector3 &position, const Vector3 &normal)
    {
      for (unsigned int d = 0; d < 3; ++d)
        {
          array(d)[i]     = position[d];
          array(3 + d)[i] = normal[d];
        }
    }

    Vector3
    position(const std::size_t i) const
    {
      return {array(0)[i], array(1)[i], array(2)[i]};
    }

    Vector3
    normal(const std::size_t i) const
    {
      return {array(3)[i], array(4)[i], array(5)[i]};
    }

  private:
    std::size_t         count = 0;
    std::vector<double> storage;
  };

  /** The coefficients of 1, s, s^2 and s^3. */
  using Cubic = std::array<double, 4>;

  /** A surface whose point at (s, t) is the sum of coefficients[i + (degrees[0] + 1) j] s^i t^j. */
  struct PolynomialSurface
  {
    const Vector3              *coefficients = nullptr;
    std::array<unsigned int, 2> degrees      = {};

    /** If set, s and t each pass through one of two cubics first. */
    const Cubic *stretches = nullptr;
  };

  /** A quadrature rule in the coordinates of a PolynomialSurface. */
  struct PlaneRule
  {
    std::vector<double> s;
    std::vector<double> t;
    std::vector<double> weights;

    void
    clear()
    {
      s.clear();
      t.clear();
      weights.clear();
    }

    void
    add(const double s_value, const double t_value, const double weight)
    {
      s.push_back(s_value);
      t.push_back(t_value);
      weights.push_back(weight);
    }

    /** Repeats the last point with no weight, up to the length that SIMD code needs. */
    void
    pad()
    {
      while (s.size() != padded(s.size()))
        add(s.back(), t.back(), 0.);
    }
  };

  constexpr unsigned int max_moment_degree = 8;

  /** The innermost loops. Each picks the widest instruction set that the processor has. */
  namespace simd
  {
    /** block(i, j) += kernel(target i, source j). Entries with i < j may be skipped on request. */
    void
    add_point_interactions(const Kernel     &kernel,
                           const PointBatch &targets,
                           const PointBatch &sources,
                           MatrixView        block,
                           bool              only_lower_triangle = false);

    /**
     * Sums kernel(target i, source q) * weights[q * n_sums + j] over q. The real part goes to
     * sums[2 j padded(targets.size()) + i] and the imaginary part to the array after it.
     */
    void
    sum_over_sources(const Kernel     &kernel,
                     const PointBatch &targets,
                     const PointBatch &sources,
                     const double     *weights,
                     unsigned int      n_sums,
                     double           *sums);

    /**
     * The first points.size() points of a padded rule on the surface, with unit normals. Also
     * writes the weights times the Jacobian determinants.
     */
    void
    map_points(const PolynomialSurface &surface,
               const PlaneRule         &rule,
               PointBatch              &points,
               double                  *area_weights);

    /**
     * Integrates the kernel at one target times (s + origin[0])^i (t + origin[1])^j with a padded
     * rule, into moments[i + (degrees[0] + 1) j].
     */
    void
    integrate_moments(const Kernel                      &kernel,
                      const Vector3                     &position,
                      const Vector3                     &normal,
                      const PolynomialSurface           &surface,
                      const PlaneRule                   &rule,
                      const std::array<double, 2>       &origin,
                      const std::array<unsigned int, 2> &degrees,
                      Complex                           *moments);

    std::string
    instruction_set();
  } // namespace simd
} // namespace bragg::internal

#endif
