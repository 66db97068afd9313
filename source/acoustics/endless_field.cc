#include <bragg/acoustics/endless_field.h>
#include <bragg/acoustics/field_evaluation.h>
#include <bragg/assembly/lattice_sum.h>
#include <bragg/assembly/line_images.h>
#include <bragg/assembly/unrolled.h>
#include <bragg/base/text.h>
#include <bragg/numerics/ground_wave.h>

namespace bragg::internal
{
  namespace
  {
    /** The field of one period, at copies of each point. */
    class RowField
    {
    public:
      RowField(const Problem &problem, const SurfaceField &field, const bool with_gradients)
        : lattice(problem.discretization->structure.lattice)
        , green(problem.greens_function())
        , images(lattice, green, problem.tolerance)
        , direction(normalized(images.period))
        , one_period(problem)
        , field(field)
        , with_gradients(with_gradients)
      {
        const Structure &structure = problem.discretization->structure;
        one_period.discretization =
          std::make_shared<const Discretization>(stretched(structure, 0, 1));
        Box whole;
        for (const Piece &piece : structure.pieces)
          {
            Box own;
            for (const Element &element : piece.elements)
              own.include(Box::around(element.nodes));
            for (const unsigned int site : piece.sites)
              whole.include(own.shifted(lattice.position(site)));
          }
        center = whole.center();
        for (unsigned int c = 0; c < 8; ++c)
          corners.push_back({(c % 2 == 0 ? whole.lower : whole.upper).x,
                             (c / 2 % 2 == 0 ? whole.lower : whole.upper).y,
                             (c < 4 ? whole.lower : whole.upper).z});
      }

      /** Points on one line along the row are interpolated from a few, if that line is clear of it.
       */
      std::vector<FieldValue>
      evaluate(const std::vector<Vector3> &points) const
      {
        const double                                              length = norm(images.period);
        std::map<std::array<double, 3>, std::vector<std::size_t>> lines;
        for (std::size_t i = 0; i < points.size(); ++i)
          {
            const Vector3 foot = (1e9 / length) * cross(points[i] - center, direction);
            lines[{std::round(foot.x), std::round(foot.y), std::round(foot.z)}].push_back(i);
          }

        std::vector<Vector3>             samples;
        std::vector<std::vector<double>> wavenumbers;
        for (const auto &[foot, members] : lines)
          {
            const std::vector<double> &orders =
              wavenumbers.emplace_back(orders_at(points[members[0]], members.size()));
            for (std::size_t s = 0; s < orders.size(); ++s)
              samples.push_back(points[members[0]] + static_cast<double>(s) /
                                                       static_cast<double>(orders.size()) *
                                                       images.period);
            for (std::size_t m = 0; m < members.size() && orders.empty(); ++m)
              samples.push_back(points[members[m]]);
          }
        const std::vector<FieldValue> values = sum_images(samples);

        std::vector<FieldValue> results(points.size());
        std::size_t             first  = 0;
        auto                    orders = wavenumbers.begin();
        for (const auto &[foot, members] : lines)
          {
            for (std::size_t m = 0; m < members.size(); ++m)
              if (orders->empty())
                results[members[m]] = values[first + m];
              else
                for (std::size_t s = first; s < first + orders->size(); ++s)
                  add_field(cardinal(*orders, dot(points[members[m]] - samples[s], direction)),
                            values[s], results[members[m]]);
            first += orders->empty() ? members.size() : orders->size();
            ++orders;
          }
        return results;
      }

    private:
      /** The real wavenumbers along the row that reach a point. None unless they are fewer than @p
       * most. */
      std::vector<double>
      orders_at(const Vector3 &point, const std::size_t most) const
      {
        const Vector3 away = (point - center) - dot(point - center, direction) * direction;
        double        gap  = norm(away);
        for (const Vector3 &corner : corners)
          gap = std::min(gap, dot(point - corner, (1 / std::max(norm(away), 1e-300)) * away));
        const double length = norm(images.period);
        const double fastest =
          green.ground_wave ?
            std::max(1., std::abs(std::sqrt(1. - std::pow(green.ground_wave->admittance, 2)))) :
            1;
        const double largest =
          std::hypot(fastest * green.modulus(), (2 - std::log(one_period.tolerance)) / gap);
        if (!(gap > 0) || largest * length / pi + 1 >= static_cast<double>(most))
          return {};
        const double        phase = green.bloch_phases[images.axis].real();
        std::vector<double> orders;
        for (auto m = std::llround(std::ceil((-largest * length - phase) / (2 * pi)));
             phase + 2 * pi * static_cast<double>(m) <= largest * length; ++m)
          orders.push_back((phase + 2 * pi * static_cast<double>(m)) / length);
        return orders;
      }

      /** The mixture of the orders that is one at a sample and zero at the others. */
      Complex
      cardinal(const std::vector<double> &orders, const double distance) const
      {
        Complex sum;
        for (const double order : orders)
          sum += std::polar(1., order * distance);
        return sum *
               std::exp(-green.bloch_phases[images.axis].imag() * distance / norm(images.period)) /
               static_cast<double>(orders.size());
      }

