#include <bragg/assembly/blocks.h>
#include <bragg/assembly/element_integrator.h>
#include <bragg/assembly/element_moments.h>
#include <bragg/assembly/unrolled.h>
#include <bragg/numerics/factorizations.h>
#include <bragg/numerics/octree.h>
#include <bragg/numerics/parallel.h>
#include <bragg/operators/bodies.h>
#include <bragg/operators/dense_operator.h>
#include <bragg/operators/emitter.h>
#include <bragg/operators/machine_rates.h>
#include <bragg/operators/periodicity.h>
#include <bragg/operators/potentials.h>

#include <algorithm>
#include <random>

namespace bragg::internal
{
  namespace
  {
    /** A box of targets and a run of the emitters, in the order of their tree. */
    struct Block
    {
      unsigned int target_box;
      unsigned int first;
      unsigned int end;

      /** Predicted. Zero for a dense block. */
      std::size_t rank;
    };

    /** A block's rows, as combinations of a few of them. */
    struct Skeleton
    {
      std::vector<Target> targets;

      /** Rank times rows. Empty if the targets are all the rows. */
      Matrix weights;
    };

    /** Divides the matrix into blocks, and computes them. */
    class Partition
    {
    public:
      Partition(std::vector<Emitter>       all_emitters,
                const Equation            &equation,
                const std::vector<Target> &targets,
                const Path                 path)
        : equation(equation)
        , targets(targets)
        , path(path)
        , emitters(std::move(all_emitters))
        , target_tree(balls_of(targets), 64)
        , source_tree(balls_of(emitters), 8)
      {
        for (const Emitter &emitter : emitters)
          mean_size += static_cast<double>(emitter.size()) / static_cast<double>(emitters.size());
        divide(0, 0);
      }

      std::vector<unsigned int>
      rows(const Block &block) const
      {
        const Octree::Box &box = target_tree.boxes[block.target_box];
        return {target_tree.items.begin() + box.first, target_tree.items.begin() + box.end};
      }

      Skeleton
      skeleton(const Block &block) const
      {
        std::vector<Target> all;
        for (const unsigned int row : rows(block))
          all.push_back(targets[row]);
        for (std::size_t size = 2 * block.rank; size > 0 && size < all.size(); size += size / 2)
          if (Skeleton result = try_skeleton(block, all, size); !result.targets.empty())
            return result;
        return {all, {}};
      }

      /** Calls @p visit with each element's first unknown, and its integrals at the targets. */
      template <typename Visitor>
      void
      integrate(const Block &block, const std::vector<Target> &at, const Visitor &visit) const
      {
        ElementIntegrator integrator(equation, path);
        for (unsigned int item = block.first; item < block.end; ++item)
          emitters[source_tree.items[item]].integrate(equation, integrator, at, visit);
      }

      /** The block's product with the densities, at some targets. */
      Matrix
      sum(const Block &block, const std::vector<Target> &at, const ConstMatrixView densities) const
      {
        Matrix            sums(at.size(), densities.n_columns);
        ElementIntegrator integrator(equation, path);
        for (unsigned int item = block.first; item < block.end; ++item)
          emitters[source_tree.items[item]].add_field(equation, integrator, at, densities,
                                                      sums.view());
        return sums;
      }

      std::vector<Block> blocks;

    private:
      template <typename Thing>
      static std::vector<Ball>
      balls_of(const std::vector<Thing> &things)
      {
        std::vector<Ball> balls;
        for (const Thing &thing : things)
          if constexpr (std::is_same_v<Thing, Target>)
            balls.push_back({thing.position, 0});
          else
            balls.push_back(thing.ball());
        return balls;
      }

      /** Infinite for balls that are too close. */
      double
      predict_rank(const Ball &a, const Ball &b) const
      {
        const auto [smaller, larger] = std::minmax(a.radius, b.radius);
        const double distance        = norm(a.center - b.center);
        if (distance < larger + 1.3 * smaller || equation.tolerance < 3e-7)
          return HUGE_VAL;
        const double ratio = std::max(1e-3, smaller / (distance - larger)) / 2;
        return std::pow(2 + 0.7 * std::log(equation.tolerance) / std::log(ratio) +
                          0.8 * equation.green.modulus() * smaller * larger / distance,
                        2);
      }

