#ifndef bragg_model_solved_field_h
#define bragg_model_solved_field_h

#include <bragg/model/excitations.h>
#include <bragg/model/receivers.h>

namespace bragg::internal
{
  /** This rank's unknowns on one mesh, with a column for each right-hand side. */
  struct Approximation
  {
    Problem problem;
    Matrix  unknowns;
  };

  /** How close a solution is to the exact one. */
  struct Quality
  {
    std::size_t n_unknowns = 0;

    /** As in statistics.csv. */
    double error_db = not_a_number;

    /** The same for the levels alone, which is what a band needs. */
    double level_error_db = not_a_number;

    /** Whether it meets the Accuracy, if one is in force. */
    bool is_accurate = true;

    /** Whether it comes from the solutions at other frequencies, and the error that this adds. */
    bool   is_interpolated  = false;
    double interpolation_db = 0;

    /** Spent on the companions, and on the meshes that turned out too coarse. */
    double estimate_seconds = 0;
  };

  /** The sound of a model at one frequency: the contents of a bragg::Solution. */
  struct SolvedField
  {
    /** What the columns of unknowns belong to. */
    const Excitations &
    columns() const
    {
      return at_receivers ? *at_receivers : excitations;
    }

    std::vector<SurfaceField>
    surface_fields(const Approximation &approximation) const;

    /** The wetted_fields() of the main approximation. */
    std::vector<SurfaceField>
    fields_on_surface() const;

    /** In watts, summed over the fields, for ModelData::part_names(). Not with at_receivers. */
    std::vector<double>
    absorbed_powers() const;

    /** If solved from the receivers, the sets must be the model's. */
    std::vector<PointFields>
    fields(const Approximation            &approximation,
           const std::vector<ReceiverSet> &sets,
           bool                            with_velocity = false) const;

    std::vector<ReceiverValues>
    evaluate(const std::vector<ReceiverSet> &sets, bool with_velocity = false) const;

    /** At the model's own receivers. */
    std::vector<PointFields>
    receiver_fields(bool with_velocity = false) const;

    std::shared_ptr<const ModelData> model;
    Excitations                      excitations;
    unsigned int                     line_level = 0;

    /** If set, the unknowns are those for these sources, and reciprocity gives the receivers. */
    std::optional<Excitations> at_receivers = {};

    Approximation   main       = {};
    SolveStatistics statistics = {};

    /** Another mesh and tolerance. The error is about `companion_share` times the difference. */
    std::optional<Approximation> companion       = {};
    double                       companion_share = 0;

    /** A relative error that the estimate does not go below, however small that difference is. */
    double least_error = 0;

    Quality quality = {};

    /** The main approximation at ModelData::probes, once the estimate has needed it. */
    std::vector<PointFields> at_probes = {};
  };
} // namespace bragg::internal

#endif
