#include <bragg/geometry/lattice.h>

namespace bragg::internal
{
  Motion
  Lattice::motion(const Index3 &offset) const
  {
    if (!is_turned())
      return {{}, translation(offset)};
    const Rotation rotation{normalized(vectors[2]), std::cos(offset[0] * turn),
                            std::sin(offset[0] * turn)};
    const Vector3  arm = origin - turn_center;
    return {rotation, rotation(arm + offset[1] * vectors[1]) - arm + offset[2] * vectors[2]};
  }

  double
  Lattice::extent() const
  {
    if (!is_turned())
      return norm(translation(cells));
    return 2 * norm(origin - turn_center) + cells[1] * norm(vectors[1]) +
           cells[2] * norm(vectors[2]);
  }

  Index3
  Lattice::reach() const
  {
    Index3 result;
    for (unsigned int d = 0; d < 3; ++d)
      result[d] = is_infinite[d] ? infinite_reach : cells[d] - 1;
    return result;
  }

  std::array<Vector3, 3>
  Lattice::dual_vectors() const
  {
    const auto without = [](const Vector3 &vector, const Vector3 &other) {
      return dot(other, other) > 0 ? vector - dot(vector, other) / dot(other, other) * other :
                                     vector;
    };
    const auto period = [&](const unsigned int d) {
      return is_infinite[d % 3] ? vectors[d % 3] : Vector3();
    };
    std::array<Vector3, 3> result;
    for (unsigned int d = 0; d < 3; ++d)
      if (is_infinite[d])
        {
          const Vector3 own =
            without(without(period(d), period(d + 1)), without(period(d + 2), period(d + 1)));
          result[d] = 1 / dot(own, own) * own;
        }
    return result;
  }

  std::array<double, 3>
  Lattice::periods_in(const Vector3 &vector) const
  {
    const std::array<Vector3, 3> duals = dual_vectors();
    return {std::round(dot(duals[0], vector)), std::round(dot(duals[1], vector)),
            std::round(dot(duals[2], vector))};
  }

  Vector3
  Lattice::wrapped(const Vector3 &point, const Vector3 &near) const
  {
    if (n_infinite() == 0)
      return point;
    const auto [i, j, k] = periods_in(point - near);
    return point - (i * vectors[0] + j * vectors[1] + k * vectors[2]);
  }
} // namespace bragg::internal
