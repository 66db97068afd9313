#include <bragg/assembly/element_integrator.h>
#include <bragg/assembly/element_moments.h>
#include <bragg/numerics/parallel.h>
#include <bragg/operators/tree/stored_operators.h>

#include <map>
#include <tuple>

namespace bragg::internal::tree
{
  namespace
  {
    /** Returns the end of what it wrote. */
    template <typename Real>
    std::complex<Real> *
    store(const ConstMatrixView block, std::complex<Real> *destination)
    {
      for (std::size_t j = 0; j < block.n_columns; ++j)
        for (std::size_t i = 0; i < block.n_rows; ++i)
          *destination++ = static_cast<std::complex<Real>>(block(i, j));
      return destination;
    }

    std::array<InteractionIndex, 2>
    index_both_ways(const std::vector<Interaction> &interactions, const std::size_t n_nodes)
    {
      return {InteractionIndex(interactions, &Interaction::target, n_nodes),
              InteractionIndex(interactions, &Interaction::source, n_nodes)};
    }

    /** Integrates each element of a source leaf for all the leaves near it at once. */
    template <typename Real>
    class NearIntegrator
    {
    public:
      NearIntegrator(const Forest &forest,

                     const Equation     &equation,
                     std::complex<Real> *blocks)
        : forest(forest)
        , equation(equation)
        , integrator(equation)
        , blocks(blocks)
      {
      }

      /** The pairs share their link and source. */
      void
      integrate(const std::vector<Interaction> &pairs)
      {
        const Node      &source    = forest.nodes[pairs.front().source];
        const Placement &placement = forest.links[pairs.front().link].placement;
        std::size_t      column    = 0;
        for (unsigned int e = source.first; e < source.end; ++e)
          {
            const PlacedElement &element = forest.elements[e];
            if (e == source.first || norm(element.shift - forest.elements[e - 1].shift) > 0)
              place_targets(pairs, placement, element.shift);
            entries.assign(targets.size() * element.n_rows, 0.);
            const MatrixView block{entries.data(), targets.size(), element.n_rows, targets.size()};
            integrator.add(*element.geometry, equation.layers[element.surface], targets,
                           own_rows < 0 ? -1 : own_rows + static_cast<std::ptrdiff_t>(column),
                           placement.factor, block);

            std::size_t row = 0;
            for (const Interaction &pair : pairs)
              {
                const std::size_t n_rows = forest.nodes[pair.target].n_rows;
                store(block.rows(row, n_rows), blocks + pair.storage + column * n_rows);
                row += n_rows;
              }
            column += element.n_rows;
          }
      }

    private:
      void
      place_targets(const std::vector<Interaction> &pairs,
                    const Placement                &placement,
                    const Vector3                  &source_shift)
      {
        targets.clear();
        own_rows = -1;
        for (const Interaction &pair : pairs)
          {
            if (pair.target == pair.source && placement.is_identity())
              own_rows = static_cast<std::ptrdiff_t>(targets.size());
            for (unsigned int e = forest.nodes[pair.target].first;
                 e < forest.nodes[pair.target].end; ++e)
              {
                const PlacedElement &element = forest.elements[e];
                Placement            moved   = placement;
                moved.shift                  = placement.point(element.shift) - source_shift;
                for (unsigned int i = 0; i < element.n_rows; ++i)
                  targets.push_back(moved.target(element.collocation_points[i]));
              }
          }
      }

      const Forest       &forest;
      const Equation     &equation;
      ElementIntegrator   integrator;
      std::complex<Real> *blocks;
      std::vector<Target> targets;
      std::ptrdiff_t      own_rows = -1;
      ComplexVector       entries;
    };
  } // namespace

  template <typename Real>
  StoredOperators<Real>::StoredOperators(Forest given_forest,

                                         const Equation   &equation,
                                         const ErrorModel &model)
    : forest(std::move(given_forest))
    , interactions(forest, model)
    , near_index(index_both_ways(interactions.near, forest.nodes.size()))
    , far_index(index_both_ways(interactions.far, forest.nodes.size()))
  {
    compute_translations(equation.green.wavenumber);
    integrate_leaves(equation, model);
    integrate_near_blocks(equation);
  }

  template <typename Real>
  void
  StoredOperators<Real>::integrate_near_blocks(const Equation &equation)
  {
    // In the order in which a product reads them.
    std::size_t size = 0;
    for (const unsigned int index : near_index[0].indices)
      {
        Interaction &pair = interactions.near[index];
        pair.storage      = size;
        size += forest.nodes[pair.target].n_rows * forest.nodes[pair.source].n_rows;
      }
    near_blocks = LargeArray<Number>(size);

    // The expansions need their share of the tolerance.
    Equation near_equation = equation;
    near_equation.tolerance /= 3;

    parallel_for(forest.nodes.size(), [&](const std::size_t source) {
      NearIntegrator<Real> integrator(forest, near_equation, near_blocks.data());
      near_index[1].for_each_link(
        interactions.near, source,
        [&](unsigned int /*link*/, const unsigned int *first, const unsigned int *end) {
          std::vector<Interaction> pairs;
          for (; first != end; ++first)
            pairs.push_back(interactions.near[*first]);
          integrator.integrate(pairs);
        });
    });
  }

