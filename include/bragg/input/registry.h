#ifndef bragg_input_registry_h
#define bragg_input_registry_h

#include <functional>
#include <map>
#include <memory>
#include <string>

namespace dealii
{
  class ParameterHandler;
}

namespace bragg::internal
{
  template <typename Kind>
  struct RegisteredPlugin
  {
    std::string description;
    void (*declare_parameters)(dealii::ParameterHandler &) = nullptr;
    std::function<std::unique_ptr<Kind>()> create;

    /** Registration runs before main() or inside dlopen(), where it cannot throw: use does. */
    bool is_registered_twice = false;
  };

  /** The plugins of one kind, by their names in lower case. */
  template <typename Kind>
  std::map<std::string, RegisteredPlugin<Kind>> &
  registered_plugins();
} // namespace bragg::internal

#endif
