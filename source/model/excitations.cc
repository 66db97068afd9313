#include <bragg/acoustics/right_hand_side.h>
#include <bragg/model/excitations.h>
#include <bragg/model/receivers.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    unsigned int
    automatic_count(const unsigned int level)
    {
      return level == 0 ? 9 : 3 * automatic_count(level - 1);
    }

    Excitation
    alone(const NamedSource &source, const GreensFunction &green, const double gain)
    {
      return {superposed({source.field(green)}, gain), false,
              source.position ? std::vector{*source.position} : std::vector<Vector3>(), source.name,
              source.direction};
    }
  } // namespace

  Excitations
  make_excitations(const ModelData   &model,
                   const Problem     &problem,
                   const unsigned int line_level,
                   const bool         each_source)
  {
    const GreensFunction       green = problem.greens_function();
    Excitations                result;
    Excitation                 coherent{{}, !each_source && model.has_driven_surface};
    std::vector<IncidentField> terms;
    for (const NamedSource &source : model.sources)
      {
        const double gain = source.gain ? source.gain(problem.frequency) : 1;
        if (source.is_silent && !each_source)
          continue;
        if (source.members)
          {
            const std::vector<NamedSource> members = source.members(automatic_count(line_level));
            if (source.has_automatic_count)
              result.lines.push_back({result.fields.size(), members.size()});
            for (const NamedSource &member : members)
              result.fields.push_back(alone(member, green, gain));
          }
        else if (each_source || !source.is_coherent)
          result.fields.push_back(alone(source, green, gain));
        else
          {
            const Excitation term = alone(source, green, gain);
            terms.push_back(term.incident);
            coherent.positions.insert(coherent.positions.end(), term.positions.begin(),
                                      term.positions.end());
            coherent.name      = terms.size() == 1 ? term.name : "coherent";
            coherent.direction = terms.size() == 1 ? term.direction : std::nullopt;
          }
      }
    result.are_independent = !result.fields.empty();
    if (!terms.empty())
      coherent.incident = superposed(terms);
    if (coherent.incident || coherent.drives_surfaces || (result.fields.empty() && !each_source))
      result.fields.push_back(coherent);
    return result;
  }

  bool
  has_fewer_receivers(const ModelData &model)
  {
    std::size_t n_sources = 0;
    for (const NamedSource &source : model.sources)
      {
        // An automatic count is likely to grow.
        const std::vector<NamedSource> members =
          source.members ? source.members(automatic_count(1)) : std::vector{source};
        for (const NamedSource &member : members)
          if (!source.is_silent &&
              (member.is_coherent || !member.position || !member.is_elementary))
            return false;
        n_sources += source.is_silent ? 0 : members.size();
      }
    std::size_t n_receivers = 0;
    for (const ReceiverSet &set : model.receivers)
      n_receivers += is_far_field(set) || !find_inner_points(model, set).empty() ?
                       n_sources :
                       std::count(set.is_blocked.begin(), set.is_blocked.end(), false);
    return 0 < n_receivers && n_receivers < n_sources && model.probes_are_receivers &&
           !model.has_driven_surface;
  }

  Excitations
  monopoles_at_receivers(const ModelData &model, const Problem &problem)
  {
    Excitations result{{}, true};
    for (const ReceiverSet &set : model.receivers)
      for (std::size_t i = 0; i < set.points.size(); ++i)
        if (!set.is_blocked[i])
          result.fields.push_back(
            {monopole_field(problem.greens_function(), set.points[i], 1.), false, {set.points[i]}});
    return result;
  }

  Matrix
  right_hand_sides(const Problem          &problem,
                   const Excitations      &excitations,
                   const OperatorSettings &settings)
  {
    Matrix b(problem.discretization->own().n_dofs(), excitations.fields.size());
    for (std::size_t j = 0; j < b.n_columns(); ++j)
      add_right_hand_side(excitations.fields[j].drives_surfaces ? problem : at_rest(problem),
                          excitations.fields[j].incident, settings, &b(0, j));
    return b;
  }
} // namespace bragg::internal
