#ifndef bragg_run_sweep_record_h
#define bragg_run_sweep_record_h

#include <bragg/model/solved_field.h>

namespace bragg::internal::sweep
{
  /** All that the store's format 2 keeps of a field but its unknowns. See doc/sweeps.md. */
  std::vector<double>
  describe_field(const SolvedField &field);

  /**
   * The field that a description stands for, with zeros for its unknowns. An empty description is
   * that of format 1. Nothing if it does not fit the model, as when it has other receivers now.
   */
  std::optional<SolvedField>
  restore_field(const std::shared_ptr<const ModelData> &model,
                double                                  frequency,
                const std::vector<double>              &description,
                const Team                             &team);
} // namespace bragg::internal::sweep

#endif
