#include <bragg/adaptivity/adaptive_mesh.h>
#include <bragg/assembly/mirrors.h>
#include <bragg/geometry/box_tree.h>
#include <bragg/geometry/offset_search.h>

#include <algorithm>
#include <utility>

namespace bragg::internal
{
  namespace
  {
    /** The share of a span that becomes the layer along its singular end. */
    constexpr double layer_share = 0.25;

    /** About what one step of refinement leaves of an element's error. */
    constexpr double gain_per_step = 0.4;

    /** Below this a grading takes more from the smooth part of the field than it gains. */
    constexpr unsigned int lowest_graded_degree = 2;

    /** Beyond this a span is rather split, which leaves refinement room to raise its degree. */
    constexpr unsigned int highest_first_degree = 7;

    /** In units of the size of the edge's own field. */
    constexpr double longest_graded_span = 12;

    /** In thicknesses of a boundary layer. On longer spans, no degree gets its edge right. */
    constexpr double longest_viscous_span = 4;

    /** The degree of the layers that lead down to those. */
    constexpr unsigned int viscous_degree = 4;

    /** The indicators of one mesh cannot foresee more of a gain than this. */
    constexpr double least_factor = 0.012;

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

    /** Cuts a layer off a singular end, and else halves. */
    std::array<Span, 2>
    split_naturally(const Span &span)
    {
      const bool lower = span.edge_scales[0] > 0;
      const bool upper = span.edge_scales[1] > 0;
      return span.split(lower == upper ? 0.5 : (lower ? layer_share : 1 - layer_share));
    }

