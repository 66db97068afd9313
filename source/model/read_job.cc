#include <bragg/base/text.h>
#include <bragg/input/text_file.h>
#include <bragg/model/job_stages.h>

namespace bragg::internal
{
  void
  require_memory(const Job &job, const double bytes, const std::string &what)
  {
    const auto limit = static_cast<double>(job.solver.operators.memory_limit);
    if (bytes > limit)
      throw Error(what + " need at least " + number_text(std::ceil(bytes / 1e6)) +
                  " MB of memory, but the limit is " + number_text(limit / 1e6) +
                  " MB. Use fewer, or raise Solver/Memory limit on a machine that has more.");
  }

  Job
  read_job(const std::filesystem::path &parameter_file, const std::vector<std::string> &overrides)
  {
    std::vector<Statement> statements =
      parse_statements(read_text_file(parameter_file), parameter_file);
    for (const std::string &text : overrides)
      statements.push_back(parse_override(text));
    ParameterFile file(std::move(statements), parameter_file);

    Job job;
    job.notes                = std::move(file.notes);
    plugins::Context context = read_settings(file, job);
    context.directory        = directory_of(parameter_file);
    read_surfaces(file, context, job);
    read_structure(file, context, job);
    read_sources(file, context, job);
    read_receivers(file, context, job);
    job.effective_parameters = "# Every effective value of a run of Bragg.\n\n" + file.print(false);
    return job;
  }
} // namespace bragg::internal
