#include <bragg/run/output/insertion_loss_plot.h>
#include <bragg/run/output/svg.h>

#include <algorithm>
#include <cmath>

namespace bragg::internal::output
{
  using namespace svg;

  namespace
  {
    /** Logarithmic for the likes of octave bands, whose steps grow. */
    Axis
    frequency_axis(const std::vector<double> &frequencies)
    {
      const double low  = frequencies.front();
      const double high = frequencies.back();
      if (high - low < 1e-9 * high)
        return linear_axis(0.9 * low, 1.1 * high);
      if (high < 10 * low ||
          high - frequencies[frequencies.size() - 2] < 3 * (frequencies[1] - low))
        return linear_axis(low, high);

      Axis axis{low, high, {}, true};
      for (auto exponent = std::lround(std::floor(std::log10(low)));
           std::pow(10., exponent) <= high; ++exponent)
        for (const double factor : {1, 2, 5})
          if (const double tick = factor * std::pow(10., exponent);
              low <= tick && tick <= high && (factor == 1 || high < 1e4 * low))
            axis.ticks.push_back(tick);
      return axis;
    }

    std::string
    draw_curve(const Frame               &frame,
               const std::vector<double> &frequencies,
               const std::vector<bool>   &converged,
               const std::vector<double> &levels,
               const std::string         &colour)
    {
      const auto is_good = [&](const std::size_t i) {
        return i < levels.size() && converged[i] && std::isfinite(levels[i]);
      };
      std::string line;
      std::string dots;
      std::string crosses;
      for (std::size_t i = 0; i < levels.size(); ++i)
        {
          const double x = frame.x(frequencies[i]);
          const double y = std::isfinite(levels[i]) ? frame.y(levels[i]) : bottom;
          if (!converged[i])
            crosses += cross(x, y);
          if (!is_good(i))
            continue;
          const bool continues = i > 0 && is_good(i - 1);
          line += (continues ? 'L' : 'M') + point(x, y);
          if (levels.size() <= 40 || !(continues || is_good(i + 1)))
            dots += 'M' + point(x, y) + "h0.01";
        }
      return path(line, stroke(colour, 2)) + path(dots, stroke(colour, 6)) +
             path(crosses, stroke("red", 2));
    }
  } // namespace

  std::string
  insertion_loss_plot(const std::vector<double>             &frequencies,
                      const std::vector<bool>               &converged,
                      const std::vector<InsertionLossCurve> &curves,
                      const std::vector<double>             &errors)
  {
    std::vector<double> levels;
    for (const InsertionLossCurve &curve : curves)
      for (std::size_t i = 0; i < curve.decibels.size(); ++i)
        {
          const double error = i < errors.size() ? errors[i] : 0;
          levels.insert(levels.end(),
                        {curve.decibels[i], curve.decibels[i] - error, curve.decibels[i] + error});
        }
    const Frame frame{frequency_axis(frequencies), level_axis(levels)};
    std::string content = frame.draw("Frequency (Hz)");
    std::string bars;
    double      row = legend_top;
    for (std::size_t c = 0; c < curves.size(); ++c, row += row_height)
      {
        content += draw_curve(frame, frequencies, converged, curves[c].decibels, colour(c)) +
                   key(row, colour(c), curves[c].name);
        for (std::size_t i = 0; i < errors.size(); ++i)
          bars += error_bar(frame, frame.x(frequencies[i]), curves[c].decibels[i], errors[i]);
      }
    if (!bars.empty())
      {
        content +=
          path(bars + 'M' + point(left + 10, row) + "h4m-2,0v-10m-2,0h4", stroke("black", 1)) +
          label(left + 32, row, "start", "estimated error");
        row += row_height;
      }
    if (std::find(converged.begin(), converged.end(), false) != converged.end())
      {
        content += path(cross(left + 12, row - 5), stroke("red", 2)) +
                   label(left + 32, row, "start", "not converged");
        row += row_height;
      }
    return document("Insertion loss", row, content);
  }
} // namespace bragg::internal::output
