#include <bragg/operators/periodicity.h>

namespace bragg::internal
{
  Periodicity::Periodicity(const Structure &structure)
    : lattice(structure.lattice)
    , ground(structure.ground)
  {
    constexpr double round_off = 1e-12;
    for (unsigned int axis = 0; axis < 3; ++axis)
      if (ground && lattice.cells[axis] > 1 && (axis == 2 || !lattice.is_turned()))
        {
          const Vector3 direction = normalized(lattice.vectors[axis]);
          if (norm(cross(direction, ground->normal)) < round_off && !perpendicular_axis)
            perpendicular_axis = axis;
          else if (std::abs(dot(direction, ground->normal)) > round_off)
            oblique = true;
        }
  }

  std::size_t
  Periodicity::n_offsets() const
  {
    std::size_t count = ground ? 2 : 1;
    for (const int cells : lattice.cells)
      count *= 2 * cells - 1;
    return count;
  }

  Offset
  Periodicity::offset(std::size_t number) const
  {
    Offset result;
    result.mirrored = ground && 2 * number >= n_offsets();
    for (unsigned int axis = 0; axis < 3; ++axis)
      {
        const std::size_t range = 2 * lattice.cells[axis] - 1;
        result.index[axis]      = static_cast<int>(number % range) -
                             (indices_add(result, axis) ? 0 : lattice.cells[axis] - 1);
        number /= range;
      }
    return result;
  }

  Placement
  Periodicity::placement(const Offset &offset) const
  {
    const auto [rotation, translation] = lattice.motion(offset.index);
    Placement result =
      offset.mirrored && ground ?
        Placement::reflected(lattice.origin + translation, lattice.origin, *ground) :
        Placement::direct(translation, {});
    result.rotation = rotation;
    return result;
  }

  Neighbour
  Periodicity::neighbour(const Offset &offset) const
  {
    Neighbour result{placement(offset), {}};
    for (unsigned int target = 0; target < lattice.n_sites(); ++target)
      {
        Index3 source = lattice.index(target);
        for (unsigned int axis = 0; axis < 3; ++axis)
          source[axis] = (indices_add(offset, axis) ? -1 : 1) * (source[axis] - offset.index[axis]);
        if (lattice.contains(source))
          result.pairs.push_back({target, lattice.site(source)});
      }
    return result;
  }

  std::vector<Neighbour>
  Periodicity::neighbours(const std::vector<Offset> &offsets) const
  {
    std::vector<Neighbour> result;
    result.reserve(offsets.size());
    for (const Offset &offset : offsets)
      result.push_back(neighbour(offset));
    return result;
  }

  std::size_t
  Periodicity::n_pairs(const Offset &offset) const
  {
    std::size_t count = 1;
    for (unsigned int axis = 0; axis < 3; ++axis)
      count *=
        lattice.cells[axis] -
        std::abs(offset.index[axis] - (indices_add(offset, axis) ? lattice.cells[axis] - 1 : 0));
    return count;
  }

  std::vector<Offset>
  Periodicity::diagonal_offsets() const
  {
    if (ground && !perpendicular_axis && !oblique)
      return {{{}, false}, {{}, true}};
    return {{{}, false}};
  }
} // namespace bragg::internal
