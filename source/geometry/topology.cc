#include <bragg/base/text.h>
#include <bragg/error.h>
#include <bragg/geometry/closedness.h>
#include <bragg/geometry/topology.h>
#include <bragg/numerics/quadrature.h>

namespace bragg::internal
{
  namespace
  {
    struct Edge
    {
      std::pair<unsigned int, unsigned int> ascending_vertices;
      bool                                  runs_upwards = false;
      unsigned int                          element      = 0;
      unsigned int                          number       = 0;
    };

    struct Link
    {
      unsigned int element     = 0;
      bool         is_reversed = false;
    };

    using Links = std::vector<std::vector<Link>>;

    void
    join(Links &links, const Edge &a, const Edge &b, const bool run_the_same_way)
    {
      links[a.element].push_back({b.element, run_the_same_way});
      links[b.element].push_back({a.element, run_the_same_way});
    }

    std::vector<std::array<unsigned int, 4>>
    number_vertices(const std::vector<Element> &elements)
    {
      std::vector<Vector3> points;
      for (const Element &element : elements)
        {
          const std::vector<Vector3> corners = element.corners();
          for (unsigned int c = 0; c < 4; ++c)
            points.push_back(corners[c % corners.size()]);
        }
      const std::vector<unsigned int> numbers =
        find_representatives(points, vertex_tolerance * Box::around(points).diagonal());
      std::vector<std::array<unsigned int, 4>> vertices(elements.size());
      for (std::size_t i = 0; i < numbers.size(); ++i)
        vertices[i / 4][i % 4] = numbers[i];
      return vertices;
    }

    std::vector<Edge>
    sorted_edges(const std::vector<std::array<unsigned int, 4>> &vertices)
    {
      std::vector<Edge> edges;
      for (unsigned int e = 0; e < vertices.size(); ++e)
        for (unsigned int c = 0; c < 4; ++c)
          {
            const unsigned int from = vertices[e][c];
            const unsigned int to   = vertices[e][(c + 1) % 4];
            if (from != to)
              edges.push_back({std::minmax(from, to), from < to, e, c});
          }
      std::sort(edges.begin(), edges.end(), [](const Edge &a, const Edge &b) {
        return a.ascending_vertices < b.ascending_vertices;
      });
      return edges;
    }

    /** An edge that has no partner with the same ends. */
    struct LooseEdge
    {
      LooseEdge(const Element &element, const Edge &edge)
        : element(&element)
        , edge(edge)
        , chord(point(1) - point(0))
        , sagitta(norm(cross(point(0.5) - point(0), normalized(chord))))
      {
      }

      Vector3
      point(const double t) const
      {
        return edge_point(*element, edge.number, t);
      }

      /** Two interpolations of one curve differ by a small fraction of its bulge. */
      double
      tolerance() const
      {
        return 1e-4 * norm(chord) + 0.1 * sagitta;
      }

      double
      distance(const Vector3 &target) const
      {
        double t = 0.5;
        for (unsigned int step = 0; step < 8; ++step)
          t = std::clamp(t + dot(target - point(t), chord) / dot(chord, chord), 0., 1.);
        return norm(target - point(t));
      }

      const Element *element;
      Edge           edge;
      Vector3        chord;
      double         sagitta;
    };

    const LooseEdge *
    find_partner(const LooseEdge              &edge,
                 const Vector3                &point,
                 const std::vector<LooseEdge> &edges,
                 const BoxTree                &tree)
    {
      const LooseEdge *partner  = nullptr;
      double           smallest = infinity;
      for (const unsigned int i : tree.overlapping(Box{point, point}.widened(edge.tolerance())))
        if (edges[i].element != edge.element)
          if (const double distance = edges[i].distance(point);
              distance < std::min(smallest, std::max(edge.tolerance(), edges[i].tolerance())))
            {
              smallest = distance;
              partner  = &edges[i];
            }
      return partner;
    }

    /** Joins the edges that run along each other, and returns the others. */
    std::vector<Topology::ElementEdge>
    join_loose_edges(const std::vector<LooseEdge> &edges, Links &links)
    {
      std::vector<Box> boxes;
      boxes.reserve(edges.size());
      for (const LooseEdge &edge : edges)
        boxes.push_back(
          Box::around({edge.point(0), edge.point(1)}).widened(edge.sagitta + edge.tolerance()));
      const BoxTree tree(boxes);

      std::vector<Topology::ElementEdge> open;
      for (const LooseEdge &edge : edges)
        for (const double t : {0.5137, 0.2291, 0.8043}) // Unlikely places for a hanging node.
          {
            const LooseEdge *partner = find_partner(edge, edge.point(t), edges, tree);
            if (partner == nullptr)
              {
                open.push_back({edge.edge.element, edge.edge.number});
                break;
              }
            join(links, edge.edge, partner->edge, dot(edge.chord, partner->chord) > 0);
          }
      return open;
    }

    void
    walk_bodies(const std::vector<Element> &elements, const Links &links, Topology &topology)
    {
      std::vector<bool> is_reached(elements.size());
      for (unsigned int first = 0; first < elements.size(); ++first)
        {
          if (is_reached[first])
            continue;
          is_reached[first] = true;
          for (std::vector<unsigned int> front{first}; !front.empty();)
            {
              const unsigned int e = front.back();
              front.pop_back();
              topology.bodies[e] = topology.n_bodies;
              for (const Link &link : links[e])
                {
                  const bool is_reversed = topology.is_reversed[e] != link.is_reversed;
                  if (!is_reached[link.element])
                    {
                      is_reached[link.element]           = true;
                      topology.is_reversed[link.element] = is_reversed;
                      front.push_back(link.element);
                    }
                  else if (topology.is_reversed[link.element] != is_reversed)
                    topology.twist = elements[e].center();
                }
            }
          ++topology.n_bodies;
        }
    }