  template <typename Real>
  void
  StoredOperators<Real>::integrate_leaves(const Equation &equation, const ErrorModel &model)
  {
    leaf_storage = {0};
    for (std::size_t n = 0; n < forest.nodes.size(); ++n)
      leaf_storage.push_back(leaf_storage.back() +
                             (forest.nodes[n].is_leaf() ?
                                forest.nodes[n].n_rows * interactions.expansions[n].size() :
                                0));
    for (LargeArray<Number> &matrices : leaf_matrices)
      matrices = LargeArray<Number>(leaf_storage.back());

    parallel_for(forest.nodes.size(), [&](const std::size_t n) {
      const Node          &node      = forest.nodes[n];
      const NodeExpansion &expansion = interactions.expansions[n];
      if (!node.is_leaf() || !expansion.order)
        return;
      const ElementMoments::Accuracy accuracy{*expansion.order, expansion.distance,
                                              model.tolerance_at(expansion.distance) / 30};
      ElementMoments                 moments;
      Number                        *outgoing = leaf_matrices[0].data() + leaf_storage[n];
      Number                        *incoming = leaf_matrices[1].data() + leaf_storage[n];
      for (unsigned int e = node.first; e < node.end; ++e)
        {
          const PlacedElement &element = forest.elements[e];
          const SphericalWaves waves{equation.green.wavenumber, node.scale,
                                     node.ball.center - element.shift};
          Matrix               block(expansion.size(), element.n_rows);
          moments.integrate(*element.geometry, waves, accuracy);
          moments.write_outgoing(equation.layers[element.surface], block.view());
          outgoing = store(block.view(), outgoing);
          moments.write_incoming(equation, waves, accuracy.order, element.collocation_points,
                                 block.view());
          incoming = store(block.view(), incoming);
        }
    });
  }

  template <typename Real>
  void
  StoredOperators<Real>::compute_translations(const Complex wavenumber)
  {
    struct Request
    {
      double      distance = 0;
      ScaledOrder source;
      ScaledOrder target;
    };
    std::vector<Request>                                      requests;
    std::map<std::tuple<double, double, double>, std::size_t> known;
    for (Interaction &pair : interactions.far)
      {
        const double distance     = norm(displacement_of(forest, pair).vector);
        const double source_scale = forest.nodes[pair.source].scale;
        const double target_scale = forest.nodes[pair.target].scale;
        // Distances that differ by round-off alone count as one.
        const double key = std::round(0x1p42 * distance / source_scale);
        pair.storage =
          known.try_emplace({key, source_scale, target_scale}, requests.size()).first->second;
        if (pair.storage == requests.size())
          requests.push_back({distance, {source_scale, 0}, {target_scale, 0}});
        Request &request     = requests[pair.storage];
        request.source.order = std::max<unsigned int>(request.source.order, pair.source_order);
        request.target.order = std::max<unsigned int>(request.target.order, pair.target_order);
      }
    far_translations.resize(requests.size());
    parallel_for(requests.size(), [&](const std::size_t r) {
      far_translations[r] = {WaveKind::outgoing, wavenumber, requests[r].distance,
                             requests[r].source, requests[r].target};
    });

    parent_translations.resize(forest.nodes.size());
    parallel_for(forest.nodes.size(), [&](const std::size_t n) {
      const Node &node   = forest.nodes[n];
      const Node &parent = forest.nodes[node.parent];
      if (const auto parent_order = interactions.expansions[node.parent].order;
          parent_order && node.level > 0)
        parent_translations[n] = {WaveKind::regular,
                                  wavenumber,
                                  norm(node.ball.center - parent.ball.center),
                                  {parent.scale, *parent_order},
                                  {node.scale, *interactions.expansions[n].order}};
    });
  }

  template <typename Real>
  std::size_t
  StoredOperators<Real>::memory_consumption() const
  {
    std::size_t bytes = forest.memory_consumption() + near_blocks.memory_consumption() +
                        2 * leaf_matrices[0].memory_consumption() +
                        (interactions.near.size() + interactions.far.size()) *
                          (sizeof(Interaction) + 2 * sizeof(unsigned int));
    for (const auto *translations : {&far_translations, &parent_translations})
      for (const CoaxialTranslation<Real> &translation : *translations)
        bytes += sizeof(translation) + translation.entries.size() * sizeof(Number);
    return bytes;
  }

  template class StoredOperators<float>;
  template class StoredOperators<double>;
} // namespace bragg::internal::tree
