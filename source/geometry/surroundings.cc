#include <bragg/error.h>
#include <bragg/geometry/messages.h>
#include <bragg/geometry/offset_search.h>
#include <bragg/geometry/surroundings.h>

namespace bragg::internal
{
  namespace
  {
    Index3
    sum(const Index3 &a, const Index3 &b)
    {
      return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
    }

    Index3
    opposite(const Index3 &a)
    {
      return {-a[0], -a[1], -a[2]};
    }

    /** What becomes of a face of one part that lies back to back with another part. */
    std::optional<Toucher::Effect>
    effect_on(const Part &own, const Part &other)
    {
      using Kind          = Part::Kind;
      const bool is_alike = own.kind == other.kind;
      if (other.kind == Kind::opaque || other.kind == Kind::elastic || (is_alike && &other <= &own))
        return Toucher::Effect::hides;
      return other.kind == Kind::fluid ? std::optional(Toucher::Effect::wets) : std::nullopt;
    }

    /** A sheet may lie on an opaque face, where it does nothing, and closed ones may share a wall.
     */
    bool
    may_share_faces(const Part &a, const Part &b)
    {
      using Kind = Part::Kind;
      if (a.kind == Kind::sheet && b.kind == Kind::sheet)
        return a.is_closed && b.is_closed;
      return (a.kind != Kind::sheet && b.kind != Kind::sheet) || a.kind == Kind::opaque ||
             b.kind == Kind::opaque;
    }

    bool
    may_hold_parts(const Part &part)
    {
      return part.kind == Part::Kind::fluid || (part.kind == Part::Kind::sheet && part.is_closed);
    }

    class Survey
    {
    public:
      Survey(const Lattice           &lattice,
             const std::vector<Part> &parts,
             const ExposedEnds        exposed_ends,
             Interiors               &interiors)
        : touchers(parts.size())
        , interiors(interiors)
        , lattice(lattice)
        , parts(parts)
        , exposed_ends(exposed_ends)
        , search(lattice, opposite(largest_offset()), largest_offset())
        , solids(parts.size())
      {
        for (std::size_t p = 0; p < parts.size(); ++p)
          if (!parts[p].sites.empty() && !parts[p].elements.empty())
            solids[p].emplace(parts[p].elements, parts[p].is_closed);
      }

      void
      examine_pair(const std::size_t p, const std::size_t q)
      {
        if (!solids[p] || !solids[q])
          return;
        const Box &a = solids[p]->box;
        const Box &b = solids[q]->box;

        std::vector<Index3> offsets;
        search.for_each_meeting(a.widened(suspicious_gap * a.diagonal()), b,
                                [&](const Index3 &offset) {
                                  if (p != q || offset >= Index3{})
                                    offsets.push_back(offset);
                                });
        // Bodies far too large for their lattice then fail at the first neighbour.
        std::stable_sort(offsets.begin(), offsets.end(), [&](const Index3 &s, const Index3 &t) {
          return norm(lattice.translation(s)) < norm(lattice.translation(t));
        });
        for (const Index3 &offset : offsets)
          examine_offset(p, q, offset);
      }

      void
      examine_ground(const std::size_t p, const Ground &ground)
      {
        if (!solids[p])
          return;
        const Solid  &solid     = *solids[p];
        const double  tolerance = solid.tolerance();
        const Vector3 lowest    = find_lowest_point(solid.patches, ground.normal, tolerance / 10);

        Toucher toucher{"the ground", {}, {}};
        for (unsigned int e = 0; e < solid.patches.size(); ++e)
          if (solid.patches[e].extent(ground.normal).upper <=
              dot(lowest, ground.normal) + tolerance)
            toucher.covers[e].is_whole = true;
        for (const unsigned int site : parts[p].sites)
          {
            const Vector3 place  = lattice.frame(site)(lowest);
            const double  height = ground.height(place);
            if (height < -tolerance)
              throw Error(describe_body("Part", parts[p], lattice.index(site)) + " reaches " +
                          number_text(-height) + " m under the ground, at " + vector_text(place) +
                          ". Raise it with Lattice/Origin or its Offset, or lower Ground/Point. "
                          "Built-in parts are centred on their sites." +
                          millimetre_hint(solid.box.diagonal()));
            if (height > tolerance && height < suspicious_gap * solid.box.diagonal() &&
                !toucher.covers.empty())
              warn_of_gap(p, "the ground", {place, height});
            toucher.is_present.push_back(height <= tolerance);
            if (height <= tolerance && !toucher.covers.empty())
              interiors.on_ground.insert(parts[p].region);
          }
        touchers[p].push_back(std::move(toucher));
      }

      std::vector<std::vector<Toucher>> touchers;

