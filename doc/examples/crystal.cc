// A sonic crystal with a vacancy and two species, heard from two loudspeakers.

#include <bragg/solver.h>

#include <iostream>

int
main()
{
  // The entries are those of a parameter file.
  bragg::Model model;
  model.set("Lattice/Cells", {5, 5, 1}).set("Lattice/Spacing", {0.35, 0.35, 0});

  // Rigid spheres, but for the centre and the last row. That row has lined cubes.
  model.add_part("ball", "sphere", {{"Radius", 0.1}, {"Vacancies", "2, 2, 0; 4, *, 0"}});
  model.add_surface("wool", "porous layer", {{"Flow resistivity", 1e4}, {"Thickness", 0.05}});
  model.add_part("cube", "box",
                 {{"Size", {0.15, 0.15, 0.15}}, {"Sites", "4, *, 0"}, {"Surface", "wool"}});

  model.add_source("near", "monopole", {{"Position", {-1, 0.7, 0}}});
  model.add_source("far", "monopole", {{"Position", {-4, 2, 0}}, {"Amplitude", 3}});
  model.add_receivers("probes", "points", {{"Points", "0.7, 0.7, 0; 2.5, 0.7, 0"}});

  try
    {
      for (const double frequency : {250., 500.})
        for (const bragg::Solution &solution : bragg::Solver(model, frequency).solve_each_source())
          {
            const auto pressures = solution.receivers("probes");
            std::cout << frequency << " Hz: " << std::abs(pressures[0]) << " Pa in the vacancy, "
                      << std::abs(pressures[1]) << " Pa behind\n";
          }
    }
  catch (const bragg::Error &error)
    {
      std::cerr << error.what() << '\n';
      return 1;
    }
}
