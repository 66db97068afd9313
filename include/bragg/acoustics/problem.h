#ifndef bragg_acoustics_problem_h
#define bragg_acoustics_problem_h

#include <bragg/acoustics/incident_field.h>
#include <bragg/assembly/discretization.h>
#include <bragg/assembly/equation.h>

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace bragg::internal
{
  struct Medium
  {
    double speed_of_sound = 343;
    double density        = 1.21;

    /** In decibels per kilometre, at a frequency in hertz. Empty in a lossless medium. */
    std::function<double(double)> attenuation = {};
  };

  /** A boundary condition at one frequency. The default is rigid. */
  struct SurfaceCondition
  {
    /** Normalised by the medium's impedance; a positive real part absorbs. */
    Complex admittance;

    /** Positive into the fluid. */
    Complex velocity;

    /** If given, it holds instead of the other two. */
    std::optional<Complex> pressure;
  };

  /** Burton and Miller's weight of the differentiated equation. */
  struct Coupling
  {
    enum class Rule
    {
      automatic,
      i_over_k,
      fixed
    };

    Rule rule = Rule::automatic;

    /** In metres, for Rule::fixed. */
    Complex value;
  };

  /** Scattering and radiation at one frequency, apart from the incident field. */
  struct Problem
  {
    std::shared_ptr<const Discretization> discretization;
    Medium                                medium;
    double                                frequency = 0;

    /** Indexed by Piece::surfaces. */
    std::vector<SurfaceCondition> surfaces;

    Coupling coupling;
    double   tolerance = 1e-4;

    /** Of an impedance ground. Set it with set_ground_admittance(). */
    std::shared_ptr<const GroundWave> ground_wave = {};

    /** omega / c, without the attenuation. */
    double
    wavenumber() const
    {
      return 2 * pi * frequency / medium.speed_of_sound;
    }

    GreensFunction
    greens_function() const;

    /** Call it once the frequency, the medium and the tolerance are set. */
    void
    set_ground_admittance(Complex admittance);
  };

  /** For the log, if the elements are too long for the frequency. */
  std::optional<std::string>
  coarse_mesh_warning(const Problem &problem);

  /** The same operator, without prescribed velocities and pressures. */
  Problem
  at_rest(Problem problem);


  /**
   * The operator of the problem. The unknown is the pressure, or a multiple of its normal
   * derivative where the pressure is prescribed.
   */
  Equation
  burton_miller_equation(const Problem &problem);

  /** The total pressure and its derivative into the fluid, at every collocation point. */
  struct SurfaceField
  {
    ComplexVector pressure;
    ComplexVector normal_derivative;
  };

  SurfaceField
  surface_field(const Problem &problem, const ComplexVector &unknowns);
} // namespace bragg::internal

#endif