      /** At most one for each part. */
      std::map<std::size_t, std::string> warnings;

    private:
      Index3
      largest_offset() const
      {
        Index3 offset = lattice.reach();
        for (unsigned int d = 0; d < 3; ++d)
          offset[d] += has_open_ends(d) && lattice.cells[d] > 1 ? 1 : 0;
        return offset;
      }

      bool
      has_open_ends(const unsigned int axis) const
      {
        return exposed_ends == ExposedEnds::open && !(axis == 0 && lattice.is_ring());
      }

      Contact
      contact_at(const std::size_t p, const std::size_t q, const Index3 &offset) const
      {
        const auto [rotation, shift] = lattice.motion(offset);
        if (rotation.is_identity())
          return find_contact(*solids[p], *solids[q], shift);
        std::vector<Element> turned = parts[q].elements;
        for (Element &element : turned)
          for (Vector3 &node : element.nodes)
            node = rotation(node);
        Contact contact = find_contact(*solids[p], Solid(turned), shift);
        for (auto &[element, cover] : contact.covers[1])
          for (Polygon &face : cover.faces)
            for (Vector3 &corner : face)
              corner = rotation.inverse()(corner);
        return contact;
      }

      /** With open ends, the outermost cells repeat beyond the lattice. */
      bool
      stands_on(const std::size_t p, Index3 index) const
      {
        for (unsigned int d = 0; d < 3; ++d)
          if (has_open_ends(d))
            index[d] = std::clamp(index[d], 0, lattice.cells[d] - 1);
        const std::vector<unsigned int> &sites = parts[p].sites;
        return lattice.contains(index) &&
               (sites.size() == lattice.n_sites() ||
                std::binary_search(sites.begin(), sites.end(), lattice.site(index)));
      }

      /** The first site of part @p p that has part @p q at the offset. */
      std::optional<Index3>
      find_meeting(const std::size_t p,
                   const std::size_t q,
                   const Index3     &offset,
                   const bool        within_lattice) const
      {
        for (const unsigned int site : parts[p].sites)
          if (const Index3 other = sum(lattice.index(site), offset);
              stands_on(q, other) && (!within_lattice || lattice.contains(other)))
            return lattice.index(site);
        return {};
      }

      void
      add_toucher(const std::size_t                    p,
                  const std::size_t                    q,
                  const Index3                        &offset,
                  Covers                               covers,
                  const std::optional<Toucher::Effect> effect)
      {
        if (covers.empty() || !effect)
          return;
        Toucher &toucher = touchers[p].emplace_back(Toucher{"part '" + parts[q].name + "'",
                                                            std::move(covers),
                                                            {},
                                                            *effect,
                                                            parts[q].region,
                                                            solids[q]->box.diagonal()});
        for (const unsigned int site : parts[p].sites)
          toucher.is_present.push_back(stands_on(q, sum(lattice.index(site), offset)));
        if (offset != Index3{})
          interiors.across_cells.insert({parts[p].region, parts[q].region});
      }

      /** Returns whether part @p p lies in part @p q. */
      bool
      examine_nesting(const std::size_t p, const std::size_t q, const Index3 &offset)
      {
        const Vector3         shift = lattice.translation(offset);
        std::optional<Covers> flush;
        if (p == q || !may_hold_parts(parts[q]) ||
            !(flush = find_nesting(*solids[p], *solids[q], shift)))
          return false;
        add_toucher(p, q, offset, std::move(*flush), Toucher::Effect::is_flush);
        if (parts[q].kind != Part::Kind::fluid)
          return true;
        // Cells that lie apart are solved as if no region joined them.
        if (!solids[q]->box.overlaps(solids[q]->box.shifted(shift)))
          throw Error(
            "Part '" + parts[p].name + "' lies in the part '" + parts[q].name +
            "' of another site. Change its Offset and Sites, so that it lies in that of its own.");
        Covers all;
        for (unsigned int e = 0; e < parts[p].elements.size(); ++e)
          all[e].is_whole = true;
        add_toucher(p, q, offset, std::move(all), Toucher::Effect::encloses);
        return true;
      }

