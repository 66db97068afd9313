#include <bragg/operators/far_samples.h>

#include <algorithm>
#include <limits>
#include <random>

namespace bragg::internal
{
  namespace
  {

    /** Also tells which of them lie on mirror images. */
    std::vector<Vector3>
    candidate_points(const Discretization          &discretization,
                     const CellOutline             &outline,
                     const std::vector<Separation> &far_gaps,
                     const std::size_t              count,
                     std::minstd_rand              &random,
                     std::vector<bool>             &is_mirrored)
    {
      const Periodicity         periodicity(discretization.structure);
      const std::vector<Target> surface =
        random_surface_points(discretization, 2 * count + 200, random);
      std::vector<Vector3> points;

      // A block's rows see the far cell at its placement, and its columns at the inverse of that.
      const auto add_point = [&](const Placement &placement) {
        const Vector3 &point = surface[random() % surface.size()].position;
        is_mirrored.resize(points.size());
        is_mirrored.push_back(placement.mirrored);
        points.push_back(points.size() % 2 == 0 ? placement.point(point) :
                                                  placement.preimage(point));
      };

      double total_share = 0;
      for (const Separation &gap : far_gaps)
        total_share += std::pow(gap.distance, -3);
      for (const Separation &gap : far_gaps)
        {
          const Placement placement = periodicity.placement(gap.offset);
          const auto      share = static_cast<std::size_t>(static_cast<double>(6 * count + 600) *
                                                      std::pow(gap.distance, -3) / total_share);
          for (std::size_t i = 0; i < 4 + share; ++i)
            add_point(placement);
        }

      // The offsets beyond the list have wider gaps than any in it.
      for (std::size_t i = 0; i < count + 200; ++i)
        {
          add_point(periodicity.placement(periodicity.offset(random() % periodicity.n_offsets())));
          if (outline.distance(points.back()) <
              std::max(far_gaps.back().distance, 4 * far_gaps.front().distance))
            points.pop_back();
        }
      return points;
    }
  } // namespace

  std::vector<Target>
  random_surface_points(const Discretization            &discretization,
                        const std::size_t                count,
                        std::minstd_rand                &random,
                        const std::optional<std::size_t> only_piece)
  {
    std::vector<const ElementGeometry *> elements;
    std::vector<double>                  areas;
    for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
      if (only_piece.value_or(p) == p)
        for (const ElementGeometry &element : discretization.pieces[p].elements)
          {
            elements.push_back(&element);
            areas.push_back(element.half_lengths[0] * element.half_lengths[1]);
          }
    std::discrete_distribution<std::size_t> pick(areas.begin(), areas.end());
    std::uniform_real_distribution<double>  unit;
    std::vector<Target>                     points(count);
    for (Target &point : points)
      {
        const ElementGeometry &element = *elements[pick(random)];
        ReferencePoint         place{unit(random), unit(random)};
        if (element.shape == Shape::triangle && place.u + place.v > 1)
          place = {1 - place.u, 1 - place.v};
        const SurfacePoint mapped = element.evaluate(place);
        point = {element.center + mapped.position, normalized(mapped.area_vector())};
      }
    return points;
  }

  FarSamples
  sample_far_cells(const Discretization          &discretization,
                   const CellOutline             &outline,
                   const std::vector<Separation> &far_gaps,
                   const std::size_t              count)
  {
    std::minstd_rand           random;
    std::vector<bool>          is_mirrored;
    const std::vector<Vector3> points =
      candidate_points(discretization, outline, far_gaps, count, random, is_mirrored);
    // The samples are spread evenly as seen from the cell, and denser still on the nearest cells,
    // where the fields have the most detail.
    std::vector<double> densities(points.size());
#pragma omp parallel for
    for (std::size_t i = 0; i < points.size(); ++i)
      densities[i] = std::pow(outline.distance(points[i]), -1.4);

    FarSamples                       samples;
    std::normal_distribution<double> gaussian;
    std::vector<double> isolation(points.size(), std::numeric_limits<double>::infinity());
    for (std::size_t next = 0; samples.targets.size() < count;)
      {
        const Vector3 point = points[next];
        const double  scale = densities[next];
        if (is_mirrored[next])
          samples.mirrored.push_back(static_cast<unsigned int>(samples.targets.size()));
        samples.targets.push_back(
          {point, normalized({gaussian(random), gaussian(random), gaussian(random)})});
        samples.distances.push_back(outline.distance(point));
        double largest = -1;
        for (std::size_t i = 0; i < points.size(); ++i)
          {
            isolation[i] = std::min(isolation[i], dot(points[i] - point, points[i] - point) *
                                                    scale * densities[i]);
            if (isolation[i] > largest)
              {
                largest = isolation[i];
                next    = i;
              }
          }
      }
    return samples;
  }
} // namespace bragg::internal