    Leaf
    with_span(Leaf leaf, const unsigned int direction, const Span &span)
    {
      leaf.spans[direction] = span;
      return leaf;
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

    /** Gives mirror images the mean of their errors, so that they stay alike. */
    void
    even_out(const Discretization   &discretization,
             const std::size_t       piece,
             Indicators::value_type &errors)
    {
      const std::vector<ElementGeometry> &elements = discretization.pieces[piece].elements;
      const Mirrors                       mirrors(discretization, piece, 1e-3);
      for (std::size_t m = 0; m < mirrors.normals.size(); ++m)
        for (std::size_t e = 0; e < elements.size(); ++e)
          {
            const std::size_t image = mirrors.element_images[m][e];
            const Vector3     along =
              mirrored(elements[e].evaluate(reference_center(elements[e].shape)).tangent_u,
                       mirrors.normals[m]);
            const SurfacePoint other =
              elements[image].evaluate(reference_center(elements[image].shape));
            const bool is_turned = std::abs(dot(along, normalized(other.tangent_v))) >
                                   std::abs(dot(along, normalized(other.tangent_u)));
            for (unsigned int d = 0; d < 2; ++d)
              {
                double &theirs = errors[image][is_turned ? 1 - d : d];
                errors[e][d] = theirs = (errors[e][d] + theirs) / 2;
              }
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
            resolve_span(with_span(leaf, direction, parts[0]), direction, 0, result);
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
            for (const Span &part : split_naturally(span))
              resolve_span(with_span(leaf, direction, part), direction, part.is_singular() ? 0 : 2,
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
            resolve_source(with_span({leaf.patch, site_sets.number({site}), leaf.spans}, d, half),
                           source, result);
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

  bool
  AdaptiveMesh::hides_viscous_edge(const Leaf &leaf, const unsigned int direction) const
  {
    return goal.viscous_thickness > 0 && leaf.spans[direction].is_singular() &&
           !patches->patches[leaf.patch].wetting.back &&
           measure(leaf, direction)[0] > longest_viscous_span * goal.viscous_thickness;
  }

  void
  AdaptiveMesh::improve(Leaf                        leaf,
                        std::array<unsigned int, 2> n_steps,
                        std::vector<Leaf>          &result) const
  {
    for (unsigned int d = 0; d < 2; ++d)
      for (Span &span = leaf.spans[d]; n_steps[d] > 0; --n_steps[d], ++span.degree)
        if (!goal.degree && span.degree >= viscous_degree && hides_viscous_edge(leaf, d))
          {
            const unsigned int rest = n_steps[d] - 1;
            for (Span part : split_naturally(span))
              {
                n_steps[d]  = part.is_singular() ? rest : std::min(rest, 1U);
                part.degree = std::max(viscous_degree, part.is_singular() ? 0 : span.degree - 1);
                improve(with_span(leaf, d, part), n_steps, result);
              }
            return;
          }
        else if (goal.degree ||
                 span.degree >= (span.is_singular() ? highest_first_degree : max_degree))
          {
            n_steps[d] -= std::min(n_steps[d], 2U);
            for (Span part : split_naturally(span))
              {
                part.degree = goal.degree.value_or(span.degree - 2);
                improve(with_span(leaf, d, part), n_steps, result);
              }
            return;
          }
    result.push_back(leaf);
  }

  void
  AdaptiveMesh::refine(Indicators indicators, const double factor, const bool has_failed)
  {
    const std::shared_ptr<const Discretization> discretization = discretize();
    std::vector<std::array<double, 2>>          errors;
    for (std::size_t p = 0; p < indicators.size(); ++p)
      {
        even_out(*discretization, p, indicators[p]);
        const auto twins = patches->wettings.twins(discretization->structure.pieces[p]);
        for (const auto &[e, twin] : twins)
          for (unsigned int d = 0; d < 2; ++d)
            indicators[p][e][d] += indicators[p][twin][d];
        indicators[p].resize(indicators[p].size() - twins.size());
        errors.insert(errors.end(), indicators[p].begin(), indicators[p].end());
      }

    // The highest polynomial shows little of what lies between the edge and the first nodes.
    for (std::size_t l = 0; l < leaves.size(); ++l)
      for (unsigned int d = 0; d < 2; ++d)
        errors[l][d] *= hides_viscous_edge(leaves[l], d) ? 5 : 1;

    // A step adds as many unknowns as the leaf has points across it. All that gain more than a
    // threshold for each are taken, so that elements which are alike stay alike.
    const double most_steps = 5;
    const auto   gain       = [&](const std::size_t l, const unsigned int d) {
      return errors[l][d] / (leaves[l].spans[1 - d].degree + 1);
    };
    double total     = 0;
    double threshold = 0;
    for (std::size_t l = 0; l < leaves.size(); ++l)
      for (unsigned int d = 0; d < 2; ++d)
        {
          total += errors[l][d];
          threshold = std::max(threshold, gain(l, d));
        }
    std::vector<std::array<unsigned int, 2>> n_steps(leaves.size(), {1, 1});
    for (double rest = total; rest > total * std::clamp(factor, least_factor, 0.7);)
      {
        threshold *= 0.8;
        rest = 0;
        for (std::size_t l = 0; l < leaves.size(); ++l)
          for (unsigned int d = 0; d < 2; ++d)
            {
              n_steps[l][d] = static_cast<unsigned int>(
                std::clamp(std::ceil(std::log(threshold / gain(l, d)) / std::log(gain_per_step)),
                           0., most_steps));
              rest += errors[l][d] * std::pow(gain_per_step, n_steps[l][d]);
            }
      }

    // Where the field is constant along a curve, the error of the shape shows in no indicator.
    const auto is_curved = [&](const Leaf &leaf, const unsigned int d) {
      return measure(leaf, d)[1] > 1e-3;
    };
    unsigned int lowest = max_degree;
    for (const Leaf &leaf : leaves)
      for (unsigned int d = 0; d < 2; ++d)
        if (is_curved(leaf, d))
          lowest = std::min(lowest, leaf.spans[d].degree);

    std::vector<Leaf> finer;
    for (std::size_t l = 0; l < leaves.size(); ++l)
      {
        Leaf leaf = leaves[l];
        for (unsigned int d = 0; d < 2 && !goal.degree; ++d)
          if (Span &span = leaf.spans[d]; has_failed && span.degree == lowest && is_curved(leaf, d))
            n_steps[l][d] = std::max(n_steps[l][d], 1U);
          // The first guess knew nothing of the field, which may hardly change along some
          // direction.
          else if (is_first_guess && !span.is_singular() && 100 * gain(l, d) < threshold &&
                   span.degree > (is_curved(leaf, d) ? 2 : 1))
            --span.degree;
        improve(leaf, n_steps[l], finer);
      }
    leaves         = std::move(finer);
    is_first_guess = false;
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
