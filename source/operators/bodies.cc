#include <bragg/assembly/blocks.h>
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
  } // namespace

  void
  Bodies::add_block(const Equation   &equation,
                    const std::size_t target,
                    const std::size_t source,
                    const Placement  &placement,
                    const MatrixView  block) const
  {
    if (members.empty())
      {
        internal::add_block(*discretization, equation, target, source, placement, block);
        return;
      }

    struct Repeat
    {
      std::pair<std::size_t, std::size_t> pieces;
      Placement                           placement;
      std::vector<MatrixView>             places;
    };
    std::vector<Repeat> repeats;
    std::size_t         row = 0;
    for (const auto &[p, target_layer] : members[target])
      {
        std::size_t column = 0;
        for (const auto &[q, source_layer] : members[source])
          {
            Repeat own{{p, q}, placement, {}};
            // A member's shift against itself must come out as exactly zero.
            own.placement.shift +=
              placement.mirrored ?
                placement.direction(target_layer * layer_step) - source_layer * layer_step :
                (target_layer - source_layer) * layer_step;
            auto repeat = std::find_if(repeats.begin(), repeats.end(), [&](const Repeat &other) {
              return other.pieces == own.pieces &&
                     norm(other.placement.shift - own.placement.shift) <= 1e-12 * norm(layer_step);
            });
            if (repeat == repeats.end())
              repeat = repeats.insert(repeat, own);
            repeat->places.push_back(
              block.block(row, column, cells->pieces[p].size(), cells->pieces[q].size()));
            column += cells->pieces[q].size();
          }
        row += cells->pieces[p].size();
      }

    for (const Repeat &repeat : repeats)
      {
        const MatrixView first     = repeat.places[0];
        const auto       integrate = [&](const MatrixView entries) {
          internal::add_block(*cells, equation, repeat.pieces.first, repeat.pieces.second,
                                    repeat.placement, entries);
        };
        if (repeat.places.size() == 1)
          {
            integrate(first);
            continue;
          }
        Matrix entries(first.n_rows, first.n_columns);
        integrate(entries.view());
#pragma omp parallel for
        for (std::size_t j = 0; j < entries.n_columns(); ++j)
          for (const MatrixView &place : repeat.places)
            add(entries.view().columns(j, 1), place.columns(j, 1));
      }
  }

  std::optional<Bodies>
  group_into_bodies(const std::shared_ptr<const Discretization> &discretization,
                    const std::optional<unsigned int>            column_axis)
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

    Bodies      bodies;
    std::size_t next_dof   = 0;
    std::size_t total_size = 0;
    for (const auto &[members, sites] : kinds)
      {
        const std::size_t first_dof = next_dof;
        for (const unsigned int site : sites)
          for (const auto &[p, layer] : members)
            {
              const PieceDofs &piece  = discretization->pieces[p];
              const int        column = discretization->column(
                       p, site_of(original.lattice, grouped.lattice.index(site), column_axis, layer));
              bodies.renumbering.add(piece.offset + column * piece.size(), next_dof, piece.size());
              next_dof += piece.size();
            }
        const std::size_t size = (next_dof - first_dof) / sites.size();
        total_size += size;
        if (size > max_body_size || total_size > 8 * max_body_size)
          return std::nullopt;
      }

    const auto is_single_piece = [](const auto &kind) { return kind.first.size() == 1; };
    if (n_layers == 1 && std::all_of(kinds.begin(), kinds.end(), is_single_piece))
      {
        bodies.discretization = discretization;
        return bodies;
      }
    bodies.cells      = discretization;
    bodies.layer_step = original.lattice.vectors[column_axis.value_or(0)];
    for (const auto &[members, sites] : kinds)
      {
        bodies.members.push_back(members);
        grouped.pieces.push_back(join(original, members, bodies.layer_step));
        grouped.pieces.back().sites = sites;
      }
    bodies.discretization = std::make_shared<const Discretization>(std::move(grouped));
    return bodies;
  }
} // namespace bragg::internal
