// Takes a parameter file and overrides. Prints as JSON the seconds that a Solver needs to assemble
// and solve for the file's one source, and for 16 plane waves.

#include <bragg/solver.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <iostream>

namespace
{
  double
  median_seconds(const bragg::Model &model)
  {
    const double          frequency = model.frequencies().front();
    std::array<double, 3> seconds{};
    for (double &time : seconds)
      {
        const auto start = std::chrono::steady_clock::now();
        bragg::Solver(model, frequency).solve_each_source();
        time = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
      }
    std::sort(seconds.begin(), seconds.end());
    return seconds[1];
  }
} // namespace

int
main(const int argc, const char *const *argv)
{
  if (argc < 2)
    {
      std::cerr << "Usage: bragg_library FILE.prm [ENTRY=VALUE...]\n";
      return 2;
    }
  try
    {
      bragg::Model model(argv[1], {argv + 2, argv + argc});
      std::cout << "{\"one\": " << median_seconds(model);
      for (int j = 1; j < 16; ++j)
        model.add_source("wave" + std::to_string(j), "plane wave",
                         {{"Direction", {std::cos(0.4 * j), std::sin(0.4 * j), 0.}}});
      std::cout << ", \"all\": " << median_seconds(model) << "}\n";
      return 0;
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << '\n';
      return 1;
    }
}