      void
      divide(const unsigned int t, const unsigned int s)
      {
        const Octree::Box &target    = target_tree.boxes[t];
        const Octree::Box &source    = source_tree.boxes[s];
        const double       n_columns = mean_size * source.size();
        const double       rank      = predict_rank(target.ball, source.ball);
        const bool is_low_rank       = 2.5 * rank < std::min<double>(target.size(), n_columns / 2);
        const bool is_small          = target.size() <= 256 || n_columns <= 256;
        const bool is_tall           = target.size() > 4096 && !target.is_leaf();
        if (!is_tall && (is_low_rank || is_small || (target.is_leaf() && source.is_leaf())))
          {
            // Runs of this many columns keep all threads busy.
            const auto step =
              static_cast<unsigned int>(1 + (is_low_rank ? 32768 : 4096) / mean_size);
            for (unsigned int first = source.first; first < source.end; first += step)
              blocks.push_back({t, first, std::min(first + step, source.end),
                                is_low_rank ? static_cast<std::size_t>(rank) : 0});
          }
        else if (is_tall || source.is_leaf() ||
                 (!target.is_leaf() && target.ball.radius > source.ball.radius))
          for (unsigned int child = target.first_child; child < target.end_child; ++child)
            divide(child, s);
        else
          for (unsigned int child = source.first_child; child < source.end_child; ++child)
            divide(t, child);
      }

      /** Fits to the fields of @p size points on the elements. Empty if that is too few. */
      Skeleton
      try_skeleton(const Block &block, const std::vector<Target> &all, const std::size_t size) const
      {
        std::minstd_rand                       random;
        std::uniform_real_distribution<double> unit;
        std::vector<Target>                    proxies;
        while (proxies.size() < size)
          {
            const Emitter &emitter =
              emitters[source_tree.items[block.first + random() % (block.end - block.first)]];
            const ElementGeometry &element = emitter.elements[random() % emitter.n_elements];
            const double           v       = unit(random);
            const SurfacePoint     point   = element.evaluate_ungraded(
                    {unit(random) * (element.shape == Shape::triangle ? 1 - v : 1.), v});
            proxies.push_back(
              {emitter.site + element.center + point.position,
               (proxies.size() % 2 == 0 ? 1. : -1.) * normalized(point.area_vector())});
          }
        const Complex mixing(0, 1 / std::hypot(equation.green.modulus(),
                                               1 / norm(all[0].position - proxies[0].position)));
        Matrix        fields(all.size(), size);
        add_point_fields(
          equation.green.kernel(path, {equation.value_weight, equation.derivative_weight,
                                       mixing * equation.value_weight,
                                       mixing * equation.derivative_weight}),
          all, proxies, fields.view());
        fields = transposed(fields.view());

        const std::size_t n_candidates = std::min(all.size(), 2 * size);
        const auto        pick         = [&](const std::vector<unsigned int> &candidates) {
          Matrix result(size, candidates.size());
          for (std::size_t j = 0; j < candidates.size(); ++j)
            copy(fields.view().columns(candidates[j], 1), result.view().columns(j, 1));
          return result;
        };
        std::vector<unsigned int> candidates;
        for (std::size_t j = 0; j < n_candidates; ++j)
          candidates.push_back(static_cast<unsigned int>(j * all.size() / n_candidates));
        std::vector<unsigned int> chosen =
          select_columns(pick(candidates).view(), equation.tolerance / 10);
        if (chosen.empty() || 5 * chosen.size() > 3 * size)
          return {};

        Skeleton result{{}, Matrix(chosen.size(), all.size())};
        for (unsigned int &index : chosen)
          result.targets.push_back(all[index = candidates[index]]);
        const QRFactorization factors(pick(chosen));
        multiply(factors.q.view(), fields.view(), result.weights.view(), 1., 0.,
                 Transposition::adjoint);
        solve_upper_triangular(factors.r.view(), result.weights.view());
        return result;
      }

      const Equation            &equation;
      const std::vector<Target> &targets;
      const Path                 path;
      const std::vector<Emitter> emitters;
      const Octree               target_tree;
      const Octree               source_tree;
      double                     mean_size = 0;
    };

