#include <bragg/operators/dense_operator.h>
#include <bragg/operators/tree/limits.h>
#include <bragg/operators/tree/product.h>
#include <bragg/operators/tree_operator.h>

#include <algorithm>
#include <map>

namespace bragg::internal
{
  namespace
  {
    using namespace tree;

    /** What a forest stores and does. A product's work is summed over the columns. */
    struct Tally
    {
      double rows              = 0;
      double near_entries      = 0;
      double leaf_entries      = 0;
      double coaxial_entries   = 0;
      double bookkeeping_bytes = 0;
      double scratch_rows      = 0;
      double matrix_flops      = 0;
      double translation_flops = 0;
    };

    /**
     * Follows a few evenly spread elements down each tree. A sum over the nodes they pass, with
     * these weights, estimates the sum over all nodes.
     */
    std::vector<double>
    sample_weights(const Forest &forest)
    {
      constexpr double    n_samples = 23;
      std::vector<double> weights;
      for (const Node &node : forest.nodes)
        {
          const Node  &root    = forest.nodes[forest.trees[node.tree].root];
          const double step    = std::max(1., root.size() / n_samples);
          const double samples = std::round((node.end - root.first) / step) -
                                 std::round((node.first - root.first) / step);
          weights.push_back(samples * step / node.size());
        }
      return weights;
    }

    /** A lone column fills two SIMD lanes, and takes as long as eight. */
    double
    translation_flops(const double from, const double to, const double n_columns)
    {
      const auto turn = [](const double order) { return std::pow(order + 2.5, 3); };
      return 9 * (turn(from) + turn(to)) * (n_columns + 5);
    }

    void
    tally_nodes(const Forest              &forest,
                const Interactions        &interactions,
                const std::vector<double> &weights,
                Tally                     &tally)
    {
      for (std::size_t n = 0; n < forest.nodes.size(); ++n)
        {
          const Node          &node      = forest.nodes[n];
          const NodeExpansion &expansion = interactions.expansions[n];
          const auto   n_columns = static_cast<double>(forest.trees[node.tree].sites.size());
          const double waves     = weights[n] * static_cast<double>(expansion.size());
          const double rows      = node.is_leaf() ? static_cast<double>(node.n_rows) : 0;
          tally.rows += rows;
          tally.scratch_rows += 2 * (rows + waves);
          tally.leaf_entries += 2 * rows * waves;
          tally.matrix_flops += 16 * rows * waves * n_columns;
          if (const auto parent_order = interactions.expansions[node.parent].order;
              parent_order && node.level > 0)
            {
              tally.coaxial_entries +=
                weights[n] *
                static_cast<double>(n_coaxial_entries(*parent_order, *expansion.order));
              tally.translation_flops +=
                2 * weights[n] * translation_flops(*parent_order, *expansion.order, n_columns);
            }
        }
    }

    void
    tally_far_pairs(const Forest              &forest,
                    const Interactions        &interactions,
                    const std::vector<double> &weights,
                    Tally                     &tally)
    {
      // Pairs with the same scales share a limited set of distances.
      struct Group
      {
        double pairs   = 0;
        double entries = 0;
      };
      std::map<std::tuple<unsigned int, double, double>, Group> groups;
      for (const Interaction &pair : interactions.far)
        {
          const double weight = weights[pair.target];
          Group       &group =
            groups[{pair.link, forest.nodes[pair.target].scale, forest.nodes[pair.source].scale}];
          group.pairs += weight;
          group.entries +=
            weight * static_cast<double>(n_coaxial_entries(pair.source_order, pair.target_order));
          tally.translation_flops +=
            weight * translation_flops(pair.source_order, pair.target_order,
                                       static_cast<double>(forest.links[pair.link].columns.size()));
          tally.bookkeeping_bytes += weight * (sizeof(Interaction) + 8);
        }
      for (const auto &[key, group] : groups)
        tally.coaxial_entries +=
          group.entries /
          (2 +
           group.pairs / (forest.links[std::get<0>(key)].placement.is_identity() ? 1000 : 10000));
    }

    Tally
    tally_of(const Forest &forest, const ErrorModel &model)
    {
      const std::vector<double> weights = sample_weights(forest);
      const Interactions        interactions(forest, model, weights);
      Tally                     tally;
      tally.bookkeeping_bytes = static_cast<double>(forest.memory_consumption());
      tally_nodes(forest, interactions, weights, tally);
      tally_far_pairs(forest, interactions, weights, tally);
      for (const Interaction &pair : interactions.near)
        {
          const double entries =
            weights[pair.target] * static_cast<double>(forest.nodes[pair.target].n_rows *
                                                       forest.nodes[pair.source].n_rows);
          tally.near_entries += entries;
          tally.matrix_flops +=
            8 * entries * static_cast<double>(forest.links[pair.link].columns.size());
          tally.bookkeeping_bytes += weights[pair.target] * (sizeof(Interaction) + 8);
        }
      return tally;
    }

