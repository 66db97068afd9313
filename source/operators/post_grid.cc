#include <bragg/assembly/blocks.h>
#include <bragg/numerics/ground_wave.h>
#include <bragg/numerics/quadrature.h>
#include <bragg/operators/post_grid.h>

namespace bragg::internal
{
  namespace
  {
    /** Waves that fall by so many nepers across the gap are negligible. */
    double
    negligible_decay(const double tolerance)
    {
      return -0.3 - std::log(tolerance);
    }

    /** Two rings to the shortest wave along the post that crosses the gap. */
    int
    count_steps(const PostOutline &outline, const double k, const double tolerance)
    {
      return static_cast<int>(
        std::ceil((outline.top - outline.bottom) / pi *
                  std::hypot(1.07 * k, negligible_decay(tolerance) / outline.gap)));
    }

    // Sources of one kind would make a tube, whose own modes carry a fit's error far along it. Two
    // kinds by turns give two unknowns to each wave round the ring that can resonate inside.
    std::vector<Target>
    make_ring(const PostOutline &outline, const double k, const double tolerance)
    {
      const double radius    = outline.perimeter / (2 * pi);
      const double for_gap   = 2 * negligible_decay(tolerance) / std::log(1 + outline.gap / radius);
      const double for_waves = std::max(0., 4.2 * k * radius - 3.3 * std::log10(tolerance) - 4.5);
      const double count     = std::cbrt(std::hypot(std::pow(for_gap, 3), std::pow(for_waves, 3)));
      const auto   is_along  = [&](const Vector3 &normal) {
        return std::abs(dot(normal, outline.direction)) < 0.5;
      };
      // Each mirror has to take a source to one of its kind.
      const int multiple =
        std::count_if(outline.mirror_normals.begin(), outline.mirror_normals.end(), is_along) > 1 ?
          4 :
          2;
      std::vector<Target> ring = outline.ring(
        multiple * static_cast<std::size_t>(std::max(2., std::ceil((count - 0.7) / multiple))));
      for (std::size_t i = 1; i < ring.size(); i += 2)
        ring[i].normal = -1 * ring[i].normal;
      return ring;
    }

    Structure
    lattice_of_rings(const PostOutline &outline, const Structure &bodies, const int n_steps)
    {
      const double step = (outline.top - outline.bottom) / n_steps;
      Lattice      lattice;
      lattice.cells[0]   = n_steps + 2 * PostGrid::margin;
      lattice.vectors[0] = step * outline.direction;
      lattice.origin     = bodies.lattice.origin +
                       (outline.bottom + (0.5 - PostGrid::margin) * step) * outline.direction;
      for (unsigned int d = 0, next = 1; d < 3; ++d)
        if (d != outline.axis)
          {
            if (d == bodies.lattice.cut.axis)
              lattice.cut = {bodies.lattice.cut.team, next};
            lattice.cells[next]       = bodies.lattice.cells[d];
            lattice.is_infinite[next] = bodies.lattice.is_infinite[d];
            lattice.vectors[next++]   = bodies.lattice.vectors[d];
          }
      return {lattice, bodies.ground, {}};
    }
  } // namespace

  PostGrid::PostGrid(PostOutline      posts,
                     const Structure &bodies,
                     GreensFunction   medium,
                     const double     tolerance)
    : outline(std::move(posts))
    , green(std::move(medium))
    , n_steps(count_steps(outline, green.modulus(), tolerance))
    , step((outline.top - outline.bottom) / n_steps)
    , mixing(imaginary_unit / std::hypot(green.modulus(), 10 / outline.gap))
    , ring(make_ring(outline, green.modulus(), tolerance))
    , rings(lattice_of_rings(outline, bodies, n_steps))
    , sources(make_batch(ring))
  {
    if (rings.lattice.n_infinite() == 0)
      return;
    GreensFunction along_rings = green;
    along_rings.bloch_phases.fill(green.bloch_phases[infinite_axis(bodies.lattice)]);
    images = std::make_shared<const LineImages>(rings.lattice, along_rings, tolerance);
  }

