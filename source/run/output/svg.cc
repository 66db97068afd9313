#include <bragg/run/output/svg.h>
#include <bragg/run/output/text.h>

#include <algorithm>
#include <cmath>

namespace bragg::internal::output::svg
{
  double
  Axis::fraction(const double value) const
  {
    return is_logarithmic ? std::log(value / low) / std::log(high / low) :
                            (value - low) / (high - low);
  }

  Axis
  linear_axis(const double low, const double high)
  {
    const double least = (high - low) / 9;
    const double power = std::pow(10., std::floor(std::log10(least)));
    double       step  = 10 * power;
    for (const double factor : {5, 2, 1})
      if (factor * power >= least)
        step = factor * power;

    std::vector<double> ticks;
    for (auto i = std::llround(std::floor(low / step + 1e-9));
         i <= std::llround(std::ceil(high / step - 1e-9)); ++i)
      ticks.push_back(static_cast<double>(i) * step);
    return {ticks.front(), ticks.back(), ticks};
  }


  Axis
  level_axis(const std::vector<double> &levels)
  {
    double low  = 0;
    double high = 0;
    for (const double level : levels)
      if (std::isfinite(level))
        {
          low  = std::min(low, level);
          high = std::max(high, level);
        }
    const double margin = 0.03 * (high - low);
    return linear_axis(low < 0 ? low - margin : 0, std::max(high + margin, low + 1));
  }

  std::string
  point(const double x, const double y)
  {
    return number(x, 5) + ',' + number(y, 5);
  }

  std::string
  label(const double       x,
        const double       y,
        const std::string &anchor,
        const std::string &text,
        const std::string &turn)
  {
    return "<text" + xml_attribute("transform", "translate(" + point(x, y) + ')' + turn) +
           xml_attribute("text-anchor", anchor) + '>' + xml_text(text) + "</text>\n";
  }

  std::string
  path(const std::string &steps, const std::string &style)
  {
    return steps.empty() ? "" : "<path" + xml_attribute("d", steps) + style + "/>\n";
  }

  std::string
  cross(const double x, const double y)
  {
    return 'M' + point(x - 4, y - 4) + "l8,8m0,-8l-8,8";
  }

  std::string
  stroke(const std::string &colour, const double width)
  {
    return xml_attribute("fill", "none") + xml_attribute("stroke", colour) +
           xml_attribute("stroke-width", number(width)) + xml_attribute("stroke-linecap", "round");
  }

  std::string
  colour(const std::size_t number)
  {
    constexpr std::array colours = {"#0072b2", "#e69f00", "#009e73", "#cc79a7",
                                    "#56b4e9", "#d55e00", "#000000"};
    return colours[number % colours.size()];
  }


  double
  Frame::x(const double frequency) const
  {
    return left + (right - left) * horizontal.fraction(frequency);
  }

  double
  Frame::y(const double level) const
  {
    return bottom + (top - bottom) * vertical.fraction(level);
  }

  std::string
  Frame::draw(const std::string &horizontal_title, const std::string &vertical_title) const
  {
    std::string grid;
    std::string labels = label((left + right) / 2, bottom + 42, "middle", horizontal_title) +
                         label(20, (top + bottom) / 2, "middle", vertical_title, " rotate(-90)");
    for (const double tick : horizontal.ticks)
      {
        grid += 'M' + point(x(tick), top) + 'V' + number(bottom);
        labels += label(x(tick), bottom + 20, "middle", number(tick));
      }
    for (const double tick : vertical.ticks)
      {
        grid += 'M' + point(left, y(tick)) + 'H' + number(right);
        labels += label(left - 8, y(tick) + 5, "end", number(tick));
      }
    const std::string box = 'M' + point(left, top) + 'H' + number(right) + 'V' + number(bottom) +
                            'H' + number(left) + 'z';
    return path(grid, stroke("#dddddd", 1)) + path(box, stroke("#444444", 1)) + labels;
  }

  std::string
  error_bar(const Frame &frame, const double x, const double level, const double error)
  {
    if (!std::isfinite(level + error))
      return "";
    return 'M' + point(x - 2, frame.y(level - error)) + "h4m-2,0V" +
           number(frame.y(level + error), 5) + "m-2,0h4";
  }

  std::string
  key(const double row, const std::string &colour, const std::string &text)
  {
    return path('M' + point(left, row - 5) + "h24", stroke(colour, 3)) +
           label(left + 32, row, "start", text);
  }

  std::string
  document(const std::string &title, const double height, const std::string &content)
  {
    return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\"" +
           xml_attribute("width", number(right + 30)) + xml_attribute("height", number(height)) +
           xml_attribute("viewBox", "0 0 " + number(right + 30) + ' ' + number(height)) +
           " font-family=\"sans-serif\" font-size=\"14\">\n<title>" + title +
           "</title>\n"
           "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n" +
           content + "</svg>\n";
  }
} // namespace bragg::internal::output::svg
