#ifndef bragg_band_structure_h
#define bragg_band_structure_h

#include <bragg/model.h>

#include <functional>

namespace bragg
{
  /** A sound field that a lattice keeps without a source. Each member means what its column does in
   * modes.csv. */
  struct BlochMode
  {
    double frequency = 0;
    double decay     = 0;

    /** NaN unless the error is estimated. */
    double error = 0;
  };

  /**
   * The modes at each point of the model's `Band structure/Path`, ascending, and a multiple mode
   * that often. Throws an Error if they miss the Accuracy. The log is told what was repaired and
   * chosen.
   */
  std::vector<std::vector<BlochMode>>
  band_structure(const Model &model, const std::function<void(const std::string &)> &log = {});
} // namespace bragg

#endif
