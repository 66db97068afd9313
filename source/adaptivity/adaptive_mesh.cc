#include <bragg/adaptivity/adaptive_mesh.h>
#include <bragg/geometry/box_tree.h>
#include <bragg/geometry/offset_search.h>

#include <algorithm>
#include <utility>

namespace bragg::internal
{
  namespace
  {
    /** Below this a grading takes more from the smooth part of the field than it gains. */
    constexpr unsigned int lowest_graded_degree = 2;

    /** In units of the size of the edge's own field. */
    constexpr double longest_graded_span = 12;

    /**
     * The Gauss points on an interval over which a wave's phase changes by so much. Collocation at
     * them leaves about the square of the first Legendre coefficient that they miss.
     */
    unsigned int
    points_for_phase(const double phase, const double error)
    {
      auto count = static_cast<unsigned int>(1 + phase / 2);
      while (count <= max_degree &&
             (2 * count + 1) * std::pow(std::sph_bessel(count, phase / 2), 2) > error)
        ++count;
      return count;
    }

    ElementSpace
    space_of(const Leaf &leaf)
    {
      ElementSpace space;
      for (unsigned int d = 0; d < 2; ++d)
        {
          const Span &span = leaf.spans[d];
          space.degrees[d] = span.degree;
          if (span.degree >= lowest_graded_degree)
            space.gradings[d] = grading_towards(span.edge_scales[0] > 0, span.edge_scales[1] > 0);
        }
      return space;
    }

    /** The leaf's part of the patch, with the lowest degree that keeps its shape. */
    Element
    cut_out(const Patch &patch, const Leaf &leaf, const Shape shape)
    {
      const auto position = [&](const ReferencePoint &point) {
        const auto &[along_u, along_v] = leaf.spans;
        const double v                 = along_v.low + point.v * (along_v.high - along_v.low);
        if (shape == Shape::triangle)
          return patch.geometry.center +
                 patch.geometry.evaluate_ungraded({point.u * (1 - along_v.low), v}).position;
        return patch.evaluate({along_u.low + point.u * (along_u.high - along_u.low), v}).position;
      };
      for (Element element{shape, 1, {}};; ++element.degree)
        {
          element.nodes.clear();
          for (const ReferencePoint &node : geometry_nodes(shape, element.degree))
            element.nodes.push_back(position(node));
          const auto is_kept = [&](const ReferencePoint &point) {
            return norm(element.evaluate(point).position - position(point)) <
                   1e-10 * patch.geometry.radius;
          };
          if (element.degree == patch.element.degree ||
              (is_kept({0.13, 0.21}) && is_kept({0.43, 0.07}) && is_kept({0.31, 0.59})))
            return element;
        }
    }
  } // namespace

  AdaptiveMesh::AdaptiveMesh(std::shared_ptr<const Patches> all_patches, Goal wanted)
    : patches(std::move(all_patches))
    , goal(std::move(wanted))
    , site_sets(patches->site_sets)
    , leaves(patches->leaves)
  {
    // A triangle's layers come first, as they narrow towards the apex.
    for (const unsigned int direction : {1, 0})
      for (const Leaf &leaf : std::exchange(leaves, {}))
        resolve_span(leaf, direction, 0, leaves);

    Box    cell;
    double largest = 0;
    for (const Leaf &leaf : leaves)
      {
        cell.include(Box::around(patches->patches[leaf.patch].element.nodes));
        largest = std::max({largest, measure(leaf, 0)[0], measure(leaf, 1)[0]});
      }
    const Lattice &lattice = patches->frame.lattice;
    Box            whole;
    for (unsigned int site = 0; site < lattice.n_sites(); ++site)
      whole.include(moved(cell, lattice.frame(site)));
    for (const Vector3 &source : goal.sources)
      if (whole.widened(3 * largest).overlaps({source, source}))
        for (const Leaf &leaf : std::exchange(leaves, {}))
          resolve_source(leaf, source, leaves);
    sort_into_pieces();
  }

  double
  AdaptiveMesh::wavenumber(const Leaf &leaf) const
  {
    const Wetting &wetting = patches->patches[leaf.patch].wetting;
    double         result  = goal.wavenumber;
    for (const unsigned int region : {wetting.front, wetting.back.value_or(0)})
      if (region > 0)
        result = std::max(result, goal.inner_wavenumbers.at(region - 1));
    return result;
  }

