#include <bragg/numerics/sector_basis.h>

#include <algorithm>
#include <bitset>

namespace bragg::internal
{
  namespace
  {
    /** A complex number in one register. The compiler takes a Complex apart, through the stack. */
    using Pair [[gnu::vector_size(16)]] = double;

    template <typename Number>
    inline Pair
    load(const Number &value)
    {
      return Pair{value.real(), value.imag()};
    }

    template <typename Number>
    inline void
    store(const Pair pair, Number &value)
    {
      using Real = typename Number::value_type;
      value      = {static_cast<Real>(pair[0]), static_cast<Real>(pair[1])};
    }

    /** The orbits jump about in a vector, which the processor cannot foresee. */
    inline void
    prefetch(const Complex *vector, const std::size_t size)
    {
      for (std::size_t i = 0; i < size; i += 64 / sizeof(Complex))
        __builtin_prefetch(vector + i);
    }

    /** Replaces the values by their sums with the signs of each sector. */
    template <std::size_t count>
    inline void
    hadamard_transform(std::array<Pair, count> &values)
    {
#pragma GCC unroll 3
      for (std::size_t bit = 1; bit < count; bit *= 2)
#pragma GCC unroll 8
        for (std::size_t i = 0; i < count; ++i)
          if ((i & bit) == 0)
            {
              const Pair other = values[i | bit];
              values[i | bit]  = values[i] - other;
              values[i] += other;
            }
    }

    /** Calls the function with an array of a value for each sector, whose length is a constant. */
    template <typename Function>
    void
    with_values(const unsigned int n_sectors, const Function &function)
    {
      if (n_sectors == 2)
        function(std::array<Pair, 2>());
      else if (n_sectors == 4)
        function(std::array<Pair, 4>());
      else
        function(std::array<Pair, 8>());
    }
  } // namespace

  SectorBasis::SectorBasis(const std::size_t size, const std::vector<Permutation> &mirrors)
    : starts(1 + (1U << mirrors.size()))
    , orbit_numbers(size, -1)
  {
    for (unsigned int entry = 0; entry < size; ++entry)
      {
        Orbit orbit;
        orbit.entries[0] = entry;
        for (unsigned int m = 0; m < mirrors.size(); ++m)
          for (unsigned int i = 0; i < 1U << m; ++i)
            orbit.entries[i + (1U << m)] = mirrors[m][orbit.entries[i]];
        auto *const end = orbit.entries.begin() + n_sectors();
        if (*std::min_element(orbit.entries.begin(), end) < entry)
          continue;
        orbit.norm           = std::sqrt(n_sectors() /
                                         static_cast<double>(std::count(orbit.entries.begin(), end, entry)));
        orbit_numbers[entry] = static_cast<int>(orbits.size());
        orbits.push_back(orbit);
      }

    int place = 0;
    for (unsigned int sector = 0; sector < n_sectors(); starts[++sector] = place)
      for (Orbit &orbit : orbits)
        {
          bool vanishes = false;
          for (unsigned int i = 0; i < n_sectors(); ++i)
            vanishes = vanishes || (orbit.entries[i] == orbit.entries[0] &&
                                    std::bitset<3>(i & sector).count() % 2 == 1);
          orbit.places[sector] = vanishes ? -1 : place++;
        }
  }

  template <typename Number>
  void
  SectorBasis::fold(const Complex *vector, Number *folded) const
  {
    if (n_sectors() == 1)
      {
        const auto       *from   = reinterpret_cast<const double *>(vector);
        auto             *to     = reinterpret_cast<typename Number::value_type *>(folded);
        const std::size_t length = 2 * size();
#pragma omp simd
        for (std::size_t i = 0; i < length; ++i)
          to[i] = static_cast<typename Number::value_type>(from[i]);
        return;
      }
    prefetch(vector, size());
    with_values(n_sectors(), [&](auto values) {
      for (const Orbit &orbit : orbits)
        {
#pragma GCC unroll 8
          for (std::size_t i = 0; i < values.size(); ++i)
            values[i] = load(vector[orbit.entries[i]]);
          hadamard_transform(values);
          const double scale = orbit.norm / static_cast<double>(values.size());
#pragma GCC unroll 8
          for (std::size_t i = 0; i < values.size(); ++i)
            if (orbit.places[i] >= 0)
              store(scale * values[i], folded[orbit.places[i]]);
        }
    });
  }

  template <typename Number>
  void
  SectorBasis::unfold(const Number *folded,
                      Complex      *vector,
                      const double  factor,
                      const bool    adds) const
  {
    if (!adds)
      std::fill_n(vector, size(), Complex());
    if (n_sectors() == 1)
      {
        const auto       *from   = reinterpret_cast<const typename Number::value_type *>(folded);
        auto             *to     = reinterpret_cast<double *>(vector);
        const std::size_t length = 2 * size();
#pragma omp simd
        for (std::size_t i = 0; i < length; ++i)
          to[i] += factor * from[i];
        return;
      }
    prefetch(vector, size());
    with_values(n_sectors(), [&](auto values) {
      for (const Orbit &orbit : orbits)
        {
#pragma GCC unroll 8
          for (std::size_t i = 0; i < values.size(); ++i)
            values[i] = orbit.places[i] >= 0 ? load(folded[orbit.places[i]]) : Pair();
          hadamard_transform(values);
          const double scale = factor * orbit.norm / static_cast<double>(values.size());
#pragma GCC unroll 8
          for (std::size_t i = 0; i < values.size(); ++i)
            store(load(vector[orbit.entries[i]]) + scale * values[i], vector[orbit.entries[i]]);
        }
    });
  }

  template void
  SectorBasis::fold(const Complex *, Complex *) const;
  template void
  SectorBasis::fold(const Complex *, SingleComplex *) const;
  template void
  SectorBasis::unfold(const Complex *, Complex *, double, bool) const;
  template void
  SectorBasis::unfold(const SingleComplex *, Complex *, double, bool) const;
} // namespace bragg::internal
