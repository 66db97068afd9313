#ifndef bragg_geometry_slab_h
#define bragg_geometry_slab_h

#include <bragg/geometry/lattice.h>

namespace bragg::internal
{
  /** The sites of a lattice that this rank owns. Without a team, those are all. */
  struct Slab
  {
    explicit Slab(const Lattice &lattice)
      : whole(lattice)
      , rows(lattice.cells[lattice.cut.axis], lattice.cut.team)
    {
      own.cells                   = lattice.cells;
      own.cells[lattice.cut.axis] = rows.n_own;
    }

    int
    owner(const unsigned int site) const
    {
      return whole.index(site)[whole.cut.axis] / rows.per_rank;
    }

    bool
    owns(const unsigned int site) const
    {
      return owner(site) == whole.cut.team.rank;
    }

    /** Of an own site, among the own ones. */
    unsigned int
    number(const unsigned int site) const
    {
      Index3 index = whole.index(site);
      index[whole.cut.axis] -= rows.first;
      return own.site(index);
    }

    const Lattice whole;
    const Deal    rows;

    /** Only for counting and numbering the own sites. */
    Lattice own;
  };

  /** Of the sites, for a rank that has the most. */
  inline double
  largest_share(const Lattice &lattice)
  {
    return Deal(lattice.cells[lattice.cut.axis], lattice.cut.team).largest_share();
  }
} // namespace bragg::internal

#endif
