#ifndef bragg_model_frequency_result_h
#define bragg_model_frequency_result_h

#include <bragg/model/diffuser.h>
#include <bragg/model/solved_field.h>
#include <bragg/model/transmission.h>

namespace bragg::internal
{
  /** What the tables and the bands need of one frequency. */
  struct FrequencyResult
  {
    double          frequency = 0;
    SolveStatistics statistics;
    Quality         quality;
    double          field_seconds = 0;

    /** That shared the frequency, and the most memory that one of them has had so far. */
    std::size_t n_ranks    = 0;
    double      peak_bytes = 0;

    /** Whether the solution comes from an earlier run. */
    bool is_reused = false;

    /** The mean of |p|^2 on the surface, in which every resonance shows. Only for bands. */
    double surface_energy = 0;

    /** Indexed like ModelData::receivers. */
    std::vector<ReceiverValues> receivers;
    DiffuserValues              diffuser;

    /** Only if the model has_transmission(). */
    PowerShares shares;

    /** In watts, for ModelData::part_names(). Empty where they are not known, or nothing absorbs.
     */
    std::vector<double> absorbed_powers;
  };

  /** @p plate is the field of Diffuser::plate, if the model has one. */
  FrequencyResult
  make_result(const SolvedField &field, const SolvedField *plate, bool with_velocity);
} // namespace bragg::internal

#endif
