#include <bragg/acoustics/traces.h>
#include <bragg/model/read_model.h>

namespace bragg::internal
{
  namespace
  {
    /** In thicknesses of the viscous layer. In a narrower gap the two layers meet. */
    constexpr double narrowest_gap = 4;

    /** Points off an element's front, out to a distance. */
    void
    add_probes(const Element        &element,
               const Vector3        &site,
               const double          distance,
               std::vector<Vector3> &probes)
    {
      for (const double v : {0.15, 0.5, 0.85})
        for (const double u : {0.15, 0.5, 0.85})
          {
            const SurfacePoint point =
              element.evaluate({element.shape == Shape::triangle ? (1 - v) * u : u, v});
            for (const double share : {0.4, 1.})
              probes.push_back(site + point.position +
                               share * distance * normalized(point.area_vector()));
          }
    }

    std::optional<Vector3>
    find_narrow_gap(const ModelData &model, const Problem &problem, const double width)
    {
      constexpr std::size_t most_elements = 5000;
      std::vector<Vector3>  probes;
      for (const Piece &piece : model.discretization->structure.pieces)
        for (std::size_t e = 0; e < piece.elements.size();
             e += 1 + piece.elements.size() / most_elements)
          if (has_boundary_layers(problem, piece.surfaces[e]))
            for (const unsigned int site :
                 std::set{piece.sites[0], piece.sites[piece.sites.size() / 2]})
              add_probes(piece.elements[e], model.lattice.position(site), width, probes);
      const auto parts = find_enclosing_parts(model.lattice, model.parts, probes);
      for (std::size_t i = 0; i < probes.size(); ++i)
        if ((parts[i] && model.parts[*parts[i]].kind != Part::Kind::fluid) ||
            (model.ground && model.ground->height(probes[i]) < 0))
          return probes[i];
      return std::nullopt;
    }
  } // namespace

  void
  check_boundary_layers(ModelData &model)
  {
    if (!model.medium.boundary_layers)
      return;
    const Problem problem = model.problem(model.frequencies.front());
    const double  width   = narrowest_gap * model.medium.viscous_thickness(problem.frequency);
    if (const std::optional<Vector3> place = find_narrow_gap(model, problem, width))
      model.notes.push_back(
        "Warning: at " + number_text(problem.frequency) +
        " Hz the model of boundary layers needs gaps wider than " + number_text(width, 2) +
        " m, and that at " + vector_text(*place) +
        " is narrower. Its losses will be wrong: widen it, or fill it with a porous Material.");

    for (const Part &part : model.parts)
      if (part.kind == Part::Kind::sheet || part.kind == Part::Kind::elastic)
        return model.notes.push_back(
          "Warning: Medium/Boundary layers acts on the hard faces of solids, and not on the " +
          std::string(part.kind == Part::Kind::sheet ? "sheet " : "elastic part ") +
          in_quotes(part.name) + ".");
  }
} // namespace bragg::internal
