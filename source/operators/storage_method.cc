#include <bragg/assembly/unrolled.h>
#include <bragg/error.h>
#include <bragg/operators/bloch_preconditioner.h>
#include <bragg/operators/body_term.h>
#include <bragg/operators/dense_operator.h>
#include <bragg/operators/post_far_field.h>
#include <bragg/operators/potentials.h>
#include <bragg/operators/reduced_system.h>
#include <bragg/operators/replicated_operator.h>
#include <bragg/operators/skeleton_basis.h>
#include <bragg/operators/split_choice.h>
#include <bragg/operators/storage_method.h>
#include <bragg/operators/toeplitz_operator.h>
#include <bragg/operators/tree_operator.h>

namespace bragg::internal
{
  namespace
  {
    std::string
    fixed_order_warning(const std::string &entry, const unsigned int number)
    {
      return "Warning: Solver/" + entry + " = " + std::to_string(number) +
             " holds on every level of the tree, so Solver/Tolerance does not bound the error. "
             "Compare with a higher number, or set it to auto.";
    }

    struct DenseMethod : StorageMethod
    {
      explicit DenseMethod(const Task &task)
        : StorageMethod(Method::bem, task)
      {
        cost = dense_operator_cost(*task.discretization, task.equation);
      }

      Assembly
      assemble(double /*spare_bytes*/) const override
      {
        return {replicated(make_dense_operator(*task.discretization, task.equation),
                           task.discretization)};
      }
    };

    struct ToeplitzMethod : StorageMethod
    {
      explicit ToeplitzMethod(const Task &task)
        : StorageMethod(Method::pbem, task)
      {
        cost = toeplitz_operator_cost(*task.discretization, task.equation);
      }

      Assembly
      assemble(double /*spare_bytes*/) const override
      {
        return {make_toeplitz_operator(*task.discretization, task.equation)};
      }
    };

    struct TreeMethod : StorageMethod
    {
      explicit TreeMethod(const Task &task)
        : StorageMethod(Method::fmm, task)
        , straight(unrolled(task.discretization))
      {
        cost = fmm_operator_cost(*straight, task.equation, task.settings.truncation_number) +
               ground_wave_cost(*straight, task.equation);
        if (task.settings.truncation_number)
          notes.push_back(
            fixed_order_warning("Truncation number", *task.settings.truncation_number));
      }

      Assembly
      assemble(double /*spare_bytes*/) const override
      {
        return {replicated(with_ground_wave(make_fmm_operator(straight, task.equation,
                                                              task.settings.truncation_number),
                                            *straight, task.equation),
                           task.discretization)};
      }

      const std::shared_ptr<const Discretization> straight;
    };

    /** Any of the others for the integrals, and an operator for each of the equation's terms. */
    struct MethodWithTerms : StorageMethod
    {
      MethodWithTerms(const Method name, const Task &task)
        : StorageMethod(name, task)
        , integrals(
            create(name, {task.discretization, without_terms(task.equation), task.settings}))
      {
        // A term is taken to cost what the integrals do.
        for (std::size_t t = 0; t <= task.equation.terms.size(); ++t)
          cost = cost + integrals->cost;
        notes = integrals->notes;
      }

      Assembly
      assemble(const double spare_bytes) const override
      {
        const std::shared_ptr<const Operator> matrix = integrals->assemble(spare_bytes).matrix;
        if (!matrix)
          return {};
        return {
          with_terms(matrix, task.discretization, task.equation,
                     spare_bytes + cost.bytes - static_cast<double>(matrix->memory_consumption()))};
      }

      const std::shared_ptr<const StorageMethod> integrals;
    };

    /** The methods of the form S + U K V. */
    struct SplitMethod : StorageMethod
    {
      SplitMethod(const Method name, const Task &task, Split chosen)
        : StorageMethod(name, task)
        , split(std::move(chosen))
      {
        cost = split.near_cost + split.far_cost;
        rank = split.rank;
        notes.push_back("Relative positions of cells in the near field: " +
                        std::to_string(split.near_offsets.size()) + ".");
      }

      /** The basis is null if all cells are near. */
      Assembly
      assemble_with(std::unique_ptr<FarFieldBasis> basis, const BlockSymmetry symmetry) const
      {
        Assembly result;
        if (basis)
          result.far_field = std::make_shared<FarField>(
            task.discretization, *basis, split.near_offsets, task.equation.precision(), symmetry);
        basis.reset();
        const std::vector<Neighbour> neighbours =
          Periodicity(task.discretization->structure).neighbours(split.near_offsets);
        if (bodies)
          result.matrix = result.body_blocks = std::make_shared<BodyBlocks>(*bodies, task.equation);
        else if (name == Method::fmpbem2)
          result.matrix =
            replicated(make_tree_operator(task.discretization, task.equation, neighbours,
                                          task.settings.near_truncation_number),
                       task.discretization);
        else
          result.matrix = result.near_field =
            std::make_shared<NearField>(task.discretization, task.equation, neighbours);
        result.matrix = std::make_shared<SplitOperator>(result.matrix, result.far_field);
        return result;
      }

