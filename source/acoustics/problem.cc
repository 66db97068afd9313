#include <bragg/acoustics/problem.h>
#include <bragg/acoustics/right_hand_side.h>
#include <bragg/base/text.h>
#include <bragg/numerics/ground_wave.h>

#include <algorithm>
#include <limits>

namespace bragg::internal
{
  namespace
  {
    /** The pressure, and its derivative into the fluid. */
    struct Trace
    {
      Complex pressure;
      Complex derivative;

      /** With this sign, the layers' field is minus the scattered one. */
      LayerWeights
      layers() const
      {
        return {derivative, -pressure};
      }
    };

    /** What one unit of the unknown stands for. */
    Trace
    unknown_trace(const Problem &problem, const SurfaceCondition &surface)
    {
      const double k = problem.wavenumber();
      // A derivative is scaled like a pressure, also where k tends to zero.
      if (surface.pressure)
        return {0., -imaginary_unit * std::hypot(k, 1.)};
      return {1., -imaginary_unit * k * surface.admittance};
    }

    Trace
    prescribed_trace(const Problem &problem, const SurfaceCondition &surface)
    {
      if (surface.pressure)
        return {*surface.pressure, 0.};
      return {0., imaginary_unit * (2 * pi * problem.frequency * problem.medium.density) *
                    surface.velocity};
    }

    /** The smallest extent of the whole structure along an axis, its mirror image included. */
    double
    smallest_width(const Discretization &discretization)
    {
      const Lattice &lattice = discretization.structure.lattice;
      double         width   = std::numeric_limits<double>::infinity();
      for (unsigned int d = 0; d < 3; ++d)
        {
          double lower = std::numeric_limits<double>::infinity();
          double upper = -lower;
          for (const PieceDofs &piece : discretization.pieces)
            for (const ElementGeometry &element : piece.elements)
              {
                lower = std::min(lower, element.center[d]);
                upper = std::max(upper, element.center[d]);
              }
          for (unsigned int axis = 0; axis < 3; ++axis)
            upper += (lattice.cells[axis] - 1) * std::abs(lattice.vectors[axis][d]);
          const std::optional<Ground> &ground = discretization.structure.ground;
          width =
            std::min(width, (upper - lower) * (1 + (ground ? std::abs(ground->normal[d]) : 0.)));
        }
      return width;
    }

    /** The sign suits normals into the fluid and the time factor exp(-i omega t). */
    Complex
    coupling_length(const Problem &problem)
    {
      if (problem.coupling.rule == Coupling::Rule::fixed)
        return problem.coupling.value;
      const double classical = 1 / problem.wavenumber();
      if (problem.coupling.rule == Coupling::Rule::i_over_k)
        return imaginary_unit * classical;
      // The differentiated equation is the less accurate one, so it gets a small weight. It must
      // not vanish with the element size once a body could be wide enough to resonate inside.
      const double half_waves = smallest_width(*problem.discretization) / (pi * classical);
      const double least      = 0.1 * classical * std::pow(std::min(1., half_waves), 4);
      return imaginary_unit *
             std::clamp(0.1 * problem.discretization->largest_element_size(), least, classical);
    }

    Equation
    make_equation(const Problem &problem, Trace (*trace)(const Problem &, const SurfaceCondition &))
    {
      Equation equation{problem.greens_function(), 1., coupling_length(problem), {}, true,
                        problem.tolerance};
      for (const SurfaceCondition &surface : problem.surfaces)
        equation.layers.push_back(trace(problem, surface).layers());
      return equation;
    }
  } // namespace

  GreensFunction
  Problem::greens_function() const
  {
    const double   nepers_per_decibel = std::log(10.) / 20;
    const double   attenuation        = medium.attenuation ? medium.attenuation(frequency) : 0;
    GreensFunction green({wavenumber(), attenuation / 1000 * nepers_per_decibel},
                         discretization->structure.ground);
    green.ground_wave = ground_wave;
    return green;
  }

  void
  Problem::set_ground_admittance(const Complex admittance)
  {
    // Over soft ground the wave cancels most of the rest, which magnifies its error.
    ground_wave =
      admittance == 0. ?
        nullptr :
        std::make_shared<const GroundWave>(greens_function().wavenumber, admittance,
                                           discretization->structure.ground->normal, tolerance / 8);
  }

  std::optional<std::string>
  coarse_mesh_warning(const Problem &problem)
  {
    constexpr double least_unknowns_per_wavelength = 6;
    const double     size                          = problem.discretization->largest_element_size();
    const double     degree = problem.discretization->pieces[0].elements[0].basis->degrees[0];
    const double     resolved =
      problem.medium.speed_of_sound * (degree + 1) / (least_unknowns_per_wavelength * size);
    if (problem.frequency <= resolved)
      return std::nullopt;

    // Rounded down to whole hertz, or to two digits.
    const double step = std::min(1., std::pow(10., std::floor(std::log10(resolved)) - 1));
    return "Warning: the mesh is too coarse above " +
           number_text(step * std::floor(resolved / step)) + " Hz. At " +
           number_text(problem.frequency) + " Hz and degree " + number_text(degree) +
           ", elements should be at most " + number_text(size * resolved / problem.frequency) +
           " m long, and the longest has " + number_text(size) +
           " m. Refine the mesh or raise Discretization/Degree.";
  }


  Problem
  at_rest(Problem problem)
  {
    for (SurfaceCondition &surface : problem.surfaces)
      {
        surface.velocity = 0.;
        if (surface.pressure)
          surface.pressure = 0.;
      }
    return problem;
  }


  Equation
  burton_miller_equation(const Problem &problem)
  {
    return make_equation(problem, unknown_trace);
  }

  Equation
  prescribed_values_equation(const Problem &problem)
  {
    return make_equation(problem, prescribed_trace);
  }

  SurfaceField
  surface_field(const Problem &problem, const ComplexVector &unknowns)
  {
    const Discretization &discretization = *problem.discretization;
    SurfaceField          field{ComplexVector(unknowns.size()), ComplexVector(unknowns.size())};
    std::vector<std::array<Trace, 2>> traces;
    for (const SurfaceCondition &surface : problem.surfaces)
      traces.push_back({unknown_trace(problem, surface), prescribed_trace(problem, surface)});

    for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
      {
        const Piece     &piece = discretization.structure.pieces[p];
        const PieceDofs &dofs  = discretization.pieces[p];
#pragma omp parallel for
        for (std::size_t c = 0; c < piece.sites.size(); ++c)
          for (std::size_t e = 0; e < piece.elements.size(); ++e)
            {
              const auto &[unknown, prescribed] = traces[piece.surfaces[e]];
              const std::size_t start           = dofs.offset + c * dofs.size();
              for (std::size_t i = start + dofs.first_dof[e]; i < start + dofs.first_dof[e + 1];
                   ++i)
                {
                  field.pressure[i] = unknown.pressure * unknowns[i] + prescribed.pressure;
                  field.normal_derivative[i] =
                    unknown.derivative * unknowns[i] + prescribed.derivative;
                }
            }
      }
    return field;
  }
} // namespace bragg::internal
