#include <bragg/run/output/paraview_script.h>
#include <bragg/run/output/text.h>

namespace bragg::internal::output
{
  namespace
  {
    std::string
    python_list(const Vector3 &vector)
    {
      return '[' + number(vector.x) + ", " + number(vector.y) + ", " + number(vector.z) + ']';
    }
  } // namespace

  std::string
  paraview_script(const Job &job, const std::vector<std::array<std::string, 2>> &collections)
  {
    // The build puts source/paraview/view.py into a string.
    std::string script =
#include <view.py.inc>
      ;
    const auto define = [&](const std::string &name, const std::string &value) {
      const std::size_t start = script.find("= ", script.find('\n' + name)) + 2;
      script.replace(start, script.find('\n', start) - start, value);
    };

    std::string series;
    for (const auto &[file, title] : collections)
      series += python_text(file) + ": " + python_text(title) + ", ";
    std::string monopoles;
    std::string waves;
    for (const NamedSource &source : job.data->sources)
      for (const NamedSource &member : source.members ? source.members(27) : std::vector{source})
        if (!source.is_silent && (member.position || member.direction))
          (member.position ? monopoles : waves) +=
            python_list(member.position ? *member.position : *member.direction) + ", ";

    const std::optional<Ground> &ground = job.data->ground;
    define("DIRECTORY", python_text(std::filesystem::absolute(job.output.directory).string()));
    define("SERIES", '{' + series + '}');
    define("MONOPOLES", '[' + monopoles + ']');
    define("WAVES", '[' + waves + ']');
    define("UP", python_list(ground ? ground->normal : Vector3{0, 0, 1}));
    define("GROUND", ground ? python_list(ground->point) : "[]");
    define("HAS_BANDS", job.data->bands.empty() ? "False" : "True");
    return script;
  }
} // namespace bragg::internal::output
