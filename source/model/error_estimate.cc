#include <bragg/acoustics/endless_field.h>
#include <bragg/model/error_estimate.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <utility>

namespace bragg::internal
{
  namespace
  {
    /** What the operator's error does to the scattered field, measured on the estimates' study. */
    constexpr double shared_error_per_tolerance = 0.12;

    double
    decibels(const double relative_error)
    {
      return 20 * std::log10(1 + relative_error);
    }

    /** Unlike std::max() it keeps a NaN. */
    double
    worse(const double a, const double b)
    {
      return std::isnan(a) || a > b ? a : b;
    }

    /** Of a far field, the scattered wave is all there is. */
    Complex
    total(const ReceiverSet &set,
          const PointFields &fields,
          const std::size_t  i,
          const std::size_t  j)
    {
      return fields.scattered(i, j) + (is_far_field(set) ? 0. : fields.incident(i, j));
    }

    /** Sums over the points of one set and the independent fields. */
    struct Comparison
    {
      Comparison(const ReceiverSet &set, const PointFields &main, const PointFields &companion)
        : by_point(set.points.size())
      {
        for (std::size_t i = 0; i < set.points.size(); ++i)
          {
            double level_change = 0;
            for (std::size_t j = 0; j < main.scattered.n_columns() && !set.is_blocked[i];
                 ++j, ++n_pairs)
              {
                by_point[i] += std::norm(main.scattered(i, j) - companion.scattered(i, j));
                scattered += std::norm(main.scattered(i, j));
                energy += std::norm(total(set, main, i, j));
                level_change +=
                  std::norm(total(set, main, i, j)) - std::norm(total(set, companion, i, j));
              }
            difference += by_point[i];
            energy_difference += std::abs(level_change);
          }
      }

      /** A field that all but vanishes is measured against the other. */
      double
      reference() const
      {
        return std::max(std::min(energy, scattered), 1e-10 * std::max(energy, scattered));
      }

      double
      field_error() const
      {
        return difference == 0 ? 0 : std::sqrt(difference / reference());
      }

      /** Levels may agree by chance where the phases do not, but hardly for many pairs. */
      double
      level_error() const
      {
        return difference == 0 ? 0 :
                                 worse(energy_difference / (2 * energy),
                                       std::sqrt(difference / energy / std::min(16., n_pairs)));
      }

      std::vector<double> by_point;
      double              difference        = 0;
      double              energy_difference = 0;
      double              energy            = 0;
      double              scattered         = 0;
      double              n_pairs           = 0;
    };

    /** Picks points in proportion to their share of the difference and of the scattered field. */
    Functional
    choose_functional(const ModelData   &model,
                      const ReceiverSet &set,
                      const PointFields &main,
                      const Comparison  &comparison,
                      const double       reference)
    {
      // A far field is taken at a distance that dwarfs the structure.
      const double far =
        1e3 * (model.discretization->largest_element_size() + model.lattice.extent());
      constexpr double step = 1. / 12;
      Functional       functional;
      double           sum = step / 2;
      for (std::size_t i = 0; i < set.points.size(); ++i)
        {
          const double share =
            (comparison.by_point[i] / comparison.difference +
             std::pow(frobenius_norm(main.scattered.view().rows(i, 1)), 2) / comparison.scattered) /
            2;
          const double count = std::floor((sum + share) / step) - std::floor(sum / step);
          sum += share;
          if (count > 0)
            functional.emplace_back(
              is_far_field(set) ? model.lattice.origin + far * set.points[i] : set.points[i],
              std::polar((is_far_field(set) ? far : 1) * std::sqrt(count * step / reference),
                         -std::arg(main.scattered(i, 0))));
        }
      return functional;
    }
  } // namespace

  ReceiverSet
  surface_probes(const ModelData &model)
  {
    constexpr std::size_t                   n_points       = 200;
    const Discretization                   &discretization = *model.discretization;
    std::vector<double>                     areas;
    std::vector<std::array<std::size_t, 2>> owners;
    for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
      for (std::size_t e = 0; e < discretization.pieces[p].elements.size(); ++e)
        {
          const auto [along_u, along_v] = discretization.pieces[p].elements[e].half_lengths;
          areas.push_back(along_u * along_v *
                          static_cast<double>(discretization.structure.pieces[p].sites.size()));
          owners.push_back({p, e});
        }
    std::minstd_rand                        random;
    std::discrete_distribution<std::size_t> pick(areas.begin(), areas.end());
    std::uniform_real_distribution<double>  unit;
    ReceiverSet                             set;
    while (set.points.size() < n_points)
      {
        const auto [p, e]                        = owners[pick(random)];
        const ElementGeometry           &element = discretization.pieces[p].elements[e];
        const std::vector<unsigned int> &sites   = discretization.structure.pieces[p].sites;
        const double                     v       = unit(random);
        const SurfacePoint               point =
          element.evaluate({unit(random) * (element.shape == Shape::triangle ? 1 - v : 1.), v});
        set.points.push_back(discretization.structure.lattice.frame(sites[random() % sites.size()])(
          element.center + point.position +
          2e-3 * element.radius * normalized(point.area_vector())));
      }
    mark_blocked(set, model);
    return set;
  }

  std::optional<double>
  Demand::allowed_error(const ModelData &model) const
  {
    if (!model.accuracy)
      return std::nullopt;
    return std::pow(10., level_accuracy.value_or(*model.accuracy) / 20) - 1;
  }

