#ifndef bragg_acoustics_traces_h
#define bragg_acoustics_traces_h

#include <bragg/acoustics/problem.h>

namespace bragg::internal
{
  /** A pressure, and its derivative along an element's normal. */
  struct Trace
  {
    Complex pressure;
    Complex derivative;
  };

  /**
   * What each surface's unknown, or its prescribed value, amounts to on its two sides.
   *
   * The unknown is the pressure in front. Where that is prescribed, and on twins, it is a multiple
   * of the velocity. On a sheet it is a multiple of both the velocity and the jump of the pressure,
   * which is then the front's trace. All are scaled like a pressure, also where k tends to zero.
   */
  struct Traces
  {
    static Traces
    of_unknowns(const Problem &problem);

    static Traces
    prescribed(const Problem &problem);

    /** As in surface_fields(), for the problem's region. */
    Trace
    density(unsigned int surface) const;

    /** With this sign, the layers' field is minus the scattered one. */
    std::vector<LayerWeights>
    layers() const;

    const Problem     &problem;
    std::vector<Trace> front;
    std::vector<Trace> back;
  };

  /** Whether a surface has boundary layers. */
  bool
  has_boundary_layers(const Problem &problem, unsigned int surface);
} // namespace bragg::internal

#endif
