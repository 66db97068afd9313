#include <bragg/adaptivity/features.h>
#include <bragg/assembly/side_point.h>
#include <bragg/geometry/vicinity.h>

#include <algorithm>
#include <tuple>

namespace bragg::internal
{
  namespace
  {
    /** The cosine of 33 degrees. The facets of a curved surface meet at less, from 12 a circle on.
     */
    constexpr double smooth_cosine = 0.84;

    /** A mesh with more patches has small ones, whose sides follow any contact. */
    constexpr std::size_t most_patches_for_narrows = 3000;

    Vicinity
    vicinity_of(const Structure &frame, const std::vector<Patch> &patches)
    {
      std::vector<Box> boxes;
      for (const Patch &patch : patches)
        boxes.push_back(box_around(patch.element));
      return {frame, std::move(boxes)};
    }

    /** A patch that continues the surface beyond a side, on the sites where it is present. */
    struct Continuation
    {
      double       distance;
      const Patch *patch;
      Index3       offset;
      double       scale;
    };

    /** Zero where the field is smooth across two sides that meet. Empty if they form no joint. */
    std::optional<double>
    scale_of_joint(const Patch     &patch,
                   const SidePoint &own,
                   const Patch     &other,
                   const SidePoint &point)
    {
      const double along = dot(normalized(own.velocity), normalized(point.velocity));
      if (patch.wetting.is_sheet())
        {
          // Its neighbours may face either way.
          if (&other == &patch || !(std::abs(along) > 0.9))
            return std::nullopt;
          return other.surface != patch.surface || dot(own.inward, point.inward) > -smooth_cosine ?
                   point.depth :
                   0;
        }
      if (other.wetting.is_sheet() || !(along <= -0.9))
        return std::nullopt;
      const bool is_sharp = dot(own.normal, point.normal) < smooth_cosine &&
                            (dot(own.normal, point.inward) < -1e-4 || patch.wetting.back);
      return is_sharp || other.surface != patch.surface ? point.depth : 0;
    }

    /** The nearest first. */
    std::vector<Continuation>
    find_continuations(const Vicinity           &vicinity,
                       const std::vector<Patch> &patches,
                       const Patch              &patch,
                       const SidePoint          &own)
    {
      std::vector<Continuation> found;
      vicinity.for_each_in(
        Box{own.position, own.position}.widened(vicinity.tolerance),
        [&](const unsigned int q, const Index3 &offset) {
          const Patch  &other  = patches[q];
          const Motion  back   = vicinity.frame.lattice.motion(offset).inverse();
          const Vector3 target = back(own.position);
          SidePoint     seen   = own;
          for (Vector3 *direction : {&seen.velocity, &seen.normal, &seen.inward})
            *direction = back.rotation(*direction);
          for (unsigned int side = 0; side < count_sides(other.element.shape); ++side)
            {
              const SidePoint point = SidePoint::nearest(other.geometry, side, target);
              if (point.meets(other.geometry, target, vicinity.tolerance))
                if (const std::optional<double> scale = scale_of_joint(patch, seen, other, point))
                  found.push_back({norm(target - point.position), &other, offset, *scale});
            }
        });
      std::stable_sort(
        found.begin(), found.end(),
        [](const Continuation &a, const Continuation &b) { return a.distance < b.distance; });
      return found;
    }

    SingularSide
    examine_side(const Vicinity           &vicinity,
                 const std::vector<Patch> &patches,
                 const Patch              &patch,
                 const unsigned int        side)
    {
      // An unlikely place for a hanging node.
      const SidePoint                  own(patch.geometry, side, 0.5137);
      const std::vector<Continuation>  found    = find_continuations(vicinity, patches, patch, own);
      const Structure                 &frame    = vicinity.frame;
      const std::vector<unsigned int> &sites    = frame.pieces[patch.piece].sites;
      const bool                       is_sheet = patch.wetting.is_sheet();
      if (!found.empty() && found[0].patch->piece == patch.piece && found[0].offset == Index3{} &&
          !(is_sheet && found.size() > 1))
        return found[0].scale > 0 ? SingularSide{sites, found[0].scale} : SingularSide();

      SingularSide result;
      for (const unsigned int site : sites)
        {
          const auto is_present = [&](const Continuation &other) {
            return vicinity.find_site(other.patch->piece, site, other.offset).has_value();
          };
          const auto next = std::find_if(found.begin(), found.end(), is_present);
          // Where three faces meet, none of the wedges between them is wide.
          if (is_sheet && std::count_if(next, found.end(), is_present) > 1)
            continue;
          // A face that leans back from the ground makes an edge with its mirror image.
          const bool is_on_ground =
            frame.ground &&
            frame.ground->height(frame.lattice.position(site) + own.position) < vicinity.tolerance;
          const double lean = is_on_ground ? dot(own.normal, frame.ground->normal) : 0;
          const bool   is_edge =
            (patch.wetting.back ? std::abs(lean) : lean) > 0.28 || (is_sheet && !is_on_ground);
          if (const double scale = next != found.end() ? next->scale : (is_edge ? own.depth : 0);
              scale > 0)
            {
              result.scale = result.sites.empty() ? scale : std::min(result.scale, scale);
              result.sites.push_back(site);
            }
        }
      return result;
    }

