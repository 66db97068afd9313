#include <bragg/operators/cell_outline.h>

#include <algorithm>
#include <limits>
#include <random>

namespace bragg::internal
{
  namespace
  {
    constexpr double infinity = std::numeric_limits<double>::infinity();

    bool
    is_closer(const Separation &a, const Separation &b)
    {
      return a.distance < b.distance;
    }
  } // namespace

  std::vector<Separation>
  closest_offsets(const Periodicity                              &periodicity,
                  const std::size_t                               count,
                  const std::function<double(const Placement &)> &distance)
  {
    std::vector<Separation> heap;
    for (std::size_t number = 0; number < periodicity.n_offsets(); ++number)
      {
        const Offset     offset = periodicity.offset(number);
        const Separation candidate{offset, distance(periodicity.placement(offset))};
        if (heap.size() == count)
          {
            if (!is_closer(candidate, heap.front()))
              continue;
            std::pop_heap(heap.begin(), heap.end(), is_closer);
            heap.pop_back();
          }
        heap.push_back(candidate);
        std::push_heap(heap.begin(), heap.end(), is_closer);
      }
    std::sort_heap(heap.begin(), heap.end(), is_closer);
    return heap;
  }

  CellOutline::CellOutline(const Discretization &discretization)
  {
    Vector3 lower{infinity, infinity, infinity};
    Vector3 upper = -1 * lower;
    double  area  = 0;
    for (const PieceDofs &piece : discretization.pieces)
      for (const ElementGeometry &element : piece.elements)
        {
          area += norm(element.evaluate(reference_center(element.shape)).area_vector()) *
                  (element.shape == Shape::triangle ? 0.5 : 1.);
          for (const ReferencePoint &node : geometry_nodes(element.shape, 2))
            {
              const Vector3 &point =
                points.emplace_back(element.center + element.evaluate(node).position);
              for (unsigned int d = 0; d < 3; ++d)
                {
                  lower[d] = std::min(lower[d], point[d]);
                  upper[d] = std::max(upper[d], point[d]);
                }
            }
        }
    std::shuffle(points.begin(), points.end(), std::minstd_rand());
    points.resize(std::min<std::size_t>(points.size(), 1000));

    const Vector3 size = upper - lower;
    box_center         = 0.5 * (lower + upper);
    box_half_size      = 0.5 * size;
    visible_area = std::min(area, 1.6 * (size.x * size.y + size.y * size.z + size.z * size.x));
    resolution   = std::sqrt(visible_area / static_cast<double>(points.size()));
  }

  const Vector3 &
  CellOutline::nearest(const Vector3 &point) const
  {
    const Vector3 *best     = points.data();
    double         shortest = infinity;
    for (const Vector3 &candidate : points)
      if (const double square = dot(candidate - point, candidate - point); square < shortest)
        {
          shortest = square;
          best     = &candidate;
        }
    return *best;
  }

  double
  CellOutline::distance(const Vector3 &point) const
  {
    // The points are in random order, so the first few cover the surface.
    double shortest = infinity;
    for (std::size_t i = 0; i < std::min<std::size_t>(points.size(), 200); ++i)
      shortest = std::min(shortest, dot(points[i] - point, points[i] - point));
    return std::sqrt(shortest);
  }

  double
  CellOutline::box_gap(const Placement &placement) const
  {
    const Vector3 offset = placement.point(box_center) - box_center;
    Vector3       gaps;
    for (unsigned int d = 0; d < 3; ++d)
      {
        Vector3 axis;
        axis[d]              = 1;
        const Vector3 turned = placement.direction(axis);
        const double  reach =
          dot({std::abs(turned.x), std::abs(turned.y), std::abs(turned.z)}, box_half_size);
        gaps[d] = std::max(0., std::abs(offset[d]) - box_half_size[d] - reach);
      }
    return norm(gaps);
  }

  double
  CellOutline::gap(const Placement &placement) const
  {
    if (placement.is_identity())
      return 0;
    // Projecting to and fro finds a local minimum. Where the boxes meet, it takes many starts.
    const std::size_t n_starts =
      std::min<std::size_t>(points.size(), box_gap(placement) > resolution ? 1 : 20);
    double narrowest = infinity;
    for (std::size_t start = 0; start < n_starts; ++start)
      {
        Vector3 placed = placement.point(points[start]);
        for (unsigned int step = 0; step < 3; ++step)
          placed = placement.point(nearest(placement.preimage(nearest(placed))));
        narrowest = std::min(narrowest, norm(placed - nearest(placed)));
        if (narrowest < resolution)
          return 0;
      }
    return narrowest;
  }

  std::vector<Separation>
  CellOutline::narrowest_gaps(const Periodicity &periodicity) const
  {
    std::vector<Separation> gaps = closest_offsets(
      periodicity, 130, [this](const Placement &placement) { return box_gap(placement); });
    const double bound = gaps.size() < periodicity.n_offsets() ? gaps.back().distance : infinity;
    for (Separation &separation : gaps)
      if (separation.distance < norm(box_half_size))
        {
          // Both directions must get the same estimate, or only one of them might be near.
          Offset opposite = separation.offset;
          for (unsigned int axis = 0; axis < 3; ++axis)
            if (!opposite.mirrored || periodicity.mirror_axis() != axis)
              opposite.index[axis] *= -1;
          opposite.index      = std::max(opposite.index, separation.offset.index);
          separation.distance = std::min(bound, gap(periodicity.placement(opposite)));
        }
    std::stable_sort(gaps.begin(), gaps.end(), is_closer);
    return gaps;
  }
} // namespace bragg::internal
