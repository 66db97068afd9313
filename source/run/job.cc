#include <bragg/input/text_file.h>
#include <bragg/model.h>
#include <bragg/model/read_model.h>
#include <bragg/model/sweep_interpolation.h>
#include <bragg/run/job.h>
#include <bragg/run/sweep/store.h>

namespace bragg::internal
{
  namespace
  {
    using plugins::Entries;

    /** The job's own frequencies for those in the text. */
    std::vector<double>
    parse_solved_frequencies(const std::string &text, const std::vector<double> &solved)
    {
      if (text.find_first_of("0123456789") == std::string::npos)
        throw Error("Give frequencies or a keyword. " +
                    suggest_name(text, {"auto", "all", "none"}));
      std::vector<double> frequencies = parse_frequencies(text);
      for (double &frequency : frequencies)
        {
          const auto above = std::lower_bound(solved.begin(), solved.end() - 1,
                                              frequency * (1 - frequency_resolution));
          if (std::abs(*above - frequency) > frequency_resolution * frequency)
            throw Error(number_text(frequency) + " Hz is not among the Frequencies, which have " +
                        number_text(*above) + " Hz. Add it there or remove it here.");
          frequency = *above;
        }
      frequencies.erase(std::unique(frequencies.begin(), frequencies.end()), frequencies.end());
      return frequencies;
    }

    void
    read_output(const Entries &entries, Job &job)
    {
      OutputSettings &output               = job.output;
      output.particle_velocity             = entries.is("Particle velocity", "true");
      const std::vector<ReceiverSet> &sets = job.data->receivers;
      if (output.particle_velocity && std::all_of(sets.begin(), sets.end(), is_far_field))
        entries.refuse(
          "Particle velocity",
          "It would have no effect, since there are no receivers outside the far field.");
      const bool is_energy_sum = std::any_of(
        job.data->sources.begin(), job.data->sources.end(),
        [](const NamedSource &source) { return !source.is_coherent && !source.is_silent; });
      if (output.particle_velocity && is_energy_sum)
        entries.refuse("Particle velocity",
                       "Independent sources have no common velocity. Make them coherent.");
      const bool chooses_fields =
        !entries.is("Surface fields", "auto") && !entries.is("Surface fields", "none");
      if (chooses_fields && !job.data->bands.empty())
        entries.refuse("Surface fields",
                       "Bands have no surface fields. Solve for Frequencies to get them.");
      job.only_receivers = !chooses_fields;
      output.store_limit = parse_entry(entries, "Store limit", parse_bytes);
      if (entries.is("Surface fields", "all"))
        output.surface_fields = OutputSettings::SurfaceFields::all;
      else if (!entries.is("Surface fields", "auto"))
        {
          output.surface_fields = OutputSettings::SurfaceFields::listed;
          if (!entries.is("Surface fields", "none"))
            output.surface_frequencies =
              parse_entry(entries, "Surface fields", [&](const std::string &text) {
                return parse_solved_frequencies(text, job.data->frequencies);
              });
        }
    }

    std::shared_ptr<const ModelData>
    model_of_format_1(const Job &job)
    {
      const std::vector<sweep::RecordSummary> records =
        sweep::Store(job.output.directory).records();
      const bool has_format_1 =
        std::any_of(records.begin(), records.end(),
                    [](const sweep::RecordSummary &record) { return record.version == 1; });
      const Section &section = (*job.data->file)["Discretization"];
      if (!has_format_1 || job.data->is_degree_set || section.find("Accuracy") != nullptr ||
          !job.data->bands.empty())
        return job.data;
      try
        {
          return Model(*job.model).set("Discretization/Degree", 2).data();
        }
      catch (const Error &)
        {
          // Then it is not the model that was stored.
          return job.data;
        }
    }

    /** With fewer frequencies, workers would spend much of the run waiting for each other. */
    bool
    is_long_sweep(const Job &job, const unsigned int n_workers)
    {
      return job.data->bands.empty() &&
             job.data->frequencies.size() >= 10 * std::max(n_workers, 2U);
    }

    std::optional<std::string>
    obstacle_to_interpolation(const Job &job)
    {
      if (job.output.surface_fields == OutputSettings::SurfaceFields::all)
        return "each gets a surface field";
      if (job.output.particle_velocity)
        return "the particle velocity is written";
      return SweepInterpolation::obstacle(*job.data);
    }
  } // namespace

  // Small solves share out badly. But a mesh that adapts may come to need all the memory, and
  // plugins need not expect threads.
  void
  Job::share_among_threads(const unsigned int n_threads, const double bytes_per_solve)
  {
    constexpr double small_bytes = 500e6;
    const auto       share = static_cast<double>(data->solver.operators.memory_limit) / n_threads;
    if (n_workers == 1 && groups.largest() == 1 && !data->accuracy && !data->is_estimated &&
        !has_own_plugins && is_long_sweep(*this, n_threads) &&
        bytes_per_solve <= std::min(small_bytes, share / 10))
      {
        n_workers = n_side_by_side = n_threads;
        memory_share               = 1. / n_threads;
      }
  }

  bool
  Job::interpolates() const
  {
    return may_interpolate && is_long_sweep(*this, n_workers) && !obstacle_to_interpolation(*this);
  }

  std::string
  Job::describe_interpolation() const
  {
    if (!may_interpolate || !is_long_sweep(*this, n_workers))
      return "";
    if (const std::optional<std::string> obstacle = obstacle_to_interpolation(*this))
      return "No frequency is interpolated, because " + *obstacle + '.';
    return "Frequencies are interpolated where that is as accurate as solving. `Interpolate "
           "frequencies = false` solves them all.";
  }

  Job
  read_job(const std::filesystem::path &parameter_file, const std::vector<std::string> &overrides)
  {
    Job job;
    job.model           = std::make_shared<const Model>(parameter_file, overrides);
    job.data            = job.model->data();
    ParameterFile &file = *job.data->file;
    file[""].read([&](const Entries &entries) {
      if (!job.data->is_driven() && !job.data->band_path)
        entries.refuse("Sources", "Nothing makes sound. List a source whose Amplitude is not zero, "
                                  "or give a part a surface of Type velocity or pressure.");
      job.resume = choice<Resume>(entries, "Resume computation", {"auto", "true", "false"});
      job.may_interpolate = entries.is("Interpolate frequencies", "true");
      job.has_own_plugins = !file[""].prm.get("Additional shared libraries").empty();

      std::string directory = unquoted(entries.text("Output directory"));
      std::replace(directory.begin(), directory.end(), '\\', '/');
      if (directory.empty())
        entries.refuse("Output directory", "Name a directory.");
      job.output.directory = directory;
      file[""].prm.set("Output directory", directory);
    });
    file["Output"].read([&](const Entries &entries) { read_output(entries, job); });
    job.of_format_1          = model_of_format_1(job);
    job.effective_parameters = "# Every effective value of a run of Bragg.\n\n" + file.print(false);
    return job;
  }
} // namespace bragg::internal