  std::array<double, 2>
  AdaptiveMesh::measure(const Leaf &leaf, const unsigned int direction) const
  {
    const Patch          &patch  = patches->patches[leaf.patch];
    const Span           &along  = leaf.spans[direction];
    const Span           &across = leaf.spans[1 - direction];
    std::array<double, 2> result = {};
    for (const double side : {across.low, (across.low + across.high) / 2, across.high})
      {
        const auto tangent = [&](const double x) {
          return direction == 0 ? patch.evaluate({x, side}).tangent_u :
                                  patch.evaluate({side, x}).tangent_v;
        };
        const Vector3 middle = tangent((along.low + along.high) / 2);
        result[0]            = std::max(result[0], norm(middle) * (along.high - along.low));
        result[1] =
          std::max(result[1], norm(normalized(tangent(along.low)) - normalized(middle)) +
                                norm(normalized(tangent(along.high)) - normalized(middle)));
      }
    return result;
  }

  double
  AdaptiveMesh::distance(const Leaf &leaf, const unsigned int site, const Vector3 &point) const
  {
    const Patch  &patch  = patches->patches[leaf.patch];
    const Vector3 target = patches->frame.lattice.frame(site).inverse()(point);
    if (const double far = norm(target - patch.geometry.center) - patch.geometry.radius;
        far > 4 * patch.geometry.radius)
      return far;
    const auto &[along_u, along_v] = leaf.spans;
    return norm(target - patch
                           .evaluate(patch.project(target, {along_u.low, along_v.low},
                                                   {along_u.high, along_v.high}))
                           .position);
  }

  void
  AdaptiveMesh::resolve_span(Leaf               leaf,
                             const unsigned int direction,
                             const double       extra_phase,
                             std::vector<Leaf> &result) const
  {
    // Even at rest, a field varies with the size of the body and the curvature of its surface.
    Span &span                   = leaf.spans[direction];
    const auto [length, turning] = measure(leaf, direction);
    const double rate =
      std::hypot(wavenumber(leaf), 4 / patches->body_sizes[patches->patches[leaf.patch].piece]);
    const double phase = std::hypot(rate * length, 2 * turning);

    // The companion's points are as many as the degree.
    const unsigned int most    = goal.degree ? std::max(1U, *goal.degree) : highest_first_degree;
    unsigned int       n_parts = 1;
    while (points_for_phase(phase / n_parts, goal.error) > most)
      n_parts += 1 + n_parts / 16;
    if (n_parts > 1)
      {
        for (Span rest = span; n_parts > 0; --n_parts)
          {
            const std::array<Span, 2> parts =
              n_parts > 1 ? rest.split(1. / n_parts) : std::array{rest, rest};
            resolve_span(leaf.with_span(direction, parts[0]), direction, 0, result);
            rest = parts[1];
          }
        return;
      }

    span.degree = std::min(most, points_for_phase(std::hypot(phase, extra_phase), goal.error));
    // The first Gauss point's distance from an edge decides what is lost without a grading.
    if (goal.spares_edges &&
        0.15 * std::pow(1.4 * phase / std::pow(span.degree + 1, 2), 4. / 3) < goal.error)
      span.edge_scales = {};
    if (span.is_singular() && phase > 3 * std::pow(goal.error, 0.75))
      {
        const auto [lower, upper] = span.edge_scales;
        const double scale = std::min(lower > 0 ? lower : infinity, upper > 0 ? upper : infinity);
        span.degree        = points_for_phase(std::hypot(1.5 * phase, 2), goal.error) +
                      (lower > 0 && upper > 0 ? 1 : 0);
        // The ends of a long leaf hold two scales, that of the edge and that of the body.
        if ((span.degree > most && phase > 0.1) || length > longest_graded_span * scale)
          {
            for (const Span &part : span.split_naturally())
              resolve_span(leaf.with_span(direction, part), direction, part.is_singular() ? 0 : 2,
                           result);
            return;
          }
      }
    span.degree = goal.degree.value_or(std::min(most, span.degree));
    result.push_back(leaf);
  }

  void
  AdaptiveMesh::resolve_source(Leaf leaf, const Vector3 &source, std::vector<Leaf> &result)
  {
    const std::array<double, 2> lengths = {measure(leaf, 0)[0], measure(leaf, 1)[0]};
    const double                longest = std::max(lengths[0], lengths[1]);

    // Gauss rules converge with the Bernstein ellipse through the source.
    const auto points_for = [&](const double gap, const double length) {
      return std::ceil(-std::log(goal.error / 3) / (2 * std::asinh(2 * gap / length)));
    };
    const double most =
      goal.degree ? std::max(1U, *goal.degree) : 5 - std::log10(goal.error / 0.01);
    std::vector<unsigned int> near;
    std::vector<unsigned int> far;
    double                    nearest = infinity;
    for (const unsigned int site : site_sets[leaf.sites])
      {
        const double gap = distance(leaf, site, source);
        if (points_for(gap, longest) > most && gap < 2 * longest &&
            longest > 1e-8 * patches->patches[leaf.patch].geometry.radius)
          near.push_back(site);
        else
          {
            far.push_back(site);
            nearest = std::min(nearest, gap);
          }
      }

    for (const unsigned int site : near)
      {
        const unsigned int d = lengths[0] > lengths[1] ? 0 : 1;
        for (Span half : leaf.spans[d].split(0.5))
          {
            // Half as long, it needs fewer points for the rest of the field.
            if (!goal.degree && half.degree > (half.is_singular() ? 3 : 2) &&
                goal.wavenumber * lengths[d] < half.degree)
              --half.degree;
            resolve_source(
              Leaf{leaf.patch, site_sets.number({site}), leaf.spans}.with_span(d, half), source,
              result);
          }
      }
    if (far.empty())
      return;
    if (!near.empty())
      leaf.sites = site_sets.number(far);
    for (unsigned int d = 0; d < 2 && !goal.degree; ++d)
      leaf.spans[d].degree = std::max(
        leaf.spans[d].degree,
        static_cast<unsigned int>(std::min<double>(max_degree, points_for(nearest, lengths[d]))));
    result.push_back(leaf);
  }

