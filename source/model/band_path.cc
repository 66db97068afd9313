#include <bragg/input/limits.h>
#include <bragg/model/band_path.h>
#include <bragg/model/band_structure.h>
#include <bragg/model/read_model.h>

#include <set>

namespace bragg::internal
{
  namespace
  {
    using plugins::Entries;

    constexpr unsigned int most_points = 10'000;

    /** The letters of a lattice whose vectors are perpendicular, or that is hexagonal in the first
     * two. */
    std::map<std::string, Vector3>
    named_points(const Lattice &lattice)
    {
      const auto &[a, b, c] = lattice.vectors;
      const auto is_at      = [](const Vector3 &u, const Vector3 &v, const double cosine) {
        return std::abs(dot(normalized(u), normalized(v)) - cosine) < 1e-3;
      };
      const bool is_upright = is_at(a, c, 0) && is_at(b, c, 0);
      if (is_upright && is_at(a, b, 0))
        return {{"G", {}},          {"X", {0.5, 0, 0}},   {"Y", {0, 0.5, 0}},
                {"Z", {0, 0, 0.5}}, {"M", {0.5, 0.5, 0}}, {"R", {0.5, 0.5, 0.5}}};
      if (is_upright && std::abs(norm(a) / norm(b) - 1) < 1e-3 &&
          (is_at(a, b, 0.5) || is_at(a, b, -0.5)))
        return {{"G", {}},
                {"M", {0.5, 0, 0}},
                {"K", {dot(a, b) > 0 ? 2. / 3 : 1. / 3, 1. / 3, 0}},
                {"A", {0, 0, 0.5}}};
      return {{"G", {}}};
    }

    std::vector<Vector3>
    parse_corners(const std::string &text, const Lattice &lattice, std::vector<std::string> &names)
    {
      const std::map<std::string, Vector3> known = named_points(lattice);
      std::vector<Vector3>                 corners;
      for (const std::string_view item : split_list(text, ';'))
        {
          if (item.find_first_of("0123456789") != std::string_view::npos)
            {
              const Vector3 corner = corners.emplace_back(parse_vector(item));
              if (norm(corner) > 100)
                throw Error(
                  "Give the corners in units of the reciprocal vectors, such as 0.5, 0, 0.");
              names.push_back(vector_text(corner));
              continue;
            }
          for (const std::string_view word : split(item, ','))
            {
              const auto point =
                known.find(word == "Γ" || folded(word) == "gamma" ? "G" : upper_case(word));
              if (point == known.end())
                {
                  std::vector<std::string> letters;
                  for (const auto &entry : known)
                    letters.push_back(entry.first);
                  throw Error(
                    "This lattice has no point " + in_quotes(word) + ". Its letters are " +
                    joined(letters) +
                    ". Give other corners in units of the reciprocal vectors, between semicolons.");
                }
              corners.push_back(point->second);
              names.push_back(point->first == "G" ? "Γ" : point->first);
            }
        }
      if (corners.empty())
        throw Error("Give at least one corner.");
      return corners;
    }

    std::vector<std::array<unsigned int, 2>>
    parse_fields(const std::string &text, const std::size_t n_points)
    {
      std::set<std::array<unsigned int, 2>> fields;
      for (const std::string_view item : split_list(text, ';'))
        {
          const std::vector<unsigned int> numbers = parse_counts(item, 2, 0, most_points);
          if (numbers[0] >= n_points)
            throw Error(
              "The path has the points 0 to " + std::to_string(n_points - 1) +
              ". Give a point and a mode, such as '0, 1', and a semicolon between such pairs.");
          fields.insert({numbers[0], numbers[1]});
        }
      return {fields.begin(), fields.end()};
    }

    void
    refuse_idle_entries(ParameterFile &file, const ModelData &model)
    {
      // Each with a value that it may have.
      const std::vector<std::array<std::string, 3>> idle = {
        {"", "Sources", ""},
        {"", "Receivers", ""},
        {"", "Spectrum", "pink"},
        {"Discretization", "Coupling", "auto"},
        {"Solver", "Tolerance", "auto"},
        {"Solver", "Preconditioner", "auto"},
        {"Solver", "Truncation number", "auto"},
        {"Solver", "Near truncation number", "auto"},
        {"Output", "Surface fields", "auto"}};
      for (const auto &[section, entry, value] : idle)
        if (!Entries(file[section].prm).is(entry, value))
          file[section].refuse(entry, "It would have no effect on a Band structure. Remove it.");
      if (const Method method = model.solver.operators.method;
          method != Method::automatic && method != Method::bem)
        file["Solver"].refuse(
          "Method", "A Band structure factorizes the cell's dense matrix. Set it to auto or bem.");
      if (model.has_driven_surface)
        file[""].refuse(
          "Surfaces", "Modes have no source, so no surface may be driven. Make it rigid or soft.");
    }
  } // namespace

  bool
  read_band_range(ParameterFile &file, ModelData &model)
  {
    Section &section = file["Band structure"];
    if (section.prm.get("Path").empty())
      {
        for (const char *entry : {"Steps", "Highest frequency", "Fields"})
          section.drop(entry, "Path", "Give a Path too, such as G, X, M, G.", model.notes);
        return false;
      }
    for (const char *entry : {"Frequencies", "Bands"})
      if (!file[""].prm.get(entry).empty())
        file[""].refuse(entry, "A Band structure finds its own frequencies. Give one of the two.");
    section.read([&](const Entries &entries) {
      const double highest = entries.positive_number("Highest frequency");
      if (highest < 100 * limits::lowest_frequency || 2 * highest > limits::highest_frequency)
        entries.refuse("Highest frequency", "It is out of range. Give it in hertz.");
      for (const double share : ModeSearch::range)
        model.frequencies.push_back(share * mode_search_margin * highest);
    });
    return true;
  }

  void
  read_band_path(ParameterFile &file, ModelData &model)
  {
    const Section &section  = file["Band structure"];
    const bool     has_path = !section.prm.get("Path").empty();
    if (has_path != (model.lattice.n_infinite() == 3))
      file["Lattice"].refuse(
        "Cells",
        has_path ?
          "A Band structure needs infinite, infinite, infinite. Let posts run through cells of "
          "their own height." :
          "No sound comes from outside a lattice that is infinite in three directions. Give a Band "
          "structure in place of the frequencies, or make one of them finite.");
    if (!has_path)
      return;
    refuse_idle_entries(file, model);

    const auto path = std::make_shared<BandPath>();
    section.read([&](const Entries &entries) {
      path->highest_frequency = entries.number("Highest frequency");
      path->steps             = entries.counts("Steps", 1, 1, most_points)[0];
      const std::vector<Vector3> corners =
        parse_entry(entries, "Path", [&](const std::string &text) {
          return parse_corners(text, model.lattice, path->names);
        });
      if ((corners.size() - 1) * path->steps >= most_points)
        entries.refuse("Steps",
                       "The path may have " + std::to_string(most_points) + " points at most.");
      for (std::size_t c = 0; c + 1 < corners.size(); ++c)
        for (unsigned int step = 0; step < path->steps; ++step)
          path->points.push_back(corners[c] +
                                 1. * step / path->steps * (corners[c + 1] - corners[c]));
      path->points.push_back(corners.back());
      if (!entries.is("Fields", ""))
        path->fields = parse_entry(entries, "Fields", [&](const std::string &text) {
          return parse_fields(text, path->points.size());
        });
    });
    model.band_path = path;
  }
} // namespace bragg::internal
