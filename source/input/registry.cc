#include <bragg/base/text.h>
#include <bragg/input/limits.h>
#include <bragg/input/registry.h>
#include <bragg/plugins/material.h>
#include <bragg/plugins/part.h>
#include <bragg/plugins/receivers.h>
#include <bragg/plugins/source.h>
#include <bragg/plugins/surface.h>

namespace bragg::internal
{
  static_assert(plugins::Receivers::most_points == limits::receivers &&
                plugins::Receivers::largest_distance == limits::coordinate);

  template <typename Kind>
  std::map<std::string, RegisteredPlugin<Kind>> &
  registered_plugins()
  {
    // Local, so that it exists whichever file's static initialisers run first.
    static std::map<std::string, RegisteredPlugin<Kind>> registry;
    return registry;
  }
} // namespace bragg::internal

namespace bragg::plugins
{
  template <typename Kind>
  bool
  register_plugin(const std::string &name,
                  const std::string &description,
                  void (*declare_parameters)(dealii::ParameterHandler &),
                  std::function<std::unique_ptr<Kind>()> create)
  {
    const auto [place, is_new] = internal::registered_plugins<Kind>().emplace(
      internal::folded(name),
      internal::RegisteredPlugin<Kind>{description, declare_parameters, std::move(create), false});
    place->second.is_registered_twice = !is_new;
    return is_new;
  }
} // namespace bragg::plugins

#define BRAGG_INSTANTIATE(Kind)                                                                    \
  template std::map<std::string, bragg::internal::RegisteredPlugin<bragg::plugins::Kind>>          \
               &bragg::internal::registered_plugins<bragg::plugins::Kind>();                       \
  template bool bragg::plugins::register_plugin<bragg::plugins::Kind>(                             \
    const std::string &, const std::string &, void (*)(dealii::ParameterHandler &),                \
    std::function<std::unique_ptr<bragg::plugins::Kind>()>)

BRAGG_INSTANTIATE(Part);
BRAGG_INSTANTIATE(Surface);
BRAGG_INSTANTIATE(Material);
BRAGG_INSTANTIATE(Source);
BRAGG_INSTANTIATE(Receivers);
