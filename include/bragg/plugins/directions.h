#ifndef bragg_plugins_directions_h
#define bragg_plugins_directions_h

#include <bragg/plugins/entries.h>

namespace bragg::plugins
{
  /** Declares `Directions`, `Count` and `Axis`. The default is `circle` or `hemisphere`. */
  void
  declare_directions(dealii::ParameterHandler &prm,
                     const std::string        &default_kind,
                     unsigned int              default_count);

  /** They are not zero, and of length one unless the user has listed them. */
  std::vector<dealii::Point<3>>
  read_directions(const Entries &entries, unsigned int default_count);
} // namespace bragg::plugins

#endif
