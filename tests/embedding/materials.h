#ifndef bragg_tests_embedding_materials_h
#define bragg_tests_embedding_materials_h

#include "support.h"

#include <bragg/solver.h>

namespace bragg::tests
{
  using Points = std::vector<dealii::Point<3>>;

  /** That of the default Accuracy. */
  constexpr double allowed_error = 0.0116;

  inline double
  difference(const std::vector<Complex> &found, const std::vector<Complex> &expected)
  {
    return difference(BoundaryVector(found.begin(), found.end()),
                      BoundaryVector(expected.begin(), expected.end()));
  }

  /** With a wool, a cloth and a foil, of which those that no part has are left out. */
  inline Model
  model_with_materials()
  {
    Model model;
    model.add_source("wave", "plane wave", {{"Direction", {1, 0, 0}}});
    model.add_material("wool", "porous", {{"Flow resistivity", 5000}});
    model.add_surface("cloth", "sheet", {{"Impedance", {1.2, -0.5}}});
    model.add_surface("foil", "sheet");
    // As an override of the list, this lets the unused ones pass.
    return model.set("Parts", "");
  }

  /** The warnings are appended to @p log. */
  inline Solution
  solve_quietly(const Model &model, const double frequency, std::string *log = nullptr)
  {
    Solver::AdditionalData data;
    data.log = [log](const std::string &note) {
      if (log != nullptr)
        *log += note + '\n';
    };
    return Solver(model, frequency, data).solve();
  }
} // namespace bragg::tests

#endif
