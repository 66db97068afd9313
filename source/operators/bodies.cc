#include <bragg/geometry/slab.h>
#include <bragg/operators/bodies.h>

#include <algorithm>
#include <map>
#include <utility>

namespace bragg::internal
{
  namespace
  {
    using Members = Bodies::Members;

    unsigned int
    site_of(const Lattice                    &lattice,
            Index3                            index,
            const std::optional<unsigned int> axis,
            const int                         layer)
    {
      if (axis)
        index[*axis] = layer;
      return lattice.site(index);
    }

    Piece
    join(const Structure &structure, const Members &members, const Vector3 &step)
    {
      Piece body;
      for (const auto &[p, layer] : members)
        {
          const Piece &piece = structure.pieces[p];
          body.spaces.insert(body.spaces.end(), piece.spaces.begin(), piece.spaces.end());
          body.surfaces.insert(body.surfaces.end(), piece.surfaces.begin(), piece.surfaces.end());
          for (const Element &element : piece.elements)
            for (Vector3 &node : body.elements.emplace_back(element).nodes)
              node += layer * step;
        }
      return body;
    }

    std::optional<Bodies>
    with_mirrors(Bodies bodies, const double tolerance, const Mirrors::Filter &admits)
    {
      for (std::size_t p = 0; p < bodies.members.size(); ++p)
        {
          bodies.sectors.push_back(std::make_shared<SectorBasis>(
            bodies.discretization->pieces[p].size(),
            bodies.mirrors.emplace_back(*bodies.discretization, p, tolerance, admits).dof_images));
          if (bodies.sectors.back()->size(0) > max_body_size)
            return std::nullopt;
        }
      return bodies;
    }
  } // namespace

  double
  Bodies::n_copies(const std::size_t body) const
  {
    return largest_share(discretization->structure.lattice) *
           static_cast<double>(discretization->structure.pieces[body].sites.size());
  }

  std::optional<Bodies>
  group_into_bodies(const std::shared_ptr<const Discretization> &discretization,
                    const std::optional<unsigned int>            column_axis,
                    const double                                 tolerance,
                    const Mirrors::Filter                       &admits)
  {
    const Structure &original = discretization->structure;
    Structure        grouped{original.lattice, original.ground, {}};
    const int n_layers = column_axis ? std::exchange(grouped.lattice.cells[*column_axis], 1) : 1;

    std::map<Members, std::vector<unsigned int>> kinds;
    for (unsigned int site = 0; site < grouped.lattice.n_sites(); ++site)
      {
        Members members;
        for (int layer = 0; layer < n_layers; ++layer)
          for (std::size_t p = 0; p < original.pieces.size(); ++p)
            if (discretization->column(p, site_of(original.lattice, grouped.lattice.index(site),
                                                  column_axis, layer)) >= 0)
              members.emplace_back(p, layer);
        if (!members.empty())
          kinds[members].push_back(site);
      }

    const Slab  slab(grouped.lattice);
    Bodies      bodies;
    std::size_t next_dof   = 0;
    std::size_t total_size = 0;
    for (const auto &[members, sites] : kinds)
      {
        const auto start = [&](const Discretization &cells, const unsigned int site,
                               const Members::value_type &member) {
          const auto [p, layer] = member;
          return cells.pieces[p].offset +
                 cells.pieces[p].size() *
                   cells.column(
                     p, site_of(original.lattice, grouped.lattice.index(site), column_axis, layer));
        };
        std::vector<std::size_t> &first_dofs = bodies.first_dofs.emplace_back();
        for (const auto &member : members)
          {
            first_dofs.push_back(start(*discretization, sites[0], member));
            total_size += discretization->pieces[member.first].size();
          }
        for (const unsigned int site : sites)
          if (slab.owns(site))
            for (const auto &member : members)
              {
                const std::size_t size = discretization->pieces[member.first].size();
                bodies.renumbering.add(start(discretization->own(), site, member), next_dof, size);
                next_dof += size;
              }
        if (total_size > 8 * max_body_size)
          return std::nullopt;
      }

    bodies.cells      = discretization;
    bodies.layer_step = original.lattice.vectors[column_axis.value_or(0)];
    for (const auto &[members, sites] : kinds)
      bodies.members.push_back(members);
    const auto is_single_piece = [](const Members &members) { return members.size() == 1; };
    if (n_layers == 1 && std::all_of(bodies.members.begin(), bodies.members.end(), is_single_piece))
      {
        bodies.discretization = discretization;
        return with_mirrors(std::move(bodies), tolerance, admits);
      }
    for (const auto &[members, sites] : kinds)
      {
        grouped.pieces.push_back(join(original, members, bodies.layer_step));
        grouped.pieces.back().sites = sites;
      }
    bodies.discretization = std::make_shared<const Discretization>(std::move(grouped));
    return with_mirrors(std::move(bodies), tolerance, admits);
  }
} // namespace bragg::internal
