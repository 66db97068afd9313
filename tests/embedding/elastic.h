#ifndef bragg_tests_embedding_elastic_h
#define bragg_tests_embedding_elastic_h

#include "materials.h"

#include <bragg/acoustics/elastic_interior.h>
#include <bragg/model/solved_field.h>

#include <support/elastic_sphere.h>

namespace bragg::tests
{
  const ElasticSphere acrylic{3.2e9, 0.35, 1190};

  const Points round_solid = {{0.9, 0.3, 0.2}, {-0.6, 0.1, 0.5}, {0.1, -0.7, 0.2}, {0.3, 0.1, 0.1}};

  /** With the material "solid", the fluid, a wave along x and those points, but no part yet. */
  inline Model
  model_with(const ElasticSphere &solid)
  {
    Model model;
    model.set("Medium/Speed of sound", solid.fluid_speed)
      .set("Medium/Density", solid.fluid_density);
    model.add_source("wave", "plane wave", {{"Direction", {1, 0, 0}}});
    model.add_receivers("probes", "points", {{"Points", round_solid}});
    return model.add_material("solid", "elastic",
                              {{"Elastic modulus", solid.modulus},
                               {"Poisson ratio", solid.poisson_ratio},
                               {"Density", solid.density},
                               {"Loss factor", solid.loss_factor}});
  }

  inline std::vector<Complex>
  scattered_by(const Model &model, const double frequency)
  {
    return solve_quietly(model, frequency).scattered_pressure(round_solid);
  }

  /** Calls visit(point, pressure, displacement) at the collocation points, but not their twins'. */
  template <typename Visitor>
  void
  for_each_displacement(const Solution &solution, const Visitor &visit)
  {
    const auto &[problem, unknowns] = solution.data().main;
    const auto  u                   = internal::surface_displacements(problem, unknowns.view());
    std::size_t n                   = 0;
    for (const dealii::Point<3> &point : solution.surface_points())
      {
        if (u[0][n] != 0. || u[2][n] != 0.)
          visit(point, unknowns(n, 0), std::array{u[0][n], u[1][n], u[2][n]});
        ++n;
      }
  }
} // namespace bragg::tests

#endif
