#include <bragg/numerics/translation.h>

#include <atomic>
#include <limits>
#include <mutex>

namespace bragg::internal
{
  namespace
  {
    /**
     * Its exponent holds unscaled Bessel functions of any order in use, and its extra digits make
     * up for those that the recurrences lose over many wavelengths.
     */
    using Wide        = long double;
    using WideComplex = std::complex<Wide>;

    /** Rounds, and drops what cannot matter but would lead to slow subnormal arithmetic. */
    template <typename Real>
    Real
    narrow(const Wide value, const double typical_size)
    {
      constexpr double epsilon = std::numeric_limits<Real>::epsilon();
      return std::abs(value) < epsilon * epsilon * epsilon * typical_size ?
               0 :
               static_cast<Real>(value);
    }

    /** h_n(z) for outgoing waves, else j_n(z), for n up to @p order. */
    std::vector<WideComplex>
    radial_functions(const WaveKind kind, const Complex z, const unsigned int order)
    {
      std::vector<WideComplex> result(order + 2);
      if (z == 0.)
        {
          result[0] = 1;
          return result;
        }
      const WideComplex i(0, 1);
      const WideComplex inverse = Wide{1} / WideComplex(z);
      result[0]                 = -i * inverse * WideComplex(std::exp(imaginary_unit * z));
      result[1]                 = result[0] * (inverse - i);
      for (unsigned int n = 1; n <= order; ++n)
        result[n + 1] = Wide(2 * n + 1) * inverse * result[n] - result[n - 1];
      if (kind == WaveKind::outgoing)
        return result;

      // That recurrence loses j_n beyond n = z. Its ratios recur stably downwards, and the
      // Wronskian with h_n gives its size.
      const double size = std::abs(z);
      WideComplex  ratio;
      for (auto n =
             static_cast<unsigned int>(std::max<double>(order, size) + 8 * std::cbrt(size)) + 20;
           n > order; --n)
        ratio = Wide{1} / (Wide(2 * n + 1) * inverse - ratio);
      std::vector<WideComplex> regular(order + 2);
      for (unsigned int n = order + 1; n-- > 0;)
        {
          regular[n] = i * inverse * inverse / (ratio * result[n] - result[n + 1]);
          ratio      = Wide{1} / (Wide(2 * n + 1) * inverse - ratio);
        }
      return regular;
    }

    std::vector<Wide>
    scale_factors(const double wavenumber, const ScaledOrder &waves)
    {
      std::vector<Wide> factors(waves.order + 1, 1);
      for (unsigned int n = 1; n <= waves.order; ++n)
        factors[n] = factors[n - 1] * wave_decay(n, wavenumber * waves.scale);
      return factors;
    }

    /**
     * The unscaled coaxial coefficients T(l, n) from wave n to wave l, for one m at a time.
     * Translation commutes with d/dz, which gives a recurrence in n, and with d/dx + i d/dy, which
     * gives one in m. Both are used for l >= n; symmetry supplies the rest.
     */
    class CoaxialRecurrence
    {
    public:
      CoaxialRecurrence(const WaveKind     kind,
                        const Complex      z,
                        const unsigned int order_a,
                        const unsigned int order_b)
        : lower(std::min(order_a, order_b))
        , sum(order_a + order_b)
        , table(std::size_t{lower + 1} * (sum + 1))
        , couplings(sum + 1)
      {
        const std::vector<WideComplex> radial = radial_functions(kind, z, sum);
        for (unsigned int l = 0; l <= sum; ++l)
          at(l, 0) = (l % 2 == 0 ? 1 : -1) * std::sqrt(Wide{2} * l + 1) * radial[l];
      }

      /** To be called with m = 0, 1, ... in turn. */
      void
      advance_to(const unsigned int m)
      {
        const auto root = [](const Wide a, const Wide b, const Wide l) {
          return std::sqrt(a * b / (4 * l * l - 1));
        };
        if (m > 0)
          {
            const Wide inverse = 1 / root(2 * m - 1, 2 * m, m);
            for (unsigned int l = m; l + m <= sum; ++l)
              at(l, m) = inverse * (root(l + m - 1, l + m, l) * at(l - 1, m - 1) +
                                    root(l - m + 2, l - m + 1, l + 1) * at(l + 1, m - 1));
          }
        for (unsigned int l = m; l + m <= sum; ++l)
          couplings[l] = root(l + 1 - m, l + 1 + m, l + 1);
        for (unsigned int n = m; n < lower; ++n)
          {
            const Wide inverse = 1 / couplings[n];
            for (unsigned int l = n + 1; l + n < sum; ++l)
              {
                WideComplex value = couplings[l - 1] * at(l - 1, n) - couplings[l] * at(l + 1, n);
                if (n > m)
                  value += couplings[n - 1] * at(l, n - 1);
                at(l, n + 1) = inverse * value;
              }
          }
      }

