#ifndef bragg_operators_halo_h
#define bragg_operators_halo_h

#include <bragg/assembly/discretization.h>
#include <bragg/operators/neighbours.h>

#include <map>

namespace bragg::internal
{
  /**
   * The sites of other ranks that are near this rank's own. A piece then has a column for each own
   * site, followed by one for each of these ghosts.
   */
  class Halo
  {
  public:
    Halo(const Discretization &discretization, const std::vector<Neighbour> &neighbours);

    bool
    is_empty() const
    {
      return partners.empty();
    }

    /** With the ghosts. */
    std::size_t
    n_columns(std::size_t piece) const;

    /** Of an own site or a ghost that has the piece. */
    int
    column(std::size_t piece, unsigned int site) const;

    /** Fills the ghosts' columns, given where each piece's columns start and their size in bytes.
     */
    void
    update(const std::vector<std::pair<void *, std::size_t>> &columns) const;

  private:
    /** For each piece: the own columns that another rank needs, and the first and end of its own.
     */
    struct Traffic
    {
      std::vector<int>           sent;
      std::array<std::size_t, 2> received;
    };

    const Discretization                    &discretization;
    std::map<int, std::vector<Traffic>>      partners;
    std::vector<std::map<unsigned int, int>> ghost_columns;
  };
} // namespace bragg::internal

#endif
