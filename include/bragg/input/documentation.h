#ifndef bragg_input_documentation_h
#define bragg_input_documentation_h

#include <string>

namespace bragg::internal
{
  /** The text of doc/parameters.md: every entry of Bragg and of the plugins registered so far. */
  std::string
  parameter_reference();
} // namespace bragg::internal

#endif
