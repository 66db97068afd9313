#include <bragg/base/text.h>
#include <bragg/error.h>
#include <bragg/geometry/surroundings.h>

namespace bragg::internal
{
  namespace
  {
    /** The sites of a part on which the same things touch it. */
    struct Situation
    {
      /** For each of the part's touchers. */
      std::vector<bool> is_touched;

      std::vector<unsigned int> sites;
    };

    /** Ascending indices of situations or of touchers. */
    using Selection = std::vector<unsigned int>;

    /** Sorts the elements of one part, or what is left of them, into pieces. */
    class PartDivider
    {
    public:
      PartDivider(const Lattice              &lattice,
                  const Part                 &part,
                  const std::vector<Toucher> &touchers,
                  Wettings                   &wettings)
        : wettings(wettings)
        , lattice(lattice)
        , part(part)
        , touchers(touchers)
        , tolerance(contact_tolerance * bounding_box(part.elements).diagonal())
      {
        find_situations();
        for (unsigned int e = 0; e < part.elements.size(); ++e)
          distribute(e);
      }

      std::vector<Piece> pieces;

      /** Counted over all sites. */
      std::size_t n_dropped = 0;
      std::size_t n_cut     = 0;

    private:
      void
      find_situations()
      {
        std::map<std::vector<bool>, std::size_t> numbers;
        std::vector<bool>                        is_touched(touchers.size());
        for (std::size_t s = 0; s < part.sites.size(); ++s)
          {
            for (std::size_t t = 0; t < touchers.size(); ++t)
              is_touched[t] = touchers[t].is_present[s];
            const auto [entry, is_new] = numbers.try_emplace(is_touched, situations.size());
            if (is_new)
              situations.push_back({is_touched, {}});
            situations[entry->second].sites.push_back(part.sites[s]);
          }
      }

      /** The situations in which each set of touchers covers some of element @p e. */
      std::map<Selection, Selection>
      find_cases(const unsigned int e) const
      {
        Selection possible;
        for (unsigned int t = 0; t < touchers.size(); ++t)
          if (touchers[t].covers.count(e) > 0)
            possible.push_back(t);

        std::map<Selection, Selection> cases;
        for (unsigned int s = 0; s < situations.size(); ++s)
          {
            Selection present;
            std::copy_if(possible.begin(), possible.end(), std::back_inserter(present),
                         [&](const unsigned int t) { return situations[s].is_touched[t]; });
            cases[present].push_back(s);
          }
        return cases;
      }

      Selection
      with_effect(const Selection &present, const Toucher::Effect effect) const
      {
        Selection result;
        std::copy_if(present.begin(), present.end(), std::back_inserter(result),
                     [&](const unsigned int t) { return touchers[t].effect == effect; });
        return result;
      }

      void
      distribute(const unsigned int e)
      {
        for (const auto &[present, where] : find_cases(e))
          {
            const unsigned int   site     = situations[where.front()].sites.front();
            Selection            covering = with_effect(present, Toucher::Effect::hides);
            const bool           is_cut   = !covering.empty();
            std::vector<Element> rest =
              is_cut ? remainder(e, covering, site) : std::vector{part.elements[e]};
            if (is_cut)
              for (const unsigned int s : where)
                (rest.empty() ? n_dropped : n_cut) += situations[s].sites.size();
            for (const unsigned int t : with_effect(present, Toucher::Effect::wets))
              if (!rest.empty())
                {
                  covering.push_back(t);
                  std::vector<Element> dry = remainder(e, covering, site);
                  add(e, difference(rest, dry), touchers[t].region, where);
                  rest = std::move(dry);
                }
            if (!rest.empty())
              add(e, rest, surrounding_region(e, present, site), where);
          }
      }

      /** The elements are flat and in one plane, unless nothing is taken away. */
      std::vector<Element>
      difference(const std::vector<Element> &elements, const std::vector<Element> &taken) const
      {
        if (taken.empty())
          return elements;
        std::vector<Polygon> covers;
        for (const Element &element : taken)
          covers.push_back(element.corners());
        std::vector<Element> result;
        for (const Element &element : elements)
          for (const Element &rest :
               mesh_remainder(element.corners(), covers, BezierPatch(element).normal(), tolerance))
            result.push_back(rest);
        return result;
      }

      unsigned int
      surrounding_region(const unsigned int e,
                         const Selection   &present,
                         const unsigned int site) const
      {
        const Toucher *nearest = nullptr;
        for (const unsigned int t : present)
          if (touchers[t].effect == Toucher::Effect::is_flush)
            throw Error(
              describe_body("Part", part, lattice.index(site)) + " lies in " + touchers[t].name +
              " and is flush with its surface at " +
              vector_text(lattice.position(site) + part.elements[e].center()) +
              ". Let it end below that surface, or leave a hole for it in the outer part, as a "
              "tube with an Inner radius has.");
          else if (touchers[t].effect == Toucher::Effect::encloses &&
                   (nearest == nullptr || touchers[t].size < nearest->size))
            nearest = &touchers[t];
        return nearest == nullptr ? 0 : nearest->region;
      }

