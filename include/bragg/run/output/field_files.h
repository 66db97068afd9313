#ifndef bragg_run_output_field_files_h
#define bragg_run_output_field_files_h

#include <bragg/model/band_study.h>
#include <bragg/run/output/grids.h>

namespace bragg::internal::output
{
  /**
   * The ParaView files of a run: a series for the surface and one for each set of receivers. With
   * bands, the receivers get a series of those and an A-weighted map, and the surface no field.
   */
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

    /** The files that list the series, with their titles. The surface's comes first. */
    std::vector<std::array<std::string, 2>>
    collections() const;

    /** The field's team calls it. An interpolated frequency has no field, and so no surface. */
    void
    write_frequency(const FrequencyResult &result, const SolvedField *field) const;

    void
    write_bands(const BandResults &results) const;

    /** Lists the job's first frequencies or bands, as many as there are flags. */
    void
    write_collections(const std::vector<bool> &converged) const;

  private:
    struct Series
    {
      std::string name;
      std::string title;

      /** Ascending. A single zero stands for what belongs to no one frequency. */
      std::vector<double> frequencies;

      /** An index into ModelData::receivers, or nothing for the surface. */
      std::optional<std::size_t> set;

      /** If more than one, each file is a .pvtu with up to so many pieces. */
      int n_pieces = 1;

      bool
      has(double frequency) const;

      std::string
      file_name(double frequency) const;
    };

    const Job &job;

    /** The frequencies, or the bands' centres. */
    std::vector<double> steps;

    /** Zero if the surface gets no field. */
    std::size_t         surface_bytes = 0;
    std::vector<Series> all_series;
  };
} // namespace bragg::internal::output

#endif
