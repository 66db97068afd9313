#ifndef bragg_input_documentation_h
#define bragg_input_documentation_h

#include <string>

namespace bragg::internal
{
  /** A commented parameter file that runs as it is. */
  std::string
  parameter_template();
} // namespace bragg::internal

#endif
