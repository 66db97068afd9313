#include <bragg/adaptivity/adaptive_mesh.h>
#include <bragg/geometry/box_tree.h>
#include <bragg/model/band_structure.h>
#include <bragg/model/read_model.h>
#include <bragg/model/receivers.h>

namespace bragg::internal
{
  namespace
  {
    /** A frequency is off by the Accuracy once its phase has advanced by so many radians. */
    constexpr double radians = 20;

    /** Of the error allowed, what the first mesh is made for. */
    constexpr double first_goal = 4;

    constexpr unsigned int most_rounds = 5;
  } // namespace

  BandDiagram::BandDiagram(std::shared_ptr<const ModelData> given)
    : model(std::move(given))
    , discretization(model->discretization)
    , patches(model->patches ? model->patches :
                               std::make_shared<const Patches>(model->discretization->structure))
    , allowed((std::pow(10., model->accuracy.value_or(default_accuracy) / 20) - 1) / radians)
  {
    if (model->accuracy)
      discretization = make_mesh(
        first_goal * allowed, model->is_degree_set ? std::optional(model->degree) : std::nullopt);
    const ModeSearch search = search_on(discretization);
    require_memory(*model, search.bytes(),
                   "The cell's " + std::to_string(discretization->n_dofs()) + " unknowns");
    has_losses = search.has_losses();
  }

  std::shared_ptr<const Discretization>
  BandDiagram::make_mesh(const double goal, const std::optional<unsigned int> degree) const
  {
    return AdaptiveMesh(
             patches, {2 * pi * model->band_path->highest_frequency / model->medium.speed_of_sound,
                       std::min(goal, 0.03),
                       {},
                       degree})
      .discretize();
  }

  ModeSearch
  BandDiagram::search_on(const std::shared_ptr<const Discretization> &mesh) const
  {
    const BandPath &path = *model->band_path;
    ModeSearch      search{[this, mesh](const double frequency) {
                        return model->problem(frequency, mesh, model->tolerance);
                      },
                      path.points,
                      std::vector<bool>(path.points.size()),
                      mode_search_margin * path.highest_frequency,
                      patches->lowest_resonance,
                      std::min(allowed / 30, 2e-5)};
    search.memory_limit = model->solver.operators.memory_limit;
    return search;
  }

  void
  BandDiagram::compare(const std::vector<std::vector<Mode>> &companion, const double share)
  {
    const double highest            = model->band_path->highest_frequency;
    const auto   is_near_the_limits = [&](const Complex &frequency) {
      return frequency.real() > highest ||
             (has_losses &&
              (-frequency.imag() > 0.9 * ModeSearch::strongest_decay * frequency.real() ||
               frequency.real() <
                 1.05 * mode_search_margin * ModeSearch::lowest_lossy_share * highest));
    };

    error = companion.empty() ? not_a_number : 0;
    errors.assign(modes.size(), {});
    for (std::size_t point = 0; point < modes.size(); ++point)
      {
        // Each takes the nearest that is left. One that stays alone is wrong, or missing from the
        // other.
        std::vector<Mode> others = companion.empty() ? std::vector<Mode>() : companion[point];
        for (const Mode &mode : std::exchange(modes[point], {}))
          {
            const auto distance = [&](const Mode &other) {
              return std::abs(other.frequency - mode.frequency);
            };
            const auto nearest =
              std::min_element(others.begin(), others.end(), [&](const Mode &a, const Mode &b) {
                return distance(a) < distance(b);
              });
            const double scale      = std::max(mode.frequency.real(), highest / 20);
            const bool   is_matched = nearest != others.end() && distance(*nearest) < 0.05 * scale;
            double       own        = companion.empty() ? not_a_number : infinity;
            if (is_matched)
              {
                own = share * distance(*nearest);
                others.erase(nearest);
              }
            else if (!companion.empty() && is_near_the_limits(mode.frequency))
              continue;
            if (mode.frequency.real() > highest)
              continue;
            modes[point].emplace_back(mode).frequency.imag(has_losses ? mode.frequency.imag() : 0);
            errors[point].push_back(own);
            error = std::max(error, own / scale);
          }
        if (std::any_of(others.begin(), others.end(),
                        [&](const Mode &other) { return !is_near_the_limits(other.frequency); }))
          error = infinity;
      }
  }

  void
  BandDiagram::solve(const Listener &log, const Listener &activity)
  {
    const std::optional<unsigned int> degree =
      model->is_degree_set ? std::optional(model->degree) : std::nullopt;
    double goal = first_goal * allowed;
    for (unsigned int round = 1;; ++round)
      {
        ModeSearch search = search_on(discretization);
        search.activity   = activity;
        for (const auto &[point, mode] : model->band_path->fields)
          search.keeps_pressure[point] = true;
        modes = search.run();
        if (!model->is_estimated)
          return compare({}, 0);

        // Other nodes make the companion a check of the search too.
        const bool is_lower = model->accuracy && degree != 0U;
        ModeSearch other    = search_on(
             with_degrees_changed(*discretization, is_lower || model->degree == max_degree ? -1 : 1));
        other.activity = activity;
        other.n_nodes  = search.n_nodes - 1;
        compare(other.run(), is_lower ? 0.6 : 1.5);
        is_accurate = !model->accuracy || error <= allowed;
        if (is_accurate)
          return;

        const std::string reached =
          std::to_string(discretization->n_dofs()) + " unknowns leave " +
          (std::isfinite(error) ?
             "an error of " + number_text(100 * error, 2) + " % in the frequencies." :
             "modes in doubt.");
        std::shared_ptr<const Discretization> finer = discretization;
        for (goal *= std::clamp(allowed / error, 0.1, 1.);
             static_cast<double>(finer->n_dofs()) <
             1.2 * static_cast<double>(discretization->n_dofs());)
          finer = make_mesh(goal /= 2, degree);
        if (round == most_rounds ||
            search_on(finer).bytes() > static_cast<double>(search.memory_limit))
          return log(
            "Warning: " + reached + " That misses Discretization/Accuracy, which allows " +
            number_text(100 * allowed, 2) +
            " %. Allow a larger error, lower Highest frequency, or raise Solver/Memory limit.");
        log(reached + " Refining.");
        discretization = finer;
      }
  }

  std::vector<std::array<double, 2>>
  BandDiagram::gaps() const
  {
    const double                       highest = model->band_path->highest_frequency;
    std::vector<std::array<double, 2>> result;
    for (std::size_t band = 0;; ++band)
      {
        // Below the band, and above the one before it.
        std::array<double, 2> gap = {0, highest};
        for (const std::vector<Mode> &own : modes)
          {
            if (own.size() < band)
              return result;
            gap = {std::max(gap[0], band > 0 ? own[band - 1].frequency.real() : 0),
                   std::min(gap[1], band < own.size() ? own[band].frequency.real() : highest)};
          }
        // The two halves of a double mode differ by their errors.
        if (band > 0 &&
            gap[1] - gap[0] > 2 * std::max(allowed, std::isfinite(error) ? error : 0) * gap[1])
          result.push_back(gap);
      }
  }
} // namespace bragg::internal
