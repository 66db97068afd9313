#ifndef bragg_operators_equivalent_sources_h
#define bragg_operators_equivalent_sources_h

#include <bragg/assembly/discretization.h>
#include <bragg/assembly/equation.h>
#include <bragg/numerics/octree.h>

#include <optional>

namespace bragg::internal
{
  /** A few point sources that stand in for a piece, on any of its sites, at the far targets. */
  struct EquivalentSources
  {
    /** Empty where they would save nothing. */
    static std::optional<EquivalentSources>
    fit(const Discretization      &discretization,
        std::size_t                piece,
        const Equation            &equation,
        const std::vector<Target> &targets,
        Path                       path);

    /** The position is relative to the site, like all here. */
    bool
    is_far(const Vector3 &position) const
    {
      return norm(position - ball.center) > 2.2 * ball.radius;
    }

    /** Round the piece. */
    Ball ball;

    Kernel              kernel;
    std::vector<Target> points;

    /** Turns the piece's unknowns into the points' strengths. */
    Matrix strengths;
  };
} // namespace bragg::internal

#endif
