#include <bragg/assembly/element_integrator.h>
#include <bragg/assembly/ewald_sum.h>
#include <bragg/geometry/offset_search.h>
#include <bragg/numerics/parallel.h>

#include <utility>

namespace bragg::internal
{
  namespace
  {
    double
    measure_period(const Lattice &lattice)
    {
      std::vector<Vector3> periods;
      for (unsigned int d = 0; d < 3; ++d)
        if (lattice.is_infinite[d])
          periods.push_back(lattice.vectors[d]);
      const Vector3 area = cross(periods[0], periods[1]);
      return periods.size() == 2 ? norm(area) : std::abs(dot(area, periods[2]));
    }

    double
    largest_radius(const Discretization &discretization)
    {
      double largest = 0;
      for (const PieceDofs &piece : discretization.pieces)
        for (const ElementGeometry &element : piece.elements)
          largest = std::max(largest, element.radius);
      return largest;
    }

    Complex
    phase_factor(const PlaneWave &wave, const Vector3 &position)
    {
      const double growth = -dot(wave.imaginary, position);
      return std::polar(growth == 0 ? 1 : std::exp(growth), dot(wave.real, position));
    }
  } // namespace

  // A cutoff of one period balances the two parts. They cancel by exp(k^2 / (4 E^2)), which limits
  // it.
  EwaldSum::EwaldSum(const Discretization &discretization,
                     const Equation       &equation,
                     const double          highest_wavenumber,
                     const double          truncation)
    : discretization(discretization)
    , equation(equation)
    , measure(measure_period(discretization.structure.lattice))
    , decay(-std::log(std::clamp(truncation, 1e-9, 1e-4)))
    , splitting(std::max(std::sqrt(decay) /
                           std::pow(measure, 1. / discretization.structure.lattice.n_infinite()),
                         highest_wavenumber / 4))
    , cutoff(std::sqrt(decay + std::pow(highest_wavenumber / (2 * splitting), 2)) / splitting)
    , radius(std::hypot(2 * splitting * std::sqrt(decay), highest_wavenumber))
    , smooth_kernel(
        equation.green.wavenumber, splitting, cutoff, cutoff + 2.2 * largest_radius(discretization))
  {
    ElementQuadrature rule;
    for (const PieceDofs &piece : discretization.pieces)
      {
        points.emplace_back();
        weights.emplace_back();
        for (const ElementGeometry &element : piece.elements)
          {
            rule.reinit(element, gauss_points_needed(element, highest_wavenumber,
                                                     element.radius + cutoff / 2,
                                                     std::max(equation.tolerance, truncation) / 4));
            points.back().push_back(rule.points);
            Matrix &matrix = weights.back().emplace_back(rule.points.size(), rule.n_functions);
            for (std::size_t q = 0; q < matrix.n_rows(); ++q)
              for (std::size_t j = 0; j < matrix.n_columns(); ++j)
                matrix(q, j) = rule.weighted_values[q * rule.n_functions + j];
          }
      }
  }

  std::vector<PlaneWave>
  EwaldSum::orders(const BlochPhases &phases, const double longest) const
  {
    const Lattice               &lattice = discretization.structure.lattice;
    const std::array<Vector3, 3> duals   = lattice.dual_vectors();
    std::vector<PlaneWave>       waves(1);
    for (unsigned int d = 0; d < 3; ++d)
      if (lattice.is_infinite[d])
        {
          const double most  = longest * norm(lattice.vectors[d]);
          const double least = std::remainder(phases[d].real(), 2 * pi);
          const auto   count = static_cast<int>(std::lround(most / (2 * pi)));
          for (const PlaneWave &wave : std::exchange(waves, {}))
            for (int m = -count; m <= count; ++m)
              waves.push_back({wave.real + (least + 2 * pi * m) * duals[d],
                               wave.imaginary + phases[d].imag() * duals[d], 1.});
        }
    waves.erase(std::remove_if(waves.begin(), waves.end(),
                               [&](const PlaneWave &wave) { return norm(wave.real) > longest; }),
                waves.end());
    return waves;
  }

  void
  EwaldSum::subtract_smooth_part(const std::vector<Target> &targets,
                                 const std::size_t          piece,
                                 const std::size_t          element,
                                 const MatrixView           block) const
  {
    const LayerWeights &layer =
      equation.layers[discretization.structure.pieces[piece].surfaces[element]];
    const std::vector<Target> &sources = points[piece][element];
    const bool is_plain = equation.derivative_weight == 0. && layer.single_layer == 0.;
    Matrix     kernel(targets.size(), sources.size());
    for (std::size_t q = 0; q < sources.size(); ++q)
      for (std::size_t i = 0; i < targets.size(); ++i)
        {
          const Vector3 offset                 = targets[i].position - sources[q].position;
          const auto [value, slope, curvature] = smooth_kernel(dot(offset, offset));
          const double at_source               = -2 * dot(offset, sources[q].normal);
          if (is_plain)
            {
              kernel(i, q) = at_source * slope;
              continue;
            }
          const double  at_target = 2 * dot(offset, targets[i].normal);
          const Complex both      = at_source * at_target * curvature -
                               2 * dot(targets[i].normal, sources[q].normal) * slope;
          kernel(i, q) = equation.value_weight *
                           (layer.single_layer * value + layer.double_layer * (at_source * slope)) +
                         equation.derivative_weight *
                           (layer.single_layer * (at_target * slope) + layer.double_layer * both);
        }
    multiply(kernel.view(), weights[piece][element].view(), block,
             is_plain ? -equation.value_weight * layer.double_layer : -1., 1.);
  }

