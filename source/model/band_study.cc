#include <bragg/model/band_study.h>

#include <algorithm>
#include <numeric>

namespace bragg::internal
{
  namespace
  {
    constexpr double decibels_per_share = 4.342944819;

    /** A band may be this many times as far off as the rating. */
    constexpr double band_allowance = 3;

    std::vector<int>
    numbers_of(const std::vector<Band> &bands)
    {
      std::vector<int> numbers;
      for (const Band &band : bands)
        numbers.push_back(band.number);
      return numbers;
    }

    /** Sums over many sources and points change slowly with the frequency. */
    bool
    has_few_paths(const ModelData &model)
    {
      const std::size_t n_fields =
        make_excitations(model, model.problem(model.frequencies[0])).fields.size();
      return model.diffuser || std::any_of(model.receivers.begin(), model.receivers.end(),
                                           [&](const ReceiverSet &set) {
                                             return set.points.size() * n_fields < 100;
                                           });
    }

    /** The errors of panels, as shares of some energy, each with its mark. */
    class Budget
    {
    public:
      void
      add(const std::vector<double> &errors, std::vector<bool> &marks)
      {
        for (std::size_t p = 0; p < errors.size(); ++p)
          {
            panels.push_back({decibels_per_share * errors[p], &marks, p});
            squares += std::pow(panels.back().error, 2);
          }
      }

      /** Returns the whole error. If it is too large, marks the panels that make most of it. */
      double
      settle(const double allowed, const double of_solves)
      {
        const double limit =
          std::max(allowed - (std::isnan(of_solves) ? 0 : of_solves), allowed / 3);
        if (squares > limit * limit)
          {
            std::sort(panels.begin(), panels.end(),
                      [](const Panel &a, const Panel &b) { return a.error > b.error; });
            double rest = squares;
            for (auto panel = panels.begin();
                 panel != panels.end() && rest > std::max(0.7 * limit * limit, squares / 8);
                 ++panel)
              {
                (*panel->marks)[panel->number] = true;
                rest -= panel->error * panel->error;
              }
          }
        return std::sqrt(squares) + of_solves;
      }

    private:
      struct Panel
      {
        double             error;
        std::vector<bool> *marks;
        std::size_t        number;
      };

      std::vector<Panel> panels;
      double             squares = 0;
    };

    void
    add_weighted(const double weight, const std::vector<double> &terms, std::vector<double> &sums)
    {
      sums.resize(terms.size());
      for (std::size_t i = 0; i < terms.size(); ++i)
        sums[i] += weight * terms[i];
    }

    void
    add_weighted(const double                       weight,
                 const std::vector<ReceiverValues> &terms,
                 std::vector<ReceiverValues>       &sums)
    {
      sums.resize(terms.size());
      for (std::size_t s = 0; s < terms.size(); ++s)
        {
          add_weighted(weight, terms[s].energy, sums[s].energy);
          add_weighted(weight, terms[s].incident_energy, sums[s].incident_energy);
        }
    }

    void
    add_weighted(const double weight, const DiffuserValues &terms, DiffuserValues &sums)
    {
      add_weighted(weight, terms.scattering, sums.scattering);
      sums.energies.resize(terms.energies.size());
      sums.plate_energies.resize(terms.energies.size());
      for (std::size_t j = 0; j < terms.energies.size(); ++j)
        {
          add_weighted(weight, terms.energies[j], sums.energies[j]);
          add_weighted(weight, terms.plate_energies[j], sums.plate_energies[j]);
        }
    }
  } // namespace

  BandStudy::BandStudy(const ModelData &model)
    : model(model)
    , accuracy(model.accuracy.value_or(default_accuracy))
    , sampler(numbers_of(model.bands), has_few_paths(model))
  {
  }

  BandStudy::Marks
  BandStudy::no_marks() const
  {
    Marks marks;
    for (std::size_t b = 0; b < model.bands.size(); ++b)
      marks.emplace_back(sampler.n_panels(b));
    return marks;
  }

  std::vector<BandStudy::Request>
  BandStudy::next_requests()
  {
    const bool has_converged = std::all_of(samples.begin(), samples.end(), [](const auto &sample) {
      return sample.second.result.statistics.converged;
    });
    if (!samples.empty() && has_converged)
      {
        Marks marks = no_marks();
        for (std::size_t set = 0; set < model.receivers.size(); ++set)
          rate(set, marks);
        for (std::size_t b = 0; b < marks.size(); ++b)
          {
            // A resonance between the frequencies shows on the surface long before at a receiver.
            const std::vector<double> bends = sampler.third_differences(b, [&](const Place place) {
              return std::log(samples.at(place).result.surface_energy);
            });
            for (std::size_t p = 0; p < bends.size(); ++p)
              marks[b][p] = marks[b][p] || bends[p] > 1;
            for (std::size_t j = 0; j < samples.begin()->second.result.diffuser.scattering.size();
                 ++j)
              {
                Budget budget;
                budget.add(sampler.errors(b,
                                          [&](const Place place) {
                                            return samples.at(place).result.diffuser.scattering[j];
                                          }),
                           marks[b]);
                budget.settle(accuracy, 0);
              }
          }
        for (std::size_t b = 0; b < marks.size(); ++b)
          sampler.refine(b, marks[b]);
      }

    // The solves may take two thirds of the rating's allowance. The lighter a band, the more of it.
    std::map<Place, double> accuracies;
    for (std::size_t b = 0; b < model.bands.size(); ++b)
      for (const auto &node : sampler.rule(b))
        if (samples.count(node.first) == 0)
          {
            const double own =
              accuracy * std::min(0.7 * band_allowance,
                                  0.15 + 0.5 / (model.bands[b].weight *
                                                static_cast<double>(model.bands.size())));
            double &least = accuracies.try_emplace(node.first, own).first->second;
            least         = std::min(least, own);
          }
    std::vector<Request> requests;
    for (const auto &[place, own] : accuracies)
      {
        requests.push_back({BandSampler::frequency(place), own});
        requested[requests.back().frequency] = place;
      }
    return requests;
  }

