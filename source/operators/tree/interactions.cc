#include <bragg/assembly/element_moments.h>
#include <bragg/assembly/rounding.h>
#include <bragg/error.h>
#include <bragg/operators/tree/interactions.h>

#include <algorithm>
#include <numeric>

namespace bragg::internal::tree
{
  namespace
  {
    /** A far partner stays this many radii from a node's center. */
    constexpr double separation = 2.2;

    class Traversal
    {
    public:
      Traversal(const Forest              &forest,
                const ErrorModel          &model,
                const std::vector<double> &target_weights,
                Interactions              &result)
        : forest(forest)
        , model(model)
        , target_weights(target_weights)
        , result(result)
      {
      }

      void
      visit(const unsigned int link, const unsigned int t, const unsigned int s)
      {
        if ((!target_weights.empty() && target_weights[t] == 0) || add_if_far({link, t, s}))
          return;
        const Node &target = forest.nodes[t];
        const Node &source = forest.nodes[s];
        if (target.is_leaf() && source.is_leaf())
          result.near.push_back({link, t, s});
        else if (source.is_leaf() ||
                 (!target.is_leaf() && target.ball.radius >= source.ball.radius))
          for (unsigned int child = target.first_child; child < target.end_child; ++child)
            visit(link, child, s);
        else
          for (unsigned int child = source.first_child; child < source.end_child; ++child)
            visit(link, t, child);
      }

    private:
      bool
      add_if_far(Interaction pair)
      {
        const Node  &target      = forest.nodes[pair.target];
        const Node  &source      = forest.nodes[pair.source];
        const double distance    = norm(displacement_of(forest, pair).vector);
        const double from_target = distance - source.ball.radius;
        const double from_source = distance - target.ball.radius;
        if (from_target < separation * target.ball.radius ||
            from_source < separation * source.ball.radius)
          return false;
        const auto target_order = model.order(target.ball.radius, from_target);
        const auto source_order = model.order(source.ball.radius, from_source);
        if (!target_order || !source_order)
          return false;

        // Between few unknowns, a block is cheaper.
        const double highest = std::max(*target_order, *source_order) + 1;
        if (static_cast<double>(target.n_rows * source.n_rows) < 0.5 * highest * highest * highest)
          return false;

        pair.target_order = static_cast<unsigned short>(*target_order);
        pair.source_order = static_cast<unsigned short>(*source_order);
        result.far.push_back(pair);
        require(pair.target, *target_order, from_target);
        require(pair.source, *source_order, from_source);
        return true;
      }

      void
      require(const unsigned int node, const unsigned int order, const double distance)
      {
        NodeExpansion &expansion = result.expansions[node];
        expansion                = {std::max(order, expansion.order.value_or(0)),
                                    std::min(distance, expansion.distance)};
      }

      const Forest              &forest;
      const ErrorModel          &model;
      const std::vector<double> &target_weights;
      Interactions              &result;
    };
  } // namespace

  ErrorModel::ErrorModel(const Discretization             &discretization,
                         const Equation                   &equation,
                         const std::optional<unsigned int> fixed_order)
    : precision(near_field_precision(discretization, equation))
    , wavenumber(equation.green.modulus())
    , tolerance(equation.tolerance)
    , fixed_order(fixed_order)
    , derivative_length(internal::derivative_length(discretization, equation))
  {
    if (fixed_order > max_wave_order)
      throw Error(
        "A truncation number of " + std::to_string(*fixed_order) + " is more than the " +
        std::to_string(max_wave_order) +
        " that the multipole tree supports. Lower it in subsection Solver, or set it to auto.");
  }

  double
  ErrorModel::tolerance_at(const double distance) const
  {
    // One pair is a small part of a product. The factors are calibrated on smooth vectors.
    return 15 * tolerance / (1 + 6 * derivative_length / distance);
  }

  std::optional<unsigned int>
  ErrorModel::order(const double radius, const double distance) const
  {
    if (fixed_order)
      return fixed_order;
    const auto order =
      expansion_order(wavenumber, radius, distance, std::min(1e-2, tolerance_at(distance)));

    // Errors in travelling waves add up over many more pairs than those in the evanescent ones.
    const auto travelling =
      expansion_order(wavenumber, radius, std::numeric_limits<double>::infinity(), 3 * tolerance);
    if (!order || !travelling)
      return std::nullopt;
    return std::max({*order, *travelling, 3U});
  }

  Interactions::Interactions(const Forest              &forest,
                             const ErrorModel          &model,
                             const std::vector<double> &target_weights)
    : expansions(forest.nodes.size())
  {
    Traversal traversal(forest, model, target_weights, *this);
    for (unsigned int link = 0; link < forest.links.size(); ++link)
      traversal.visit(link, forest.trees[forest.links[link].target_tree].root,
                      forest.trees[forest.links[link].source_tree].root);
    near.shrink_to_fit();
    far.shrink_to_fit();

    // A node also carries its ancestors' interactions.
    for (std::size_t n = 0; n < forest.nodes.size(); ++n)
      if (const Node &node = forest.nodes[n]; node.level > 0 && expansions[node.parent].order)
        {
          const NodeExpansion &parent = expansions[node.parent];
          const double         distance =
            parent.distance - norm(node.ball.center - forest.nodes[node.parent].ball.center);
          const unsigned int order =
            model.order(node.ball.radius, distance).value_or(*parent.order);
          expansions[n] = {
            std::max(expansions[n].order.value_or(0), std::min(order + 1, *parent.order)),
            std::min(expansions[n].distance, distance)};
        }
  }

  Displacement
  displacement_of(const Forest &forest, const Interaction &interaction)
  {
    const Placement &placement = forest.links[interaction.link].placement;
    return {placement.point(forest.nodes[interaction.target].ball.center) -
              forest.nodes[interaction.source].ball.center,
            placement.mirrored ? placement.mirror_normal : Vector3(), placement.factor};
  }

  InteractionIndex::InteractionIndex(const std::vector<Interaction> &interactions,
                                     unsigned int Interaction::*const role,
                                     const std::size_t                n_nodes)
    : starts(n_nodes + 1)
    , indices(interactions.size())
  {
    for (const Interaction &interaction : interactions)
      ++starts[interaction.*role + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<unsigned int> next = starts;
    for (unsigned int i = 0; i < interactions.size(); ++i)
      indices[next[interactions[i].*role]++] = i;
  }
} // namespace bragg::internal::tree