      WideComplex
      operator()(const unsigned int l, const unsigned int n)
      {
        if (l >= n)
          return at(l, n);
        return (l + n) % 2 == 0 ? at(n, l) : -at(n, l);
      }

    private:
      WideComplex &
      at(const unsigned int l, const unsigned int n)
      {
        return table[n * (sum + 1) + l];
      }

      unsigned int             lower;
      unsigned int             sum;
      std::vector<WideComplex> table;
      std::vector<Wide>        couplings;
    };

    /** From Wigner's d(pi / 2), by its recurrence inwards from l = n, in which it grows. */
    template <typename Real>
    std::vector<Real>
    axis_exchange_matrix(const unsigned int n)
    {
      std::vector<Real> matrix(std::size_t{n + 1} * (n + 2));
      double            edge = std::ldexp(1., -static_cast<int>(n));
      for (unsigned int m = n + 1; m-- > 0;)
        {
          double current = edge;
          double above   = 0;
          for (unsigned int l = n + 1; l-- > 0;)
            {
              const bool is_cosine = (n + m + l) % 2 == 0;
              double     value     = (l % 2 == 0) == is_cosine ? 2 * current : -2 * current;
              for (const unsigned int index : {l, m})
                if (index == 0)
                  value *= is_cosine ? std::sqrt(0.5) : 0;
              matrix[m * (n + 2) + l] = narrow<Real>(value, 1e6);
              if (l > 0)
                {
                  const double below =
                    (2 * m * current - std::sqrt((n - l) * (n + l + 1.)) * above) /
                    std::sqrt((n + l) * (n - l + 1.));
                  above   = current;
                  current = below;
                }
            }
          edge *= -std::sqrt((n + m) / (n - m + 1.));
        }
      return matrix;
    }
  } // namespace

  template <typename Real>
  CoaxialTranslation<Real>::CoaxialTranslation(const WaveKind     source_kind,
                                               const Complex      wavenumber,
                                               const double       distance,
                                               const ScaledOrder &source,
                                               const ScaledOrder &target)
    : source_order(source.order)
    , target_order(target.order)
  {
    const bool               is_outgoing    = source_kind == WaveKind::outgoing;
    const double             modulus        = std::abs(wavenumber);
    const std::vector<Wide>  target_factors = scale_factors(modulus, target);
    std::vector<WideComplex> source_factors;
    for (const Wide factor : scale_factors(modulus, source))
      source_factors.push_back(is_outgoing ? factor * WideComplex(imaginary_unit * wavenumber) :
                                             1 / factor);
    const double typical_size = is_outgoing ? 1 / distance : 1;

    CoaxialRecurrence recurrence(source_kind, wavenumber * distance, source_order, target_order);
    entries.reserve(n_coaxial_entries(source_order, target_order));
    for (unsigned int m = 0; m <= std::min(source_order, target_order); ++m)
      {
        recurrence.advance_to(m);
        for (unsigned int l = m; l <= target_order; ++l)
          for (unsigned int n = m; n <= source_order; ++n)
            {
              const WideComplex value = target_factors[l] * source_factors[n] * recurrence(l, n);
              entries.emplace_back(narrow<Real>(value.real(), typical_size),
                                   narrow<Real>(value.imag(), typical_size));
            }
      }
  }

  template <typename Real>
  const std::vector<Real> *
  axis_exchange_matrices(const unsigned int order)
  {
    static std::array<std::vector<Real>, max_wave_order + 1> matrices;
    static std::atomic<unsigned int>                         n_ready{0};
    static std::mutex                                        mutex;
    if (n_ready <= order)
      {
        const std::lock_guard<std::mutex> lock(mutex);
        for (; n_ready <= order; ++n_ready)
          matrices.at(n_ready) = axis_exchange_matrix<Real>(n_ready);
      }
    return matrices.data();
  }

  template struct CoaxialTranslation<float>;
  template struct CoaxialTranslation<double>;
  template const std::vector<float> *
  axis_exchange_matrices(unsigned int);
  template const std::vector<double> *
  axis_exchange_matrices(unsigned int);
} // namespace bragg::internal
