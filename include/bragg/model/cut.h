#ifndef bragg_model_cut_h
#define bragg_model_cut_h

#include <bragg/model/model_data.h>

namespace bragg::internal
{
  /** Along the longest direction, but if possible not through the columns of cells that touch. */
  Cut
  choose_cut(const ModelData &model, const Team &team);

  /** The same problem, shared among the cut's team. */
  Problem
  shared(Problem problem, const Cut &cut);
} // namespace bragg::internal

#endif
