#include <bragg/run/output/paraview_script.h>
#include <bragg/run/output/text.h>

namespace bragg::internal::output
{
  std::string
  paraview_script(const Job &job, const std::vector<std::string> &collections)
  {
    // The build puts source/paraview/view.py into a string.
    std::string script =
#include <view.py.inc>
      ;
    const auto define = [&](const std::string &name, const std::string &value) {
      const std::size_t start = script.find("= ", script.find('\n' + name)) + 2;
      script.replace(start, script.find('\n', start) - start, value);
    };

    const std::optional<Ground> &ground = job.data->discretization->structure.ground;
    const Vector3                up     = ground ? ground->normal : Vector3{0, 0, 1};
    std::string                  series;
    for (const std::string &collection : collections)
      series += python_text(collection) + ", ";
    define("DIRECTORY", python_text(std::filesystem::absolute(job.output.directory).string()));
    define("SERIES", '[' + series + ']');
    define("UP", '[' + number(up.x) + ", " + number(up.y) + ", " + number(up.z) + ']');
    return script;
  }
} // namespace bragg::internal::output
