#include <bragg/base/text.h>
#include <bragg/input/limits.h>
#include <bragg/input/machine_limits.h>
#include <bragg/model/read_model.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    using plugins::Entries;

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
    read_solver(Section &section, ModelSettings &model)
    {
      OperatorSettings &operators = model.solver.operators;
      section.read([&](const Entries &entries) {
        operators.method = choice<Method>(entries, "Method", method_names);
        operators.preconditioner =
          choice<PreconditionerType>(entries, "Preconditioner", preconditioner_names);
        model.solver.max_steps = entries.counts("Max steps", 1, 1, 1'000'000)[0];

        if (!entries.is("Ranks per frequency", "auto"))
          model.ranks_per_frequency = entries.counts("Ranks per frequency", 1, 1, limits::ranks)[0];

        model.is_tolerance_set = !entries.is("Tolerance", "auto");
        if (model.is_tolerance_set)
          model.tolerance = entries.number("Tolerance");
        if (model.tolerance < 1e-14 || model.tolerance > 0.1)
          entries.refuse("Tolerance", "It must be from 1e-14 to 0.1, or auto.");

        operators.memory_limit = entries.is("Memory limit", "auto") ?
                                   machine_memory() :
                                   parse_entry(entries, "Memory limit", parse_bytes);
        if (operators.memory_limit == 0)
          entries.refuse("Memory limit", "It must be greater than zero, or auto.");
      });
      operators.truncation_number = read_truncation_number(
        section, "Truncation number", {"fmm", "fmpbem", "fmpbem2"}, model.notes);
      operators.near_truncation_number =
        read_truncation_number(section, "Near truncation number", {"fmpbem2"}, model.notes);
    }

    void
    read_discretization(Section &section, ModelSettings &model)
    {
      model.is_degree_set    = !Entries(section.prm).is("Degree", "auto");
      const bool is_adaptive = !model.is_degree_set || section.find("Accuracy") != nullptr;
      if (!is_adaptive)
        section.drop("Accuracy", "Degree", "", model.notes);
      section.read([&](const Entries &entries) {
        if (model.is_degree_set)
          model.degree = entries.counts("Degree", 1, 0, max_degree)[0];
        model.coupling = read_coupling(entries, model.notes);
        if (is_adaptive)
          model.accuracy = entries.number("Accuracy");
        if (is_adaptive && !(*model.accuracy >= 1e-5 && *model.accuracy <= 10))
          entries.refuse("Accuracy", "Give the error allowed in decibels, from 0.00001 to 10.");
        model.is_estimated =
          entries.is("Estimate", "auto") ? is_adaptive : entries.is("Estimate", "true");
      });
    }
  } // namespace

  void
  read_settings(ParameterFile &file, ModelSettings &model)
  {
    read_solver(file["Solver"], model);
    model.medium  = read_medium(file["Medium"], model.notes);
    model.lattice = read_lattice(file["Lattice"], model.notes);
    model.ground  = read_ground(file["Ground"], model.notes);
    if (model.ground)
      check_lattice_over_ground(file["Lattice"], model.lattice, *model.ground);
    if (file["Lattice"].prm.get("Exposed ends") == "open")
      model.exposed_ends = ExposedEnds::open;
    read_discretization(file["Discretization"], model);
  }
} // namespace bragg::internal
