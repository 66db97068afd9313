#include <bragg/assembly/lattice_sum.h>
#include <bragg/assembly/line_images.h>
#include <bragg/input/limits.h>
#include <bragg/model/endless.h>
#include <bragg/model/read_model.h>
#include <bragg/model/receivers.h>

namespace bragg::internal
{
  namespace
  {
    std::vector<NamedSource>
    members_of(const NamedSource &source)
    {
      // As many as a line may come to have, for they reach furthest.
      return source.members ? source.members(729) : std::vector{source};
    }

    /** Of the sources, and of the points at which the field is wanted. */
    std::array<std::vector<Vector3>, 2>
    places_of(const ModelData &model)
    {
      std::array<std::vector<Vector3>, 2> places;
      for (const NamedSource &source : model.sources)
        for (const NamedSource &member : members_of(source))
          if (member.position)
            places[0].push_back(*member.position);
      for (const ReceiverSet &set : model.probes_are_on_surface ? model.probes : model.receivers)
        for (std::size_t i = 0; i < set.points.size(); ++i)
          if (!set.is_blocked[i])
            places[1].push_back(set.points[i]);
      return places;
    }

    Box
    box_of_period(const ModelData &model)
    {
      Box whole;
      for (const Part &part : model.parts)
        {
          Box own;
          for (const Element &element : part.elements)
            own.include(Box::around(element.nodes));
          for (const unsigned int site : part.sites)
            whole.include(own.shifted(model.lattice.position(site)));
        }
      return whole;
    }

    void
    check_parts(const Section &section, const ModelData &model)
    {
      const std::array<Vector3, 3> duals = model.lattice.dual_vectors();
      const Box                    box   = box_of_period(model);
      for (unsigned int d = 0; d < 3; ++d)
        {
          double low  = infinity;
          double high = -infinity;
          for (const Part &part : model.parts)
            for (const Element &element : part.elements)
              for (const Vector3 &node : element.nodes)
                {
                  low  = std::min(low, dot(duals[d], node));
                  high = std::max(high, dot(duals[d], node));
                }
          const double middle = dot(duals[d], box.center() - model.lattice.origin);
          if (high - low + 2 * std::abs(middle - (low + high) / 2) > Lattice::infinite_reach - 5)
            section.refuse("Cells", "The cells spread over more than " +
                                      std::to_string(Lattice::infinite_reach - 5) +
                                      " periods of direction " + std::to_string(d + 1) +
                                      ", which is infinite. Move them together along it.");
        }
    }

    /** Refuses a wave that needs other phases from cell to cell than those before it. */
    void
    check_wave(const Section                &section,
               const Vector3                &direction,
               const std::optional<Vector3> &earlier,
               const Lattice                &lattice)
    {
      const double sine =
        lattice.n_infinite() == 2 ?
          std::abs(dot(direction, slab_normal(lattice))) :
          norm(cross(direction, normalized(lattice.vectors[infinite_axis(lattice)])));
      if (sine < 1e-3)
        section.refuse(
          "Type",
          "A wave with the direction " + vector_text(direction) +
            " runs along the infinite Cells, and never arrives. Let it fall on them at an angle.");
      for (unsigned int d = 0; d < 3; ++d)
        if (earlier && lattice.is_infinite[d] &&
            std::abs(dot(direction - *earlier, normalized(lattice.vectors[d]))) > 1e-9)
          section.refuse("Type",
                         "Along an infinite direction, all plane waves need the same component of "
                         "their directions, and none beside a driven surface. Solve for " +
                           vector_text(direction) + " in a run of its own.");
    }
  } // namespace

  void
  read_endless(ParameterFile &file, ModelData &model)
  {
    const Lattice &lattice = model.lattice;
    if (lattice.n_infinite() == 0)
      return;
    check_parts(file["Lattice"], model);
    if (lattice.n_infinite() == 3)
      return;
    if (lattice.n_infinite() == 2 && model.ground_admittance)
      file["Ground"].refuse(
        "Type", "Under a slab that is infinite in two directions, the ground must be reflecting. "
                "For a lined one, give a part that fills the cell that Surface.");
    for (std::size_t s = 0; s < model.receivers.size(); ++s)
      if (is_far_field(model.receivers[s]))
        file.receivers[s].section->refuse(
          "Type", "An infinite lattice has no far field. Use points or a plane.");

    std::optional<Vector3> direction;
    if (model.has_driven_surface)
      direction = Vector3();
    for (std::size_t s = 0; s < model.sources.size(); ++s)
      for (const NamedSource &source : members_of(model.sources[s]))
        {
          const Section &section = *file.sources[s].section;
          if (source.position && lattice.n_infinite() == 2)
            section.refuse("Type", "A slab that is infinite in two directions takes only plane "
                                   "waves. For this source, make one of the Cells finite.");
          if (!source.position && !(source.direction && source.is_elementary))
            section.refuse("Type", "An infinite lattice takes only plane waves and sources that "
                                   "have a position, and this is neither.");
          if (!source.position)
            {
              check_wave(section, *source.direction, direction, lattice);
              direction = source.direction;
            }
          model.has_stretch = model.has_stretch || source.position;
          if (model.has_stretch && direction)
            section.refuse("Type",
                           "On an infinite lattice, point sources cannot sound together with plane "
                           "waves or driven surfaces. Solve for them in a run of their own.");
        }
    model.bloch_direction = direction.value_or(Vector3());
    // A stretch absorbs only a part of what the endless lattice does.
    model.may_absorb = model.may_absorb && !model.has_stretch;
    if (model.has_stretch)
      model.notes.push_back(std::string("The endless lattice is solved on a stretch beside the "
                                        "sources and receivers, which fades out at both ends.") +
                            (model.is_estimated ? " The estimate covers its length." : ""));
  }

