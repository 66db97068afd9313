#include <bragg/adaptivity/adaptive_mesh.h>
#include <bragg/assembly/mirrors.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** About what one step of refinement leaves of an element's error. */
    constexpr double gain_per_step = 0.4;

    /** In thicknesses of a boundary layer. On longer spans, no degree gets its edge right. */
    constexpr double longest_viscous_span = 4;

    /** The degree of the layers that lead down to those. */
    constexpr unsigned int viscous_degree = 4;

    /** The indicators of one mesh cannot foresee more of a gain than this. */
    constexpr double least_factor = 0.012;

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
            for (Span part : span.split_naturally())
              {
                n_steps[d]  = part.is_singular() ? rest : std::min(rest, 1U);
                part.degree = std::max(viscous_degree, part.is_singular() ? 0 : span.degree - 1);
                improve(leaf.with_span(d, part), n_steps, result);
              }
            return;
          }
        else if (goal.degree ||
                 span.degree >= (span.is_singular() ? highest_first_degree : max_degree))
          {
            n_steps[d] -= std::min(n_steps[d], 2U);
            for (Span part : span.split_naturally())
              {
                part.degree = goal.degree.value_or(span.degree - 2);
                improve(leaf.with_span(d, part), n_steps, result);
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
} // namespace bragg::internal
