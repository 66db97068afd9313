#ifndef bragg_model_band_study_h
#define bragg_model_band_study_h

#include <bragg/model/band_sampler.h>
#include <bragg/model/frequency_result.h>

#include <map>

namespace bragg::internal
{
  /** The means over one band, or their A-weighted sum. */
  struct BandResult
  {
    struct Level
    {
      double insertion_loss_db = not_a_number;
      double error_db          = not_a_number;
    };

    /** Indexed like ModelData::receivers. */
    std::vector<Level> levels;

    /** Only their energies, weighted with the band's share of the spectrum. */
    std::vector<ReceiverValues> receivers;

    DiffuserValues diffuser;
    std::size_t    n_frequencies = 0;
    bool           converged     = true;
  };

  struct BandResults
  {
    std::vector<BandResult> bands;
    BandResult              rating;

    /** Whether the rating and every band meet the Accuracy. */
    bool is_accurate = true;
  };

  /** Chooses the frequencies for a model's bands, round by round, and averages their results. */
  class BandStudy
  {
  public:
    struct Request
    {
      double frequency      = 0;
      double level_accuracy = 0;
    };

    /** The model must outlive this object. */
    explicit BandStudy(const ModelData &model);

    /** Ascending. Call it once all earlier ones are added. None means that the study is over. */
    std::vector<Request>
    next_requests();

    void
    add(const FrequencyResult &result);

    BandResults
    results() const;

  private:
    using Place = BandSampler::Place;

    /** For each band and panel. */
    using Marks = std::vector<std::vector<bool>>;

    struct Sample
    {
      FrequencyResult result;

      /** For each set, the sums over its points of |p|^2, with the structure and without. */
      std::vector<std::array<double, 2>> sums;
    };

    /** One set's levels for each band, and the rating last. It marks what they need refined. */
    std::vector<BandResult::Level>
    rate(std::size_t set, Marks &marks) const;

    Marks
    no_marks() const;

    const ModelData        &model;
    const double            accuracy;
    BandSampler             sampler;
    std::map<Place, Sample> samples;
    std::map<double, Place> requested;
  };
} // namespace bragg::internal

#endif
