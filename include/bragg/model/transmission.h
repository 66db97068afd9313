#ifndef bragg_model_transmission_h
#define bragg_model_transmission_h

#include <bragg/model/solved_field.h>

namespace bragg::internal
{
  /** Of the power of the plane wave that falls on a slab. The rest is absorbed. */
  struct PowerShares
  {
    double transmitted = not_a_number;
    double reflected   = not_a_number;
  };

  /** Whether the model is a slab, infinite in two directions, with one plane wave as all its sound.
   */
  bool
  has_transmission(const ModelData &model);

  /** For the field of one plane wave on a slab. The power is taken at the slab's two faces. */
  PowerShares
  power_shares(const SolvedField &field);
} // namespace bragg::internal

#endif
