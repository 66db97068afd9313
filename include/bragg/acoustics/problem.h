#ifndef bragg_acoustics_problem_h
#define bragg_acoustics_problem_h

#include <bragg/acoustics/incident_field.h>
#include <bragg/assembly/discretization.h>
#include <bragg/assembly/equation.h>
#include <bragg/geometry/wetting.h>

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace bragg::internal
{
  struct ElasticPart;

  /** What sets the viscous and thermal layers on hard surfaces. */
  struct BoundaryLayers
  {
    /** In pascal seconds. */
    double viscosity           = 0;
    double prandtl_number      = 0;
    double heat_capacity_ratio = 0;
  };

  struct Stretch;

  struct Medium
  {
    double speed_of_sound = 343;
    double density        = 1.21;

    /** In decibels per kilometre, at a frequency in hertz. Empty in a lossless medium. */
    std::function<double(double)> attenuation = {};

    std::optional<BoundaryLayers> boundary_layers = {};

    /** In metres, and zero without boundary layers. */
    double
    viscous_thickness(const double frequency) const
    {
      return boundary_layers ? std::sqrt(boundary_layers->viscosity / (pi * frequency * density)) :
                               0;
    }
  };

  /** The inside of a part that sound enters, at one frequency. */
  struct Region
  {
    /** In a solid, that of the waves which the mesh on its surface must follow. */
    Complex wavenumber;

    /** Over the medium's. */
    Complex relative_density = 1.;

    /** If so, the ground holds it from below, as a rigid plane or a soft one. */
    bool touches_ground = false;

    /** Whether it touches neither other sites nor the ground. */
    bool is_within_cell = false;

    /** Null for a fluid. */
    std::shared_ptr<const ElasticPart> solid = {};

    /** Waves that die out quickly leave no pattern on the surface. */
    double
    surface_wavenumber() const
    {
      return wavenumber.real() - wavenumber.imag();
    }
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

    /** Of a sheet, or of the facing between two regions. Normalised too, and may be infinite. */
    std::optional<Complex> sheet_impedance = {};

    bool
    is_hard() const
    {
      return admittance == 0. && !pressure && !sheet_impedance;
    }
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

    /** Of the plane waves that fall on an infinite lattice. It sets the phase from cell to cell. */
    Vector3 bloch_direction = {};

    /** If set, the discretization is a finite part of an infinite lattice. */
    std::shared_ptr<const Stretch> stretch = {};

    /** The meaning of Piece::surfaces, and regions 1, 2, ... */
    Wettings            wettings = Wettings();
    std::vector<Region> regions  = {};

    /** By how much the degree of the solids' finite elements exceeds its first guess. */
    int solid_level = 0;

    /** The one whose Green's function, equation and field are meant. */
    unsigned int region = 0;

    /** The same elements and unknowns, as a fluid region sees them. */
    Problem
    inside(unsigned int other_region) const;

    /** Another mesh of this model, as the region sees it. */
    std::shared_ptr<const Discretization>
    seen_from_region(const Discretization &mesh) const;

    Complex
    relative_density(const unsigned int of_region) const
    {
      return of_region == 0 ? 1. : regions[of_region - 1].relative_density;
    }

    bool
    has_solids() const
    {
      return std::any_of(regions.begin(), regions.end(),
                         [](const Region &inner) { return inner.solid != nullptr; });
    }

    /** omega / c of the medium, without the attenuation. */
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

  /** The operator of the problem. Traces tells what its unknowns stand for. */
  Equation
  burton_miller_equation(const Problem &problem);

  /** A pressure and its derivative along the normal, at every collocation point. */
  struct SurfaceField
  {
    ComplexVector pressure;
    ComplexVector normal_derivative;
  };

  /**
   * For each column, the densities whose layers make the scattered field in the medium, or the
   * whole field in another region. On opaque surfaces they are the total pressure and its
   * derivative. Only the columns that are @p driven have the prescribed values.
   */
  std::vector<SurfaceField>
  surface_fields(const Problem &problem, ConstMatrixView unknowns, const std::vector<bool> &driven);

  SurfaceField
  surface_field(const Problem &problem, const ComplexVector &unknowns);

  /**
   * The same for the total field in front of each element, in whatever region. On a sheet the
   * pressure is that in front minus that behind, and on a twin it is that behind.
   */
  std::vector<SurfaceField>
  wetted_fields(const Problem &problem, ConstMatrixView unknowns, const std::vector<bool> &driven);
} // namespace bragg::internal

#endif
