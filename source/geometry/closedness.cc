#include <bragg/base/text.h>
#include <bragg/error.h>
#include <bragg/geometry/closedness.h>

#include <map>
#include <set>

namespace bragg::internal
{
  namespace
  {
    using Edges = std::vector<Topology::ElementEdge>;

    const std::string sheet_remedy = " If it is to be a wall without thickness, give it a Surface "
                                     "of Type = sheet, and no Material.";

    std::string
    middle_text(const std::vector<Element> &elements, const Topology::ElementEdge &edge)
    {
      return vector_text(edge_point(elements[edge.element], edge.number, 0.5));
    }

    std::string
    name_of(const ElementGroup &group)
    {
      return group.name.empty() ? std::to_string(group.number) : group.name;
    }

    /** " in group 'a'", or nothing if the mesh has no groups to speak of. */
    std::string
    groups_text(const Edges &edges, const std::vector<ElementGroup> &groups)
    {
      std::set<unsigned int> elements;
      for (const Topology::ElementEdge &edge : edges)
        elements.insert(edge.element);
      std::vector<std::string> names;
      for (const ElementGroup &group : groups)
        if (std::any_of(group.elements.begin(), group.elements.end(),
                        [&](const unsigned int e) { return elements.count(e) > 0; }))
          names.push_back(in_quotes(name_of(group)));
      if (names.empty() || (groups.size() == 1 && groups[0].name.empty()))
        return "";
      constexpr std::size_t most     = 4;
      const bool            has_more = names.size() > most;
      names.resize(std::min(names.size(), most));
      return (names.size() == 1 ? " in group " : " in groups ") + joined(names) +
             (has_more ? " and more" : "");
    }

    /** How to keep the closed bodies alone, after a space. Empty if there are none. */
    std::string
    advice_on_groups(const Topology &topology, const std::vector<ElementGroup> &groups)
    {
      std::vector<bool> is_body_open(topology.n_bodies);
      for (const Topology::ElementEdge &edge : topology.open_edges)
        is_body_open[topology.bodies[edge.element]] = true;
      const auto is_open = [&](const unsigned int e) -> bool {
        return is_body_open[topology.bodies[e]];
      };
      std::set<unsigned int> wanted;
      for (unsigned int e = 0; e < topology.bodies.size(); ++e)
        if (!is_open(e))
          wanted.insert(e);
      if (wanted.empty() || groups.size() < 2)
        return "";

      std::vector<std::string> names;
      for (const ElementGroup &group : groups)
        if (std::none_of(group.elements.begin(), group.elements.end(), is_open))
          {
            const std::size_t before = wanted.size();
            for (const unsigned int e : group.elements)
              wanted.erase(e);
            if (wanted.size() < before)
              names.push_back(name_of(group));
          }
      const std::string entry = "Groups = " + joined(names);
      return " If that is no part of the body, leave it out with " +
             (wanted.empty() && entry.size() < 70 ? in_quotes(entry) : "Groups") + ".";
    }

    /**
     * Whether most open edges are the lips of cracks: a long edge and a shorter one leave a vertex
     * together, and part along the normal. Round a missing element they part within the surface.
     */
    bool
    gapes_at_hanging_nodes(const std::vector<Element> &elements, const Topology &topology)
    {
      struct Ray
      {
        std::size_t edge = 0;
        Vector3     chord;
        Vector3     normal;
      };
      std::map<unsigned int, std::vector<Ray>> rays_from_vertex;
      for (std::size_t i = 0; i < topology.open_edges.size(); ++i)
        {
          const auto [e, number] = topology.open_edges[i];
          const Element &element = elements[e];
          const Vector3  chord   = edge_point(element, number, 1) - edge_point(element, number, 0);
          const Vector3  normal =
            normalized(element.evaluate(reference_center(element.shape)).area_vector());
          rays_from_vertex[topology.vertices[e][number]].push_back({i, chord, normal});
          rays_from_vertex[topology.vertices[e][(number + 1) % 4]].push_back(
            {i, -1. * chord, normal});
        }

      std::set<std::size_t> lips;
      for (const auto &[vertex, rays] : rays_from_vertex)
        for (std::size_t c = 0; c < rays.size() && rays.size() <= 16; ++c)
          for (const Ray &fine : rays)
            {
              const Ray    &coarse = rays[c];
              const Vector3 along  = normalized(coarse.chord);
              const Vector3 gap    = fine.chord - dot(fine.chord, along) * along;
              if (norm(fine.chord) < 0.7 * norm(coarse.chord) &&
                  dot(fine.chord, along) > 0.9 * norm(fine.chord) &&
                  std::abs(dot(gap, coarse.normal)) > 0.5 * norm(gap) &&
                  std::abs(dot(gap, fine.normal)) > 0.5 * norm(gap))
                lips.insert({coarse.edge, fine.edge});
            }
      return 4 * lips.size() > 3 * topology.open_edges.size();
    }
  } // namespace

  void
  refuse_unless_closed(const std::vector<Element>      &elements,
                       const Topology                  &topology,
                       const std::vector<ElementGroup> &groups)
  {
    if (!topology.branching_edges.empty())
      {
        const Edges &first = topology.branching_edges.front();
        throw Error("The surface is not manifold: it has " +
                    count_of(topology.branching_edges.size(), "edge") +
                    " shared by more than two elements, one at " + middle_text(elements, first[0]) +
                    groups_text(first, groups) +
                    ". Remove inner faces, and fuse bodies that touch into one solid." +
                    (groups.size() > 1 ? " Leave out an inner face with Groups." : "") +
                    sheet_remedy);
      }
    if (const Edges &open = topology.open_edges; !open.empty())
      {
        const std::string place = middle_text(elements, open.front());
        if (gapes_at_hanging_nodes(elements, topology))
          throw Error("The surface gapes at hanging nodes" + groups_text(open, groups) +
                      ": they follow its curve, but the longer edges beside them do not, as at " +
                      place +
                      ". Use curved elements, with a geometry degree and a mapping of degree 2 or "
                      "more, or mesh without hanging nodes.");
        const std::string where  = groups_text(open, groups);
        const std::string advice = advice_on_groups(topology, groups);
        throw Error(
          "The surface " + std::string(advice.empty() ? "has a hole" : "is open") + where +
          ": it has " + count_of(open.size(), "edge") +
          " with an element on one side only, one at " + place + "." + advice +
          (advice.empty() ? " Mesh" : " If it is a hole, mesh") +
          " every face of a closed solid, also those that touch a neighbour or the "
          "ground: Bragg drops these itself." +
          (advice.empty() && !where.empty() ? " Groups must keep all faces of a solid." : "") +
          sheet_remedy);
      }
    if (topology.twist)
      throw Error("The surface has no inside and outside: it turns over near " +
                  vector_text(*topology.twist) + ". Mesh the boundary of a solid.");
  }
} // namespace bragg::internal