    Cost
    cost_of(const Tally          &tally,
            const Discretization &discretization,
            const Equation       &equation,
            const ErrorModel     &model,
            const std::size_t     n_sites)
    {
      const double number = bytes_per_number(model.precision);
      const double stored =
        number * (tally.near_entries + tally.leaf_entries + tally.coaxial_entries);
      const double site_scratch = number * tally.scratch_rows;
      const double flops        = machine::flops_per_second * 16 / number;
      const auto   batch = static_cast<double>(std::min(n_sites, sites_per_batch(site_scratch)));
      const double moved = stored + 3 * site_scratch * static_cast<double>(n_sites);
      return {tally.near_entries * 2 * seconds_per_entry(discretization, equation) +
                tally.rows * seconds_per_singular_row(discretization, equation) +
                machine::seconds_per_leaf_entry * tally.leaf_entries +
                machine::seconds_per_coaxial_entry * tally.coaxial_entries,
              (tally.matrix_flops + 2 * tally.translation_flops) / flops +
                moved / machine::bytes_per_second,
              stored + tally.bookkeeping_bytes + site_scratch * batch};
    }

    /** A block of sites that is small, yet shows how cells lie among their neighbours. */
    std::vector<unsigned int>
    sample_sites(const Structure &structure)
    {
      constexpr std::size_t max_elements = 4000;
      const Lattice        &lattice      = structure.lattice;
      const Piece          &largest      = *std::max_element(
                      structure.pieces.begin(), structure.pieces.end(), [](const Piece &a, const Piece &b) {
          return a.elements.size() * a.sites.size() < b.elements.size() * b.sites.size();
        });

      // Grow the shortest side of the block.
      Index3 size = {1, 1, 1};
      while (largest.elements.size() * size[0] * size[1] * size[2] < max_elements / 2)
        {
          const auto length = [&](const unsigned int d) {
            return size[d] < lattice.cells[d] ? size[d] * norm(lattice.vectors[d]) :
                                                std::numeric_limits<double>::infinity();
          };
          const unsigned int d =
            std::min({0U, 1U, 2U}, [&](const unsigned int a, const unsigned int b) {
              return length(a) < length(b);
            });
          if (size[d] == lattice.cells[d])
            break;
          ++size[d];
        }

      Index3 corner = lattice.index(largest.sites[largest.sites.size() / 2]);
      for (unsigned int d = 0; d < 3; ++d)
        corner[d] = std::min(corner[d], lattice.cells[d] - size[d]);
      const Lattice             block{size, lattice.vectors, {}};
      std::vector<unsigned int> sites;
      for (unsigned int site = 0; site < block.n_sites(); ++site)
        {
          const Index3 index = block.index(site);
          sites.push_back(
            lattice.site({corner[0] + index[0], corner[1] + index[1], corner[2] + index[2]}));
        }
      return sites;
    }

    /** The levels above a sample, whose boxes hold four times as much as their children. */
    Tally
    tally_upper_levels(const ErrorModel &model,
                       double            radius,
                       double            n_boxes,
                       const double      whole_radius)
    {
      constexpr double partners = 25;
      Tally            tally;
      for (; radius < whole_radius / 3 && n_boxes > 2; radius *= 2, n_boxes /= 4)
        {
          const unsigned int order = model.order(radius, 3 * radius).value_or(max_wave_order);
          const double       pairs = n_boxes * std::min(partners, n_boxes / 2);
          tally.coaxial_entries += (n_boxes + std::min(pairs / 2, 2000.)) *
                                   static_cast<double>(n_coaxial_entries(order, order));
          tally.translation_flops += pairs * translation_flops(order, order, 1);
        }
      return tally;
    }
  } // namespace

  Cost
  tree_operator_cost(const Discretization             &discretization,
                     const Equation                   &equation,
                     const std::vector<Neighbour>     &neighbours,
                     const std::optional<unsigned int> truncation_number)
  {
    check_cell_size(discretization, equation.green.modulus());
    const ErrorModel model(discretization, equation, truncation_number);
    const Forest     forest = Forest::of_cell(discretization, neighbours, equation.tolerance);
    return cost_of(tally_of(forest, model), discretization, equation, model,
                   discretization.structure.lattice.n_sites());
  }

  Cost
  fmm_operator_cost(const Discretization             &discretization,
                    const Equation                   &equation,
                    const std::optional<unsigned int> truncation_number)
  {
    check_structure_size(discretization, equation.green.modulus());
    const ErrorModel model(discretization, equation, truncation_number);
    const Forest     forest =
      Forest::of_sites(discretization, sample_sites(discretization.structure), equation.tolerance);
    const Cost   sample = cost_of(tally_of(forest, model), discretization, equation, model, 1);
    const Node  &root   = forest.nodes.front();
    const double copies =
      static_cast<double>(discretization.n_dofs()) / static_cast<double>(root.n_rows);
    Cost cost{copies * sample.assembly_seconds, copies * sample.product_seconds,
              copies * sample.bytes};
    if (copies > 1)
      cost = cost + cost_of(tally_upper_levels(model, root.ball.radius / 2, 4 * copies,
                                               structure_radius(discretization)),
                            discretization, equation, model, 1);
    return cost;
  }
} // namespace bragg::internal
