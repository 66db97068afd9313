#include <bragg/error.h>
#include <bragg/operators/dense_operator.h>
#include <bragg/operators/potentials.h>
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
      assemble(double /*spare_bytes*/, const Bodies *bodies) const override
      {
        if (bodies == nullptr)
          return {make_dense_operator(*task.discretization, task.equation)};

        // The whole matrix is the own block of the one body.
        const Periodicity periodicity(task.discretization->structure);
        const auto        block = std::make_shared<NearField>(
          task.discretization, task.equation,
          periodicity.neighbours(periodicity.diagonal_offsets()), bodies);
        return {block, block};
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
      assemble(double /*spare_bytes*/, const Bodies * /*bodies*/) const override
      {
        return {make_toeplitz_operator(*task.discretization, task.equation)};
      }
    };

    struct TreeMethod : StorageMethod
    {
      explicit TreeMethod(const Task &task)
        : StorageMethod(Method::fmm, task)
      {
        cost =
          fmm_operator_cost(*task.discretization, task.equation, task.settings.truncation_number) +
          ground_wave_cost(*task.discretization, task.equation);
        if (task.settings.truncation_number)
          notes.push_back(
            fixed_order_warning("Truncation number", *task.settings.truncation_number));
      }

      Assembly
      assemble(double /*spare_bytes*/, const Bodies * /*bodies*/) const override
      {
        return {with_ground_wave(
          make_fmm_operator(task.discretization, task.equation, task.settings.truncation_number),
          *task.discretization, task.equation)};
      }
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
      assemble_with(std::unique_ptr<FarFieldBasis> basis,
                    const BlockSymmetry            symmetry,
                    const Bodies                  *bodies) const
      {
        Assembly result;
        if (basis)
          result.far_field =
            std::make_shared<FarField>(task.discretization, std::move(basis), split.near_offsets,
                                       task.equation.precision(), symmetry);
        const std::vector<Neighbour> neighbours =
          Periodicity(task.discretization->structure).neighbours(split.near_offsets);
        if (name == Method::fmpbem2)
          result.matrix = make_tree_operator(task.discretization, task.equation, neighbours,
                                             task.settings.near_truncation_number);
        else
          result.matrix = result.near_field =
            std::make_shared<NearField>(task.discretization, task.equation, neighbours, bodies);
        result.matrix = std::make_shared<SplitOperator>(result.matrix, result.far_field);
        return result;
      }

      const Split split;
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
      assemble(double /*spare_bytes*/, const Bodies *bodies) const override
      {
        return assemble_with(rank == 0 ?
                               nullptr :
                               make_spherical_basis(*task.discretization, task.equation, split.ball,
                                                    split.far_distance, split.truncation_number),
                             BlockSymmetry::none, bodies);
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
      assemble(const double spare_bytes, const Bodies *bodies) const override
      {
        // The far field's memory grows with the square of the rank.
        std::unique_ptr<FarFieldBasis> basis;
        if (rank > 0 && !(basis = make_basis(std::sqrt(1 + spare_bytes / split.far_cost.bytes))))
          return {};
        return assemble_with(std::move(basis), BlockSymmetry::reciprocal, bodies);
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
  } // namespace

  std::shared_ptr<const StorageMethod>
  StorageMethod::create(const Method name, const Task &task)
  {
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

  std::shared_ptr<const StorageMethod>
  StorageMethod::create_for_bodies(const Task &task)
  {
    std::optional<Split> split = choose_skeleton_split(*task.discretization, task.equation, true);
    if (!split)
      return nullptr;
    const auto method = std::make_shared<LowRankMethod>(task, std::move(*split));
    method->notes.clear();
    return method;
  }
} // namespace bragg::internal