  Problem
  with_stretch(const ModelData &model, Problem problem, const double scale)
  {
    if (!model.has_stretch)
      return problem;
    const Lattice     &lattice   = model.lattice;
    const unsigned int axis      = infinite_axis(lattice);
    const double       period    = norm(lattice.vectors[axis]);
    const Vector3      direction = normalized(lattice.vectors[axis]);
    const Box          box       = box_of_period(model);

    // Sound meets the lattice about as far along it as the nearer of its two ends is from it.
    double low      = infinity;
    double high     = -infinity;
    double distance = infinity;
    for (const std::vector<Vector3> &places : places_of(model))
      {
        double farthest = 0;
        for (const Vector3 &place : places)
          {
            const double index = lattice.periods_in(place - lattice.origin)[axis];
            low                = std::min(low, index);
            high               = std::max(high, index);
            farthest           = std::max(farthest, norm(cross(place - box.center(), direction)));
          }
        distance = std::min(distance, farthest);
      }
    const double reach  = (distance + box.diagonal() / 2) / period;
    const double spread = std::abs(dot(box.center() - lattice.origin, direction)) / period;

    // Far along, a path from source to receiver gains 2 k a from cell to cell. Where that is close
    // to a whole turn, distant cells add up in phase, most of all at the point where it is one.
    const double step       = 2 * problem.wavenumber() * period;
    const double excess     = std::max(std::fmod(step, 2 * pi), 1e-9);
    const double stationary = step > 2 * pi ? reach * std::sqrt(step / (2 * excess)) : 0;
    const double gap        = std::min(excess, 2 * pi - excess);
    // Below the first whole turn, guided waves come closer to it still, and cells are cheap.
    const double for_gap =
      step < 2 * pi ? std::min(50 / gap, 400.) : std::min(30 / gap, 10 * reach);
    const double margin =
      std::ceil(scale * std::clamp(1.5 * stationary, reach, 5 * reach) + spread);
    const double fading = std::ceil(scale * std::max({3 * reach, 60 / step, for_gap, 20.}));
    if (const double count = high - low + 2 * (margin + fading);
        count * lattice.n_sites() > limits::cells || std::abs(low) > 1e9)
      throw Error("Between these sources and receivers, " + number_text(count * lattice.n_sites()) +
                  " cells of the endless lattice count, and the limit is " +
                  std::to_string(limits::cells) +
                  ". Move them closer together, or raise the frequency.");
    return on_stretch(std::move(problem),
                      {static_cast<int>(low - margin - fading), static_cast<int>(low - margin),
                       static_cast<int>(high + margin), static_cast<int>(high + margin + fading)});
  }

  bool
  is_covered(const ModelData &model, const Problem &problem)
  {
    // Only an estimate could tell that another stretch suffices.
    const Stretch &stretch = *problem.stretch;
    if (!model.is_estimated)
      return stretch.marks == with_stretch(model, on_period(problem), 1).stretch->marks;
    for (const std::vector<Vector3> &places : places_of(model))
      if (!std::all_of(places.begin(), places.end(),
                       [&](const Vector3 &place) { return stretch.covers(place); }))
        return false;
    return true;
  }

  double
  grazing_share(const ModelData &model)
  {
    if (model.lattice.n_infinite() != 2 || norm(model.bloch_direction) == 0)
      return 1;
    return std::pow(dot(model.bloch_direction, slab_normal(model.lattice)), 2);
  }

  std::vector<Vector3>
  beside_first_period(const ModelData &model, const std::vector<Vector3> &points)
  {
    if (!model.has_stretch)
      return points;
    const Vector3        center = box_of_period(model).center();
    std::vector<Vector3> copies;
    for (const Vector3 &point : points)
      for (const double step : {-1, 0, 1})
        copies.push_back(model.lattice.wrapped(point, center) +
                         step * model.lattice.vectors[infinite_axis(model.lattice)]);
    return copies;
  }
} // namespace bragg::internal
