#ifndef bragg_run_output_transmission_file_h
#define bragg_run_output_transmission_file_h

#include <bragg/model/frequency_result.h>
#include <bragg/run/job.h>

#include <map>

namespace bragg::internal::output
{
  /** The table transmission.csv, if the job has one. */
  class TransmissionFile
  {
  public:
    /** Relative to the output directory. */
    static std::vector<std::string>
    file_names(const Job &job);

    void
    add(const FrequencyResult &result);

    /** With all rows so far, by ascending frequency. */
    void
    write(const Job &job) const;

  private:
    std::map<double, std::string> rows;
  };
} // namespace bragg::internal::output

#endif
