#ifndef bragg_run_sweep_task_h
#define bragg_run_sweep_task_h

#include <bragg/model/frequency_result.h>

#include <string>
#include <vector>

namespace bragg::internal::sweep
{
  /** One frequency to be done. */
  struct Task
  {
    /** Its place in the tables. */
    std::size_t index     = 0;
    double      frequency = 0;

    /** In decibels, for a frequency of a band. */
    std::optional<double> level_accuracy;

    /** The format in which the store seems to hold the solution, or 0. */
    unsigned int stored_version = 0;

    /** The bytes that the store's limit leaves for it. */
    std::size_t room = 0;

    /** Whether other frequencies are to be interpolated from it. */
    bool is_sample = false;
  };

  /** What comes of a Task. */
  struct Report
  {
    std::size_t     index = 0;
    FrequencyResult result;
    std::size_t     stored_bytes = 0;
    double          seconds      = 0;

    /** Choices that have not reached the log yet. */
    std::vector<std::string> notes;

    /** Of a sample: InterpolatedQuantities::near_surface(). */
    ComplexVector near_surface = {};
  };
} // namespace bragg::internal::sweep

#endif
