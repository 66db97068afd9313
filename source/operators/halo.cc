#include <bragg/geometry/slab.h>
#include <bragg/operators/halo.h>

#include <cstring>
#include <set>

namespace bragg::internal
{
  // Every rank knows all pairs, so two of them agree on their traffic without talking.
  Halo::Halo(const Discretization &discretization, const std::vector<Neighbour> &neighbours)
    : discretization(discretization)
    , ghost_columns(discretization.pieces.size())
  {
    if (discretization.team().size == 1)
      return;
    const Slab                                           slab(discretization.structure.lattice);
    std::map<int, std::array<std::set<unsigned int>, 2>> own_and_ghost_sites;
    for (const Neighbour &neighbour : neighbours)
      for (const auto &[target, source] : neighbour.pairs)
        if (const bool owns_target = slab.owns(target); owns_target != slab.owns(source))
          {
            const unsigned int ghost = owns_target ? source : target;
            auto              &sites = own_and_ghost_sites[slab.owner(ghost)];
            sites[0].insert(owns_target ? target : source);
            sites[1].insert(ghost);
          }

    for (const auto &[rank, sites] : own_and_ghost_sites)
      for (std::size_t p = 0; p < ghost_columns.size(); ++p)
        {
          Traffic &traffic = partners[rank].emplace_back();
          for (const unsigned int site : sites[0])
            if (const int own = discretization.own().column(p, site); own >= 0)
              traffic.sent.push_back(own);
          traffic.received[0] = n_columns(p);
          for (const unsigned int site : sites[1])
            if (discretization.column(p, site) >= 0)
              ghost_columns[p].emplace(site, n_columns(p));
          traffic.received[1] = n_columns(p);
        }
  }

  std::size_t
  Halo::n_columns(const std::size_t piece) const
  {
    return discretization.own().structure.pieces[piece].sites.size() + ghost_columns[piece].size();
  }

  int
  Halo::column(const std::size_t piece, const unsigned int site) const
  {
    const int own = discretization.own().column(piece, site);
    return own >= 0 ? own : ghost_columns[piece].at(site);
  }

  void
  Halo::update(const std::vector<std::pair<void *, std::size_t>> &columns) const
  {
    std::vector<std::vector<char>> buffers;
    std::vector<Team::Message>     sent;
    std::vector<Team::Message>     received;
    for (const auto &[rank, by_piece] : partners)
      for (std::size_t p = 0; p < columns.size(); ++p)
        {
          char *const        data    = static_cast<char *>(columns[p].first);
          const std::size_t  size    = columns[p].second;
          const Traffic     &traffic = by_piece[p];
          std::vector<char> &buffer  = buffers.emplace_back(traffic.sent.size() * size);
          for (std::size_t i = 0; i < traffic.sent.size(); ++i)
            std::memcpy(&buffer[i * size], data + traffic.sent[i] * size, size);
          sent.push_back({rank, buffer.data(), buffer.size()});
          received.push_back({rank, data + traffic.received[0] * size,
                              (traffic.received[1] - traffic.received[0]) * size});
        }
    discretization.team().exchange(sent, received);
  }
} // namespace bragg::internal
