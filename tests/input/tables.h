#ifndef bragg_tests_input_tables_h
#define bragg_tests_input_tables_h

#include <bragg/input/entry_values.h>
#include <bragg/input/registry.h>
#include <bragg/plugins/receivers.h>
#include <bragg/plugins/surface.h>

#include <cstdio>
#include <fstream>

namespace bragg::tests
{
  /** A plugin that has read the text as its `File`, in a medium of impedance 400. */
  template <typename Kind>
  std::unique_ptr<Kind>
  plugin_with_table(const std::string &type,
                    const std::string &text,
                    const std::string &settings,
                    const double       frequency)
  {
    const std::unique_ptr<std::FILE, int (*)(std::FILE *)> file(std::tmpfile(), std::fclose);
    const std::string path = "/proc/self/fd/" + std::to_string(fileno(file.get()));
    std::ofstream(path) << text;

    const auto              &registered = internal::registered_plugins<Kind>().at(type);
    dealii::ParameterHandler prm;
    registered.declare_parameters(prm);
    prm.parse_input_from_string("set File = " + path + "\n" + settings);
    plugins::Context context;
    context.speed_of_sound   = 400;
    context.density          = 1;
    context.lowest_frequency = context.highest_frequency = frequency;
    std::unique_ptr<Kind> plugin                         = registered.create();
    plugin->parse_parameters(prm, context);
    return plugin;
  }

  inline std::vector<internal::Vector3>
  parse_receiver_list(const std::string &text)
  {
    const auto layout = plugin_with_table<plugins::Receivers>("file", text, "", 1)->make_layout();
    std::vector<internal::Vector3> points(layout.points.size());
    std::transform(layout.points.begin(), layout.points.end(), points.begin(), internal::to_vector);
    return points;
  }

  inline std::complex<double>
  tabulated_admittance(const std::string &text, const std::string &quantity, const double frequency)
  {
    return plugin_with_table<plugins::Surface>("table", text, "set Quantity = " + quantity,
                                               frequency)
      ->condition(frequency)
      .admittance;
  }
} // namespace bragg::tests

#endif
