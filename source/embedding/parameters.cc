
#include <bragg/model/identity.h>
#include <bragg/model/read_model.h>
#include <bragg/parameters.h>
#include <map>
#include <set>

namespace bragg
{
  namespace
  {
    const std::set<std::string> host_sections = {"Medium", "Lattice", "Ground", "Discretization",
                                                 "Solver"};

    /** A ParameterHandler does not say what was set, so these are the entries off their defaults.
     */
    std::vector<internal::Statement>
    statements_in(const dealii::ParameterHandler &prm)
    {
      std::vector<internal::Statement> statements;
      for (const internal::SectionKind &section : internal::fixed_sections())
        if (host_sections.count(section.name) > 0)
          {
            dealii::ParameterHandler defaults;
            section.declare_parameters(defaults);
            for (const internal::Declaration &declaration : internal::list_declarations(defaults))
              if (const std::string value = prm.get({section.name}, declaration.entry);
                  internal::canonical_text(value) !=
                  internal::canonical_text(declaration.default_value))
                statements.push_back(
                  {{section.name}, declaration.entry, value, "bragg::Parameters", {}, false});
          }
      return statements;
    }
  } // namespace

  Lattice
  Lattice::rectangular(const std::array<unsigned int, 3> &cells,
                       const std::array<double, 3>       &spacing)
  {
    Lattice lattice;
    lattice.cells = cells;
    for (unsigned int d = 0; d < 3; ++d)
      lattice.vectors[d][d] = spacing[d];
    return lattice;
  }

  unsigned int
  Lattice::n_sites() const
  {
    return cells[0] * cells[1] * cells[2];
  }

  dealii::Point<3>
  Lattice::position(const unsigned int site) const
  {
    if (site >= n_sites())
      throw Error("There is no site " + std::to_string(site) + " in a lattice of " +
                  std::to_string(n_sites()) + ". Sites count from 0.");
    dealii::Point<3> result = origin;
    for (unsigned int d = 0, rest = site; d < 3; rest /= cells[d], ++d)
      result += static_cast<double>(rest % cells[d]) * vectors[d];
    return result;
  }

  void
  Parameters::declare_parameters(dealii::ParameterHandler &prm)
  {
    for (const internal::SectionKind &section : internal::fixed_sections())
      if (host_sections.count(section.name) > 0)
        {
          prm.enter_subsection(section.name);
          section.declare_parameters(prm);
          prm.leave_subsection();
        }
  }

  void
  Parameters::parse_parameters(dealii::ParameterHandler &prm)
  {
    internal::ParameterFile file(statements_in(prm), "bragg::Parameters");
    internal::ModelSettings model;
    read_settings(file, model);
    for (const auto &[section, entry] :
         {std::pair("Discretization", "Accuracy"), std::pair("Discretization", "Estimate"),
          std::pair("Ground", "Surface")})
      if (file[section].find(entry) != nullptr)
        file[section].refuse(
          entry,
          "It would have no effect on an AcousticProblem. Use bragg::Model and bragg::Solver.");
    if (file["Ground"].prm.get("Type") == "impedance")
      file["Ground"].refuse(
        "Type", "An AcousticProblem has no impedance ground. Use bragg::Model and bragg::Solver.");

    if (model.lattice.is_turned() || model.lattice.n_infinite() > 0)
      file["Lattice"].refuse(model.lattice.is_turned() ? "Turn" : "Cells",
                             "An AcousticProblem has a straight and finite lattice. Use "
                             "bragg::Model and bragg::Solver.");

    Parameters result;
    for (unsigned int d = 0; d < 3; ++d)
      {
        result.lattice.cells[d]   = model.lattice.cells[d];
        result.lattice.vectors[d] = internal::to_point(model.lattice.vectors[d]);
      }
    result.lattice.origin    = internal::to_point(model.lattice.origin);
    result.lattice.open_ends = model.exposed_ends == internal::ExposedEnds::open;
    if (model.ground)
      result.ground = {internal::to_point(model.ground->point),
                       internal::to_point(model.ground->normal),
                       model.ground->reflection_coefficient};
    result.degree    = model.degree;
    result.max_steps = model.solver.max_steps;

    const internal::OperatorSettings &operators = model.solver.operators;
    result.settings                             = {
                                  model.medium.speed_of_sound,
                                  model.medium.density,
                                  {},
                                  model.tolerance,
                                  internal::method_names[static_cast<std::size_t>(operators.method)],
                                  internal::preconditioner_names[static_cast<std::size_t>(operators.preconditioner)],
                                  operators.truncation_number,
                                  operators.near_truncation_number,
                                  std::nullopt,
                                  model.medium.attenuation};
    if (!plugins::Entries(file["Solver"].prm).is("Memory limit", "auto"))
      result.settings.memory_limit = operators.memory_limit;
    if (model.coupling.rule != internal::Coupling::Rule::automatic)
      result.settings.coupling = [coupling = model.coupling](const double k) {
        return coupling.rule == internal::Coupling::Rule::fixed ? coupling.value :
                                                                  internal::imaginary_unit / k;
      };
    *this = result;
  }
} // namespace bragg
