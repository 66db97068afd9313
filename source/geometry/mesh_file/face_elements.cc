#include <bragg/base/text.h>
#include <bragg/error.h>
#include <bragg/geometry/mesh_file/face_elements.h>
#include <bragg/geometry/topology.h>

namespace bragg::internal::mesh_file
{
  namespace
  {
    Element
    interpolate(const Face &face)
    {
      const std::vector<Vector3> &c = face.corners;
      const bool                  is_curved =
        std::any_of(face.edge_nodes.begin(), face.edge_nodes.end(),
                    [](const std::optional<Vector3> &node) { return node.has_value(); });
      if (!is_curved)
        return c.size() == 3 ? Element{Shape::triangle, 1, c} :
                               Element{Shape::quadrilateral, 1, {c[0], c[1], c[3], c[2]}};

      std::vector<Vector3> m;
      Vector3              serendipity_center;
      for (std::size_t i = 0; i < c.size(); ++i)
        {
          m.push_back(face.edge_nodes[i].value_or(0.5 * (c[i] + c[(i + 1) % c.size()])));
          serendipity_center += 0.5 * m[i] - 0.25 * c[i];
        }
      if (c.size() == 3)
        return {Shape::triangle, 2, {c[0], m[0], c[1], m[2], m[1], c[2]}};
      const Vector3 center = face.center_node.value_or(serendipity_center);
      return {Shape::quadrilateral, 2, {c[0], m[0], c[1], m[3], center, m[1], c[3], m[2], c[2]}};
    }

    bool
    has_no_area(const Element &element)
    {
      const std::vector<Vector3> c = element.corners();
      const bool is_pinched = c.size() == 4 && (norm(c[0] - c[2]) == 0 || norm(c[1] - c[3]) == 0);
      return is_pinched || element.area() <=
                             vertex_tolerance * std::pow(Box::around(element.nodes).diagonal(), 2);
    }

    std::optional<std::size_t>
    find_reflex_corner(const std::vector<Vector3> &c)
    {
      const Vector3            normal = cross(c[2] - c[0], c[3] - c[1]);
      std::vector<std::size_t> found;
      for (std::size_t i = 0; i < 4; ++i)
        if (dot(cross(c[(i + 1) % 4] - c[i], c[(i + 3) % 4] - c[i]), normal) <
            -1e-3 * dot(normal, normal))
          found.push_back(i);
      return found.size() == 1 ? std::optional(found[0]) : std::nullopt;
    }

    /** Looks inside only: meshers often leave a curved element slightly inverted at a corner. */
    bool
    is_folded(const Element &element)
    {
      const Vector3 normal = element.evaluate(reference_center(element.shape)).area_vector();
      for (const double v : {0.11, 0.5, 0.89})
        for (const double u : {0.11, 0.5, 0.89})
          {
            const double width = element.shape == Shape::triangle ? 1 - v : 1.;
            if (dot(element.evaluate({width * u, v}).area_vector(), normal) <= 0)
              return true;
          }
      return false;
    }
  } // namespace

  std::vector<Element>
  make_elements(const Face &face)
  {
    const std::vector<Vector3> &c       = face.corners;
    const Element               element = interpolate(face);
    if (has_no_area(element))
      return {};
    if (element.degree == 1 && c.size() == 4)
      if (const std::optional<std::size_t> i = find_reflex_corner(c))
        return {{Shape::triangle, 1, {c[*i], c[(*i + 1) % 4], c[(*i + 2) % 4]}},
                {Shape::triangle, 1, {c[*i], c[(*i + 2) % 4], c[(*i + 3) % 4]}}};
    if (is_folded(element))
      throw Error("The element at " + vector_text(element.center()) +
                  " is folded over itself. Mesh more finely there, or let the mesher optimise "
                  "curved elements (in Gmsh: Mesh.HighOrderOptimize = 1).");
    return {element};
  }
} // namespace bragg::internal::mesh_file
