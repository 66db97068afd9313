#ifndef bragg_acoustics_stretch_h
#define bragg_acoustics_stretch_h

#include <bragg/acoustics/problem.h>

namespace bragg::internal
{
  /**
   * The cells of an endless barrier that matter between point sources and receivers. The incident
   * field and the surface field both fade out smoothly towards the ends. So no sound goes round
   * those, and the cells beyond them cancel as they do in the endless barrier. The same window
   * makes a FadedCoupling.
   */
  struct Stretch
  {
    /** Indices along the infinite direction. Nothing fades from the second to the third. */
    using Marks = std::array<int, 4>;

    /** Whether a point is beside the cells that do not fade. */
    bool
    covers(const Vector3 &point) const;

    std::shared_ptr<const Discretization> period;
    Marks                                 marks;
  };

  /** The problem of one period, on such a stretch. */
  Problem
  on_stretch(Problem problem, const Stretch::Marks &marks);

  /** The same problem as it was before on_stretch(), if that was applied. */
  Problem
  on_period(Problem problem);

  /** Multiplies a vector of unknowns by the window, if the problem has one. */
  void
  fade(const Problem &problem, Complex *vector);

  /** Throws an Error if the problem has a stretch that does not cover the points. */
  void
  check_covered(const Problem &problem, const std::vector<Vector3> &points);
} // namespace bragg::internal

#endif
