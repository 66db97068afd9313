#include <bragg/embedding/conversions.h>
#include <bragg/input/declarations.h>
#include <bragg/input/limits.h>

#include <map>

namespace bragg
{
  namespace
  {
    using plugins::Entries;

    void
    read_medium(const Entries &entries, Parameters &result)
    {
      result.settings.speed_of_sound = entries.positive_number("Speed of sound");
      result.settings.density        = entries.positive_number("Density");
    }

    void
    read_lattice(const Entries &entries, Parameters &result)
    {
      Lattice   &lattice = result.lattice;
      const auto cells   = entries.counts("Cells", 3, 1, internal::limits::cells);
      lattice.cells      = {cells[0], cells[1], cells[2]};
      if (!entries.is("Spacing", ""))
        {
          if (!entries.is("Vectors", ""))
            entries.refuse("Spacing", "Give Spacing or Vectors, not both.");
          const dealii::Point<3> spacing = entries.point("Spacing");
          lattice = Lattice::rectangular(lattice.cells, {spacing[0], spacing[1], spacing[2]});
        }
      else if (!entries.is("Vectors", ""))
        {
          const std::vector<dealii::Point<3>> vectors = entries.points("Vectors");
          if (vectors.size() != 3)
            entries.refuse("Vectors", "Give three vectors, separated by semicolons.");
          lattice.vectors = {vectors[0], vectors[1], vectors[2]};
        }
      else if (lattice.cells != Lattice().cells)
        entries.refuse("Cells", "More than one cell needs Spacing or Vectors.");
      lattice.origin    = entries.point("Origin");
      lattice.open_ends = entries.is("Exposed ends", "open");
      internal::checked_lattice(lattice);
    }

    void
    read_ground(const Entries &entries, Parameters &result)
    {
      const Ground ground{entries.point("Point"), entries.direction("Normal"),
                          entries.complex_number("Reflection coefficient")};
      const Ground unset;
      if (!entries.is("Type", "none"))
        result.ground = ground;
      else if (ground.point != unset.point || ground.normal != unset.normal ||
               ground.reflection_coefficient != unset.reflection_coefficient)
        entries.refuse("Type", "The other entries would have no effect. Set it to reflecting.");
    }

    void
    read_discretization(const Entries &entries, Parameters &result)
    {
      result.degree = entries.counts("Degree", 1, 0, internal::max_degree)[0];
      if (entries.is("Coupling", "i/k") || entries.is("Coupling", "i / k"))
        result.settings.coupling = [](const double k) { return internal::imaginary_unit / k; };
      else if (!entries.is("Coupling", "auto"))
        result.settings.coupling = [alpha = entries.complex_number("Coupling")](double) {
          return alpha;
        };
    }

    void
    read_solver(const Entries &entries, Parameters &result)
    {
      const auto truncation = [&](const std::string &entry) -> std::optional<unsigned int> {
        if (entries.is(entry, "auto"))
          return std::nullopt;
        return entries.counts(entry, 1, 0, internal::limits::truncation_number)[0];
      };
      Settings &settings              = result.settings;
      settings.method                 = entries.text("Method");
      settings.preconditioner         = entries.text("Preconditioner");
      settings.tolerance              = entries.positive_number("Tolerance");
      settings.truncation_number      = truncation("Truncation number");
      settings.near_truncation_number = truncation("Near truncation number");
      if (!entries.is("Memory limit", "auto"))
        settings.memory_limit =
          internal::parse_entry(entries, "Memory limit", internal::parse_bytes);
      result.max_steps = entries.counts("Max steps", 1, 1, 1'000'000)[0];
    }

    const std::map<std::string, void (*)(const Entries &, Parameters &)> readers = {
      {"Medium", read_medium},
      {"Lattice", read_lattice},
      {"Ground", read_ground},
      {"Discretization", read_discretization},
      {"Solver", read_solver}};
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
      if (readers.count(section.name) > 0)
        {
          prm.enter_subsection(section.name);
          section.declare_parameters(prm);
          prm.leave_subsection();
        }
  }

  void
  Parameters::parse_parameters(dealii::ParameterHandler &prm)
  {
    Parameters result;
    for (const auto &[section, read] : readers)
      {
        prm.enter_subsection(section);
        try
          {
            read(Entries(prm), result);
          }
        catch (const Error &error)
          {
            prm.leave_subsection();
            throw Error(section + ": " + error.what());
          }
        prm.leave_subsection();
      }
    *this = result;
  }
} // namespace bragg
