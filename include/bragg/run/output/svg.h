#ifndef bragg_run_output_svg_h
#define bragg_run_output_svg_h

#include <string>
#include <vector>

/** The pieces that plots are made of. Lengths are in pixels. */
namespace bragg::internal::output::svg
{
  /** The frame of a plot, and the rows of the legend below it. */
  constexpr double left       = 70;
  constexpr double right      = 730;
  constexpr double top        = 20;
  constexpr double bottom     = 360;
  constexpr double legend_top = bottom + 66;
  constexpr double row_height = 20;

  struct Axis
  {
    double              low;
    double              high;
    std::vector<double> ticks;
    bool                is_logarithmic = false;

    double
    fraction(double value) const;
  };

  /** Its ends are ticks, which are 1, 2 or 5 times a power of ten apart. */
  Axis
  linear_axis(double low, double high);

  /** For zero and the finite ones among the levels, which keep clear of the frame. */
  Axis
  level_axis(const std::vector<double> &levels);

  /** Insertion loss over frequency. */
  struct Frame
  {
    Axis horizontal;
    Axis vertical;

    double
    x(double frequency) const;

    double
    y(double level) const;

    std::string
    draw(const std::string &horizontal_title,
         const std::string &vertical_title = "Insertion loss (dB)") const;
  };

  std::string
  point(double x, double y);

  std::string
  label(double             x,
        double             y,
        const std::string &anchor,
        const std::string &text,
        const std::string &turn = "");

  std::string
  path(const std::string &steps, const std::string &style);

  std::string
  stroke(const std::string &colour, double width);

  /** Steps for path(). */
  std::string
  cross(double x, double y);

  /** Steps for path(), or none unless both numbers are finite. */
  std::string
  error_bar(const Frame &frame, double x, double level, double error);

  /** Okabe and Ito's, which colour-blind readers can tell apart. */
  std::string
  colour(std::size_t number);

  /** A row of the legend. */
  std::string
  key(double row, const std::string &colour, const std::string &text);

  std::string
  document(const std::string &title, double height, const std::string &content);
} // namespace bragg::internal::output::svg

#endif