      const Split split;

      /** If set, their own blocks are all that is near. */
      std::optional<Bodies> bodies;
    };

    /** fmpbem, and fmpbem2 with its tree in the near field. */
    struct SphericalMethod : SplitMethod
    {
      SphericalMethod(const Method name, const Task &task)
        : SplitMethod(
            name,
            task,
            choose_spherical_split(*task.discretization, task.equation, name, task.settings))
      {
        if (split.far_distance > 0)
          {
            const std::string number = std::to_string(split.truncation_number);
            notes.push_back("Truncation number " + number +
                            (task.settings.truncation_number ?
                               ", as set." :
                               ", from the cell's size, the spacing and the tolerance."));
            const std::optional<unsigned int> needed =
              cell_truncation_number(task.equation, split.ball.radius, split.far_distance);
            if (!needed || *needed > split.truncation_number)
              notes.push_back(
                "Warning: Solver/Truncation number = " + number +
                " is too small to be sure of the tolerance. Raise it, or set it to auto.");
          }
        if (task.settings.near_truncation_number)
          notes.push_back(
            fixed_order_warning("Near truncation number", *task.settings.near_truncation_number));
      }

      Assembly
      assemble(double /*spare_bytes*/) const override
      {
        return assemble_with(rank == 0 ?
                               nullptr :
                               make_spherical_basis(*task.discretization, task.equation, split.ball,
                                                    split.far_distance, split.truncation_number),
                             BlockSymmetry::none);
      }
    };

    struct LowRankMethod : SplitMethod
    {
      LowRankMethod(const Task &task, Split split)
        : SplitMethod(Method::lowrank, task, std::move(split))
      {
      }

      /** The rank was only predicted, and may turn out @p growth times as high. */
      std::unique_ptr<FarFieldBasis>
      make_basis(const double growth) const
      {
        return make_skeleton_basis(*task.discretization, task.equation,
                                   CellOutline(*task.discretization), split.far_gaps,
                                   static_cast<std::size_t>(std::min(3., growth) * rank));
      }

      Assembly
      assemble(const double spare_bytes) const override
      {
        // The far field's memory grows with the square of the rank.
        std::unique_ptr<FarFieldBasis> basis;
        if (rank > 0 && !(basis = make_basis(std::sqrt(1 + spare_bytes / split.far_cost.bytes))))
          return {};
        return assemble_with(std::move(basis), BlockSymmetry::reciprocal);
      }

      double
      measure_bytes() const override
      {
        const auto basis = split.far_cost.bytes > 5e7 ? make_basis(3) : nullptr;
        if (!basis)
          return cost.bytes;
        return split.near_cost.bytes +
               FarField::cost(*task.discretization, static_cast<double>(basis->rank()),
                              task.equation.precision(), BlockSymmetry::reciprocal)
                 .bytes;
      }
    };

    /** On one site, the whole matrix is the own block of the one body. */
    struct OneBodyMethod : StorageMethod
    {
      OneBodyMethod(const Task &task, Bodies body)
        : StorageMethod(Method::bem, task)
        , body(std::move(body))
      {
        cost         = BodyBlocks::cost(this->body, task.equation);
        n_iterations = machine::iterations_with_exact_inverse;
      }

      Assembly
      assemble(double /*spare_bytes*/) const override
      {
        const auto block = std::make_shared<BodyBlocks>(body, task.equation);
        return {block, nullptr, block};
      }

      const Bodies body;
    };

    /** lowrank for long bodies, whose skeleton is a grid. */
    struct PostMethod : StorageMethod
    {

      PostMethod(const Task &task, Bodies posts, PostOutline found)
        : StorageMethod(Method::lowrank, task)
        , bodies(std::move(posts))
        , outline(std::move(found))
      {
        const Precision precision = task.equation.precision();
        const auto      grid      = make_grid(1);
        const Cost      far_cost  = post_far_field_cost(bodies, task.equation, *grid);
        rank                      = static_cast<double>(grid->rank());
        cost                      = BodyBlocks::cost(bodies, task.equation) + far_cost;
        reduced_cost =
          ReducedSystem::cost(bodies, rank, !outline.mirror_normals.empty(), precision) +
          bloch_preconditioner_cost(*grid, precision) + Cost{0, far_cost.product_seconds, 0};
        n_iterations = machine::iterations_with_bloch_waves;
        notes.emplace_back("The posts' fields lie on a grid, and Bloch waves precondition them.");
      }

