#ifndef bragg_numerics_sector_basis_h
#define bragg_numerics_sector_basis_h

#include <bragg/numerics/precision.h>
#include <bragg/numerics/types.h>

namespace bragg::internal
{
  /** For each entry of a vector, the one that it is exchanged with. */
  using Permutation = std::vector<unsigned int>;

  /**
   * An orthonormal basis of vectors that are even or odd under each of up to three mirrors. Those
   * of the same parities make a sector, and a matrix with the mirrors' symmetry does not mix
   * sectors.
   */
  class SectorBasis
  {
  public:
    /** The mirrors must commute. Without any, there is one sector and nothing changes. */
    explicit SectorBasis(std::size_t size, const std::vector<Permutation> &mirrors = {});

    std::size_t
    size() const
    {
      return starts.back();
    }

    unsigned int
    n_sectors() const
    {
      return static_cast<unsigned int>(starts.size()) - 1;
    }

    /** In a folded vector, which holds one sector after another. */
    std::size_t
    start(const unsigned int sector) const
    {
      return starts[sector];
    }

    std::size_t
    size(const unsigned int sector) const
    {
      return starts[sector + 1] - starts[sector];
    }

    /** An entry and its mirror images, of which it is the first. */
    struct Orbit
    {
      /** By the mirrors that lead there, as bits. An entry on a mirror is repeated. */
      std::array<unsigned int, 8> entries = {};

      /** By sector, in a folded vector. Negative if the orbit has no vector of those parities. */
      std::array<int, 8> places = {};

      /** The root of the number of distinct entries. */
      double norm = 1;
    };

    /** Null unless the entry is the first of its images. */
    const Orbit *
    orbit_from(const std::size_t entry) const
    {
      return orbit_numbers[entry] < 0 ? nullptr : &orbits[orbit_numbers[entry]];
    }

    template <typename Number>
    void
    fold(const Complex *vector, Number *folded) const;

    /** Writes factor times the unfolded vector, or adds it. */
    template <typename Number>
    void
    unfold(const Number *folded, Complex *vector, double factor = 1, bool adds = false) const;

  private:
    std::vector<std::size_t> starts;
    std::vector<Orbit>       orbits;
    std::vector<int>         orbit_numbers;
  };
} // namespace bragg::internal

#endif