  void
  EwaldSum::add_images(const std::vector<Target>      &targets,
                       const std::size_t               piece,
                       const std::ptrdiff_t            first_own_target,
                       const std::vector<BlochPhases> &phases,
                       const std::vector<MatrixView>  &blocks) const
  {
    const Lattice   &lattice = discretization.structure.lattice;
    const PieceDofs &dofs    = discretization.pieces[piece];
    Index3           reach;
    for (unsigned int d = 0; d < 3; ++d)
      reach[d] = lattice.is_infinite[d] ? 100'000 : 0;
    const OffsetSearch search(lattice, {-reach[0], -reach[1], -reach[2]}, reach);
    Box                all;
    for (const Target &target : targets)
      all.include({target.position, target.position});

    parallel_for(dofs.elements.size(), [&](const std::size_t e) {
      const ElementGeometry &element = dofs.elements[e];
      const double           near    = cutoff + 1.1 * element.radius;
      ElementIntegrator      integrator(equation);
      search.for_each_meeting(
        all, Box{element.center, element.center}.widened(near), [&](const Index3 &image) {
          const Vector3            shift = lattice.translation(image);
          std::vector<Target>      chosen;
          std::vector<std::size_t> rows;
          std::ptrdiff_t           first_own = -1;
          for (std::size_t i = 0; i < targets.size(); ++i)
            if (norm(targets[i].position - shift - element.center) < near)
              {
                if (first_own_target >= 0 && image == Index3{} &&
                    i == static_cast<std::size_t>(first_own_target) + dofs.first_dof[e])
                  first_own = static_cast<std::ptrdiff_t>(rows.size());
                rows.push_back(i);
                chosen.emplace_back(targets[i]).position = targets[i].position - shift;
              }
          if (rows.empty())
            return;

          Matrix integrals(rows.size(), element.basis->size());
          integrator.add(element,
                         equation.layers[discretization.structure.pieces[piece].surfaces[e]],
                         chosen, first_own, 1., integrals.view());
          subtract_smooth_part(chosen, piece, e, integrals.view());
          for (std::size_t b = 0; b < blocks.size(); ++b)
            {
              const Complex factor = std::exp(imaginary_unit * (phases[b][0] * (1. * image[0]) +
                                                                phases[b][1] * (1. * image[1]) +
                                                                phases[b][2] * (1. * image[2])));
              for (std::size_t j = 0; j < integrals.n_columns(); ++j)
                for (std::size_t i = 0; i < rows.size(); ++i)
                  blocks[b](rows[i], dofs.first_dof[e] + j) += factor * integrals(i, j);
            }
        });
    });
  }

  Matrix
  EwaldSum::incoming(const std::vector<Target>    &targets,
                     const std::vector<PlaneWave> &waves,
                     const Vector3                &center) const
  {
    const Complex slope = imaginary_unit * equation.derivative_weight;
    Matrix        result(targets.size(), waves.size());
    parallel_for(waves.size(), [&](const std::size_t w) {
      for (std::size_t i = 0; i < targets.size(); ++i)
        result(i, w) = phase_factor(waves[w], targets[i].position - center) *
                       (equation.value_weight + slope * waves[w].along(targets[i].normal));
    });
    return result;
  }

  Matrix
  EwaldSum::outgoing(const std::size_t             piece,
                     const std::vector<PlaneWave> &waves,
                     const Vector3                &center) const
  {
    const PieceDofs &dofs = discretization.pieces[piece];
    Matrix           result(waves.size(), dofs.size());
    parallel_for(waves.empty() ? 0 : dofs.elements.size(), [&](const std::size_t e) {
      const LayerWeights &layer =
        equation.layers[discretization.structure.pieces[piece].surfaces[e]];
      const Complex              slope   = -imaginary_unit * layer.double_layer;
      const std::vector<Target> &sources = points[piece][e];
      Matrix                     values(waves.size(), sources.size());
      for (std::size_t q = 0; q < sources.size(); ++q)
        for (std::size_t w = 0; w < waves.size(); ++w)
          values(w, q) = waves[w].coefficient *
                         phase_factor(waves[w], center - sources[q].position) *
                         (layer.single_layer + slope * waves[w].along(sources[q].normal));
      multiply(values.view(), weights[piece][e].view(),
               result.view().columns(dofs.first_dof[e], weights[piece][e].n_columns()));
    });
    return result;
  }

  void
  EwaldSum::add_waves(const std::vector<Target>    &targets,
                      const std::size_t             piece,
                      const std::vector<PlaneWave> &waves,
                      const Vector3                &center,
                      const MatrixView              block) const
  {
    constexpr std::size_t chunk = 256;
    for (std::size_t first = 0; first < waves.size(); first += chunk)
      {
        const std::vector<PlaneWave> some(waves.data() + first,
                                          waves.data() + std::min(first + chunk, waves.size()));
        multiply(incoming(targets, some, center).view(), outgoing(piece, some, center).view(),
                 block, 1., 1.);
      }
  }
} // namespace bragg::internal