    /** From a point of a patch to something else. */
    struct Gap
    {
      /** Negative behind the other surface. */
      double  width;
      Vector3 other_normal;
    };

    /** Where a function on (0, 1) is least. */
    template <typename Function>
    double
    minimise(const Function &function)
    {
      double best  = 0.5;
      double least = function(best);
      for (double step = 0.25; step > 1e-6; step *= 0.6)
        for (const double trial : {std::max(0., best - step), std::min(1., best + step)})
          if (const double value = function(trial); value < least)
            std::tie(best, least) = std::pair(trial, value);
      return best;
    }

    template <typename Function>
    void
    add_narrows(const Patch          &patch,
                const double          tolerance,
                const Function       &gap_from,
                std::vector<Narrows> &narrows)
    {
      const auto width_at = [&](std::array<double, 2> point, const unsigned int d, const double x) {
        point[d] = x;
        return std::abs(gap_from(patch.evaluate(point).position).width + tolerance) - tolerance;
      };
      std::array<double, 2> point = {0.5, 0.5};
      for (const unsigned int d : {0, 1, 0, 1})
        point[d] = minimise([&](const double x) { return width_at(point, d, x); });

      const SurfacePoint nearest = patch.evaluate(point);
      const Gap          gap     = gap_from(nearest.position);
      const double       cosine  = dot(normalized(nearest.area_vector()), gap.other_normal);
      const bool         touches = std::abs(gap.width) <= tolerance;
      if (gap.width < -tolerance || !(cosine < (touches ? -0.3 : -0.9999)))
        return;
      for (unsigned int d = 0; d < 2; ++d)
        {
          const double length = 2 * patch.geometry.half_lengths[d];
          const double rise =
            std::min(point[d] > 0.1 ? width_at(point, d, point[d] - 0.1) : infinity,
                     point[d] < 0.9 ? width_at(point, d, point[d] + 0.1) : infinity) -
            gap.width;
          const bool is_known =
            std::any_of(narrows.begin(), narrows.end(), [&](const Narrows &other) {
              return other.direction == d && std::abs(other.position - point[d]) < 0.01;
            });
          // A gap that does not double within a quarter of the patch is no feature.
          if (!is_known && rise > std::max(1e-4 * length, 0.16 * gap.width))
            narrows.push_back(
              {d, point[d], touches ? 0 : 0.1 * length * std::sqrt(gap.width / rise)});
        }
    }
  } // namespace

  std::vector<std::array<SingularSide, 4>>
  find_singular_sides(const Structure &frame, const std::vector<Patch> &patches)
  {
    const Vicinity                           vicinity = vicinity_of(frame, patches);
    std::vector<std::array<SingularSide, 4>> sides(patches.size());
#pragma omp parallel for schedule(dynamic, 64) if (patches.size() > 1000)
    for (std::size_t p = 0; p < patches.size(); ++p)
      for (unsigned int side = 0; side < count_sides(patches[p].element.shape); ++side)
        sides[p][side] = examine_side(vicinity, patches, patches[p], side);
    return sides;
  }

