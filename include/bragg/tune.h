#pragma once
#include <cstdlib>
#include <string>
inline double
tune(const char *name, double value)
{
  const char *t = std::getenv((std::string("T_") + name).c_str());
  return t ? std::atof(t) : value;
}
