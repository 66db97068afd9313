#ifndef bragg_model_identity_h
#define bragg_model_identity_h

#include <bragg/model/model_data.h>

#include <cstdint>

namespace bragg::internal
{
  /**
   * Hashes of what determines the solution at one frequency: discretization, geometry, medium,
   * ground, surface conditions, incident field and solver settings. They are part of the store's
   * format, so a change in how they are computed needs a new version of it.
   */
  using Fingerprint = std::array<std::uint64_t, 7>;

  /**
   * Settings count by every entry that is off its default, so a new entry needs no word here.
   * Parts, surfaces and sources count by their effect, since files and plugins define them.
   */
  class Fingerprinter
  {
  public:
    /** The model must outlive this object. */
    explicit Fingerprinter(const ModelData &model);

    /** For any frequency, also one that the model does not list, in a version of the store's
     * format. */
    Fingerprint
    operator()(double frequency, unsigned int format_version) const;

  private:
    const ModelData &model;
    std::uint64_t    geometry;
  };

  /** Names the first aspect that differs, or is empty. */
  std::string
  first_difference(const Fingerprint &a, const Fingerprint &b);

  /** The same text for values that differ only in spacing, letter case and the form of numbers. */
  std::string
  canonical_text(const std::string &value);
} // namespace bragg::internal

#endif
