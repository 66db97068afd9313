#include <bragg/acoustics/field_evaluation.h>
#include <bragg/assembly/lattice_sum.h>
#include <bragg/model/transmission.h>

namespace bragg::internal
{
  namespace
  {
    /** A grid over one period of a plane, fine enough to tell the orders of diffraction apart. */
    struct Grid
    {
      Grid(const Lattice &lattice, const double longest_wave_vector)
      {
        for (unsigned int d = 0, next = 0; d < 3; ++d)
          if (lattice.is_infinite[d])
            {
              periods[next] = lattice.vectors[d];
              duals[next]   = lattice.dual_vectors()[d];
              counts[next++] =
                2 * static_cast<int>(longest_wave_vector * norm(lattice.vectors[d]) / (2 * pi)) + 3;
            }
      }

      std::vector<Vector3>
      points(const Vector3 &corner) const
      {
        std::vector<Vector3> result;
        for (int j = 0; j < counts[1]; ++j)
          for (int i = 0; i < counts[0]; ++i)
            result.push_back(corner + 1. * i / counts[0] * periods[0] +
                             1. * j / counts[1] * periods[1]);
        return result;
      }

      std::array<Vector3, 2> periods;
      std::array<Vector3, 2> duals;
      std::array<int, 2>     counts = {};
    };

    /** The lowest and the highest point of the surface, along a direction. */
    std::pair<double, double>
    faces(const Structure &structure, const Vector3 &direction)
    {
      std::pair<double, double> result{infinity, -infinity};
      for (const Piece &piece : structure.pieces)
        for (const unsigned int site : piece.sites)
          for (const Element &element : piece.elements)
            for (const Vector3 &node : element.nodes)
              {
                const double height = dot(structure.lattice.position(site) + node, direction);
                result = {std::min(result.first, height), std::max(result.second, height)};
              }
      return result;
    }
  } // namespace

  bool
  has_transmission(const ModelData &model)
  {
    return model.lattice.n_infinite() == 2 && !model.has_driven_surface &&
           std::count_if(model.sources.begin(), model.sources.end(),
                         [](const NamedSource &source) { return !source.is_silent; }) == 1 &&
           make_excitations(model, model.problem(model.frequencies[0])).fields.size() == 1;
  }

  PowerShares
  power_shares(const SolvedField &field)
  {
    const Problem                  &problem   = field.main.problem;
    const Excitation               &wave      = field.excitations.fields.at(0);
    const Structure                &structure = problem.discretization->structure;
    const GreensFunction            green     = problem.greens_function();
    const Vector3                   direction = wave.direction.value_or(problem.bloch_direction);
    const Vector3                   normal    = slab_normal(structure.lattice);
    const Vector3                   forward   = dot(direction, normal) > 0 ? normal : -1 * normal;
    const Vector3                   sideways  = direction - dot(direction, normal) * normal;
    const Complex                   k         = green.wavenumber;
    const std::pair<double, double> heights =
      faces(field.model->discretization->structure, forward);
    const double front    = heights.first;
    const double back     = heights.second;
    const auto   on_plane = [&](const double height) {
      return structure.lattice.origin + (height - dot(structure.lattice.origin, forward)) * forward;
    };

    double distance = 0;
    for (const Vector3 &period : Grid(structure.lattice, 0).periods)
      distance = std::max(distance, norm(period));
    const Grid         grid(structure.lattice,
                            2 * std::abs(k) - std::log(problem.tolerance / 10) / distance);
    const SurfaceField surface = field.surface_fields(field.main)[0];
    const double       incident_power =
      std::norm(wave.incident(on_plane(front)).value) * k.real() * dot(direction, forward);

    const auto share = [&](const bool is_behind) {
      const Vector3              corner = on_plane(is_behind ? back + distance : front - distance);
      const std::vector<Vector3> points = grid.points(corner);
      const std::vector<FieldValue> scattered = scattered_field(problem, surface, points);
      ComplexVector                 periodic;
      for (std::size_t i = 0; i < points.size(); ++i)
        periodic.push_back((scattered[i].value +
                            incident_with_reflection(wave.incident, green, points[i]).value -
                            (is_behind ? 0. : wave.incident(points[i]).value)) *
                           std::exp(-imaginary_unit * k * dot(sideways, points[i] - corner)));

      double power = 0;
      for (int n = -grid.counts[1] / 2; n <= grid.counts[1] / 2; ++n)
        for (int m = -grid.counts[0] / 2; m <= grid.counts[0] / 2; ++m)
          {
            const Vector3 order  = 2 * pi * (m * grid.duals[0] + n * grid.duals[1]);
            const Complex square = k * k * (1 - dot(sideways, sideways)) -
                                   2. * k * dot(sideways, order) - dot(order, order);
            if (square.real() <= 0)
              continue;
            Complex amplitude;
            for (std::size_t i = 0; i < points.size(); ++i)
              amplitude += periodic[i] * std::polar(1., -dot(order, points[i] - corner));
            const Complex across = outgoing_root(square);
            power += std::norm(amplitude / static_cast<double>(points.size())) *
                     std::abs(across.real()) * std::exp(2 * across.imag() * distance);
          }
      return power / incident_power;
    };
    return {structure.ground ? 0 : share(true), share(false)};
  }
} // namespace bragg::internal
