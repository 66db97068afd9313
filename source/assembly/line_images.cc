#include <bragg/assembly/line_images.h>
#include <bragg/numerics/ground_wave.h>

#include <algorithm>
#include <utility>

namespace bragg::internal
{
  namespace
  {
    /** A phase step closer than this to a whole turn is at Wood's anomaly. */
    constexpr double least_phase_step = 1e-4;

    /** Between the distances for which the copies are worked out. */
    constexpr double class_ratio = 1.15;

    /** From the nearest whole turn. */
    Complex
    reduced(const Complex &step)
    {
      return {std::remainder(step.real(), 2 * pi), step.imag()};
    }

    /** Ends a sum of slowly changing terms that turn by a phase step, but not abruptly. */
    struct Window
    {
      /** From @p start on, the step is at least @p gap from a whole turn. */
      Window(const double start, const double gap, const double damping, const double decay)
        : width(2 * std::sqrt(decay) / std::max(gap, least_phase_step / 2))
        , middle(start + std::sqrt(decay) * width)
        , end(std::ceil(2 * middle - start))
      {
        if (damping * end > decay)
          end = std::ceil(decay / damping);
      }

      double
      operator()(const double n) const
      {
        return std::erfc((n - middle) / width) / 2;
      }

      double width;
      double middle;
      double end;
    };

    /** Chebyshev's points in 1 / n, with the weights that sum term(n) / n times their polynomials.
     */
    template <typename Term>
    std::vector<std::pair<double, Complex>>
    compress(const double first, const double end, const int n_nodes, const Term &term)
    {
      const double  middle = (1 / first + 1 / end) / 2;
      const double  half   = (1 / first - 1 / end) / 2;
      ComplexVector moments(n_nodes);
      for (auto site = std::llround(first); site < std::llround(end); ++site)
        {
          const auto    n          = static_cast<double>(site);
          const double  x          = (1 / n - middle) / half;
          const Complex value      = term(n) / n;
          double        polynomial = 1;
          double        previous   = x;
          for (Complex &moment : moments)
            {
              moment += polynomial * value;
              previous = std::exchange(polynomial, 2 * x * polynomial - previous);
            }
        }

      std::vector<std::pair<double, Complex>> nodes;
      for (int j = 0; j < n_nodes; ++j)
        {
          const double angle  = pi * (j + 0.5) / n_nodes;
          Complex      weight = moments[0];
          for (int m = 1; m < n_nodes; ++m)
            weight += 2 * std::cos(m * angle) * moments[m];
          const double position = 1 / (middle + half * std::cos(angle));
          nodes.emplace_back(position, position / n_nodes * weight);
        }
      return nodes;
    }
  } // namespace

  unsigned int
  infinite_axis(const Lattice &lattice)
  {
    return lattice.is_infinite[0] ? 0 : (lattice.is_infinite[1] ? 1 : 2);
  }

  LineImages::LineImages(const Lattice        &lattice,
                         const GreensFunction &green,
                         const double          tolerance)
    : axis(infinite_axis(lattice))
    , period(lattice.vectors[axis])
    , travel(green.wavenumber * norm(period))
    , phase(green.bloch_phases[axis])
    , decay(-std::log(std::min(tolerance, 1e-3) / 2))
    , has_ground_wave(green.ground_wave != nullptr)
  {
    if (green.ground_wave && green.ground_wave->admittance.imag() < 0)
      surface_travel = travel * std::sqrt(1. - std::pow(green.ground_wave->admittance, 2));
  }

  bool
  LineImages::is_at_anomaly() const
  {
    const auto grazes = [&](const Complex &step) {
      return std::min(std::abs(reduced(step + phase)), std::abs(reduced(step - phase))) <
             least_phase_step;
    };
    return grazes(travel) || (surface_travel && grazes(*surface_travel));
  }

  void
  LineImages::add_side(const double        side,
                       const double        across,
                       const double        along,
                       std::vector<Image> &images) const
  {
    // Seen from the side, the terms turn more slowly than far away, and may stand still.
    const Complex step = travel + side * phase;
    const double  above =
      std::max(step.real() - 2 * pi * std::floor(step.real() / (2 * pi)), least_phase_step);
    const double k   = std::abs(travel);
    double       gap = std::min(2 * above / 3, 2 * pi - above);
    if (surface_travel)
      gap = std::min(gap, std::abs(reduced(*surface_travel + side * phase)));
    const double nearest = 1.6 * std::hypot(across, along) + 1;
    const Window window(std::max(nearest, along + across * std::sqrt(1.5 * k / above)), gap,
                        step.imag(), decay);

    const auto detour = [&](const double n) {
      return k * (std::hypot(across, n - along) - (n - along));
    };
    const auto count_nodes = [&](const double first, const double end) {
      double turning = detour(first) - detour(end);
      if (surface_travel && surface_travel->imag() * first < decay)
        turning += 1.5 * std::abs(*surface_travel - travel) *
                   std::min(end - first, decay / std::max(surface_travel->imag(), 1e-12));
      return std::ceil(turning / 2 + 0.45 * std::cbrt(turning * decay * decay) +
                       decay / (has_ground_wave ? 1.3 : 1.8));
    };

    for (double first = 1; first < window.end;)
      {
        // The ground wave is smooth only in the logarithm of the distance.
        const double end = has_ground_wave ? std::min(4 * first, window.end) : window.end;
        if (first < nearest || detour(first) - detour(first + 1) > 2 ||
            count_nodes(first, end) >= end - first)
          {
            images.push_back({side * first * period,
                              window(first) * std::exp(imaginary_unit * side * phase * first)});
            ++first;
            continue;
          }
        for (const auto &[position, weight] :
             compress(first, end, static_cast<int>(count_nodes(first, end)), [&](const double n) {
               return window(n) * std::exp(imaginary_unit * step * n);
             }))
          images.push_back(
            {side * position * period, weight * std::exp(-imaginary_unit * travel * position)});
        first = end;
      }
  }

  const std::vector<LineImages::Image> &
  LineImages::operator()(const double across, const double along) const
  {
    const auto class_of = [&](const double distance) {
      return static_cast<int>(
        std::ceil(std::log(std::max(0.5, distance / norm(period))) / std::log(class_ratio)));
    };
    const std::array<int, 2> key = {class_of(across), class_of(along)};
    const std::lock_guard    lock(mutex);
    std::vector<Image>      &images = known[key];
    if (images.empty())
      {
        images.push_back({{}, 1.});
        for (const double side : {1, -1})
          add_side(side, std::pow(class_ratio, key[0]), std::pow(class_ratio, key[1]), images);
      }
    return images;
  }
} // namespace bragg::internal
