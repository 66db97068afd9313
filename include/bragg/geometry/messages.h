#ifndef bragg_geometry_messages_h
#define bragg_geometry_messages_h

#include <bragg/base/text.h>

namespace bragg::internal
{
  /** Sentences, after a space, for a body whose diagonal suggests millimetres. Otherwise empty. */
  inline std::string
  millimetre_hint(const double diagonal)
  {
    if (diagonal < 10)
      return "";
    return " The part measures " + number_text(diagonal) +
           " m across. If its mesh is in millimetres, set Scale = 0.001.";
  }
} // namespace bragg::internal

#endif