      void
      add(const unsigned int          e,
          const std::vector<Element> &elements,
          const unsigned int          front,
          const Selection            &where)
      {
        Wetting wetting{part.surfaces[e], front};
        if (part.kind != Part::Kind::opaque)
          wetting.back = part.kind == Part::Kind::sheet ? front : part.region;
        for (const Element &element : elements)
          {
            Piece &piece = piece_for(where);
            piece.elements.push_back(element);
            piece.surfaces.push_back(wettings.number(wetting));
          }
      }

      std::vector<Element>
      remainder(const unsigned int e, const Selection &present, const unsigned int site) const
      {
        Cover all;
        for (const unsigned int t : present)
          {
            const Cover &cover = touchers[t].covers.at(e);
            if (cover.is_whole)
              return {};
            all.faces.insert(all.faces.end(), cover.faces.begin(), cover.faces.end());
            all.area += cover.area;
            all.area_uncertainty += cover.area_uncertainty;
            all.is_straight = all.is_straight && cover.is_straight;
          }

        const Element &element = part.elements[e];
        const Vector3  normal  = BezierPatch(element).normal();
        const Outline  outline(element, tolerance);
        if (outline.is_straight && all.is_straight)
          return mesh_remainder(outline.polygon, all.faces, normal, tolerance);
        if (std::abs(all.area - polygon_area(outline.polygon, normal)) <= all.area_uncertainty)
          return {};
        throw Error(describe_body("Part", part, lattice.index(site)) +
                    " is only partly covered by " + touchers[present.front()].name + " at " +
                    vector_text(lattice.frame(site)(element.center())) +
                    ", and an element can be cut along straight edges only. Give the faces that "
                    "touch the same outline, leave a gap, or draw both bodies as one mesh.");
      }

      Piece &
      piece_for(const Selection &where)
      {
        const auto [entry, is_new] = piece_numbers.try_emplace(where, pieces.size());
        if (is_new)
          {
            std::vector<unsigned int> &sites = pieces.emplace_back().sites;
            for (const unsigned int s : where)
              sites.insert(sites.end(), situations[s].sites.begin(), situations[s].sites.end());
            std::sort(sites.begin(), sites.end());
          }
        return pieces[entry->second];
      }

      Wettings                   &wettings;
      const Lattice              &lattice;
      const Part                 &part;
      const std::vector<Toucher> &touchers;
      const double                tolerance;

      std::vector<Situation>           situations;
      std::map<Selection, std::size_t> piece_numbers;
    };

    /** A copy of each part for each row that it stands in, and the numbers of the originals. */
    std::pair<std::vector<Part>, std::vector<unsigned int>>
    join_rows(const Lattice &lattice, const Lattice &one_row, const std::vector<Part> &parts)
    {
      std::pair<std::vector<Part>, std::vector<unsigned int>> result;
      for (unsigned int p = 0; p < parts.size(); ++p)
        {
          std::map<int, std::vector<unsigned int>> rows;
          for (const unsigned int site : parts[p].sites)
            {
              const Index3 index = lattice.index(site);
              rows[index[1]].push_back(one_row.site({index[0], 0, index[2]}));
            }
          for (const auto &[row, sites] : rows)
            {
              Part &copy = result.first.emplace_back(parts[p]);
              copy.row   = row;
              copy.sites = sites;
              for (Element &element : copy.elements)
                for (Vector3 &node : element.nodes)
                  node += row * lattice.vectors[1];
              result.second.push_back(p);
            }
        }
      return result;
    }
  } // namespace

  Structure
  build_structure(const Lattice               &lattice,
                  const std::optional<Ground> &ground,
                  const std::vector<Part>     &parts,
                  const ExposedEnds            exposed_ends,
                  std::vector<std::string>    &notes,
                  Interiors                   *interiors)
  {
    if (lattice.is_turned() && lattice.cells[1] > 1)
      {
        Lattice one_row                = lattice;
        one_row.cells[1]               = 1;
        const auto [copies, originals] = join_rows(lattice, one_row, parts);
        Structure structure =
          build_structure(one_row, ground, copies, exposed_ends, notes, interiors);
        for (Piece &piece : structure.pieces)
          piece.part = originals[piece.part];
        return structure;
      }

    Interiors                               unused;
    Interiors                              &found = interiors != nullptr ? *interiors : unused;
    const std::vector<std::vector<Toucher>> touchers =
      survey_surroundings(lattice, ground, parts, exposed_ends, notes, found);

    Structure structure{lattice, ground, {}};
    for (unsigned int p = 0; p < parts.size(); ++p)
      {
        PartDivider divider(lattice, parts[p], touchers[p], found.wettings);
        for (Piece &piece : divider.pieces)
          {
            piece.part = p;
            structure.pieces.push_back(std::move(piece));
          }
        if (divider.n_dropped + divider.n_cut > 0)
          notes.push_back(
            "Part '" + parts[p].name + "' touches neighbours or the ground: dropped " +
            count_of(divider.n_dropped, "element") +
            (divider.n_cut > 0 ? ", and cut " + std::to_string(divider.n_cut) + " to size." : "."));
      }
    if (structure.pieces.empty())
      throw Error("No surface is left for the sound to meet. Put a part on a site, and set "
                  "Lattice/Exposed ends = closed if the cells touch on all sides.");
    return structure;
  }
} // namespace bragg::internal
