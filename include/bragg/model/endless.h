#ifndef bragg_model_endless_h
#define bragg_model_endless_h

#include <bragg/acoustics/stretch.h>
#include <bragg/model/model_data.h>

namespace bragg::internal
{
  /** Refuses sources, receivers and parts that an infinite lattice cannot have, and notes how it is
   * solved. */
  void
  read_endless(ParameterFile &file, ModelData &model);

  /**
   * The problem of one period on a stretch that suits the model's sources and receivers, if the
   * model has point sources and an infinite direction. The scale multiplies the stretch's margins.
   */
  Problem
  with_stretch(const ModelData &model, Problem problem, double scale);

  /** Whether a stretch that was chosen earlier serves the model's sources and receivers. */
  bool
  is_covered(const ModelData &model, const Problem &problem);

  /** A wave that grazes a slab magnifies a residual, so the tolerance is multiplied by this. */
  double
  grazing_share(const ModelData &model);

  /** The copies of the points along the infinite directions that lie beside the first period. */
  std::vector<Vector3>
  beside_first_period(const ModelData &model, const std::vector<Vector3> &points);
} // namespace bragg::internal

#endif
