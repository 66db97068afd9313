#ifndef bragg_model_diffuser_h
#define bragg_model_diffuser_h

#include <bragg/model/model_data.h>

namespace bragg::internal
{
  /** What ISO 17497 needs of a far field, at a frequency or as the mean over a band. */
  struct DiffuserValues
  {
    /** For each independent field. */
    std::vector<double> scattering;

    /** For each of them, the energies in Diffuser::directions: the panel's, and the plate's. */
    std::vector<std::vector<double>> energies;
    std::vector<std::vector<double>> plate_energies;
  };

  /** The amplitudes have a row for each direction of the set, and a column for each field. */
  DiffuserValues
  compare_with_plate(const Diffuser &diffuser,
                     const Matrix   &amplitudes,
                     const Matrix   &plate_amplitudes);

  /** 1 if the energies are all the same, and 0 if one direction has all. */
  double
  diffusion_coefficient(const std::vector<double> &energies);

  /** The model with a rigid box in place of its structure: the smallest with a face to the normal.
   */
  std::shared_ptr<const ModelData>
  make_plate(const ModelData &model, const Diffuser &diffuser);
} // namespace bragg::internal

#endif
