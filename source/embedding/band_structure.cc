#include <bragg/band_structure.h>
#include <bragg/error.h>
#include <bragg/model/band_structure.h>

namespace bragg
{
  std::vector<std::vector<BlochMode>>
  band_structure(const Model &model, const std::function<void(const std::string &)> &log)
  {
    const std::shared_ptr<const internal::ModelData> data = model.data();
    if (!data->band_path)
      throw Error("The model has no Band structure/Path. Set it in place of the frequencies.");
    std::string last_note;
    const auto  tell = [&](const std::string &note) {
      last_note = note;
      if (log)
        log(note);
    };
    for (const std::string &note : data->notes)
      tell(note);

    internal::BandDiagram diagram(data);
    diagram.solve(tell);
    if (!diagram.is_accurate)
      throw Error(last_note);
    std::vector<std::vector<BlochMode>> result(diagram.modes.size());
    for (std::size_t point = 0; point < result.size(); ++point)
      for (const internal::Mode &mode : diagram.modes[point])
        result[point].push_back({mode.frequency.real(), -2 * internal::pi * mode.frequency.imag(),
                                 diagram.errors[point][result[point].size()]});
    return result;
  }
} // namespace bragg
