#ifndef bragg_model_band_path_h
#define bragg_model_band_path_h

#include <bragg/model/model_data.h>

namespace bragg::internal
{
  /** The subsection `Band structure`. */
  struct BandPath
  {
    /** In units of the reciprocal vectors. */
    std::vector<Vector3> points;

    /** Every so many points is a corner, and has a name. */
    unsigned int             steps = 1;
    std::vector<std::string> names;

    double highest_frequency = 0;

    /** The point and the mode of each field that is to be written. */
    std::vector<std::array<unsigned int, 2>> fields;
  };

  /** Returns whether the file asks for a band structure, and if so sets the model's frequencies. */
  bool
  read_band_range(ParameterFile &file, ModelData &model);

  /** Once the rest is read. Refuses what has no effect on modes. */
  void
  read_band_path(ParameterFile &file, ModelData &model);
} // namespace bragg::internal

#endif
