#include <bragg/geometry/offset_search.h>

namespace bragg::internal
{
  namespace
  {
    Vector3
    without(const Vector3 &vector, const Vector3 &other)
    {
      return dot(other, other) > 0 ? vector - dot(vector, other) / dot(other, other) * other :
                                     vector;
    }
  } // namespace

  OffsetSearch::OffsetSearch(const Lattice &lattice, const Index3 &lowest, const Index3 &highest)
    : lattice(lattice)
    , lowest(lowest)
    , highest(highest)
  {
    const auto used_vector = [&](const unsigned int d) {
      return lattice.repeats(d % 3) ? lattice.vectors[d % 3] : Vector3();
    };
    for (unsigned int d = 0; d < 3; ++d)
      {
        const Vector3 second = used_vector(d + 1);
        const Vector3 third  = without(used_vector(d + 2), second);
        const Vector3 own    = without(without(used_vector(d), second), third);
        if (norm(own) > 1e-6 * norm(used_vector(d)))
          reciprocal_vectors[d] = 1 / dot(own, own) * own;
      }
  }

  OffsetSearch::OffsetSearch(const Lattice &lattice)
    : OffsetSearch(
        lattice, {-lattice.reach()[0], -lattice.reach()[1], -lattice.reach()[2]}, lattice.reach())
  {
  }

  std::vector<Index3>
  OffsetSearch::turned_meetings(const Box &fixed, const Box &moving) const
  {
    std::vector<Index3> offsets;
    for (int j = lowest[1]; j <= highest[1]; ++j)
      for (int i = lowest[0]; i <= highest[0]; ++i)
        {
          const Box level = moved(moving, lattice.motion({i, j, 0}));
          for (int k = lowest[2]; k <= highest[2]; ++k)
            if (level.shifted(k * lattice.vectors[2]).overlaps(fixed))
              offsets.push_back({i, j, k});
        }
    return offsets;
  }

  Box
  moved(const Box &box, const Motion &motion)
  {
    if (motion.rotation.is_identity())
      return box.shifted(motion.shift);
    Vector3 half;
    for (unsigned int d = 0; d < 3; ++d)
      {
        Vector3 edge;
        edge[d] = (box.upper[d] - box.lower[d]) / 2;
        edge    = motion.rotation(edge);
        half += {std::abs(edge.x), std::abs(edge.y), std::abs(edge.z)};
      }
    const Vector3 center = motion(box.center());
    return {center - half, center + half};
  }

  std::array<Index3, 2>
  OffsetSearch::bounds(const Box &box) const
  {
    std::array<Index3, 2> result = {lowest, highest};
    for (unsigned int d = 0; d < 3; ++d)
      if (const Vector3 &r = reciprocal_vectors[d]; dot(r, r) > 0)
        {
          const double middle = dot(r, box.center());
          const double reach =
            dot({std::abs(r.x), std::abs(r.y), std::abs(r.z)}, box.upper - box.lower) / 2 + 1e-6;
          result[0][d] = static_cast<int>(
            std::clamp(std::ceil(middle - reach), 1. * lowest[d], highest[d] + 1.));
          result[1][d] = static_cast<int>(
            std::clamp(std::floor(middle + reach), lowest[d] - 1., 1. * highest[d]));
        }
    return result;
  }
} // namespace bragg::internal
