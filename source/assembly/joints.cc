#include <bragg/assembly/joints.h>
#include <bragg/assembly/side_point.h>
#include <bragg/geometry/vicinity.h>
#include <bragg/numerics/parallel.h>

#include <map>

namespace bragg::internal
{
  namespace
  {
    /** A side that runs along a range of another. */
    struct Candidate
    {
      Joint::Side           side;
      Index3                offset;
      std::array<double, 2> range;

      /** The least wins: the angle of the wedge, and the distance. */
      double score;
    };

    class JointFinder
    {
    public:
      JointFinder(const Discretization    &discretization,
                  const Wettings          &wettings,
                  const std::vector<bool> &is_chosen)
        : discretization(discretization)
        , wettings(wettings)
        , is_chosen(is_chosen)
        , vicinity(discretization.structure, list_elements())
      {
      }

      void
      add_joints(const Joint::Side &own, std::vector<Joint> &joints) const
      {
        if (!is_chosen[surface(own)])
          return;
        const std::vector<Candidate> candidates = find_candidates(own);
        std::vector<double>          breaks;
        for (const Candidate &candidate : candidates)
          breaks.insert(breaks.end(), candidate.range.begin(), candidate.range.end());
        std::sort(breaks.begin(), breaks.end());
        for (std::size_t b = 1; b < breaks.size(); ++b)
          if (breaks[b] - breaks[b - 1] > shortest)
            add_stretch(own, {breaks[b - 1], breaks[b]}, candidates, joints);
      }

      /** Of each element that the medium wets, the first side. */
      std::vector<Joint::Side> elements;

    private:
      /** Relative to a side. */
      static constexpr double shortest = 1e-7;

      std::vector<Box>
      list_elements()
      {
        std::vector<Box> boxes;
        for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
          for (std::size_t e = 0; e < discretization.pieces[p].elements.size(); ++e)
            if (const Wetting wetting = wettings[surface({p, e})];
                wetting.front == 0 && !wetting.is_twin)
              {
                elements.push_back({p, e});
                boxes.push_back(box_around(discretization.structure.pieces[p].elements[e]));
              }
        return boxes;
      }

      unsigned int
      surface(const Joint::Side &side) const
      {
        return discretization.structure.pieces[side.piece].surfaces[side.element];
      }

      const ElementGeometry &
      geometry(const Joint::Side &side) const
      {
        return discretization.pieces[side.piece].elements[side.element];
      }

      std::optional<Candidate>
      examine(const Joint::Side &own, const Joint::Side &other, const Index3 &offset) const
      {
        const Vector3 shift = discretization.structure.lattice.translation(offset);
        const auto    foot  = [&](const double t) {
          return SidePoint::nearest(geometry(own), own.number,
                                        SidePoint(geometry(other), other.number, t).position + shift)
            .t;
        };
        const auto [low, high] = std::minmax({foot(0), foot(1)});
        if (!(high - low > shortest))
          return std::nullopt;
        const SidePoint here(geometry(own), own.number, (low + high) / 2);
        const SidePoint there =
          SidePoint::nearest(geometry(other), other.number, here.position - shift);
        const double along = dot(normalized(here.velocity), normalized(there.velocity));
        if (!there.meets(geometry(other), here.position - shift, vicinity.tolerance) ||
            !(along < -0.9 || (along > 0.9 && wettings[surface(other)].is_sheet())))
          return std::nullopt;
        const double angle =
          pi - std::atan2(dot(there.inward, here.normal), -dot(there.inward, here.inward));
        return Candidate{other,
                         offset,
                         {low, high},
                         angle + 100 * norm(there.position + shift - here.position) /
                                   std::min(here.depth, 1e3 * vicinity.tolerance)};
      }

      /** The best first. */
      std::vector<Candidate>
      find_candidates(const Joint::Side &own) const
      {
        std::vector<Vector3> points;
        for (const double t : {0., 0.25, 0.5, 0.75, 1.})
          points.push_back(SidePoint(geometry(own), own.number, t).position);
        std::vector<Candidate> found;
        if (norm(points[4] - points[0]) < 1e-9 * geometry(own).radius)
          return found;
        vicinity.for_each_in(
          Box::around(points).widened(vicinity.tolerance),
          [&](const unsigned int number, const Index3 &offset) {
            Joint::Side other = elements[number];
            if (other.piece == own.piece && other.element == own.element && offset == Index3{})
              return;
            for (; other.number < count_sides(geometry(other).shape); ++other.number)
              if (const std::optional<Candidate> candidate = examine(own, other, offset))
                found.push_back(*candidate);
          });
        std::stable_sort(found.begin(), found.end(),
                         [](const Candidate &a, const Candidate &b) { return a.score < b.score; });
        return found;
      }

      void
      add_stretch(const Joint::Side            &own,
                  const std::array<double, 2>  &range,
                  const std::vector<Candidate> &candidates,
                  std::vector<Joint>           &joints) const
      {
        const Structure &structure = discretization.structure;
        std::map<std::size_t, std::vector<std::array<unsigned int, 2>>> won;
        for (const unsigned int site : structure.pieces[own.piece].sites)
          for (std::size_t c = 0; c < candidates.size(); ++c)
            if (candidates[c].range[0] <= range[0] && range[1] <= candidates[c].range[1])
              if (const auto other =
                    vicinity.find_site(candidates[c].side.piece, site, candidates[c].offset))
                {
                  won[c].push_back({site, *other});
                  break;
                }
        for (auto &[c, sites] : won)
          if (is_chosen[surface(candidates[c].side)])
            joints.push_back({own, candidates[c].side, range,
                              structure.lattice.translation(candidates[c].offset),
                              std::move(sites)});
      }

      const Discretization    &discretization;
      const Wettings          &wettings;
      const std::vector<bool> &is_chosen;
      const Vicinity           vicinity;
    };
  } // namespace

  std::vector<Joint>
  find_joints(const Discretization    &discretization,
              const Wettings          &wettings,
              const std::vector<bool> &is_chosen)
  {
    const JointFinder               finder(discretization, wettings, is_chosen);
    std::vector<std::vector<Joint>> by_element(finder.elements.size());
    parallel_for(by_element.size(), [&](const std::size_t i) {
      Joint::Side side = finder.elements[i];
      for (; side.number <
             count_sides(discretization.pieces[side.piece].elements[side.element].shape);
           ++side.number)
        finder.add_joints(side, by_element[i]);
    });
    std::vector<Joint> joints;
    for (std::vector<Joint> &own : by_element)
      std::move(own.begin(), own.end(), std::back_inserter(joints));
    return joints;
  }
} // namespace bragg::internal
