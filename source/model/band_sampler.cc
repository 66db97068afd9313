#include <bragg/model/band_sampler.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace bragg::internal
{
  namespace
  {
    constexpr BandSampler::Place places_per_band = 1 << 16;
    constexpr std::size_t        most_panels     = 200;
  } // namespace

  BandSampler::BandSampler(const std::vector<int> &numbers, const bool starts_finer)
  {
    for (const int number : numbers)
      {
        const Place centre = number * places_per_band;
        ends.push_back({centre - places_per_band / 2, centre + places_per_band / 2});
        all_places.insert({ends.back()[0], centre, ends.back()[1]});
        // A third difference needs a fourth point.
        if (starts_finer || !(std::binary_search(numbers.begin(), numbers.end(), number - 1) ||
                              std::binary_search(numbers.begin(), numbers.end(), number + 1)))
          refine(ends.size() - 1, {true});
      }
  }

  double
  BandSampler::frequency(const Place place)
  {
    return 1000 * std::pow(10., static_cast<double>(place) / (10 * places_per_band));
  }

  std::vector<std::pair<BandSampler::Place, double>>
  BandSampler::rule(const std::size_t band) const
  {
    std::vector<std::pair<Place, double>> result;
    for (std::size_t p = 0; p < n_panels(band); ++p)
      {
        const Place  low    = ends[band][p];
        const Place  high   = ends[band][p + 1];
        const double weight = static_cast<double>(high - low) / (6 * places_per_band);
        result.insert(result.end(),
                      {{low, weight}, {(low + high) / 2, 4 * weight}, {high, weight}});
      }
    return result;
  }

  double
  BandSampler::mean(const std::size_t band, const Function &function) const
  {
    double sum = 0;
    for (const auto &[place, weight] : rule(band))
      sum += weight * function(place);
    return sum;
  }

  std::vector<double>
  BandSampler::third_differences(const std::size_t band, const Function &function) const
  {
    std::vector<double> result(n_panels(band));
    for (std::size_t p = 0; p < result.size(); ++p)
      {
        const Place low  = ends[band][p];
        const Place high = ends[band][p + 1];
        const Place step = (high - low) / 2;

        // The neighbours a step beyond each end, or the nearest to that.
        std::vector<Place> neighbours;
        const auto         above = all_places.lower_bound(high + step);
        const auto         below = all_places.upper_bound(low - step);
        if (above != all_places.end() && *above - high <= places_per_band / 2)
          neighbours.push_back(*above);
        if (below != all_places.begin() && low - *std::prev(below) <= places_per_band / 2)
          neighbours.push_back(*std::prev(below));
        for (const Place neighbour : neighbours)
          {
            const std::array<Place, 4> points     = {low, low + step, high, neighbour};
            double                     difference = 0;
            for (const Place point : points)
              {
                double term = 6 * function(point);
                for (const Place other : points)
                  term *= other == point ?
                            1 :
                            static_cast<double>(step) / static_cast<double>(point - other);
                difference += term;
              }
            result[p] = std::abs(difference) <= result[p] ? result[p] : std::abs(difference);
          }
      }
    return result;
  }

  // The factor is right for a function that is not resolved at all, and so generous for any other.
  std::vector<double>
  BandSampler::errors(const std::size_t band, const Function &function) const
  {
    std::vector<double> result = third_differences(band, function);
    for (std::size_t p = 0; p < result.size(); ++p)
      result[p] *= 0.2 * static_cast<double>(ends[band][p + 1] - ends[band][p]) / places_per_band;
    return result;
  }

  bool
  BandSampler::refine(const std::size_t band, const std::vector<bool> &is_marked)
  {
    const std::vector<Place> old = ends[band];
    for (std::size_t p = 0; p < is_marked.size(); ++p)
      if (const Place quarter = (old[p + 1] - old[p]) / 4;
          is_marked[p] && quarter > 0 && n_panels(band) < most_panels)
        {
          ends[band].push_back(old[p] + 2 * quarter);
          all_places.insert({old[p] + quarter, old[p] + 3 * quarter});
        }
    std::sort(ends[band].begin(), ends[band].end());
    return ends[band].size() > old.size();
  }
} // namespace bragg::internal
