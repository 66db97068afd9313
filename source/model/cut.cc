#include <bragg/assembly/line_images.h>
#include <bragg/model/cut.h>
#include <bragg/operators/cell_outline.h>

#include <algorithm>

namespace bragg::internal
{
  Cut
  choose_cut(const ModelData &model, const Team &team)
  {
    // A column that is so much longer than the lattice is wide would be too large to factorize.
    constexpr double handicap_of_columns = 16;

    const Lattice &lattice = model.lattice;
    if (team.size == 1)
      return {};
    // A stretch runs along it. Without one, there is a single row.
    if (lattice.n_infinite() > 0)
      return {team, infinite_axis(lattice)};

    const CellOutline   outline(*model.discretization);
    std::array<bool, 3> touches = {};
    for (unsigned int d = 0; d < 3; ++d)
      touches[d] = lattice.repeats(d) && outline.gap(Placement::step(lattice, d)) == 0;
    const bool has_columns = std::count(touches.begin(), touches.end(), true) == 1;

    std::array<double, 3> weights = {};
    for (unsigned int d = 0; d < 3; ++d)
      if (lattice.repeats(d))
        weights[d] = lattice.cells[d] / (has_columns && touches[d] ? handicap_of_columns : 1);
    return {team, static_cast<unsigned int>(std::max_element(weights.begin(), weights.end()) -
                                            weights.begin())};
  }

  Problem
  shared(Problem problem, const Cut &cut)
  {
    if (cut.team.size == 1)
      return problem;
    Structure structure    = problem.discretization->structure;
    structure.lattice.cut  = cut;
    problem.discretization = std::make_shared<const Discretization>(std::move(structure));
    return problem;
  }
} // namespace bragg::internal
