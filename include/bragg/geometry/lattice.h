#ifndef bragg_geometry_lattice_h
#define bragg_geometry_lattice_h

#include <bragg/geometry/motion.h>
#include <bragg/numerics/team.h>

#include <array>

namespace bragg::internal
{
  /** The indices of a site along the three lattice vectors, or a difference of such indices. */
  using Index3 = std::array<int, 3>;

  /** Ranks share a lattice in slabs, each of which is a range of the index along one axis. */
  struct Cut
  {
    Team         team;
    unsigned int axis = 0;
  };

  /** Sites are numbered with the first index running fastest. */
  struct Lattice
  {
    /** Along an infinite direction, one cell stands for all. */
    Index3                 cells   = {1, 1, 1};
    std::array<Vector3, 3> vectors = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    Vector3                origin;

    std::array<bool, 3> is_infinite = {};

    /**
     * In radians for each step of the first index, about the third vector through the center. Each
     * site then has a frame of its own, and the first vector is only the chord to the next site.
     */
    double  turn        = 0;
    Vector3 turn_center = {};

    Cut cut = {};

    /** How many cells along an infinite direction the geometry looks for neighbours. */
    static constexpr int infinite_reach = 50;

    unsigned int
    n_sites() const
    {
      return static_cast<unsigned int>(cells[0] * cells[1] * cells[2]);
    }

    unsigned int
    n_infinite() const
    {
      return (is_infinite[0] ? 1 : 0) + (is_infinite[1] ? 1 : 0) + (is_infinite[2] ? 1 : 0);
    }

    bool
    is_turned() const
    {
      return turn != 0;
    }

    bool
    is_ring() const
    {
      return std::abs(turn) * cells[0] > 2 * pi * (1 - 1e-12);
    }

    bool
    repeats(const unsigned int axis) const
    {
      return cells[axis] > 1 || is_infinite[axis];
    }

    bool
    is_single_cell() const
    {
      return n_sites() == 1 && n_infinite() == 0;
    }

    bool
    contains(const Index3 &index) const
    {
      const auto holds = [&](const unsigned int d) {
        return is_infinite[d] || (index[d] >= 0 && index[d] < cells[d]);
      };
      return holds(0) && holds(1) && holds(2);
    }

    unsigned int
    site(const Index3 &index) const
    {
      const auto own = [&](const unsigned int d) { return is_infinite[d] ? 0 : index[d]; };
      return static_cast<unsigned int>(own(0) + cells[0] * (own(1) + cells[1] * own(2)));
    }

    Index3
    index(const unsigned int site) const
    {
      const auto number = static_cast<int>(site);
      return {number % cells[0], number / cells[0] % cells[1], number / (cells[0] * cells[1])};
    }

    Vector3
    translation(const Index3 &offset) const
    {
      if (is_turned())
        return motion(offset).shift;
      return offset[0] * vectors[0] + offset[1] * vectors[1] + offset[2] * vectors[2];
    }

    Vector3
    position(const unsigned int site) const
    {
      return origin + translation(index(site));
    }

    /** From the frame of the site at an offset to that of site 0. */
    Motion
    motion(const Index3 &offset) const;

    /** From the frame of a site to space. */
    Motion
    frame(const unsigned int site) const
    {
      const Motion relative = motion(index(site));
      return {relative.rotation, origin + relative.shift};
    }

    /** No two sites are further apart than about this. */
    double
    extent() const;

    /** The largest offset in each direction at which cells may meet. */
    Index3
    reach() const;

    /**
     * The products of these with a translation along the infinite directions are its indices. They
     * lie in the span of those directions, and are zero for the others.
     */
    std::array<Vector3, 3>
    dual_vectors() const;

    /** The steps along the infinite directions that come closest to a vector. */
    std::array<double, 3>
    periods_in(const Vector3 &vector) const;

    /** The copy of a point along the infinite directions that is closest to @p near. */
    Vector3
    wrapped(const Vector3 &point, const Vector3 &near) const;
  };

  /** The plane that bounds a half space. Its unit normal points into the fluid. */
  struct Ground
  {
    Vector3 point;
    Vector3 normal                 = {0, 0, 1};
    Complex reflection_coefficient = 1.;

    double
    height(const Vector3 &position) const
    {
      return dot(position - point, normal);
    }

    Vector3
    mirror_point(const Vector3 &position) const
    {
      return position - 2 * height(position) * normal;
    }

    Vector3
    mirror_direction(const Vector3 &direction) const
    {
      return direction - 2 * dot(direction, normal) * normal;
    }
  };
} // namespace bragg::internal

#endif
