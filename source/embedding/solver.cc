#include <bragg/assembly/own_dofs.h>
#include <bragg/base/text.h>
#include <bragg/embedding/conversions.h>
#include <bragg/embedding/linear_operators.h>
#include <bragg/model/frequency_solver.h>
#include <bragg/model/transmission.h>
#include <bragg/numerics/communicator.h>
#include <bragg/numerics/thread_guard.h>
#include <bragg/solver.h>

#include <iostream>

namespace bragg
{
  using internal::Complex;
  using internal::ComplexVector;
  using internal::Matrix;
  using internal::SolvedField;
  using internal::Transposition;

  namespace
  {
    void
    print_warnings(const std::string &note)
    {
      if (note.rfind("Warning", 0) == 0)
        std::cerr << "Bragg: " << note << '\n';
    }

    std::shared_ptr<const SolvedField>
    checked(const std::shared_ptr<const SolvedField> &field, const bool accept_unconverged)
    {
      if (accept_unconverged)
        return field;
      internal::check_convergence({field->statistics});
      if (!field->quality.is_accurate)
        throw Error("The error is still " + internal::number_text(field->quality.error_db, 2) +
                    " dB, which misses Discretization/Accuracy. Allow a larger one, raise "
                    "Solver/Memory limit, or set accept_unconverged.");
      return field;
    }

    /** Throws an Error unless the field is known everywhere. */
    const SolvedField &
    whole(const SolvedField &field)
    {
      if (field.at_receivers)
        throw Error(
          "This solution is known only at the model's receivers. Solve without only_receivers.");
      return field;
    }

    internal::ReceiverValues
    named_receivers(const SolvedField &field, const std::string &name)
    {
      std::vector<std::string> names;
      for (const internal::ReceiverSet &set : field.model->receivers)
        names.push_back(set.name);
      if (const std::optional<std::size_t> index = internal::find_name(name, names))
        return summarise(field.model->receivers, field.receiver_fields(),
                         field.excitations.are_independent)[*index];
      throw Error("The model has no receivers " + internal::in_quotes(name) + ". " +
                  internal::suggest_name(name, names));
    }

    ComplexVector
    scattered_at(const SolvedField &field, const std::vector<dealii::Point<3>> &points)
    {
      const std::vector<internal::ReceiverSet> sets   = {checked_receivers(points, *field.model)};
      std::vector<internal::PointFields>       fields = field.fields(field.main, sets);
      set_zero(fields[0].incident.view());
      return summarise(sets, fields, field.excitations.are_independent)[0].pressure;
    }

    BoundaryVector
    whole_vector(const internal::Problem &problem, const internal::ConstMatrixView own_column)
    {
      const Matrix all = all_rows(*problem.discretization, own_column);
      return BoundaryVector(&all(0, 0), &all(0, 0) + all.n_rows());
    }

    Matrix
    own_column(const internal::Problem &problem,
               const BoundaryVector    &vector,
               const std::string       &name)
    {
      internal::check_size(vector.size(), problem.discretization->n_dofs(), name);
      return own_rows(*problem.discretization, {vector.begin(), vector.size(), 1, vector.size()});
    }

    std::vector<BoundaryVector>
    solve_block(internal::FrequencySolver         &core,
                const std::vector<BoundaryVector> &right_hand_sides,
                const Transposition                op)
    {
      const internal::Problem &problem = core.problem();
      Matrix                   b(problem.discretization->own().n_dofs(), right_hand_sides.size());
      for (std::size_t j = 0; j < b.n_columns(); ++j)
        copy(own_column(problem, right_hand_sides[j], "right-hand side").view(),
             b.view().columns(j, 1));
      const Matrix x = solve_columns(core, b.view(), op);

      std::vector<BoundaryVector> solutions;
      for (std::size_t j = 0; j < x.n_columns(); ++j)
        solutions.push_back(whole_vector(problem, x.view().columns(j, 1)));
      return solutions;
    }
  } // namespace

  std::vector<dealii::Point<3>>
  internal::points_of(const Discretization &discretization)
  {
    std::vector<dealii::Point<3>> points;
    discretization.for_each_collocation_point(
      [&](const Target &point) { points.push_back(to_point(point.position)); });
    return points;
  }

  Matrix
  internal::solve_columns(FrequencySolver      &core,
                          const ConstMatrixView right_hand_sides,
                          const Transposition   op)
  {
    Matrix x(right_hand_sides.n_rows, right_hand_sides.n_columns);
    check_convergence(core.system().solve(x.view(), right_hand_sides, op));
    return x;
  }

