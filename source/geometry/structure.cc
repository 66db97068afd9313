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
      PartDivider(const Lattice &lattice, const Part &part, const std::vector<Toucher> &touchers)
        : lattice(lattice)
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

      void
      distribute(const unsigned int e)
      {
        for (const auto &[present, where] : find_cases(e))
          {
            const std::vector<Element> rest =
              present.empty() ? std::vector{part.elements[e]} :
                                remainder(e, present, situations[where.front()].sites.front());
            for (const Element &element : rest)
              {
                Piece &piece = piece_for(where);
                piece.elements.push_back(element);
                piece.surfaces.push_back(part.surfaces[e]);
              }
            if (!present.empty())
              for (const unsigned int s : where)
                (rest.empty() ? n_dropped : n_cut) += situations[s].sites.size();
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
                    vector_text(lattice.position(site) + element.center()) +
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

      const Lattice              &lattice;
      const Part                 &part;
      const std::vector<Toucher> &touchers;
      const double                tolerance;

      std::vector<Situation>           situations;
      std::map<Selection, std::size_t> piece_numbers;
    };
  } // namespace

  Structure
  build_structure(const Lattice               &lattice,
                  const std::optional<Ground> &ground,
                  const std::vector<Part>     &parts,
                  const ExposedEnds            exposed_ends,
                  std::vector<std::string>    &notes)
  {
    const std::vector<std::vector<Toucher>> touchers =
      survey_surroundings(lattice, ground, parts, exposed_ends, notes);

    Structure structure{lattice, ground, {}};
    for (unsigned int p = 0; p < parts.size(); ++p)
      {
        PartDivider divider(lattice, parts[p], touchers[p]);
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
