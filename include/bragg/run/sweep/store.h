#ifndef bragg_run_sweep_store_h
#define bragg_run_sweep_store_h

#include <bragg/model/identity.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace bragg::internal::sweep
{
  /** What a file of the store says before its unknowns. */
  struct RecordSummary
  {
    enum class State
    {
      readable,
      damaged,
      unknown_version
    };

    /** Relative to the output directory. */
    std::string file_name;

    /** The members below are set only if it is readable. */
    State        state       = State::damaged;
    unsigned int version     = 0;
    double       frequency   = 0;
    Fingerprint  fingerprint = {};
    std::size_t  n_unknowns  = 0;
  };

  /** The solutions in an output directory, one file for each frequency. See doc/sweeps.md. */
  class Store
  {
  public:
    /** The format that is written. Every earlier one is read. */
    static constexpr unsigned int version = 2;

    explicit Store(std::filesystem::path output_directory);

    static std::string
    file_name(double frequency);

    std::vector<RecordSummary>
    records() const;

    /** Makes the directory, and removes what a killed run left half written. */
    void
    prepare() const;

    /** Without unknowns, the record only tells which model the other files belong to. */
    void
    save(double                 frequency,
         const Fingerprint     &fingerprint,
         const SolveStatistics &statistics,
         const ComplexVector   &unknowns) const;

    /** Nothing, unless an intact record has this fingerprint and unknowns. */
    std::optional<Solution>
    load(double frequency, const Fingerprinter &fingerprinter) const;

  private:
    std::filesystem::path output_directory;
  };
} // namespace bragg::internal::sweep

#endif