  Matrix
  internal::common_right_hand_side(FrequencySolver &core)
  {
    const Problem    &problem     = core.problem();
    const Excitations excitations = make_excitations(*core.model, problem);
    if (excitations.fields.size() != 1)
      throw Error("Independent sources have no common right-hand side. Make them coherent.");
    return right_hand_sides(problem, excitations, core.settings.operators);
  }

  ComplexVector
  internal::scattered_by(FrequencySolver                     &core,
                         const ConstMatrixView                unknowns,
                         const std::vector<dealii::Point<3>> &points)
  {
    SolvedField field{core.model, {{Excitation()}}};
    field.main = {core.problem(), Matrix(unknowns.n_rows, 1)};
    copy(unknowns, field.main.unknowns.view());
    return scattered_at(field, points);
  }

  void
  internal::check_convergence(const std::vector<SolveStatistics> &statistics)
  {
    for (const SolveStatistics &column : statistics)
      if (!column.converged)
        throw Error(
          "The solve did not converge: the relative residual is " + number_text(column.residual) +
          " after " + std::to_string(column.iterations) +
          " iterations. Raise Solver/Max steps, and check that the right-hand side is finite.");
  }

  BoundaryOperator
  internal::make_operator(
    const std::size_t                                                           size,
    const std::function<BoundaryVector(const BoundaryVector &, Transposition)> &product)
  {
    const auto checked = [&](const Transposition op) {
      return [=](const BoundaryVector &source) {
        check_size(source.size(), size, "source of the product");
        const ThreadGuard guard;
        return product(source, op);
      };
    };
    BoundaryOperator result;
    set_products(result, checked(Transposition::none), checked(Transposition::transpose));
    result.reinit_range_vector = [size](BoundaryVector &vector, const bool omit_zeroing) {
      vector.reinit(size, omit_zeroing);
    };
    result.reinit_domain_vector = result.reinit_range_vector;
    return result;
  }

  Solution::Solution(std::shared_ptr<const SolvedField> data)
    : field(std::move(data))
  {
  }

  const SolvedField &
  Solution::data() const
  {
    return *field;
  }

  Solution::Statistics
  Solution::statistics() const
  {
    const internal::SolveStatistics &own = field->statistics;
    return {internal::method_names[static_cast<std::size_t>(own.method)],
            field->quality.n_unknowns,
            own.iterations,
            own.residual,
            own.converged,
            field->quality.error_db};
  }

  ComplexVector
  Solution::pressure(const std::vector<dealii::Point<3>> &points) const
  {
    return whole(*field).evaluate({checked_receivers(points, *field->model)})[0].pressure;
  }

  std::vector<double>
  Solution::squared_pressure(const std::vector<dealii::Point<3>> &points) const
  {
    return whole(*field).evaluate({checked_receivers(points, *field->model)})[0].energy;
  }

  std::vector<double>
  Solution::squared_pressure_at(const std::string &receivers) const
  {
    return named_receivers(*field, receivers).energy;
  }

  ComplexVector
  Solution::scattered_pressure(const std::vector<dealii::Point<3>> &points) const
  {
    return scattered_at(whole(*field), points);
  }

  ComplexVector
  Solution::far_field(const std::vector<dealii::Tensor<1, 3>> &directions) const
  {
    return whole(*field).evaluate({checked_receivers(directions, *field->model)})[0].pressure;
  }

  ComplexVector
  Solution::receivers(const std::string &name) const
  {
    return named_receivers(*field, name).pressure;
  }

  std::pair<double, double>
  Solution::power_shares() const
  {
    const std::vector<internal::Excitation> &waves = field->excitations.fields;
    if (field->model->lattice.n_infinite() != 2 || waves.size() != 1 || !waves[0].direction ||
        waves[0].drives_surfaces)
      throw Error(
        "Shares of power need one plane wave on a slab that is infinite in two directions.");
    const internal::PowerShares shares = internal::power_shares(*field);
    return {shares.transmitted, shares.reflected};
  }

  std::vector<dealii::Point<3>>
  Solution::surface_points() const
  {
    return points_of(*field->main.problem.discretization);
  }

  BoundaryVector
  Solution::surface_pressure() const
  {
    if (field->excitations.are_independent)
      throw Error("Independent sources have no common pressure. Use Solver::solve_each_source().");
    const ComplexVector values = field->fields_on_surface()[0].pressure;
    return whole_vector(field->main.problem, internal::as_column(values));
  }