  std::vector<Permutation>
  PostGrid::mirror_images() const
  {
    const auto               size    = static_cast<unsigned int>(ring.size());
    const auto               n_rings = static_cast<unsigned int>(rings.lattice.cells[0]);
    std::vector<Permutation> permutations;
    unsigned int             turn = 0;
    for (const Vector3 &normal : outline.mirror_normals)
      {
        const bool   is_across = std::abs(dot(normal, outline.direction)) > 0.5;
        Permutation &images    = permutations.emplace_back();
        for (unsigned int z = 0; z < n_rings; ++z)
          for (unsigned int i = 0; i < size; ++i)
            images.push_back(is_across ? (n_rings - 1 - z) * size + i :
                                         z * size + (turn + size - i) % size);
        turn += is_across ? 0 : size / 2;
      }
    return permutations;
  }

  void
  PostGrid::add_interactions(const Placement &placement,
                             const Path       path,
                             const Complex    factor,
                             const MatrixView block,
                             const bool       only_lower_triangle) const
  {
    simd::add_point_interactions(
      green.kernel(path, {factor, factor * mixing, factor * mixing, factor * mixing * mixing}),
      make_batch(ring, placement), sources, block, only_lower_triangle);
  }

  void
  PostGrid::add_translation(const Offset    &offset,
                            const MatrixView block,
                            const bool       only_lower_triangle) const
  {
    const bool is_own = offset.index[1] == 0 && offset.index[2] == 0 &&
                        !(offset.mirrored && rings.mirror_axis().value_or(0) != 0);
    const Placement placement = rings.placement(offset);
    if (!images)
      return is_own ? void() : add_ring(placement, block, only_lower_triangle);

    const Vector3 direction = normalized(images->period);
    const Vector3 between   = placement.point(ring[0].position) - ring[0].position;
    const double  width     = outline.perimeter / 2;
    for (const auto &[shift, weight] : (*images)(norm(cross(between, direction)) + width,
                                                 std::abs(dot(between, direction)) + width))
      if (!is_own || norm(shift) > 0)
        {
          Placement copy = placement;
          copy.shift     = placement.shift - shift;
          copy.factor *= weight;
          add_ring(copy, block, false);
        }
  }

  void
  PostGrid::add_ring(const Placement &placement,
                     const MatrixView block,
                     const bool       only_lower_triangle) const
  {
    const double depth = dot(placement.shift, outline.direction);
    if (!placement.mirrored || !green.ground_wave || rings.mirror_axis() != 0U || depth <= 0)
      return add_interactions(placement, placement.path(), placement.factor, block,
                              only_lower_triangle);

    // The margin lies under the ground, where the line of images continues the ground wave.
    const auto add_at = [&](const double rise, const Path path, const Complex factor) {
      Placement raised = placement;
      raised.shift += -rise * outline.direction;
      add_interactions(raised, path, placement.factor * factor, block, only_lower_triangle);
    };
    const Complex rate = imaginary_unit * green.wavenumber * green.ground_wave->admittance;
    add_at(0, Path::direct, 1.);
    add_at(depth, Path::ground_wave, std::exp(rate * depth));
    const LineRule &rule     = gauss_rule(6);
    const int       n_panels = 1 + static_cast<int>(depth * (std::abs(rate) + pi / step) / 6);
    for (int panel = 0; panel < n_panels; ++panel)
      for (std::size_t q = 0; q < rule.points.size(); ++q)
        {
          const double rise = depth * (panel + rule.points[q]) / n_panels;
          add_at(rise, Path::direct,
                 2. * rate * depth * rule.weights[q] / (1. * n_panels) * std::exp(rate * rise));
        }
  }
} // namespace bragg::internal
