#ifndef bragg_model_error_estimate_h
#define bragg_model_error_estimate_h

#include <bragg/adaptivity/indicators.h>
#include <bragg/model/solved_field.h>

namespace bragg::internal
{
  /** What a solve must reach, and what it may leave out. */
  struct Demand
  {
    /** In decibels. If set, it takes the place of the model's Accuracy, and bounds levels only. */
    std::optional<double> level_accuracy;

    /** Whether nothing is wanted but the model's receivers. */
    bool only_receivers = false;

    /** The relative error allowed, if an Accuracy is in force. */
    std::optional<double>
    allowed_error(const ModelData &model) const;
  };

  /** The errors are relative. */
  struct ErrorEstimate
  {
    /** The one that the Demand bounds. */
    double error = 0;

    /** The part of it that is due to the counts of the lines. */
    double line_error = 0;

    /** By how much the worst set lies in a shadow, which magnifies the solver's errors there. */
    double shadow = 1;

    /** A few of that set's points, whose weighted sum changes by about the relative difference. */
    Functional functional;

    /** Whether the difference rests on so few values that it may be small by chance. */
    bool may_be_chance = false;
  };

  /** Compares a field with its companion, at the probes, and sets its quality. */
  ErrorEstimate
  assess(SolvedField &field, const Demand &demand);

  /** What the counts of the lines may leave, given fields at the probes. */
  double
  estimate_line_error(const SolvedField              &field,
                      const std::vector<PointFields> &at_probes,
                      const Demand                   &demand);

  /** Points just off the surface, spread evenly over its area. */
  ReceiverSet
  surface_probes(const ModelData &model);

  /** Fills ModelData::probes. */
  void
  choose_probes(ModelData &model);
} // namespace bragg::internal

#endif