  double
  Solution::absorbed_power(const std::string &part) const
  {
    const std::vector<std::string> names = field->model->part_names();
    if (const std::optional<std::size_t> index = internal::find_name(part, names))
      return whole(*field).absorbed_powers()[*index];
    throw Error("The model has no part " + internal::in_quotes(part) + ". " +
                internal::suggest_name(part, names));
  }

  Solver::Solver(const Model &model, const double frequency)
    : Solver(model, frequency, {})
  {
  }

  Solver::Solver(const Model &model, const double frequency, const AdditionalData &additional_data)
    : accept_unconverged(additional_data.accept_unconverged)
    , communicator(additional_data.communicator)
  {
    if (!(additional_data.memory_share > 0 && additional_data.memory_share <= 1))
      throw Error("The memory share is " + internal::number_text(additional_data.memory_share) +
                  ". It must be above 0, and at most 1.");
    if (!(additional_data.level_accuracy.value_or(1) > 0))
      throw Error("The level accuracy must be a positive number of decibels.");
    const std::shared_ptr<const internal::ModelData> data     = model.data(frequency);
    internal::SolverSettings                         settings = data->solver;
    settings.monitor                                          = additional_data.monitor;
    settings.log              = additional_data.log ? additional_data.log : print_warnings;
    const internal::Team team = communicator ? internal::team_of(*communicator) : internal::Team();
    if (!additional_data.log && team.rank > 0)
      settings.log = [](const std::string &) {};
    settings.operators.memory_limit = static_cast<std::size_t>(
      additional_data.memory_share * static_cast<double>(settings.operators.memory_limit));
    if (!data->are_notes_told.exchange(true))
      for (const std::string &note : data->notes)
        settings.log(note);
    core = std::make_shared<internal::FrequencySolver>(
      data, frequency, std::move(settings),
      internal::Demand{additional_data.level_accuracy, additional_data.only_receivers}, team);
  }

  Solution
  Solver::solve() const
  {
    if (!core->model->is_driven())
      throw Error("Nothing makes sound. Add a source whose Amplitude is not zero, or give a part a "
                  "surface of Type velocity or pressure.");
    return Solution(checked(core->solve(), accept_unconverged));
  }

  std::vector<Solution>
  Solver::solve_each_source() const
  {
    if (core->model->sources.empty())
      return {};
    const std::shared_ptr<const SolvedField> all = checked(core->solve(true), accept_unconverged);
    std::vector<Solution>                    solutions;
    for (std::size_t j = 0; j < all->excitations.fields.size(); ++j)
      {
        SolvedField one{all->model, {{all->excitations.fields[j]}}};
        one.main = {all->main.problem, Matrix(all->main.unknowns.n_rows(), 1)};
        copy(all->main.unknowns.view().columns(j, 1), one.main.unknowns.view());
        one.statistics = all->statistics;
        one.quality    = all->quality;
        solutions.emplace_back(std::make_shared<const SolvedField>(std::move(one)));
      }
    return solutions;
  }

  std::vector<dealii::Point<3>>
  Solver::collocation_points() const
  {
    return points_of(*core->problem().discretization);
  }

  BoundaryOperator
  Solver::matrix() const
  {
    const std::shared_ptr<const internal::Operator> matrix = core->system().system().matrix;
    return internal::make_operator(
      core->problem().discretization->n_dofs(),
      [matrix, problem = core->problem()](const BoundaryVector &source, const Transposition op) {
        if (problem.discretization->team().size == 1)
          {
            BoundaryVector result(source.size());
            matrix->apply(result.begin(), source.begin(), op);
            return result;
          }
        Matrix product(matrix->size(), 1);
        matrix->apply_to_columns(product.view(), own_column(problem, source, "source").view(), op);
        return whole_vector(problem, product.view());
      });
  }

  BoundaryVector
  Solver::right_hand_side() const
  {
    return whole_vector(core->problem(), common_right_hand_side(*core).view());
  }

  std::vector<BoundaryVector>
  Solver::solve(const std::vector<BoundaryVector> &right_hand_sides) const
  {
    return solve_block(*core, right_hand_sides, Transposition::none);
  }

  std::vector<BoundaryVector>
  Solver::solve_transposed(const std::vector<BoundaryVector> &right_hand_sides) const
  {
    return solve_block(*core, right_hand_sides, Transposition::transpose);
  }

  ComplexVector
  Solver::scattered_pressure(const BoundaryVector                &unknowns,
                             const std::vector<dealii::Point<3>> &points) const
  {
    return scattered_by(*core, own_column(core->problem(), unknowns, "vector of unknowns").view(),
                        points);
  }
} // namespace bragg