  void
  AdaptiveMesh::sort_into_pieces()
  {
    const auto shape = [](const Leaf &leaf) {
      const auto &[u, v] = leaf.spans;
      return std::tie(leaf.patch, u.low, u.high, u.edge_scales, u.degree, v.low, v.high,
                      v.edge_scales, v.degree);
    };
    std::stable_sort(leaves.begin(), leaves.end(),
                     [&](const Leaf &a, const Leaf &b) { return shape(a) < shape(b); });
    for (const Leaf &leaf : std::exchange(leaves, {}))
      if (leaves.empty() || shape(leaves.back()) != shape(leaf))
        leaves.push_back(leaf);
      else
        {
          std::vector<unsigned int> sites;
          std::merge(site_sets[leaf.sites].begin(), site_sets[leaf.sites].end(),
                     site_sets[leaves.back().sites].begin(), site_sets[leaves.back().sites].end(),
                     std::back_inserter(sites));
          leaves.back().sites = site_sets.number(sites);
        }

    const auto key = [&](const Leaf &leaf) {
      return std::pair(patches->frame.pieces[patches->patches[leaf.patch].piece].part, leaf.sites);
    };
    std::stable_sort(leaves.begin(), leaves.end(),
                     [&](const Leaf &a, const Leaf &b) { return key(a) < key(b); });
  }

  std::shared_ptr<const Discretization>
  AdaptiveMesh::discretize() const
  {
    return std::make_shared<const Discretization>(patches->wettings.with_twins(cut_out_leaves()));
  }

  Structure
  AdaptiveMesh::cut_out_leaves() const
  {
    Structure structure{patches->frame.lattice, patches->frame.ground, {}};
    for (std::size_t l = 0; l < leaves.size(); ++l)
      {
        const Leaf        &leaf  = leaves[l];
        const Patch       &patch = patches->patches[leaf.patch];
        const unsigned int part  = patches->frame.pieces[patch.piece].part;
        if (l == 0 || leaves[l - 1].sites != leaf.sites || structure.pieces.back().part != part)
          structure.pieces.push_back({{}, {}, site_sets[leaf.sites], part});

        // A triangle's polynomials take fewer unknowns, unless it needs one direction far more.
        ElementSpace space             = space_of(leaf);
        const auto &[along_u, along_v] = leaf.spans;
        const auto [lowest, highest]   = std::minmax({along_u.degree, along_v.degree});
        const bool is_triangle =
          patch.element.shape == Shape::triangle && along_u.high - along_u.low == 1 &&
          along_v.high == 1 && space.gradings == std::array<Grading, 2>{} && highest <= 2 * lowest;
        if (is_triangle)
          space.degrees = {highest, highest};

        // The differentiated equation is the less accurate, and would outweigh in small leaves.
        const double share   = std::min(along_u.high - along_u.low, along_v.high - along_v.low);
        space.coupling_share = std::clamp(
          goal.wavenumber * std::min(measure(leaf, 0)[0], measure(leaf, 1)[0]), share, 1.);

        Piece &piece = structure.pieces.back();
        piece.elements.push_back(
          cut_out(patch, leaf, is_triangle ? Shape::triangle : Shape::quadrilateral));
        piece.surfaces.push_back(patch.surface);
        piece.spaces.push_back(space);
      }
    return structure;
  }

  std::shared_ptr<const Discretization>
  with_degrees_changed(const Discretization &discretization, const int change)
  {
    Structure structure = discretization.structure;
    for (Piece &piece : structure.pieces)
      for (ElementSpace &space : piece.spaces)
        for (unsigned int &degree : space.degrees)
          degree = std::clamp<int>(static_cast<int>(degree) + change, 0, max_degree);
    return std::make_shared<const Discretization>(std::move(structure));
  }
} // namespace bragg::internal
