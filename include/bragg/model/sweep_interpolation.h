#ifndef bragg_model_sweep_interpolation_h
#define bragg_model_sweep_interpolation_h

#include <bragg/model/interpolated_quantities.h>

#include <map>

namespace bragg::internal
{
  /**
   * Chooses, round after round, which of a model's frequencies to solve, and interpolates the
   * receivers at the others. Frequencies are known by their indices. See doc/sweeps.md.
   */
  class SweepInterpolation
  {
  public:
    /** Why the model's receivers cannot be interpolated, if so. */
    static std::optional<std::string>
    obstacle(const ModelData &model);

    /** Rounds are made for @p n_workers solves at once. The model must outlive this object. */
    SweepInterpolation(const ModelData &model, unsigned int n_workers);

    /**
     * Ascending, and none once all others can be interpolated. The first ones must be added before
     * the next call; for later ones, any others may stand in.
     */
    std::vector<std::size_t>
    next_requests();

    /** The order within a round does not matter. */
    void
    add(std::size_t index, const FrequencyResult &result, const ComplexVector &near_surface);

    /** After the last round, for a frequency that was not requested. */
    FrequencyResult
    interpolate(std::size_t index) const;

  private:
    using Values = InterpolatedQuantities::Values;

    struct Sample
    {
      Values              values;
      std::vector<double> norms;
      Quality             quality;
      Method              method;
      bool                is_reused;

      /** The scalar products with the values of other samples, by their indices. */
      std::map<std::size_t, ComplexVector> products;
    };

    /** How one frequency follows from the samples. Errors are relative, at the worst set. */
    struct Prediction
    {
      std::vector<std::size_t> nodes;
      ComplexVector            weights;

      double own_error   = 0;
      double total_error = 0;

      /** Above 1, the frequency cannot be interpolated. */
      double excess = 0;

      /** The larger, the more a solve here would tell. */
      double priority = 0;
    };

    /** The frequencies between two samples that follow each other. */
    class Gap;

    std::vector<std::size_t>
    first_requests() const;

    /** Renews the predictions, and returns the requests for the gaps that are least certain. */
    std::vector<std::size_t>
    predict();

    Values
    combine(const Prediction &prediction) const;

    const ModelData             &model;
    const std::size_t            round_unit;
    const InterpolatedQuantities quantities;
    std::vector<ComplexVector>   inputs;

    std::map<std::size_t, Sample>     samples;
    std::map<std::size_t, Prediction> predictions;

    /** InterpolatedQuantities::references() of the samples, and of predictions that look good. */
    std::map<std::size_t, std::vector<double>> references;

    bool has_failed_solve = false;
  };
} // namespace bragg::internal

#endif