  void
  BandStudy::add(const FrequencyResult &result)
  {
    Sample &sample = samples[requested.at(result.frequency)] = {result, {}};
    for (std::size_t s = 0; s < model.receivers.size(); ++s)
      {
        ReceiverValues        &values = sample.result.receivers[s];
        std::array<double, 2> &sums   = sample.sums.emplace_back();
        values = {{}, {}, {}, std::move(values.energy), std::move(values.incident_energy)};
        for (std::size_t i = 0; i < values.energy.size(); ++i)
          if (!model.receivers[s].is_blocked[i])
            sums = {sums[0] + values.energy[i], sums[1] + values.incident_energy[i]};
      }
  }

  std::vector<BandResult::Level>
  BandStudy::rate(const std::size_t set, Marks &marks) const
  {
    const std::size_t                  n_bands = model.bands.size();
    std::vector<std::array<double, 2>> means(n_bands + 1);
    for (std::size_t b = 0; b < n_bands; ++b)
      for (unsigned int k = 0; k < 2; ++k)
        {
          means[b][k] =
            sampler.mean(b, [&](const Place place) { return samples.at(place).sums[set][k]; });
          means[n_bands][k] += model.bands[b].weight * means[b][k];
        }

    // What the two energies have in common cancels in their ratio.
    const auto errors = [&](const std::size_t b, const double weight,
                            const std::array<double, 2> &of) {
      return sampler.errors(b, [&](const Place place) {
        const std::array<double, 2> &sums = samples.at(place).sums[set];
        return weight * ((of[0] > 0 ? sums[0] / of[0] : 0) - (of[1] > 0 ? sums[1] / of[1] : 0));
      });
    };
    const auto level = [&](const std::array<double, 2> &of, const double error) {
      return of[1] > 0 ? BandResult::Level{10 * std::log10(of[1] / of[0]), error} :
                         BandResult::Level();
    };
    std::vector<BandResult::Level> levels;
    Budget                         rating;
    double                         of_all_solves = 0;
    for (std::size_t b = 0; b < n_bands; ++b)
      {
        const double of_solves = sampler.mean(b, [&](const Place place) {
          return samples.at(place).sums[set][0] * samples.at(place).result.quality.level_error_db;
        });
        of_all_solves += model.bands[b].weight * of_solves;
        Budget band;
        band.add(errors(b, 1, means[b]), marks[b]);
        rating.add(errors(b, model.bands[b].weight, means[n_bands]), marks[b]);
        levels.push_back(
          level(means[b], band.settle(band_allowance * accuracy, of_solves / means[b][0])));
      }
    levels.push_back(
      level(means[n_bands], rating.settle(accuracy, of_all_solves / means[n_bands][0])));
    return levels;
  }

  BandResults
  BandStudy::results() const
  {
    BandResults results;
    for (std::size_t b = 0; b < model.bands.size(); ++b)
      {
        BandResult &band = results.bands.emplace_back();
        for (const auto &[place, weight] : sampler.rule(b))
          {
            const FrequencyResult &result = samples.at(place).result;
            add_weighted(weight * model.bands[b].weight, result.receivers, band.receivers);
            add_weighted(weight, result.diffuser, band.diffuser);
            band.converged = band.converged && result.statistics.converged;
          }
        band.n_frequencies = 2 * sampler.n_panels(b) + 1;
        add_weighted(1, band.receivers, results.rating.receivers);
        results.rating.converged = results.rating.converged && band.converged;
      }
    results.rating.n_frequencies = samples.size();

    Marks marks = no_marks();
    for (std::size_t set = 0; set < model.receivers.size(); ++set)
      {
        const std::vector<BandResult::Level> levels = rate(set, marks);
        for (std::size_t b = 0; b < levels.size(); ++b)
          {
            const bool is_band = b < model.bands.size();
            (is_band ? results.bands[b] : results.rating).levels.push_back(levels[b]);
            if (model.accuracy && levels[b].error_db > accuracy * (is_band ? band_allowance : 1))
              results.is_accurate = false;
          }
      }
    return results;
  }
} // namespace bragg::internal
