#include <bragg/run/output/file.h>
#include <bragg/run/output/text.h>
#include <bragg/run/output/transmission_file.h>

namespace bragg::internal::output
{
  std::vector<std::string>
  TransmissionFile::file_names(const Job &job)
  {
    if (!has_transmission(*job.data))
      return {};
    return {"transmission.csv"};
  }

  void
  TransmissionFile::add(const FrequencyResult &result)
  {
    const auto [transmitted, reflected] = result.shares;
    std::string &row = rows[result.frequency] = "";
    for (const double value : {result.frequency, transmitted, reflected,
                               1 - transmitted - reflected, result.quality.error_db})
      row += number(value) + ',';
    row += result.statistics.converged ? "1\n" : "0\n";
  }

  void
  TransmissionFile::write(const Job &job) const
  {
    for (const std::string &name : file_names(job))
      {
        std::string text = "frequency_hz,transmitted,reflected,absorbed,error_db,converged\n";
        for (const auto &[frequency, row] : rows)
          text += row;
        write_atomically(job.output.directory / name, text);
      }
  }
} // namespace bragg::internal::output
