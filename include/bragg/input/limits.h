#ifndef bragg_input_limits_h
#define bragg_input_limits_h

#include <cstddef>

/** What input may ask for. doc/limits.md states these to users. */
namespace bragg::internal::limits
{
  constexpr unsigned int cells             = 1'000'000;
  constexpr std::size_t  elements_per_cell = 5'000'000;
  constexpr std::size_t  unknowns          = 2'000'000'000;
  constexpr unsigned int receivers         = 10'000'000;
  constexpr std::size_t  frequencies       = 100'000;
  constexpr unsigned int truncation_number = 100;
  constexpr unsigned int ranks             = 1'000'000;

  /** In each of the lists of parts, surfaces, sources and receivers. */
  constexpr std::size_t names = 10'000;

  constexpr unsigned int include_depth    = 32;
  constexpr unsigned int included_files   = 10'000;
  constexpr unsigned int subsection_depth = 16;

  /** Of a table, or of a parameter file with all that it includes. */
  constexpr std::size_t file_bytes = 1'000'000'000;

  /** Of a parameter file with all that it includes. */
  constexpr std::size_t statements = 1'000'000;

  /** Of any typed number, so that products of a few of them stay finite. */
  constexpr double magnitude = 1e30;

  /** In metres. Map coordinates fit; beyond this, rounding moves points by micrometres. */
  constexpr double coordinate = 1e9;

  constexpr double lowest_frequency  = 1e-6;
  constexpr double highest_frequency = 1e10;
} // namespace bragg::internal::limits

#endif
