#include <bragg/base/text.h>
#include <bragg/elasticity/elastic_part.h>
#include <bragg/elasticity/overlay.h>
#include <bragg/error.h>
#include <bragg/geometry/topology.h>
#include <bragg/numerics/disjoint_sets.h>

#include <map>

namespace bragg::internal
{
  namespace
  {
    /** For each face on the boundary of the part's mesh. */
    using Flags = std::vector<bool>;

    std::vector<double>
    covered_areas(const Overlay &overlay, const std::vector<Element> &elements)
    {
      std::vector<double> areas(overlay.faces.size());
      for (const Element &element : elements)
        overlay.add_areas(element, areas);
      return areas;
    }

    /** Which faces a fluid wets, on each of the part's sites. */
    class Exposure
    {
    public:
      Exposure(const Overlay    &overlay,
               const Structure  &structure,
               const Part       &part,
               const std::size_t own)
        : overlay(overlay)
        , whole(covered_areas(overlay, part.elements))
      {
        for (std::size_t f = 0; f < whole.size(); ++f)
          if (whole[f] < 0.5 * overlay.faces[f].area())
            throw Error("Its volume cells do not meet in whole faces at " +
                        vector_text(overlay.faces[f].center()) +
                        ". Mesh it without hanging nodes.");

        std::map<unsigned int, std::vector<std::size_t>> pieces_on_site;
        std::vector<std::vector<double>>                 areas;
        for (const Piece &piece : structure.pieces)
          if (piece.part == own)
            {
              for (const unsigned int site : piece.sites)
                pieces_on_site[site].push_back(areas.size());
              areas.push_back(covered_areas(overlay, piece.elements));
            }
        std::map<std::vector<std::size_t>, unsigned int> numbers;
        for (const unsigned int site : part.sites)
          {
            const auto [entry, is_new] = numbers.try_emplace(pieces_on_site[site], patterns.size());
            pattern_of_site[site]      = entry->second;
            if (is_new)
              patterns.push_back(
                find_wetted(areas, entry->first, structure.lattice.position(site)));
          }
      }

      std::vector<Flags>                   patterns;
      std::map<unsigned int, unsigned int> pattern_of_site;

    private:
      Flags
      find_wetted(const std::vector<std::vector<double>> &areas,
                  const std::vector<std::size_t>         &pieces,
                  const Vector3                          &position) const
      {
        Flags is_wetted;
        for (std::size_t f = 0; f < whole.size(); ++f)
          {
            double share = 0;
            for (const std::size_t piece : pieces)
              share += areas[piece][f] / whole[f];
            if (std::min(share, 1 - share) > 3e-4)
              throw Error("Something covers only " + number_text(100 * (1 - share), 3) +
                          " % of its face at " + vector_text(position + overlay.faces[f].center()) +
                          ". Give it a volume mesh whose faces follow the outline of the contact, "
                          "or leave a gap.");
            is_wetted.push_back(share > 0.5);
          }
        return is_wetted;
      }

      const Overlay            &overlay;
      const std::vector<double> whole;
    };

    /** Unites the sites on which a dry face of the part lies against one of its own. */
    DisjointSets
    find_joints(const Overlay  &overlay,
                const Exposure &exposure,
                const Lattice  &lattice,
                const double    tolerance)
    {
      std::vector<unsigned int> dry;
      for (unsigned int f = 0; f < overlay.faces.size(); ++f)
        if (std::any_of(exposure.patterns.begin(), exposure.patterns.end(),
                        [&](const Flags &is_wetted) { return !is_wetted[f]; }))
          dry.push_back(f);

      DisjointSets joints(lattice.n_sites());
      for (int number = 0; number < 13; ++number)
        {
          const Index3         step = {number % 3 - 1, number / 3 % 3 - 1, number / 9 - 1};
          std::vector<Vector3> centers;
          for (const Vector3 &shift : {Vector3(), lattice.translation(step)})
            for (const unsigned int f : dry)
              centers.push_back(overlay.faces[f].center() + shift);
          const std::vector<unsigned int> same = find_representatives(centers, tolerance);
          bool                            meet = false;
          for (std::size_t i = 0; i < same.size(); ++i)
            meet = meet || (i < dry.size()) != (same[i] < dry.size());
          for (const auto &[site, pattern] : exposure.pattern_of_site)
            {
              const auto [i, j, k] = lattice.index(site);
              const Index3 other   = {i + step[0], j + step[1], k + step[2]};
              if (meet && lattice.contains(other) &&
                  exposure.pattern_of_site.count(lattice.site(other)) > 0)
                joints.join(site, lattice.site(other));
            }
        }
      return joints;
    }

    /** A site's indices relative to the solid's first, and its pattern. */
    using Members = std::vector<std::pair<Index3, unsigned int>>;

