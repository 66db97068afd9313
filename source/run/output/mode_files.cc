#include <bragg/run/output/mode_files.h>
#include <bragg/run/output/svg.h>
#include <bragg/run/output/text.h>

namespace bragg::internal::output
{
  using namespace svg;

  std::string
  mode_table(const BandDiagram &diagram)
  {
    std::string text = "point,mode,frequency_hz,decay_per_s,error_hz,k1,k2,k3\n";
    for (std::size_t point = 0; point < diagram.modes.size(); ++point)
      for (std::size_t mode = 0; mode < diagram.modes[point].size(); ++mode)
        {
          const Complex  frequency = diagram.modes[point][mode].frequency;
          const Vector3 &at        = diagram.model->band_path->points[point];
          text += std::to_string(point) + ',' + std::to_string(mode);
          for (const double value : {frequency.real(), 0 - 2 * pi * frequency.imag(),
                                     diagram.errors[point][mode], at.x, at.y, at.z})
            text += ',' + number(value);
          text += '\n';
        }
    return text;
  }

  std::string
  mode_plot(const BandDiagram &diagram)
  {
    const BandPath              &band_path = *diagram.model->band_path;
    const std::array<Vector3, 3> duals     = diagram.model->lattice.dual_vectors();
    std::vector<double>          distances = {0};
    for (std::size_t i = 1; i < band_path.points.size(); ++i)
      {
        const Vector3 step = band_path.points[i] - band_path.points[i - 1];
        distances.push_back(distances.back() +
                            norm(step.x * duals[0] + step.y * duals[1] + step.z * duals[2]));
      }
    Frame frame{distances.back() > 0 ? Axis{0, distances.back(), {}} : Axis{-1, 1, {}},
                linear_axis(0, band_path.highest_frequency)};
    frame.vertical.high = band_path.highest_frequency;
    if (frame.vertical.ticks.back() > frame.vertical.high * (1 + 1e-9))
      frame.vertical.ticks.pop_back();

    std::string gaps;
    for (const auto &[low, high] : diagram.gaps())
      gaps += 'M' + point(left, frame.y(low)) + 'H' + number(right) + 'V' +
              number(frame.y(high), 5) + 'H' + number(left) + 'z';
    std::string corners;
    std::string labels;
    for (std::size_t c = 0; c < band_path.names.size(); ++c)
      {
        const double x = frame.x(distances[c * band_path.steps]);
        corners += 'M' + point(x, top) + 'V' + number(bottom);
        const bool is_last = c > 0 && c + 1 == band_path.names.size();
        labels += label(x, bottom + 20, is_last && band_path.names[c].size() > 2 ? "end" : "middle",
                        band_path.names[c]);
      }
    std::string lines;
    std::string dots;
    for (std::size_t i = 0; i < diagram.modes.size(); ++i)
      for (std::size_t mode = 0; mode < diagram.modes[i].size(); ++mode)
        {
          const auto place = [&](const std::size_t at) {
            return point(frame.x(distances[at]), frame.y(diagram.modes[at][mode].frequency.real()));
          };
          dots += 'M' + place(i) + "h0";
          if (i > 0 && mode < diagram.modes[i - 1].size())
            lines += 'M' + place(i - 1) + 'L' + place(i);
        }
    return document("Band structure", legend_top + 2 * row_height,
                    path(gaps, xml_attribute("fill", "#fbe6b8")) +
                      frame.draw("Bloch vector", "Frequency (Hz)") +
                      path(corners, stroke("#444444", 1)) + labels +
                      path(lines, stroke(colour(0), 1.5)) + path(dots, stroke(colour(0), 5)) +
                      key(legend_top, colour(0),
                          diagram.is_accurate ? "modes" : "modes, which miss the Accuracy") +
                      key(legend_top + row_height, "#fbe6b8", "gaps along the path"));
  }
} // namespace bragg::internal::output
