#include <bragg/base/text.h>
#include <bragg/input/limits.h>
#include <bragg/input/machine_memory.h>
#include <bragg/input/text_file.h>
#include <bragg/model/job_stages.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    using plugins::Entries;

    /** Frequencies that differ relatively by less than this are the same. */
    constexpr double frequency_resolution = 1e-9;

    /** Ascending and distinct. */
    std::vector<double>
    parse_frequencies(const std::string &text)
    {
      std::vector<double> values = parse_ranges(text, limits::frequencies);
      std::sort(values.begin(), values.end());
      if (values.empty() || values.front() < limits::lowest_frequency ||
          values.back() > limits::highest_frequency)
        throw Error("Frequencies must be positive, from " + number_text(limits::lowest_frequency) +
                    " to " + number_text(limits::highest_frequency) + " Hz.");
      const auto are_same = [](const double low, const double high) {
        return high - low <= frequency_resolution * high;
      };
      values.erase(std::unique(values.begin(), values.end(), are_same), values.end());
      return values;
    }

    /** The enumerator whose name the entry holds. Its pattern has admitted no other. */
    template <typename Enum>
    Enum
    choice(const Entries &entries, const std::string &entry, const std::vector<std::string> &names)
    {
      return static_cast<Enum>(find_name(entries.text(entry), names).value_or(0));
    }

    void
    read_top_level(Section &section, Job &job)
    {
      section.read([&](const Entries &entries) {
        job.frequencies = parse_entry(entries, "Frequencies", parse_frequencies);
        job.resume      = choice<Resume>(entries, "Resume computation", {"auto", "true", "false"});

        std::string directory = unquoted(entries.text("Output directory"));
        std::replace(directory.begin(), directory.end(), '\\', '/');
        if (directory.empty())
          entries.refuse("Output directory", "Name a directory.");
        job.output.directory = directory;
        section.prm.set("Output directory", directory);
      });
    }

    Coupling
    read_coupling(const Entries &entries, std::vector<std::string> &notes)
    {
      if (entries.is("Coupling", "auto"))
        return {};
      if (entries.is("Coupling", "i/k") || entries.is("Coupling", "i / k"))
        return {Coupling::Rule::i_over_k, {}};
      const Complex value = parse_entry(entries, "Coupling", [](const std::string &text) {
        try
          {
            return parse_complex(text);
          }
        catch (const Error &error)
          {
            throw Error(std::string("Give auto, i/k, or a complex length in metres. ") +
                        error.what());
          }
      });
      if (value.imag() == 0)
        notes.emplace_back("Warning: with a real Coupling, results are wrong near the frequencies "
                           "at which a body's interior would resonate.");
      return {Coupling::Rule::fixed, value};
    }

    std::optional<unsigned int>
    read_truncation_number(Section                        &section,
                           const std::string              &entry,
                           const std::vector<std::string> &methods,
                           std::vector<std::string>       &notes)
    {
      if (Entries(section.prm).is(entry, "auto"))
        return std::nullopt;
      if (const std::string method = section.prm.get("Method");
          method != "auto" && !find_name(method, methods))
        {
          section.drop(entry, "Method",
                       "Remove it, or set Method to one that uses it: " + joined(methods) + ".",
                       notes);
          return std::nullopt;
        }
      return section.read([&](const Entries &entries) {
        return entries.counts(entry, 1, 0, limits::truncation_number)[0];
      });
    }

    void
    read_solver(Section &section, Job &job)
    {
      OperatorSettings &operators = job.solver.operators;
      section.read([&](const Entries &entries) {
        operators.method = choice<Method>(entries, "Method", method_names);
        operators.preconditioner =
          choice<PreconditionerType>(entries, "Preconditioner", preconditioner_names);
        job.solver.max_steps = entries.counts("Max steps", 1, 1, 1'000'000)[0];

        job.tolerance = entries.number("Tolerance");
        if (job.tolerance < 1e-14 || job.tolerance > 0.1)
          entries.refuse("Tolerance", "It must be from 1e-14 to 0.1.");

        operators.memory_limit = entries.is("Memory limit", "auto") ?
                                   machine_memory() :
                                   parse_entry(entries, "Memory limit", parse_bytes);
        if (operators.memory_limit == 0)
          entries.refuse("Memory limit", "It must be greater than zero, or auto.");
      });
      operators.truncation_number = read_truncation_number(section, "Truncation number",
                                                           {"fmm", "fmpbem", "fmpbem2"}, job.notes);
      operators.near_truncation_number =
        read_truncation_number(section, "Near truncation number", {"fmpbem2"}, job.notes);
    }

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
      OutputSettings &output   = job.output;
      output.particle_velocity = entries.is("Particle velocity", "true");
      output.store_limit       = parse_entry(entries, "Store limit", parse_bytes);
      if (entries.is("Surface fields", "all"))
        output.surface_fields = OutputSettings::SurfaceFields::all;
      else if (!entries.is("Surface fields", "auto"))
        {
          output.surface_fields = OutputSettings::SurfaceFields::listed;
          if (!entries.is("Surface fields", "none"))
            output.surface_frequencies =
              parse_entry(entries, "Surface fields", [&](const std::string &text) {
                return parse_solved_frequencies(text, job.frequencies);
              });
        }
    }
  } // namespace

  plugins::Context
  read_settings(ParameterFile &file, Job &job)
  {
    read_top_level(file[""], job);
    read_solver(file["Solver"], job);
    file["Output"].read([&](const Entries &entries) { read_output(entries, job); });
    job.medium = file["Medium"].read([](const Entries &entries) {
      return Medium{entries.positive_number("Speed of sound"), entries.positive_number("Density")};
    });

    plugins::Context context;
    context.speed_of_sound    = job.medium.speed_of_sound;
    context.density           = job.medium.density;
    context.lowest_frequency  = job.frequencies.front();
    context.highest_frequency = job.frequencies.back();
    file["Discretization"].read([&](const Entries &entries) {
      context.degree = entries.counts("Degree", 1, 0, max_degree)[0];
      job.coupling   = read_coupling(entries, job.notes);
    });
    return context;
  }
} // namespace bragg::internal