      std::shared_ptr<const PostGrid>
      make_grid(const double share) const
      {
        return std::make_shared<PostGrid>(outline, task.discretization->structure,
                                          task.equation.green, share * task.equation.tolerance);
      }

      Assembly
      assemble(const double spare_bytes) const override
      {
        Assembly result;
        for (const double share : {1., 0.15, 0.015, 0.001})
          {
            result.grid = make_grid(share);
            if ((std::pow(static_cast<double>(result.grid->rank()) / rank, 2) - 1) * cost.bytes >
                spare_bytes)
              break;
            result.far_field =
              make_post_far_field(bodies, task.equation, *result.grid, 0.45 * std::cbrt(share));
            if (result.far_field)
              {
                result.body_blocks = std::make_shared<BodyBlocks>(bodies, task.equation);
                result.matrix =
                  std::make_shared<SplitOperator>(result.body_blocks, result.far_field);
                break;
              }
          }
        return result;
      }

      const Bodies      bodies;
      const PostOutline outline;
    };
  } // namespace

  std::shared_ptr<const StorageMethod>
  StorageMethod::create(const Method name, const Task &task)
  {
    if (!task.equation.terms.empty())
      return std::make_shared<MethodWithTerms>(name, task);
    if (task.discretization->structure.lattice.n_infinite() > 0 && name != Method::pbem)
      throw Error("Solver/Method = " + method_names[static_cast<unsigned int>(name)] +
                  " cannot sum over these infinite Cells. Set it to auto or pbem.");
    if (name == Method::bem)
      return std::make_shared<DenseMethod>(task);
    if (name == Method::fmm)
      return std::make_shared<TreeMethod>(task);

    if (Periodicity(task.discretization->structure).is_oblique())
      throw Error("Solver/Method = " + method_names[static_cast<unsigned int>(name)] +
                  " needs every lattice vector to be parallel or perpendicular to the ground, and "
                  "one is oblique. Set Solver/Method to auto, fmm or bem.");
    if (name == Method::pbem)
      return std::make_shared<ToeplitzMethod>(task);
    if (name != Method::lowrank && task.discretization->structure.lattice.is_turned())
      throw Error("Solver/Method = " + method_names[static_cast<unsigned int>(name)] +
                  " cannot be used with Lattice/Turn. Set Solver/Method to auto, lowrank, pbem, "
                  "fmm or bem, and remove any Near truncation number.");
    if (name != Method::lowrank && task.equation.green.ground_wave)
      throw Error("Solver/Method = " + method_names[static_cast<unsigned int>(name)] +
                  " cannot be used with Ground/Type = impedance. Set Solver/Method to auto, "
                  "lowrank, pbem, fmm or bem, and remove any Near truncation number.");
    if (name != Method::lowrank)
      return std::make_shared<SphericalMethod>(name, task);

    if (std::optional<Split> split =
          choose_skeleton_split(*task.discretization, task.equation, false))
      return std::make_shared<LowRankMethod>(task, std::move(*split));
    throw Error(
      "Solver/Method = lowrank needs a tolerance of 1e-6 or more, and cells whose interactions "
      "have a lower rank than their number of unknowns. Set Solver/Method to auto.");
  }

  std::vector<std::shared_ptr<const StorageMethod>>
  StorageMethod::create_for_bodies(const Task &task, const Bodies &bodies)
  {
    const Structure &structure = task.discretization->structure;
    if (structure.lattice.is_single_cell())
      return {std::make_shared<OneBodyMethod>(task, bodies)};

    // Finer fits would drown in the round-off of their least squares.
    std::optional<PostOutline> outline =
      task.equation.tolerance > 1e-9 ? PostOutline::find(bodies) : std::nullopt;

    std::vector<std::shared_ptr<const StorageMethod>> methods;
    if (std::optional<Split> split =
          structure.lattice.n_infinite() > 0 ?
            std::nullopt :
            choose_skeleton_split(*task.discretization, task.equation, true))
      {
        const Precision precision = task.equation.precision();
        split->near_cost          = BodyBlocks::cost(bodies, task.equation);
        const auto method         = std::make_shared<LowRankMethod>(task, std::move(*split));
        method->bodies            = bodies;
        method->notes.clear();
        method->reduced_cost = ReducedSystem::cost(bodies, method->rank, false, precision);
        method->reduced_cost.product_seconds +=
          block_convolution_cost(Periodicity(structure), method->rank, precision,
                                 BlockSymmetry::reciprocal)
            .product_seconds;
        // Sound goes to and fro between posts, the longer the more they are.
        if (outline)
          method->n_iterations *= std::sqrt(
            std::max(1., structure.lattice.n_sites() / machine::posts_with_typical_iterations));
        methods.push_back(method);
      }
    if (outline)
      methods.push_back(std::make_shared<PostMethod>(task, bodies, std::move(*outline)));
    return methods;
  }
} // namespace bragg::internal
