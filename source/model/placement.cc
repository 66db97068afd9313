#include <bragg/base/text.h>
#include <bragg/input/limits.h>
#include <bragg/input/text_file.h>
#include <bragg/input/values.h>
#include <bragg/model/placement.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    struct IndexBox
    {
      Index3 first = {};
      Index3 last  = {};
    };

    IndexBox
    parse_box(const std::string_view text, const Lattice &lattice)
    {
      const Index3                       &cells  = lattice.cells;
      const std::vector<std::string_view> ranges = split(text, ',');
      if (ranges.size() != 3)
        throw Error(in_quotes(text) + " is no index box. Give an index, a range first:last or * " +
                    "for each of the three directions, such as '0:2, 4, *', and a semicolon " +
                    "between boxes.");
      IndexBox box;
      for (unsigned int d = 0; d < 3; ++d)
        {
          box.last[d] = cells[d] - 1;
          if (ranges[d] == "*")
            continue;
          if (lattice.is_infinite[d])
            throw Error(
              "Direction " + std::to_string(d + 1) +
              " is infinite, and all cells along it are alike. Write * for it, or make it finite.");
          const std::vector<std::string_view> ends = split(ranges[d], ':');
          if (ends.empty() || ends.size() > 2)
            throw Error(in_quotes(ranges[d]) + " is not an index, a range first:last or *.");
          try
            {
              const auto most = static_cast<unsigned int>(cells[d] - 1);
              box.first[d]    = static_cast<int>(parse_count(ends.front(), 0, most));
              box.last[d]     = static_cast<int>(parse_count(ends.back(), 0, most));
            }
          catch (const Error &error)
            {
              throw Error(error.what() +
                          (" Indices start at 0, and direction " + std::to_string(d + 1) +
                           " of the lattice has " + std::to_string(cells[d]) + " cells."));
            }
          if (box.last[d] < box.first[d])
            throw Error("The range " + in_quotes(ranges[d]) + " is empty. Write first:last.");
        }
      return box;
    }

    /** What is left of a vector after projecting out orthonormal ones. */
    Vector3
    rejection(Vector3 vector, const std::vector<Vector3> &basis)
    {
      for (const Vector3 &unit : basis)
        vector = vector - dot(vector, unit) * unit;
      return vector;
    }

    /** Extends the orthonormal basis, unless the vector adds nothing to it. */
    bool
    extend_basis(std::vector<Vector3> &basis, const Vector3 &vector)
    {
      const Vector3 rest = rejection(vector, basis);
      if (norm(rest) <= std::max(1e-6 * norm(vector), 1e-12))
        return false;
      basis.push_back(normalized(rest));
      return true;
    }

    unsigned int
    find_surface(const std::string_view typed, const std::vector<std::string> &names)
    {
      if (const std::optional<std::size_t> index = find_name(typed, names))
        return static_cast<unsigned int>(*index);
      throw Error("Surfaces does not list " + in_quotes(typed) + ". " + suggest_name(typed, names));
    }

    /** The groups with this exact name; else with it in another letter case; else this number. */
    std::vector<const ElementGroup *>
    find_groups(const std::string &typed, const MeshData &mesh)
    {
      std::array<std::vector<const ElementGroup *>, 3> matches;
      std::vector<std::string>                         names;
      std::vector<std::string>                         numbers;
      for (const ElementGroup &group : mesh.groups)
        {
          numbers.push_back(std::to_string(group.number));
          names.push_back(group.name.empty() ? numbers.back() : group.name);
          if (names.back() == typed)
            matches[0].push_back(&group);
          else if (folded(names.back()) == folded(typed))
            matches[1].push_back(&group);
          else if (numbers.back() == typed)
            matches[2].push_back(&group);
        }
      if (matches[0].empty() && matches[1].size() > 1)
        throw Error("Several groups differ from " + in_quotes(typed) +
                    " only in letter case. Type the name exactly.");
      for (const std::vector<const ElementGroup *> &groups : matches)
        if (!groups.empty())
          return groups;
      throw Error("The part has no group " + in_quotes(typed) + ". " +
                  (names.empty() ? "It has no groups at all: give just a surface's name." :
                                   suggest_name(typed, names)));
    }
  } // namespace

  std::vector<bool>
  parse_sites(const std::string_view text, const Lattice &lattice)
  {
    const std::optional<std::size_t> keyword = find_name(text, {"all", "*", "none", ""});
    std::vector<bool>                is_marked(lattice.n_sites(), keyword && *keyword < 2);
    if (keyword)
      return is_marked;

    std::size_t visits = 0;
    for (const std::string_view item : split_list(text, ';'))
      {
        const IndexBox box = parse_box(item, lattice);
        for (int k = box.first[2]; k <= box.last[2]; ++k)
          for (int j = box.first[1]; j <= box.last[1]; ++j)
            for (int i = box.first[0]; i <= box.last[0]; ++i, ++visits)
              is_marked[lattice.site({i, j, k})] = true;
        if (visits > std::size_t{10} * limits::cells)
          throw Error("The boxes cover the same sites over and over. Merge them.");
      }
    return is_marked;
  }

  void
  complete_lattice_vectors(Lattice &lattice)
  {
    std::vector<Vector3> basis;
    double               longest = 0;
    for (unsigned int d = 0; d < 3; ++d)
      {
        longest = std::max(longest, norm(lattice.vectors[d]));
        if (lattice.repeats(d) && !extend_basis(basis, lattice.vectors[d]))
          throw Error("Direction " + std::to_string(d + 1) + " has " +
                      (lattice.is_infinite[d] ? "infinite" : std::to_string(lattice.cells[d])) +
                      " cells, but its lattice vector " + vector_text(lattice.vectors[d]) +
                      " is zero or a combination of the others. They must be independent.");
      }

    std::vector<unsigned int> missing;
    for (unsigned int d = 0; d < 3; ++d)
      if (!lattice.repeats(d) && !extend_basis(basis, lattice.vectors[d]))
        missing.push_back(d);
    for (const unsigned int d : missing)
      for (unsigned int shift = 0; shift < 3; ++shift)
        {
          Vector3 axis;
          axis[(d + shift) % 3] = 1;
          if (extend_basis(basis, axis))
            {
              // An odd length, so that no face seems to touch a neighbour in this direction.
              lattice.vectors[d] = pi * (longest > 0 ? longest : 1) * basis.back();
              break;
            }
        }
  }

  std::vector<unsigned int>
  parse_surface_map(const std::string_view          text,
                    const MeshData                 &mesh,
                    const std::vector<std::string> &surface_names,
                    const unsigned int              fallback)
  {
    const auto                  unset = static_cast<unsigned int>(surface_names.size());
    std::vector<unsigned int>   surfaces(mesh.elements.size(), unset);
    std::optional<unsigned int> surface_of_the_rest;
    for (const std::string_view item : split_list(text, ','))
      {
        const std::size_t  colon   = item.rfind(':');
        const bool         is_pair = colon != std::string_view::npos;
        const std::string  group   = is_pair ? unquoted(item.substr(0, colon)) : "*";
        const unsigned int surface =
          find_surface(is_pair ? trimmed(item.substr(colon + 1)) : item, surface_names);
        if (group == "*")
          {
            if (surface_of_the_rest)
              throw Error("Give one surface, or one for each group: 'lining: foam, *: rigid'.");
            surface_of_the_rest = surface;
            continue;
          }
        for (const ElementGroup *found : find_groups(group, mesh))
          for (const unsigned int element : found->elements)
            {
              if (surfaces[element] != unset && surfaces[element] != surface)
                throw Error("The group " + in_quotes(group) + " shares elements with one that " +
                            "has the surface " + in_quotes(surface_names[surfaces[element]]) +
                            ". Name groups that do not overlap, and use * for the rest.");
              surfaces[element] = surface;
            }
      }
    std::replace(surfaces.begin(), surfaces.end(), unset, surface_of_the_rest.value_or(fallback));
    return surfaces;
  }

  std::vector<Element>
  elements_of_group(const std::string_view name, const MeshData &mesh)
  {
    std::vector<Element> elements;
    for (const ElementGroup *group : find_groups(unquoted(name), mesh))
      for (const unsigned int e : group->elements)
        elements.push_back(mesh.elements[e]);
    return elements;
  }
} // namespace bragg::internal
