#ifndef bragg_model_band_structure_h
#define bragg_model_band_structure_h

#include <bragg/acoustics/modes.h>
#include <bragg/model/band_path.h>

namespace bragg::internal
{
  /** Modes are sought this much beyond the highest frequency, so that each finds its companion. */
  constexpr double mode_search_margin = 1.02;

  /** The modes along a model's BandPath. The mesh is refined until they meet the Accuracy. */
  class BandDiagram
  {
  public:
    using Listener = std::function<void(const std::string &)>;

    /** Solves nothing, but throws an Error if the first mesh does not fit the memory. */
    explicit BandDiagram(std::shared_ptr<const ModelData> model);

    /** Tells @p log what was chosen, and @p activity what is being done. */
    void
    solve(const Listener &log, const Listener &activity = {});

    /** Ranges in hertz with no mode at any point. The last may end at the highest frequency. */
    std::vector<std::array<double, 2>>
    gaps() const;

    const std::shared_ptr<const ModelData> model;
    std::shared_ptr<const Discretization>  discretization;

    /** For each point. Without losses the frequencies are real. */
    std::vector<std::vector<Mode>> modes;

    /** The same for their estimated errors in hertz, which are NaN without an estimate. */
    std::vector<std::vector<double>> errors;

    bool has_losses  = false;
    bool is_accurate = true;

    /** The largest relative error. */
    double error = 0;

  private:
    std::shared_ptr<const Discretization>
    make_mesh(double goal, std::optional<unsigned int> degree) const;

    ModeSearch
    search_on(const std::shared_ptr<const Discretization> &mesh) const;

    /** Sets the errors, and drops the modes beyond the highest frequency. */
    void
    compare(const std::vector<std::vector<Mode>> &companion, double share);

    std::shared_ptr<const Patches> patches;

    /** The relative error that the frequencies may have. */
    double allowed = 0;
  };
} // namespace bragg::internal

#endif
