#ifndef bragg_run_output_field_files_h
#define bragg_run_output_field_files_h

#include <bragg/run/output/grids.h>

#include <optional>
#include <string>
#include <vector>

namespace bragg::internal::output
{
  /** The ParaView files of a run: a series for the surface and one for each set of receivers. */
  class FieldFiles
  {
  public:
    /** What `Surface fields = auto` writes at most, in bytes before compression. */
    static constexpr double automatic_surface_bytes = 500e6;

    /** Writes nothing. The job must outlive this object. */
    explicit FieldFiles(const Job &job);

    /** For the log: which frequencies get the surface. */
    std::string
    describe() const;

    /** Relative to the output directory. */
    std::vector<std::string>
    file_names() const;

    /** The files that list the series. The surface's comes first, if there is one. */
    std::vector<std::string>
    collection_names() const;

    /** Any process may write any frequency. */
    void
    write_frequency(const FrequencyResult &result, const ComplexVector &surface_pressure) const;

    /** Lists the job's first frequencies, as many as there are flags. */
    void
    write_collections(const std::vector<bool> &converged) const;

  private:
    struct Series
    {
      std::string name;

      /** Ascending. */
      std::vector<double> frequencies;

      /** An index into Job::receivers, or nothing for the surface. */
      std::optional<std::size_t> set;

      bool
      has(double frequency) const;

      std::string
      file_name(double frequency) const;
    };

    const Job                 &job;
    std::optional<SurfaceGrid> surface;
    std::vector<Series>        all_series;
  };
} // namespace bragg::internal::output

#endif
