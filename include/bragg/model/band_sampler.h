#ifndef bragg_model_band_sampler_h
#define bragg_model_band_sampler_h

#include <functional>
#include <set>
#include <vector>

namespace bragg::internal
{
  /**
   * Simpson's rule over the logarithm of frequency in third octaves, on panels that can be halved.
   * Neighbouring bands share the frequency at their edge.
   */
  class BandSampler
  {
  public:
    /** A frequency, exactly: the logarithm in very small steps. */
    using Place    = long;
    using Function = std::function<double(Place)>;

    /** The bands by their numbers, ascending; 0 is that of 1 kHz. */
    BandSampler(const std::vector<int> &numbers, bool starts_finer);

    static double
    frequency(Place place);

    /** All that the rules need, ascending. */
    const std::set<Place> &
    places() const
    {
      return all_places;
    }

    /** Places with weights that add up to 1. A place may occur twice. */
    std::vector<std::pair<Place, double>>
    rule(std::size_t band) const;

    double
    mean(std::size_t band, const Function &function) const;

    /** For each panel, the larger of the function's third differences on it. */
    std::vector<double>
    third_differences(std::size_t band, const Function &function) const;

    /** For each panel, what it may add to the error of mean(). They add as squares. */
    std::vector<double>
    errors(std::size_t band, const Function &function) const;

    /** Halves the marked panels of a band, as far as there is room. Returns whether it did. */
    bool
    refine(std::size_t band, const std::vector<bool> &is_marked);

    std::size_t
    n_panels(const std::size_t band) const
    {
      return ends[band].size() - 1;
    }

  private:
    /** For each band, the ends of its panels. */
    std::vector<std::vector<Place>> ends;
    std::set<Place>                 all_places;
  };
} // namespace bragg::internal

#endif
