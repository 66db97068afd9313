#ifndef bragg_model_interpolated_quantities_h
#define bragg_model_interpolated_quantities_h

#include <bragg/model/frequency_result.h>

namespace bragg::internal
{
  /**
   * What a sweep interpolates: the scattered pressure without the phase of its first arrival. That
   * leaves the echoes and the resonances, which vary far more slowly with the frequency.
   */
  class InterpolatedQuantities
  {
  public:
    /** A vector for each set of receivers, and a last one for points next to the surface. */
    using Values = std::vector<ComplexVector>;

    /** The model must have one coherent field, and outlive this object. */
    explicit InterpolatedQuantities(const ModelData &model);

    /** The scattered pressure next to the surface, which shows what the receivers may miss. */
    static ComplexVector
    near_surface(const SolvedField &field);

    Values
    values(const FrequencyResult &result, const ComplexVector &near_surface) const;

    /** The inverse of values(), for the receivers. */
    std::vector<ReceiverValues>
    receivers(double frequency, const Values &values) const;

    /** The norm that a set's error is relative to: of the total or the scattered field. */
    std::vector<double>
    references(const std::vector<ReceiverValues> &receivers) const;

    /** All that tables and plugins make depend on the frequency. It takes no solving. */
    ComplexVector
    inputs(double frequency) const;

  private:
    double
    wavenumber(double frequency) const;

    /** Without the incident field, and zero where blocked. */
    ComplexVector
    scattered(std::size_t set, const ReceiverValues &values) const;

    const ModelData &model;
    Vector3          on_surface;

    /** The shortest ways from a source by the surface to each point, ordered like Values. */
    std::vector<std::vector<double>> paths;
  };
} // namespace bragg::internal

#endif
