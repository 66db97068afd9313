#include <bragg/input/limits.h>
#include <bragg/model/placement.h>
#include <bragg/model/read_model.h>
#include <bragg/operators/periodicity.h>

namespace bragg::internal
{
  namespace
  {
    using plugins::Entries;

    void
    read_cells(const Entries &entries, Lattice &lattice)
    {
      std::array<unsigned int, 3> cells = parse_entry(entries, "Cells", parse_cells);
      for (unsigned int d = 0; d < 3; ++d)
        {
          lattice.is_infinite[d] = cells[d] == 0;
          cells[d]               = std::max(cells[d], 1U);
        }
      if (const double total = 1. * cells[0] * cells[1] * cells[2]; total > limits::cells)
        entries.refuse("Cells", "These are " + number_text(total) + " cells, and the limit is " +
                                  std::to_string(limits::cells) + ".");
      lattice.cells = {static_cast<int>(cells[0]), static_cast<int>(cells[1]),
                       static_cast<int>(cells[2])};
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

    /** In radians. An angle with rounded digits still closes a ring. */
    double
    read_turn(const Entries &entries, const int n_steps)
    {
      const double degrees = entries.number("Turn");
      const double turns   = std::abs(degrees) * n_steps / 360;
      if (degrees != 0 && n_steps == 1)
        entries.refuse("Turn", "It would have no effect, since the first of the Cells is 1.");
      if (turns > 1 + 1e-5)
        entries.refuse("Turn",
                       std::to_string(n_steps) + " cells of " + number_text(std::abs(degrees)) +
                         " degrees are more than a full turn. Use fewer Cells, or at most " +
                         number_text(360. / n_steps) + " degrees.");
      return turns > 1 - 1e-5 ? std::copysign(2 * pi / n_steps, degrees) : degrees * pi / 180;
    }

    /** Turns the vectors as typed into the chord, the step outwards and the axis. */
    void
    complete_turn(Lattice &lattice, const bool has_vectors)
    {
      auto &[chord, outwards, axis] = lattice.vectors;
      if (norm(chord) > 0)
        throw Error("With a Turn, the angle sets the steps of the first index. Make the first " +
                    std::string(has_vectors ? "vector 0, 0, 0." : "spacing 0."));
      if (norm(axis) == 0 && lattice.cells[2] > 1)
        throw Error("Direction 3 has " + std::to_string(lattice.cells[2]) +
                    " cells, but no length. Give the distance between the levels.");
      if (norm(axis) == 0)
        axis = {0, 0, 1};
      const Vector3 arm    = lattice.origin - lattice.turn_center;
      const Vector3 radius = arm - dot(arm, normalized(axis)) * normalized(axis);
      if (lattice.cells[1] > 1)
        {
          if (norm(outwards) == 0)
            throw Error("Direction 2 has " + std::to_string(lattice.cells[1]) +
                        " cells, but no length. Give the distance between the rows.");
          if (norm(radius) <= 1e-9 * norm(outwards))
            throw Error("The rows go outwards, but the Origin lies on the axis of the turn. Move "
                        "it off that axis.");
          if (has_vectors && norm(normalized(outwards) - normalized(radius)) > 1e-4)
            throw Error(
              "With a Turn, the second vector points from the axis to the Origin, which is along " +
              vector_text(normalized(radius)) + ".");
          outwards = norm(outwards) * normalized(radius);
        }
      else
        outwards = {};
      chord = lattice.translation({1, 0, 0});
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

    if (section.read([](const Entries &entries) { return entries.number("Turn") == 0; }))
      section.drop("Turn centre", "Turn", "Remove it, or give a Turn.", notes);
    return section.read([&](const Entries &entries) {
      Lattice lattice;
      read_cells(entries, lattice);
      if (lattice.n_infinite() > 0 && entries.number("Turn") != 0)
        entries.refuse("Turn",
                       "A lattice that turns cannot have infinite Cells. Give their numbers.");
      lattice.origin = to_vector(entries.point("Origin"));
      lattice.turn   = read_turn(entries, lattice.cells[0]);
      if (lattice.is_turned())
        {
          lattice.turn_center = to_vector(entries.point("Turn centre"));
          if (lattice.cells[1] > 1 && entries.is("Exposed ends", "open"))
            entries.refuse("Exposed ends",
                           "Several rows along a Turn have closed ends. Remove it.");
        }
      if (entries.is(entry, "") && lattice.is_turned() && lattice.cells[1] * lattice.cells[2] == 1)
        {
          lattice.vectors = {};
          complete_turn(lattice, false);
          return lattice;
        }
      if (entries.is(entry, ""))
        {
          if (!lattice.is_single_cell())
            entries.refuse("Cells", "More than one cell needs Spacing or Vectors.");
          if (entries.is("Exposed ends", "open"))
            entries.refuse("Exposed ends", "It would have no effect without Spacing or Vectors.");
          return lattice;
        }
      parse_entry(entries, entry, [&](const std::string &text) {
        lattice.vectors = has_vectors ? parse_lattice_vectors(text) : parse_spacing(text);
        if (lattice.is_turned())
          complete_turn(lattice, has_vectors);
        else
          complete_lattice_vectors(lattice);
        checked_position(lattice.position(lattice.n_sites() - 1));
      });
      return lattice;
    });
  }

  void
  check_lattice_over_ground(const Section &section, const Lattice &lattice, const Ground &ground)
  {
    if (const Vector3 axis = normalized(lattice.vectors[2]);
        lattice.is_turned() && norm(cross(axis, ground.normal)) >= 1e-12)
      section.refuse("Turn", "Its axis " + vector_text(axis) +
                               " is not perpendicular to the ground. Let the third lattice vector "
                               "follow Ground/Normal, or place the bodies one by one.");
    const bool is_oblique = Periodicity({lattice, ground, {}}).is_oblique();
    for (unsigned int d = 0; d < 3; ++d)
      if (lattice.is_infinite[d] &&
          std::abs(dot(normalized(lattice.vectors[d]), ground.normal)) > 1e-12)
        section.refuse("Cells", "Direction " + std::to_string(d + 1) +
                                  " is infinite, and so runs into the ground. Make it finite, or "
                                  "parallel to the ground.");
    if (lattice.n_infinite() > 0 && is_oblique)
      section.refuse("Vectors",
                     "Beside an infinite direction, the others must be parallel or perpendicular "
                     "to the ground. List the layers as parts with an Offset.");
  }

  void
  check_lattice_takes_parts(const Section &section, const ModelData &model)
  {
    if (!model.lattice.is_turned() && model.lattice.n_infinite() == 0)
      return;
    const auto refuse = [&](const std::string &what) {
      section.refuse(model.lattice.is_turned() ? "Turn" : "Cells",
                     what + " a straight and finite lattice. Use one, or give the bodies surfaces "
                            "with an admittance.");
    };
    if (model.medium.boundary_layers)
      refuse("Medium/Boundary layers need");
    for (const Part &part : model.parts)
      if (part.kind != Part::Kind::opaque)
        refuse("Sound passes through the part " + in_quotes(part.name) + ", and that needs");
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
