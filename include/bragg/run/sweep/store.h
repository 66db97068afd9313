#ifndef bragg_run_sweep_store_h
#define bragg_run_sweep_store_h

#include <bragg/model/identity.h>
#include <bragg/model/solved_field.h>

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

    explicit Store(std::filesystem::path output_directory, std::string subdirectory = "store");

    static std::string
    file_name(double frequency, const std::string &subdirectory = "store");

    std::vector<RecordSummary>
    records() const;

    /** Makes the directory, and removes what a killed run left half written. */
    void
    prepare() const;

    /**
     * Returns the bytes of unknowns written. If they did not converge or exceed the @p room, the
     * record only tells which model the other files belong to. Each rank of the field's team writes
     * its own unknowns, to where a single process would.
     */
    std::size_t
    save(const SolvedField &field, const Fingerprint &fingerprint, std::size_t room) const;

    /** Nothing, unless an intact record has the model's fingerprint and unknowns. */
    std::optional<SolvedField>
    load(const std::shared_ptr<const ModelData> &model,
         double                                  frequency,
         const Fingerprinter                    &fingerprinter,
         const Team                             &team = {}) const;

  private:
    std::filesystem::path output_directory;
    std::string           subdirectory;
  };
} // namespace bragg::internal::sweep

#endif