  ErrorEstimate
  assess(SolvedField &field, const Demand &demand)
  {
    const ModelData &model   = *field.model;
    field.quality.n_unknowns = field.main.problem.discretization->n_dofs();
    if (wood_anomaly(field.main.problem))
      {
        field.quality.is_accurate = false;
        return {};
      }
    if (!field.companion)
      return {};
    field.at_probes                      = field.fields(field.main, model.probes);
    const std::vector<PointFields> other = field.fields(*field.companion, model.probes);

    ErrorEstimate result;
    double        field_error = 0;
    double        level_error = 0;
    for (std::size_t s = 0; s < model.probes.size(); ++s)
      {
        const ReceiverSet &set = model.probes[s];
        const Comparison   comparison(set, field.at_probes[s], other[s]);
        // Two solves may well share an error of the operator's, which their difference then lacks.
        const double shadow =
          comparison.difference == 0 ? 0 : std::sqrt(comparison.scattered / comparison.reference());
        const double of_solver =
          shared_error_per_tolerance * shadow *
          std::min(field.main.problem.tolerance, field.companion->problem.tolerance);
        const double of_field = worse(field.companion_share * comparison.field_error() + of_solver,
                                      demand.level_accuracy ? 0 : field.least_error);
        const double of_level =
          worse(is_far_field(set) ? of_field :
                                    field.companion_share * comparison.level_error() + of_solver,
                field.least_error);
        field_error = worse(field_error, of_field);
        level_error = worse(level_error, of_level);
        if (const double error = demand.level_accuracy ? of_level : of_field;
            !(error <= result.error))
          {
            result.error  = worse(result.error, error);
            result.shadow = shadow;
            const double squares =
              std::inner_product(comparison.by_point.begin(), comparison.by_point.end(),
                                 comparison.by_point.begin(), 0.);
            const auto n_fields = static_cast<double>(field.excitations.fields.size());
            result.may_be_chance =
              !field.at_receivers &&
              n_fields * comparison.difference * comparison.difference < 12 * squares;
            if (!model.probes_are_on_surface && std::isfinite(error) && comparison.difference > 0)
              result.functional = choose_functional(model, set, field.at_probes[s], comparison,
                                                    demand.level_accuracy ? comparison.energy :
                                                                            comparison.reference());
          }
      }

    result.line_error = estimate_line_error(field, field.at_probes, demand);
    result.error += result.line_error;
    field.quality.error_db       = decibels(field_error + result.line_error);
    field.quality.level_error_db = decibels(level_error + result.line_error);
    field.quality.is_accurate    = !model.accuracy || result.error <= *demand.allowed_error(model);
    return result;
  }

  // The midpoint rule errs by about the second differences within each three neighbours.
  double
  estimate_line_error(const SolvedField              &field,
                      const std::vector<PointFields> &at_probes,
                      const Demand                   &demand)
  {
    double largest = 0;
    for (std::size_t s = 0; s < at_probes.size() && !field.excitations.lines.empty(); ++s)
      {
        // A band needs only the sum over a set, whereas a map needs each point.
        const ReceiverSet &set    = field.model->probes[s];
        const std::size_t  group  = demand.level_accuracy ? set.points.size() : 1;
        double             error  = 0;
        double             energy = 0;
        for (std::size_t first = 0; first < set.points.size(); first += group)
          {
            std::vector<double> energies(field.excitations.fields.size());
            for (std::size_t j = 0; j < energies.size(); ++j)
              for (std::size_t i = first; i < first + group; ++i)
                energies[j] += std::norm(total(set, at_probes[s], i, j));
            double squares = 0;
            for (const auto &[start, count] : field.excitations.lines)
              for (std::size_t j = start; j + 2 < start + count; j += 3)
                squares += std::pow(energies[j] - 2 * energies[j + 1] + energies[j + 2], 2);
            const double sum = std::accumulate(energies.begin(), energies.end(), 0.);
            error += sum == 0 ? 0 : squares / (16 * sum);
            energy += sum;
          }
        largest = worse(largest, error == 0 ? 0 : std::sqrt(error / energy));
      }
    return largest;
  }

  void
  choose_probes(ModelData &model)
  {
    constexpr std::size_t most_of_a_set = 2000;
    constexpr std::size_t sample_size   = 600;
    model.probes_are_receivers          = true;
    bool has_points                     = false;
    for (const ReceiverSet &set : model.receivers)
      {
        has_points = has_points || std::find(set.is_blocked.begin(), set.is_blocked.end(), false) !=
                                     set.is_blocked.end();
        if (set.points.size() <= most_of_a_set)
          {
            model.probes.push_back(set);
            continue;
          }
        model.probes_are_receivers = false;
        ReceiverSet &sample =
          model.probes.emplace_back(ReceiverSet{set.name, set.kind, {}, {}, {}});
        std::minstd_rand random;
        for (std::size_t k = 0; k < sample_size; ++k)
          {
            const std::size_t i =
              (k * set.points.size() + random() % set.points.size()) / sample_size;
            sample.points.push_back(set.points[i]);
            sample.is_blocked.push_back(set.is_blocked[i]);
          }
      }
    if (!has_points)
      {
        model.probes                = {surface_probes(model)};
        model.probes_are_receivers  = false;
        model.probes_are_on_surface = true;
      }
  }
} // namespace bragg::internal