  std::vector<std::vector<Narrows>>
  find_narrows(const Structure &frame, const std::vector<Patch> &patches)
  {
    std::vector<std::vector<Narrows>> narrows(patches.size());
    if (patches.size() > most_patches_for_narrows)
      return narrows;
    const Vicinity vicinity = vicinity_of(frame, patches);
#pragma omp parallel for schedule(dynamic) if (patches.size() > 100)
    for (std::size_t p = 0; p < patches.size(); ++p)
      {
        const Patch                     &patch  = patches[p];
        const std::vector<unsigned int> &sites  = frame.pieces[patch.piece].sites;
        const SurfacePoint               middle = patch.evaluate({0.5, 0.5});
        const double                     reach  = 0.1 * patch.geometry.radius;
        vicinity.for_each_in(
          vicinity.boxes[p].widened(reach), [&](const unsigned int q, const Index3 &offset) {
            const Patch       &other   = patches[q];
            const Motion       motion  = frame.lattice.motion(offset);
            const Motion       back    = motion.inverse();
            const SurfacePoint centre  = other.evaluate({0.5, 0.5});
            const Vector3      between = motion(centre.position) - middle.position;
            const Vector3      normal  = normalized(middle.area_vector());
            const double       play    = patch.geometry.bending + other.geometry.bending;
            // Faces that are back to back, or side by side, leave no fluid between them.
            if (dot(normal, motion.rotation(normalized(centre.area_vector()))) > play - 0.3 ||
                dot(normal, between) + std::min(play, 1.) * norm(between) <= 0 ||
                std::none_of(sites.begin(), sites.end(), [&](const unsigned int site) {
                  return vicinity.find_site(other.piece, site, offset).has_value();
                }))
              return;
            add_narrows(
              patch, vicinity.tolerance,
              [&](const Vector3 &point) {
                const SurfacePoint foot = other.evaluate(other.project(back(point)));
                const Vector3      away = back(point) - foot.position;
                const Vector3      out  = normalized(foot.area_vector());
                return Gap{dot(away, out) < -0.9 * norm(away) ? -norm(away) : norm(away),
                           motion.rotation(out)};
              },
              narrows[p]);
          });
        if (!frame.ground)
          continue;
        double lowest = infinity;
        for (const unsigned int site : sites)
          lowest = std::min(lowest, frame.ground->height(frame.lattice.position(site)));
        if (patch.element.degree > 1)
          add_narrows(
            patch, vicinity.tolerance,
            [&](const Vector3 &point) {
              return Gap{lowest + dot(point, frame.ground->normal), frame.ground->normal};
            },
            narrows[p]);
      }
    return narrows;
  }

  // A ball that touches the surface from inside grows until it meets another point of it. Leaving
  // points out, those of other sites too, can only let it grow larger.
  double
  largest_inner_radius(const Structure &frame, const std::vector<Patch> &patches)
  {
    constexpr std::size_t            most_points = 3000;
    const std::size_t                n_across    = patches.size() < most_points / 16 ? 4 : 1;
    std::vector<std::vector<Target>> points(frame.pieces.size());
    Box                              whole;
    for (std::size_t p = 0; p < patches.size(); ++p)
      {
        whole.include(Box::around(patches[p].element.nodes));
        if (patches[p].wetting.is_sheet() || patches[p].wetting.front != 0)
          continue;
        for (std::size_t j = 0; j < n_across && p % (1 + patches.size() / most_points) == 0; ++j)
          for (std::size_t i = 0; i < n_across; ++i)
            {
              const SurfacePoint point =
                patches[p].evaluate({(i + 0.5) / n_across, (j + 0.5) / n_across});
              points[patches[p].piece].push_back({point.position, normalized(point.area_vector())});
            }
      }

    const Index3 &cells = frame.lattice.cells;
    double        bound = whole.diagonal();
    for (unsigned int d = 0; d < 3; ++d)
      bound += (cells[d] - 1) * norm(frame.lattice.vectors[d]);
    double largest = 0;
    for (std::size_t p = 0; p < points.size(); ++p)
      {
        const unsigned int  site = frame.pieces[p].sites[frame.pieces[p].sites.size() / 2];
        std::vector<Target> others;
        for (std::size_t q = 0; q < points.size(); ++q)
          if (std::binary_search(frame.pieces[q].sites.begin(), frame.pieces[q].sites.end(), site))
            others.insert(others.end(), points[q].begin(), points[q].end());
        for (const Target &point : points[p])
          {
            double radius = bound;
            for (const Target &other : others)
              {
                // Close neighbours on a facet or a bump say nothing of the body's thickness.
                const Vector3 chord = point.position - other.position;
                const double  depth = dot(chord, point.normal);
                if (2 * radius * depth > dot(chord, chord) &&
                    dot(point.normal, other.normal) < smooth_cosine)
                  radius = dot(chord, chord) / (2 * depth);
              }
            largest = std::max(largest, radius);
          }
      }
    return largest > 0 ? largest : whole.diagonal() / 2;
  }
} // namespace bragg::internal
