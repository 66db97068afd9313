#include <bragg/acoustics/right_hand_side.h>
#include <bragg/base/text.h>
#include <bragg/embedding/conversions.h>
#include <bragg/embedding/linear_operators.h>
#include <bragg/model/frequency_solver.h>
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

    std::vector<Solution>
    as_solutions(std::vector<SolvedField> fields, const bool accept_unconverged)
    {
      std::vector<Solution> solutions;
      for (SolvedField &field : fields)
        {
          if (!accept_unconverged)
            internal::check_convergence({field.statistics});
          solutions.emplace_back(std::move(field));
        }
      return solutions;
    }

    std::vector<BoundaryVector>
    solve_block(internal::FrequencySolver         &core,
                const std::vector<BoundaryVector> &right_hand_sides,
                const Transposition                op)
    {
      Matrix b(core.problem().discretization->n_dofs(), right_hand_sides.size());
      for (std::size_t j = 0; j < b.n_columns(); ++j)
        {
          internal::check_size(right_hand_sides[j].size(), b.n_rows(), "right-hand side");
          std::copy_n(right_hand_sides[j].begin(), b.n_rows(), &b(0, j));
        }
      Matrix x(b.n_rows(), b.n_columns());
      internal::check_convergence(core.system().solve(x.view(), b.view(), op));

      std::vector<BoundaryVector> solutions;
      for (std::size_t j = 0; j < x.n_columns(); ++j)
        solutions.emplace_back(&x(0, j), &x(0, j) + x.n_rows());
      return solutions;
    }
  } // namespace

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

  Solution::Solution(SolvedField data)
    : field(std::make_shared<const SolvedField>(std::move(data)))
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
    return {internal::method_names[static_cast<std::size_t>(own.method)], field->unknowns.size(),
            own.iterations, own.residual, own.converged};
  }

  ComplexVector
  Solution::pressure(const std::vector<dealii::Point<3>> &points) const
  {
    return field->evaluate({checked_receivers(points, *field->model)})[0].pressure;
  }

  ComplexVector
  Solution::scattered_pressure(const std::vector<dealii::Point<3>> &points) const
  {
    return evaluate_receivers({checked_receivers(points, *field->model)}, field->problem, {},
                              surface_field(field->problem, field->unknowns))[0]
      .pressure;
  }

  ComplexVector
  Solution::far_field(const std::vector<dealii::Tensor<1, 3>> &directions) const
  {
    return field->evaluate({checked_receivers(directions, *field->model)})[0].pressure;
  }

  ComplexVector
  Solution::receivers(const std::string &name) const
  {
    std::vector<std::string> names;
    for (const internal::ReceiverSet &set : field->model->receivers)
      names.push_back(set.name);
    if (const std::optional<std::size_t> index = internal::find_name(name, names))
      return field->evaluate({field->model->receivers[*index]})[0].pressure;
    throw Error("The model has no receivers " + internal::in_quotes(name) + ". " +
                internal::suggest_name(name, names));
  }

  BoundaryVector
  Solution::surface_pressure() const
  {
    const ComplexVector values = surface_field(field->problem, field->unknowns).pressure;
    return {values.begin(), values.end()};
  }

  Solver::Solver(const Model &model, const double frequency)
    : Solver(model, frequency, {})
  {
  }

  Solver::Solver(const Model &model, const double frequency, const AdditionalData &additional_data)
    : accept_unconverged(additional_data.accept_unconverged)
  {
    if (!(additional_data.memory_share > 0 && additional_data.memory_share <= 1))
      throw Error("The memory share is " + internal::number_text(additional_data.memory_share) +
                  ". It must be above 0, and at most 1.");
    const std::shared_ptr<const internal::ModelData> data     = model.data(frequency);
    internal::SolverSettings                         settings = data->solver;
    settings.monitor                                          = additional_data.monitor;
    settings.log                    = additional_data.log ? additional_data.log : print_warnings;
    settings.operators.memory_limit = static_cast<std::size_t>(
      additional_data.memory_share * static_cast<double>(settings.operators.memory_limit));
    if (!data->are_notes_told.exchange(true))
      for (const std::string &note : data->notes)
        settings.log(note);
    core = std::make_shared<internal::FrequencySolver>(data, frequency, std::move(settings));
  }

  Solution
  Solver::solve() const
  {
    if (!core->model->is_driven())
      throw Error("Nothing makes sound. Add a source whose Amplitude is not zero, or give a part a "
                  "surface of Type velocity or pressure.");
    return as_solutions(core->solve(false), accept_unconverged)[0];
  }

  std::vector<Solution>
  Solver::solve_each_source() const
  {
    return as_solutions(core->solve(true), accept_unconverged);
  }

  std::vector<dealii::Point<3>>
  Solver::collocation_points() const
  {
    std::vector<dealii::Point<3>> points;
    core->problem().discretization->for_each_collocation_point(
      [&](const internal::Target &point) { points.push_back(internal::to_point(point.position)); });
    return points;
  }

  BoundaryOperator
  Solver::matrix() const
  {
    const std::shared_ptr<const internal::Operator> matrix = core->system().system().matrix;
    return internal::make_operator(matrix->size(),
                                   [matrix](const BoundaryVector &source, const Transposition op) {
                                     BoundaryVector result(source.size());
                                     matrix->apply(result.begin(), source.begin(), op);
                                     return result;
                                   });
  }

  BoundaryVector
  Solver::right_hand_side() const
  {
    const internal::Problem &problem = core->problem();
    BoundaryVector           result(problem.discretization->n_dofs());
    add_right_hand_side(problem, core->model->incident_field(problem.greens_function().wavenumber),
                        core->settings.operators, result.begin());
    return result;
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
    internal::check_size(unknowns.size(), core->problem().discretization->n_dofs(),
                         "vector of unknowns");
    return Solution(
             {{{unknowns.begin(), unknowns.end()}, {}}, core->model, at_rest(core->problem()), {}})
      .scattered_pressure(points);
  }
} // namespace bragg
