#include <bragg/acoustics/stretch.h>
#include <bragg/assembly/line_images.h>
#include <bragg/assembly/unrolled.h>
#include <bragg/base/text.h>
#include <bragg/error.h>

namespace bragg::internal
{
  bool
  Stretch::covers(const Vector3 &point) const
  {
    const Lattice &lattice = period->structure.lattice;
    const double   index   = lattice.periods_in(point - lattice.origin)[infinite_axis(lattice)];
    return marks[1] <= index && index <= marks[2];
  }

  Problem
  on_stretch(Problem problem, const Stretch::Marks &marks)
  {
    problem.stretch = std::make_shared<const Stretch>(Stretch{problem.discretization, marks});
    problem.discretization = std::make_shared<const Discretization>(
      stretched(problem.discretization->structure, marks[0], marks[3] - marks[0] + 1));
    return problem;
  }

  Problem
  on_period(Problem problem)
  {
    if (problem.stretch)
      problem.discretization = problem.stretch->period;
    problem.stretch.reset();
    return problem;
  }

  void
  fade(const Problem &problem, Complex *vector)
  {
    if (!problem.stretch)
      return;
    const Structure      &structure = problem.discretization->own().structure;
    const unsigned int    axis      = infinite_axis(problem.stretch->period->structure.lattice);
    const Stretch::Marks &marks     = problem.stretch->marks;
    for (std::size_t p = 0; p < structure.pieces.size(); ++p)
      for (std::size_t c = 0; c < structure.pieces[p].sites.size(); ++c)
        {
          const int index = marks[0] + structure.lattice.index(structure.pieces[p].sites[c])[axis];
          const double depth = std::max((marks[1] - index) / (marks[1] - marks[0] + 1.),
                                        (index - marks[2]) / (marks[3] - marks[2] + 1.));
          // The error function, scaled so that it reaches 1 and 0.
          constexpr double steepness = 2;
          if (depth > 0)
            scale(problem.discretization->own().columns(p, vector).columns(c, 1),
                  (1 - std::erf(steepness * (2 * depth - 1)) / std::erf(steepness)) / 2);
        }
  }

  void
  check_covered(const Problem &problem, const std::vector<Vector3> &points)
  {
    for (std::size_t i = 0; problem.stretch && i < points.size(); ++i)
      if (!problem.stretch->covers(points[i]))
        throw Error(
          "The endless lattice was solved only beside the model's sources and receivers, and " +
          vector_text(points[i]) + " lies further along it. Add receivers there.");
  }
} // namespace bragg::internal
