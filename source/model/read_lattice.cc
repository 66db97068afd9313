#include <bragg/input/limits.h>
#include <bragg/model/placement.h>
#include <bragg/model/read_model.h>

namespace bragg::internal
{
  namespace
  {
    using plugins::Entries;

    Index3
    read_cells(const Entries &entries)
    {
      const std::vector<unsigned int> cells = entries.counts("Cells", 3, 1, limits::cells);
      if (const double total = 1. * cells[0] * cells[1] * cells[2]; total > limits::cells)
        entries.refuse("Cells", "These are " + number_text(total) + " cells, and the limit is " +
                                  std::to_string(limits::cells) + ".");
      return {static_cast<int>(cells[0]), static_cast<int>(cells[1]), static_cast<int>(cells[2])};
    }

    std::array<Vector3, 3>
    parse_spacing(const std::string &text)
    {
      const Vector3 spacing = parse_vector(text);
      if (std::min({spacing.x, spacing.y, spacing.z}) < 0)
        throw Error("A spacing cannot be negative. Use Vectors for other directions.");
      return {{{spacing.x, 0, 0}, {0, spacing.y, 0}, {0, 0, spacing.z}}};
    }

    std::array<Vector3, 3>
    parse_lattice_vectors(const std::string &text)
    {
      const std::vector<Vector3> vectors = parse_vectors(text);
      if (vectors.size() != 3)
        throw Error("Give three vectors, separated by semicolons.");
      return {vectors[0], vectors[1], vectors[2]};
    }

  } // namespace

  Lattice
  read_lattice(Section &section, std::vector<std::string> &notes)
  {
    const bool has_vectors =
      !section.prm.get("Vectors").empty() &&
      (section.prm.get("Spacing").empty() || !section.is_superseded("Vectors", "Spacing"));
    const std::string entry = has_vectors ? "Vectors" : "Spacing";
    section.drop(has_vectors ? "Spacing" : "Vectors", entry, "Give Spacing or Vectors, not both.",
                 notes);

    return section.read([&](const Entries &entries) {
      Lattice lattice;
      lattice.cells  = read_cells(entries);
      lattice.origin = to_vector(entries.point("Origin"));
      if (entries.is(entry, ""))
        {
          if (lattice.n_sites() > 1)
            entries.refuse("Cells", "More than one cell needs Spacing or Vectors.");
          if (entries.is("Exposed ends", "open"))
            entries.refuse("Exposed ends", "It would have no effect without Spacing or Vectors.");
          return lattice;
        }
      parse_entry(entries, entry, [&](const std::string &text) {
        lattice.vectors = has_vectors ? parse_lattice_vectors(text) : parse_spacing(text);
        complete_lattice_vectors(lattice);
        checked_position(lattice.position(lattice.n_sites() - 1));
      });
      return lattice;
    });
  }

  std::optional<Ground>
  read_ground(Section &section, std::vector<std::string> &notes)
  {
    if (section.prm.get("Type") == "none")
      {
        for (const char *entry : {"Point", "Normal", "Reflection coefficient"})
          section.drop(entry, "Type", "Remove it, or add 'set Type = reflecting'.", notes);
      }
    const bool has_impedance = section.prm.get("Type") == "impedance";
    if (!has_impedance)
      section.drop("Surface", "Type", "Remove it, or add 'set Type = impedance'.", notes);
    else
      section.drop("Reflection coefficient", "Type", "An impedance ground has a Surface instead.",
                   notes);
    if (section.prm.get("Type") == "none")
      return std::nullopt;
    const Ground ground = section.read([&](const Entries &entries) {
      return Ground{to_vector(entries.point("Point")), to_vector(entries.direction("Normal")),
                    has_impedance ? 1. : entries.complex_number("Reflection coefficient")};
    });
    if (std::abs(ground.reflection_coefficient) > 1 + 1e-3)
      notes.emplace_back("Warning: the ground's Reflection coefficient exceeds 1 in modulus, so "
                         "the ground amplifies sound.");
    return ground;
  }

} // namespace bragg::internal