    /** The signed volume of the cone from @p apex to the element. */
    double
    cone_volume(const Element &element, const Vector3 &apex)
    {
      const LineRule &rule   = gauss_rule(element.degree + 1);
      double          volume = 0;
      for (std::size_t j = 0; j < rule.points.size(); ++j)
        for (std::size_t i = 0; i < rule.points.size(); ++i)
          {
            const double       width = element.shape == Shape::triangle ? 1 - rule.points[j] : 1.;
            const SurfacePoint point = element.evaluate({width * rule.points[i], rule.points[j]});
            volume += width * rule.weights[i] * rule.weights[j] *
                      dot(point.position - apex, point.area_vector());
          }
      return volume / 3;
    }
  } // namespace

  Box
  bounding_box(const std::vector<Element> &elements)
  {
    Box box;
    for (const Element &element : elements)
      box.include(Box::around(element.nodes));
    return box;
  }

  std::vector<unsigned int>
  find_representatives(const std::vector<Vector3> &points, const double tolerance)
  {
    // No plane of a mesh is likely to be normal to this, so few points are level with each other.
    const Vector3                                direction = normalized({0.5377, 0.7193, 0.4397});
    std::vector<std::pair<double, unsigned int>> levels;
    levels.reserve(points.size());
    for (unsigned int i = 0; i < points.size(); ++i)
      levels.emplace_back(dot(points[i], direction), i);
    std::sort(levels.begin(), levels.end());

    std::vector<unsigned int>                    representatives(points.size());
    std::vector<std::pair<double, unsigned int>> distinct;
    for (const auto &[level, i] : levels)
      {
        representatives[i] = i;
        for (auto other = distinct.rbegin();
             other != distinct.rend() && level - other->first <= tolerance; ++other)
          if (norm(points[i] - points[other->second]) <= tolerance)
            {
              representatives[i] = other->second;
              break;
            }
        if (representatives[i] == i)
          distinct.emplace_back(level, i);
      }
    return representatives;
  }

  Vector3
  edge_point(const Element &element, const unsigned int edge, const double t)
  {
    const std::array<ReferencePoint, 4> square   = {{{t, 0}, {1, t}, {1 - t, 1}, {0, 1 - t}}};
    const std::array<ReferencePoint, 3> triangle = {{{t, 0}, {1 - t, t}, {0, 1 - t}}};
    return element.evaluate(element.shape == Shape::triangle ? triangle.at(edge) : square.at(edge))
      .position;
  }

  Topology::Topology(const std::vector<Element> &elements)
    : vertices(number_vertices(elements))
    , bodies(elements.size())
    , is_reversed(elements.size())
    , has_hanging_edge(elements.size())
  {
    const std::vector<Edge> edges = sorted_edges(vertices);
    Links                   links(elements.size());
    std::vector<LooseEdge>  loose_edges;
    for (auto edge = edges.begin(); edge != edges.end();)
      {
        const auto next = std::find_if(edge, edges.end(), [&](const Edge &other) {
          return other.ascending_vertices != edge->ascending_vertices;
        });
        if (next - edge == 1)
          {
            loose_edges.emplace_back(elements[edge->element], *edge);
            has_hanging_edge[edge->element] = true;
          }
        else if (next - edge == 2)
          join(links, edge[0], edge[1], edge[0].runs_upwards == edge[1].runs_upwards);
        else
          std::transform(edge, next, std::back_inserter(branching_edges.emplace_back()),
                         [](const Edge &each) {
                           return ElementEdge{each.element, each.number};
                         });
        edge = next;
      }
    open_edges = join_loose_edges(loose_edges, links);
    walk_bodies(elements, links, *this);
  }

  std::vector<bool>
  orient_outwards(std::vector<Element> &elements, const std::vector<ElementGroup> &groups)
  {
    const Topology topology(elements);
    refuse_unless_closed(elements, topology, groups);

    std::vector<Box> boxes(topology.n_bodies);
    for (std::size_t e = 0; e < elements.size(); ++e)
      boxes[topology.bodies[e]].include(Box::around(elements[e].nodes));
    std::vector<double> volumes(topology.n_bodies);
    for (std::size_t e = 0; e < elements.size(); ++e)
      volumes[topology.bodies[e]] += (topology.is_reversed[e] ? -1 : 1) *
                                     cone_volume(elements[e], boxes[topology.bodies[e]].center());
    for (unsigned int body = 0; body < topology.n_bodies; ++body)
      if (std::abs(volumes[body]) <= 1e-10 * std::pow(boxes[body].diagonal(), 3))
        throw Error("The surface around " + vector_text(boxes[body].center()) +
                    " encloses no volume. Give plates a thickness.");

    std::vector<bool> is_flipped(elements.size());
    for (std::size_t e = 0; e < elements.size(); ++e)
      if (topology.is_reversed[e] != (volumes[topology.bodies[e]] < 0))
        {
          elements[e].flip();
          is_flipped[e] = true;
        }
    return is_flipped;
  }

  bool
  orient_sheets(std::vector<Element> &elements)
  {
    const Topology topology(elements);
    if (topology.open_edges.empty() && topology.branching_edges.empty() && !topology.twist)
      {
        orient_outwards(elements);
        return true;
      }
    for (std::size_t e = 0; e < elements.size(); ++e)
      if (topology.is_reversed[e])
        elements[e].flip();
    return false;
  }
} // namespace bragg::internal