    Matrix
    product(const Matrix &factor, const Transposition op, Matrix columns)
    {
      if (factor.n_rows() == 0)
        return columns;
      Matrix result(op == Transposition::none ? factor.n_rows() : factor.n_columns(),
                    columns.n_columns());
      multiply(factor.view(), columns.view(), result.view(), 1., 0., op);
      return result;
    }

    /** Adds rows that the threads compute, in an order that does not depend on their number. */
    template <typename Compute, typename Rows>
    void
    add_in_order(const std::size_t count,
                 const Compute    &compute,
                 const Rows       &rows_of,
                 const MatrixView  result)
    {
      constexpr std::size_t batch = 256;
      for (std::size_t first = 0; first < count; first += batch)
        {
          std::vector<Matrix> parts(std::min(batch, count - first));
          parallel_for(parts.size(), [&](const std::size_t b) { parts[b] = compute(first + b); });
          for (std::size_t b = 0; b < parts.size(); ++b)
            {
              const auto &rows = rows_of(first + b);
              for (std::size_t j = 0; j < result.n_columns; ++j)
                for (std::size_t i = 0; i < rows.size(); ++i)
                  result(rows[i], j) += parts[b](i, j);
            }
        }
    }

    void
    add_by_pieces(const Discretization      &discretization,
                  const Equation            &equation,
                  const std::vector<Target> &targets,
                  const Path                 path,
                  const ConstMatrixView      densities,
                  const MatrixView           result)
    {
      Equivalents equivalents;
      for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
        equivalents.push_back(EquivalentSources::fit(discretization, p, equation, targets, path));
      const Partition partition(list_emitters(discretization, equivalents), equation, targets,
                                path);
      add_in_order(
        partition.blocks.size(),
        [&](const std::size_t b) {
          const Skeleton skeleton = partition.skeleton(partition.blocks[b]);
          return product(skeleton.weights, Transposition::transpose,
                         partition.sum(partition.blocks[b], skeleton.targets, densities));
        },
        [&](const std::size_t b) { return partition.rows(partition.blocks[b]); }, result);
    }

