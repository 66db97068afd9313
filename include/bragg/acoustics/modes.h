#ifndef bragg_acoustics_modes_h
#define bragg_acoustics_modes_h

#include <bragg/acoustics/problem.h>

namespace bragg::internal
{
  /** A field that a crystal keeps without a source. */
  struct Mode
  {
    /** In hertz. A negative imaginary part decays. */
    Complex frequency;

    /** At the collocation points, with 1 as its largest value. Empty unless asked for. */
    ComplexVector pressure = {};
  };

  /** What to look for in a lattice that is infinite in three directions. */
  struct ModeSearch
  {
    /** With losses, modes are found from this share of the highest frequency, and if their
     * frequency's imaginary part is no larger a share of the real one than the next. */
    static constexpr double lowest_lossy_share = 1 / 39.;
    static constexpr double strongest_decay    = 0.15;

    /** The shares of the highest frequency between which the problem is needed. */
    static constexpr std::array<double, 2> range = {0.02, 1.25};

    /** At any frequency in that range, and on the same mesh. */
    std::function<Problem(double)> problem;

    /** Bloch vectors in units of the reciprocal vectors, and for each whether its modes get their
     * pressure. */
    std::vector<Vector3> points;
    std::vector<bool>    keeps_pressure;

    double highest_frequency = 0;

    /** No body's interior resonates below this wavenumber. */
    double lowest_resonance = 0;

    /** The relative error that the lattice sums may leave. */
    double truncation = 1e-5;

    /** The frequencies at which each window is sampled. */
    unsigned int n_nodes = 20;

    std::size_t memory_limit = 0;

    /** Told what is being done. May be empty. */
    std::function<void(const std::string &)> activity = {};

    /** Whether an admittance or an attenuation makes the operator other than even in the frequency.
     */
    bool
    has_losses() const;

    /** The least memory in which it can work. */
    double
    bytes() const;

    /** For each point, ascending. A multiple mode is listed that often. */
    std::vector<std::vector<Mode>>
    run() const;
  };
} // namespace bragg::internal

#endif
