#include <bragg/acoustics/elastic_interior.h>
#include <bragg/acoustics/fluid_interior.h>
#include <bragg/acoustics/right_hand_side.h>
#include <bragg/acoustics/viscous_layer.h>
#include <bragg/base/text.h>
#include <bragg/numerics/ground_wave.h>

#include <algorithm>
#include <limits>
#include <set>

namespace bragg::internal
{
  namespace
  {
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
    make_equation(const Problem &problem, const Traces &traces)
    {
      return {problem.greens_function(), 1.,   coupling_length(problem),
              traces.layers(),           true, problem.tolerance};
    }
  } // namespace

  Problem
  Problem::inside(const unsigned int other_region) const
  {
    Problem result = *this;
    if (other_region == region)
      return result;
    result.region         = other_region;
    result.ground_wave    = nullptr;
    result.discretization = result.seen_from_region(*discretization);
    return result;
  }

  std::shared_ptr<const Discretization>
  Problem::seen_from_region(const Discretization &mesh) const
  {
    Structure structure = mesh.structure;
    if (!regions.at(region - 1).touches_ground)
      structure.ground.reset();
    else if (structure.ground->reflection_coefficient != -1.)
      structure.ground->reflection_coefficient = 1.;
    for (Piece &piece : structure.pieces)
      for (std::size_t e = 0; e < piece.elements.size(); ++e)
        {
          const Wetting wetting       = wettings[piece.surfaces[e]];
          piece.spaces[e].collocation = wetting.collocation(region);
          // The outside of a region has no resonances, and so needs no differentiated equation.
          if (wetting.is_twin)
            piece.spaces[e].coupling_share = 0;
        }
    return std::make_shared<const Discretization>(std::move(structure));
  }

  GreensFunction
  Problem::greens_function() const
  {
    if (region > 0)
      return {regions[region - 1].wavenumber, discretization->structure.ground};
    const double   nepers_per_decibel = std::log(10.) / 20;
    const double   attenuation        = medium.attenuation ? medium.attenuation(frequency) : 0;
    GreensFunction green({wavenumber(), attenuation / 1000 * nepers_per_decibel},
                         discretization->structure.ground);
    green.ground_wave      = ground_wave;
    const Lattice &lattice = discretization->structure.lattice;
    for (unsigned int d = 0; d < 3; ++d)
      if (lattice.is_infinite[d])
        green.bloch_phases[d] = green.wavenumber * dot(bloch_direction, lattice.vectors[d]);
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
    double           speed  = problem.medium.speed_of_sound;
    for (const Region &region : problem.regions)
      if (region.surface_wavenumber() > 0)
        speed = std::min(speed, 2 * pi * problem.frequency / region.surface_wavenumber());
    const double resolved = speed * (degree + 1) / (least_unknowns_per_wavelength * size);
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
    Equation equation = make_equation(problem, Traces::of_unknowns(problem));
    if (const std::shared_ptr<const BodyTerm> term = make_viscous_term(problem))
      equation.terms.push_back(term);
    for (unsigned int region = 1; region <= problem.regions.size(); ++region)
      equation.terms.push_back(problem.regions[region - 1].solid ?
                                 make_elastic_term(problem, region) :
                                 make_fluid_term(problem.inside(region), Traces::of_unknowns));
    for (const std::shared_ptr<const BodyTerm> &term : equation.terms)
      if (term->needs_full_precision())
        equation.least_precision = Precision::full;
    return equation;
  }

  Equation
  prescribed_values_equation(const Problem &problem)
  {
    const Traces           traces   = Traces::prescribed(problem);
    Equation               equation = make_equation(problem, traces);
    std::set<unsigned int> driven;
    for (unsigned int s = 0; s < problem.surfaces.size(); ++s)
      if (traces.front[s].pressure != 0. || traces.front[s].derivative != 0.)
        driven.insert(problem.wettings[s].front);
    for (const unsigned int region : driven)
      if (region > 0)
        equation.terms.push_back(make_fluid_term(problem.inside(region), Traces::prescribed));
    return equation;
  }
} // namespace bragg::internal