    /** A column needs far fewer equivalent sources than its cells, if many targets are all far. */
    std::optional<Bodies>
    distant_columns(const Discretization      &discretization,
                    const Equation            &equation,
                    const std::vector<Target> &targets)
    {
      const Periodicity                 periodicity(discretization.structure);
      const std::optional<unsigned int> axis = periodicity.mirror_axis();
      if (!axis || targets.size() * periodicity.lattice.n_sites() <
                     40'000UL * periodicity.lattice.cells[*axis])
        return std::nullopt;
      std::optional<Bodies> columns = group_into_bodies(
        std::make_shared<Discretization>(discretization), axis, equation.tolerance);
      if (!columns || columns->members.size() > 4)
        return std::nullopt;
      std::size_t n_near = 0;
      for (std::size_t p = 0; p < columns->members.size(); ++p)
        {
          const Structure        &grouped = columns->discretization->structure;
          const EquivalentSources sources{
            enclosing_ball(element_balls(columns->discretization->pieces[p].elements)), {}, {}, {}};
          for (const unsigned int site : grouped.pieces[p].sites)
            for (const Target &target : targets)
              n_near += sources.is_far(target.position - grouped.lattice.position(site)) ? 0 : 1;
        }
      return n_near < targets.size() / 4 ? columns : std::nullopt;
    }

    class GroundWaveOperator : public BlockOperator
    {
    public:
      GroundWaveOperator(std::shared_ptr<const Operator> rest,
                         const Discretization           &discretization,
                         const Equation                 &equation)
        : rest(std::move(rest))
      {
        const Structure    &structure = discretization.structure;
        std::vector<Target> images;
        for (std::size_t p = 0; p < structure.pieces.size(); ++p)
          for (const unsigned int site : structure.pieces[p].sites)
            for (const Target &point : discretization.pieces[p].collocation_points)
              images.push_back(
                Placement::reflected(structure.lattice.position(site), {}, *structure.ground)
                  .target(point));

        const Partition partition(
          list_emitters(discretization, Equivalents(structure.pieces.size())), equation, images,
          Path::ground_wave);
        blocks.resize(partition.blocks.size());
        parallel_for(blocks.size(), [&](const std::size_t b) {
          Stored       &block    = blocks[b];
          Skeleton      skeleton = partition.skeleton(partition.blocks[b]);
          ComplexVector entries;
          partition.integrate(
            partition.blocks[b], skeleton.targets,
            [&](const std::size_t first_dof, const MatrixView integrals) {
              entries.insert(entries.end(), integrals.data,
                             integrals.data + integrals.n_rows * integrals.n_columns);
              for (std::size_t j = 0; j < integrals.n_columns; ++j)
                block.indices[1].push_back(static_cast<unsigned int>(first_dof + j));
            });
          block.indices[0] = partition.rows(partition.blocks[b]);
          block.factors    = {std::move(skeleton.weights),
                              Matrix(skeleton.targets.size(), block.indices[1].size())};
          std::copy(entries.begin(), entries.end(), block.factors[1].view().data);
        });
      }

      std::size_t
      size() const override
      {
        return rest->size();
      }

      std::size_t
      memory_consumption() const override
      {
        std::size_t bytes = rest->memory_consumption();
        for (const Stored &block : blocks)
          bytes += block.factors[0].memory_consumption() + block.factors[1].memory_consumption();
        return bytes;
      }

    private:
      /** The transpose of the first factor times the second, for rows and columns. */
      struct Stored
      {
        std::array<std::vector<unsigned int>, 2> indices;
        std::array<Matrix, 2>                    factors;
      };

      void
      apply_to_columns(const MatrixView      dst,
                       const ConstMatrixView src,
                       const Transposition   op) const override
      {
        rest->apply_to_columns(dst, src, op);
        const unsigned int to = op == Transposition::none ? 0 : 1;
        add_in_order(
          blocks.size(),
          [&](const std::size_t b) {
            const std::vector<unsigned int> &from = blocks[b].indices[1 - to];
            Matrix                           gathered(from.size(), src.n_columns);
            for (std::size_t j = 0; j < src.n_columns; ++j)
              for (std::size_t i = 0; i < from.size(); ++i)
                gathered(i, j) = src(from[i], j);
            return product(
              blocks[b].factors[to], Transposition::transpose,
              product(blocks[b].factors[1 - to], Transposition::none, std::move(gathered)));
          },
          [&](const std::size_t b) -> const auto & { return blocks[b].indices[to]; }, dst);
      }

      const std::shared_ptr<const Operator> rest;
      std::vector<Stored>                   blocks;
    };
  } // namespace

  void
  add_potentials(const Discretization      &discretization,
                 const Equation            &equation,
                 const std::vector<Target> &targets,
                 const Path                 path,
                 const ConstMatrixView      densities,
                 const MatrixView           result)
  {
    if (discretization.structure.lattice.is_turned() && targets.size() <= most_targets_by_sites)
      return add_potentials_by_sites(discretization, equation, targets, path, densities, result);
    if (discretization.structure.lattice.is_turned())
      return add_potentials(Discretization(unrolled(discretization.structure)), equation, targets,
                            path, densities, result);
    const std::optional<Bodies> columns = distant_columns(discretization, equation, targets);
    if (!columns)
      return add_by_pieces(discretization, equation, targets, path, densities, result);
    Matrix regrouped(densities.n_rows, densities.n_columns);
    copy(densities, regrouped.view());
    columns->renumbering.to_inner(regrouped.view());
    add_by_pieces(*columns->discretization, equation, targets, path, regrouped.view(), result);
  }

  std::shared_ptr<const Operator>
  with_ground_wave(std::shared_ptr<const Operator> over_rigid_ground,
                   const Discretization           &discretization,
                   const Equation                 &equation)
  {
    if (!equation.green.ground_wave)
      return over_rigid_ground;
    return std::make_shared<GroundWaveOperator>(std::move(over_rigid_ground), discretization,
                                                equation);
  }

  Cost
  ground_wave_cost(const Discretization &discretization, const Equation &equation)
  {
    if (!equation.green.ground_wave)
      return {};
    const auto   n       = static_cast<double>(discretization.n_dofs());
    const double entries = n * std::min(n, machine::ground_wave_entries_per_row);
    const double bytes   = entries * sizeof(Complex);
    return {2 * entries * seconds_per_entry(discretization, equation),
            bytes / machine::bytes_per_second, bytes};
  }
} // namespace bragg::internal