    JoinedSolid
    make_solid(const ElasticPart &part,
               const Members     &members,
               const Exposure    &exposure,
               const Lattice     &lattice)
    {
      const std::size_t n = part.mesh.cells.size();
      check_volume_cell_count(members.size() * n);
      std::vector<VolumeCell> cells;
      std::vector<Vector3>    shifts;
      for (const auto &member : members)
        {
          shifts.push_back(lattice.translation(member.first));
          for (const VolumeCell &cell : part.mesh.cells)
            for (Vector3 &node : cells.emplace_back(cell).nodes)
              node += shifts.back();
        }
      VolumeMesh mesh(std::move(cells), part.mesh.tolerance);
      for (std::size_t m = 0; m < members.size(); ++m)
        for (std::size_t f = 0; f < part.mesh.boundary.size(); ++f)
          {
            const VolumeMesh::Side &side = part.mesh.boundary[f];
            VolumeMesh::Face       &face =
              mesh[{static_cast<unsigned int>(m * n + side.cell), side.number}];
            face.is_wetted = exposure.patterns[members[m].second][f];
            face.is_clamped =
              part.mesh[side].is_clamped || (part.clamps_contacts && !face.is_wetted);
          }
      const double thickness = mesh.thickness();
      return {std::move(mesh), std::move(shifts), thickness, {}};
    }

    void
    refuse_elastic_contacts(const JoinedSolid       &solid,
                            const Lattice           &lattice,
                            const std::vector<Part> &parts,
                            const Part              &own)
    {
      std::vector<Vector3> points;
      for (const VolumeMesh::Side &side : solid.mesh.boundary)
        if (!solid.mesh[side].is_wetted)
          {
            const Element face = solid.mesh.cells[side.cell].face(side.number);
            for (const ReferencePoint &place :
                 {ReferencePoint{0.1, 0.1}, {0.8, 0.1}, {0.1, 0.8}, {0.45, 0.45}})
              {
                const SurfacePoint point = face.evaluate(place);
                for (const std::vector<unsigned int> &sites : solid.copies)
                  points.push_back(lattice.position(sites[0]) + point.position +
                                   2 * solid.mesh.tolerance * normalized(point.area_vector()));
              }
          }
      const auto found = find_enclosing_parts(lattice, parts, points);
      for (std::size_t i = 0; i < points.size(); ++i)
        if (found[i] && &parts[*found[i]] == &own)
          throw Error("It touches itself at " + vector_text(points[i]) +
                      ", but the volume cells on the two sides do not match. Give faces that "
                      "meet the same mesh (in Gmsh: Periodic Surface), or leave a gap.");
        else if (found[i] && parts[*found[i]].kind == Part::Kind::elastic)
          throw Error("It touches the elastic part " + in_quotes(parts[*found[i]].name) + " at " +
                      vector_text(points[i]) +
                      ", and two elastic parts cannot be bonded. Draw them as one volume mesh, "
                      "make one of them opaque, or leave a gap.");
    }
  } // namespace

  void
  ElasticPart::clamp(const std::vector<Element> &elements)
  {
    const Overlay             overlay(mesh.elements(mesh.boundary));
    const std::vector<double> areas = covered_areas(overlay, elements);
    for (std::size_t f = 0; f < areas.size(); ++f)
      if (areas[f] > 0.5 * overlay.faces[f].area())
        mesh[mesh.boundary[f]].is_clamped = true;
  }

  void
  ElasticPart::join(const Structure         &structure,
                    const std::vector<Part> &parts,
                    const std::size_t        own)
  {
    const Lattice &lattice = structure.lattice;
    const Overlay  overlay(mesh.elements(mesh.boundary));
    const Exposure exposure(overlay, structure, parts[own], own);
    DisjointSets   joints = find_joints(overlay, exposure, lattice, mesh.tolerance);

    std::map<unsigned int, std::vector<unsigned int>> by_first_site;
    for (const unsigned int site : parts[own].sites)
      by_first_site[joints.find(site)].push_back(site);
    std::map<Members, std::size_t> numbers;
    for (const auto &[first, sites] : by_first_site)
      {
        Members members;
        for (const unsigned int site : sites)
          {
            Index3 index = lattice.index(site);
            for (unsigned int d = 0; d < 3; ++d)
              index[d] -= lattice.index(first)[d];
            members.emplace_back(index, exposure.pattern_of_site.at(site));
          }
        const auto [entry, is_new] = numbers.try_emplace(members, solids.size());
        if (is_new)
          solids.push_back(make_solid(*this, members, exposure, lattice));
        solids[entry->second].copies.push_back(sites);
      }
    for (const JoinedSolid &solid : solids)
      refuse_elastic_contacts(solid, lattice, parts, parts[own]);
  }
} // namespace bragg::internal