      std::vector<FieldValue>
      sum_images(const std::vector<Vector3> &points) const
      {
        constexpr std::size_t                        most_copies = 500'000;
        std::vector<FieldValue>                      results(points.size());
        std::vector<Vector3>                         copies;
        std::vector<std::pair<std::size_t, Complex>> shares;
        for (std::size_t i = 0; i < points.size(); ++i)
          {
            const Vector3 point  = lattice.wrapped(points[i], center);
            double        across = 0;
            double        along  = 0;
            for (const Vector3 &corner : corners)
              {
                across =
                  std::max({across, norm(cross(point - corner, direction)),
                            green.ground ?
                              norm(cross(green.ground->mirror_point(point) - corner, direction)) :
                              0});
                along = std::max(along, std::abs(dot(center - corner, direction)) +
                                          norm(images.period) / 2);
              }
            const Complex factor = bloch_factor(green, lattice.periods_in(points[i] - center));
            for (const auto &[shift, weight] : images(across, along))
              {
                copies.push_back(point - shift);
                shares.emplace_back(i, factor * weight);
              }
            if (copies.size() < most_copies && i + 1 < points.size())
              continue;
            const std::vector<FieldValue> values =
              scattered_field(one_period, field, copies, with_gradients);
            for (std::size_t c = 0; c < copies.size(); ++c)
              add_field(shares[c].second, values[c], results[shares[c].first]);
            copies.clear();
            shares.clear();
          }
        return results;
      }

      const Lattice        lattice;
      const GreensFunction green;
      const LineImages     images;
      const Vector3        direction;
      Problem              one_period;
      const SurfaceField  &field;
      const bool           with_gradients;

      /** Of a box round the period. */
      Vector3              center;
      std::vector<Vector3> corners;
    };

    /** The values at the targets, or their derivatives along the normals, of one of the two layers.
     */
    void
    add_slab_layer(const Problem             &problem,
                   const LayerWeights        &layer,
                   const ComplexVector       &density,
                   const std::vector<Target> &targets,
                   const bool                 is_derivative,
                   const MatrixView           sums)
    {
      constexpr std::size_t chunk          = 2048;
      const Discretization &discretization = *problem.discretization;
      const Structure      &structure      = discretization.structure;
      if (frobenius_norm(as_column(density)) == 0)
        return;
      const auto sum = LatticeSum::create(
        discretization,
        {problem.greens_function(), is_derivative ? 0. : 1., is_derivative ? 1. : 0.,
         std::vector(problem.surfaces.size(), layer), false, problem.tolerance});
      for (std::size_t first = 0; first < targets.size(); first += chunk)
        {
          const std::vector<Target> some(targets.data() + first,
                                         targets.data() + std::min(first + chunk, targets.size()));
          for (std::size_t p = 0; p < structure.pieces.size(); ++p)
            for (std::size_t c = 0; c < structure.pieces[p].sites.size(); ++c)
              {
                const Vector3 site = structure.lattice.position(structure.pieces[p].sites[c]);
                Matrix        block(some.size(), discretization.pieces[p].size());
                std::vector<Placement> placements = {Placement::direct({}, site)};
                if (structure.ground)
                  placements.push_back(Placement::reflected({}, site, *structure.ground));
                for (const Placement &placement : placements)
                  {
                    std::vector<Target> placed = some;
                    for (Target &target : placed)
                      target = placement.target(target);
                    sum->add_potentials(std::move(placed), p, block.view(), placement.path(),
                                        placement.factor);
                  }
                multiply(block.view(), discretization.columns(p, density.data()).columns(c, 1),
                         sums.rows(first, some.size()), 1., 1.);
              }
        }
    }
  } // namespace

  std::vector<FieldValue>
  endless_field(const Problem              &problem,
                const SurfaceField         &field,
                const std::vector<Vector3> &points,
                const bool                  with_gradients)
  {
    if (problem.discretization->structure.lattice.n_infinite() == 1)
      return RowField(problem, field, with_gradients).evaluate(points);

    std::vector<FieldValue> results(points.size());
    for (unsigned int component = 0; component < (with_gradients ? 4 : 1); ++component)
      {
        Vector3 axis;
        axis[(component + 2) % 3] = 1;
        std::vector<Target> targets;
        for (const Vector3 &point : points)
          targets.push_back({point, axis});
        ComplexVector sums(points.size());
        add_slab_layer(problem, {0., 1.}, field.pressure, targets, component > 0, as_column(sums));
        add_slab_layer(problem, {-1., 0.}, field.normal_derivative, targets, component > 0,
                       as_column(sums));
        for (std::size_t i = 0; i < points.size(); ++i)
          (component == 0 ? results[i].value : results[i].gradient[component - 1]) = sums[i];
      }
    return results;
  }

  std::optional<std::string>
  wood_anomaly(const Problem &problem)
  {
    const Lattice &lattice = problem.discretization->structure.lattice;
    if (lattice.n_infinite() != 1 ||
        !LineImages(lattice, problem.greens_function(), problem.tolerance).is_at_anomaly())
      return std::nullopt;
    return "Warning: " + number_text(problem.frequency) +
           " Hz is at a Wood anomaly, where a diffracted wave runs along the infinite direction "
           "and the field changes abruptly. Do not trust this frequency: move it by 0.1 %, or set "
           "Medium/Attenuation.";
  }
} // namespace bragg::internal