      void
      examine_offset(const std::size_t p, const std::size_t q, const Index3 &offset)
      {
        if (!find_meeting(p, q, offset, false) && !find_meeting(q, p, opposite(offset), false))
          return;
        Contact contact = contact_at(p, q, offset);
        if (p == q && offset != Index3{} && !lattice.is_turned() &&
            norm(lattice.translation(offset)) == 0) // Two sites coincide.
          contact.overlap = solids[p]->elements.front().center();
        if (contact.overlap &&
            ((contact.is_enclosed && parts[p].kind == Part::Kind::sheet) ||
             examine_nesting(p, q, offset) || examine_nesting(q, p, opposite(offset))))
          return;
        if (!contact.overlap && !contact.covers[0].empty() && !may_share_faces(parts[p], parts[q]))
          contact.overlap = parts[p].elements[contact.covers[0].begin()->first].center();

        // The copies beyond open ends are never at fault.
        if (const std::optional<Index3> site = find_meeting(p, q, offset, true))
          report(contact, p, *site, q, sum(*site, offset));
        if (contact.overlap || contact.unresolved)
          return;
        add_toucher(p, q, offset, std::move(contact.covers[0]), effect_on(parts[p], parts[q]));
        add_toucher(q, p, opposite(offset), std::move(contact.covers[1]),
                    effect_on(parts[q], parts[p]));
      }

      void
      report(const Contact    &contact,
             const std::size_t p,
             const Index3     &site,
             const std::size_t q,
             const Index3     &other_site)
      {
        const Motion      frame  = lattice.frame(lattice.site(site));
        const std::string first  = describe_body("Part", parts[p], site);
        const std::string second = describe_body("part", parts[q], other_site);
        if (contact.is_enclosed)
          throw Error(first + " has a sealed cavity, or one body inside another, at " +
                      vector_text(frame(*contact.overlap)) +
                      ". No sound gets there: fill the cavity, leave its wall out with Groups, or "
                      "give it an opening. If the mesh is of the air round a body, keep only the "
                      "body's surface with Groups.");
        if (contact.overlap && p == q && site == other_site)
          throw Error(first + " overlaps itself at " + vector_text(frame(*contact.overlap)) +
                      ": its surfaces cross there. Fuse bodies that cross into one solid, and mesh "
                      "thin curved walls more finely.");
        if (contact.overlap &&
            (parts[p].kind != Part::Kind::opaque || parts[q].kind != Part::Kind::opaque))
          throw Error(
            first + " overlaps " + second + " at " + vector_text(frame(*contact.overlap)) +
            ". Parts may touch, and lie wholly in a fluid part or a closed sheet, but not cross, "
            "and sheets meet along lines only: check their sizes, Offset and Sites. To face a "
            "Material with a sheet, make that the Surface of the same part.");
        if (contact.overlap)
          throw Error(
            first + " overlaps " + second + " at " + vector_text(frame(*contact.overlap)) +
            ". Bodies may touch, but neither cross nor contain each other: check their "
            "sizes, Offset and Sites, and the lattice's Spacing or Vectors." +
            millimetre_hint(std::max(solids[p]->box.diagonal(), solids[q]->box.diagonal())));
        if (contact.unresolved)
          throw Error(first + " touches " + second + " on a curved face, at " +
                      vector_text(frame(*contact.unresolved)) +
                      ", and elements there are only partly covered. Mesh both faces alike, or "
                      "leave a gap.");
        if (contact.gap)
          warn_of_gap(p, "part '" + parts[q].name + "'",
                      {frame(contact.gap->place), contact.gap->width});
      }

      void
      warn_of_gap(const std::size_t p, const std::string &other, const Contact::Gap &gap)
      {
        warnings.emplace(p,
                         "Warning: part '" + parts[p].name + "' misses " + other + " by " +
                           number_text(gap.width) + " m at " + vector_text(gap.place) +
                           ", so sound passes through that gap. If they are to touch, give sizes "
                           "and positions with more digits.");
      }

      Interiors                        &interiors;
      const Lattice                    &lattice;
      const std::vector<Part>          &parts;
      const ExposedEnds                 exposed_ends;
      const OffsetSearch                search;
      std::vector<std::optional<Solid>> solids;
    };
  } // namespace

  std::vector<std::vector<Toucher>>
  survey_surroundings(const Lattice               &lattice,
                      const std::optional<Ground> &ground,
                      const std::vector<Part>     &parts,
                      const ExposedEnds            exposed_ends,
                      std::vector<std::string>    &notes,
                      Interiors                   &interiors)
  {
    Survey survey(lattice, parts, exposed_ends, interiors);
    for (std::size_t p = 0; p < parts.size(); ++p)
      {
        if (ground)
          survey.examine_ground(p, *ground);
        for (std::size_t q = p; q < parts.size(); ++q)
          survey.examine_pair(p, q);
      }
    for (const auto &[part, warning] : survey.warnings)
      notes.push_back(warning);
    return std::move(survey.touchers);
  }

  std::string
  describe_body(const std::string &start, const Part &part, const Index3 &site)
  {
    return start + " '" + part.name + "' on site " + std::to_string(site[0]) + ", " +
           std::to_string(site[1] + part.row) + ", " + std::to_string(site[2]);
  }
} // namespace bragg::internal
