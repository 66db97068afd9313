#include <bragg/acoustic_problem.h>
#include <bragg/acoustics/right_hand_side.h>
#include <bragg/embedding/conversions.h>
#include <bragg/embedding/dof_map.h>
#include <bragg/embedding/linear_operators.h>
#include <bragg/operators/system.h>
#include <iostream>

#include <algorithm>
#include <mutex>

namespace bragg
{
  namespace
  {
    using internal::Complex;
    using internal::ComplexVector;
    using internal::DofMap;
    using internal::FieldValue;
    using internal::SurfaceField;
    using internal::Vector3;
    using Values = std::function<Complex(const dealii::Point<3> &)>;

    /** What an operator does to the entries of faces that the fluid does not wet. */
    enum class DroppedFaces
    {
      identity,
      zero
    };

    using Product = std::function<void(Complex *, const Complex *, internal::Transposition)>;

    /** An empty @p product is the identity. */
    BoundaryOperator
    as_host_operator(const std::shared_ptr<const DofMap> &dof_map,
                     const Product                       &product,
                     const DroppedFaces                   dropped_faces)
    {
      return internal::make_operator(dof_map->n_host_dofs(), [=](const BoundaryVector &source,
                                                                 const internal::Transposition op) {
        BoundaryVector result =
          dropped_faces == DroppedFaces::identity ? source : BoundaryVector(source.size());
        if (!product)
          return result;

        const auto kind =
          op == internal::Transposition::none ? DofMap::Kind::field : DofMap::Kind::dual;
        const ComplexVector argument = dof_map->from_host(source.begin(), kind);
        ComplexVector       values(argument.size());
        product(values.data(), argument.data(), op);
        dof_map->to_host(values, result.begin(), kind);
        return result;
      });
    }

    Product
    product_with(const std::shared_ptr<const internal::Operator> &matrix)
    {
      if (!matrix)
        return {};
      return [matrix](Complex *dst, const Complex *src, const internal::Transposition op) {
        matrix->apply(dst, src, op);
      };
    }

    /**
     * Central differences of fourth order. A dealii::Function cannot be asked whether it has a
     * gradient, and in release builds one that has none answers zero.
     */
    FieldValue
    differentiate(const Values &values, const Vector3 &position, const double step)
    {
      FieldValue result{values(internal::to_point(position)), {}};
      for (unsigned int d = 0; d < 3; ++d)
        {
          const auto at = [&](const double steps) {
            dealii::Point<3> point = internal::to_point(position);
            point[d] += steps * step;
            return values(point);
          };
          result.gradient[d] = (8. * (at(1) - at(-1)) - (at(2) - at(-2))) / (12. * step);
        }
      return result;
    }

    std::vector<internal::SurfaceCondition>
    surface_conditions(const std::vector<unsigned int>                 &ids,
                       const std::map<unsigned int, BoundaryCondition> &conditions)
    {
      std::vector<internal::SurfaceCondition> surfaces(ids.size());
      for (const auto &[id, condition] : conditions)
        {
          const std::string name  = "boundary condition for id " + std::to_string(id);
          const auto        place = std::find(ids.begin(), ids.end(), id);
          if (place == ids.end())
            throw Error("There is a " + name + ", but no face has that id. Set the material ids, " +
                        "or a volume's boundary ids, before making the SurfaceMesh.");
          internal::checked_number(
            condition.admittance + condition.velocity + condition.pressure.value_or(0.), name);
          surfaces[place - ids.begin()] = {condition.admittance, condition.velocity,
                                           condition.pressure};
        }
      return surfaces;
    }

  } // namespace

  struct AcousticProblem::Implementation
  {
    BoundaryVector
    to_host(const ComplexVector &values) const
    {
      BoundaryVector result(dof_map->n_host_dofs());
      dof_map->to_host(values, result.begin());
      return result;
    }

    ComplexVector
    from_host(const BoundaryVector &vector, const std::string &name) const
    {
      internal::check_size(vector.size(), dof_map->n_host_dofs(), name);
      return dof_map->from_host(vector.begin());
    }

    ComplexVector
    evaluate(const BoundaryField &field, const internal::ReceiverSet &set) const
    {
      const SurfaceField surface{from_host(field.pressure, "pressure"),
                                 from_host(field.normal_derivative, "normal derivative")};
      return summarise({set},
                       evaluate_fields({set}, problem, {internal::IncidentField()}, {surface}),
                       false)[0]
        .pressure;
    }

    BoundaryOperator
    layer_operator(const bool is_differentiated, const internal::LayerWeights &weights) const
    {
      internal::Equation equation;
      equation.green             = problem.greens_function();
      equation.value_weight      = is_differentiated ? 0. : 1.;
      equation.derivative_weight = is_differentiated ? 1. : 0.;
      equation.layers.assign(problem.surfaces.size(), weights);
      equation.include_jump = false;
      equation.tolerance    = problem.tolerance;

      internal::OperatorSettings plain = settings;
      plain.preconditioner             = internal::PreconditionerType::none;
      return as_host_operator(
        dof_map, product_with(assemble_system(problem.discretization, equation, plain).matrix),
        DroppedFaces::zero);
    }

    /** It takes an operator of its own, so it is kept for further right-hand sides. */
    const BoundaryVector &
    prescribed_terms() const
    {
      const std::lock_guard lock(prescribed_mutex);
      if (!prescribed)
        prescribed = to_host(internal::right_hand_side(problem, {}, settings));
      return *prescribed;
    }

    BoundaryVector
    right_hand_side(const Values &incident) const
    {
      const double step =
        1e-3 * std::min(1. / problem.wavenumber(), problem.discretization->largest_element_size());

      // The host's function need not be safe for threads.
      std::mutex mutex;
      const auto guarded = [&](const Vector3 &position) {
        const std::lock_guard lock(mutex);
        return differentiate(incident, position, step);
      };
      BoundaryVector result =
        to_host(internal::right_hand_side(at_rest(problem), guarded, settings));
      internal::checked_number(result.mean_value(), "incident field on the surface");
      return result += prescribed_terms();
    }

    std::shared_ptr<const DofMap> dof_map;
    internal::Problem             problem;
    internal::OperatorSettings    settings;

    mutable std::mutex                    prescribed_mutex;
    mutable std::optional<BoundaryVector> prescribed;
  };

  AcousticProblem::AcousticProblem(const PeriodicSurface                           &surface,
                                   const double                                     frequency,
                                   const Settings                                  &settings,
                                   const std::map<unsigned int, BoundaryCondition> &conditions)
  {
    const auto data              = std::make_shared<Implementation>();
    data->dof_map                = surface.dof_map;
    data->settings               = internal::checked_operator_settings(settings);
    data->problem                = internal::checked_problem(settings, frequency);
    data->problem.discretization = surface.dof_map->model.discretization;
    data->problem.surfaces       = surface_conditions(surface.dof_map->surface_ids, conditions);
    implementation               = data;
    if (const auto warning = coarse_mesh_warning(data->problem))
      std::cerr << "Bragg: " << *warning << '\n';
  }

  double
  AcousticProblem::wavenumber() const
  {
    return implementation->problem.wavenumber();
  }

  std::complex<double>
  AcousticProblem::coupling() const
  {
    const internal::Equation equation = burton_miller_equation(implementation->problem);
    return equation.derivative_weight / equation.value_weight;
  }

  AcousticProblem::System
  AcousticProblem::burton_miller_system() const
  {
    const Implementation &data   = *implementation;
    internal::System      system = assemble_system(data.problem.discretization,
                                                   burton_miller_equation(data.problem), data.settings);
    if (system.make_reduced_system)
      system.notes.back() =
        "The preconditioner solves each body directly. AcousticProblem::inverse() is faster, as it "
        "iterates only the fields between them.";
    if (const auto warning = coarse_mesh_warning(data.problem))
      system.notes.push_back(*warning);
    return {
      as_host_operator(data.dof_map, product_with(system.matrix), DroppedFaces::identity),
      as_host_operator(data.dof_map, product_with(system.preconditioner), DroppedFaces::identity),
      internal::method_names.at(static_cast<std::size_t>(system.method)), system.notes};
  }

  BoundaryOperator
  AcousticProblem::inverse(const unsigned int max_steps) const
  {
    const Implementation &data   = *implementation;
    const auto            solver = std::make_shared<const internal::SystemSolver>(
      data.problem, internal::SolverSettings{data.settings, max_steps, {}, {}});
    const auto solve = [solver, size = data.problem.discretization->n_dofs()](
                         Complex *x, const Complex *b, const internal::Transposition op) {
      internal::check_convergence(solver->solve({x, size, 1, size}, {b, size, 1, size}, op));
    };
    return as_host_operator(data.dof_map, solve, DroppedFaces::identity);
  }

  BoundaryOperator
  AcousticProblem::single_layer() const
  {
    return implementation->layer_operator(false, {1., 0.});
  }

  BoundaryOperator
  AcousticProblem::double_layer() const
  {
    return implementation->layer_operator(false, {0., 1.});
  }

  BoundaryOperator
  AcousticProblem::adjoint_double_layer() const
  {
    return implementation->layer_operator(true, {1., 0.});
  }

  BoundaryOperator
  AcousticProblem::hypersingular() const
  {
    return implementation->layer_operator(true, {0., 1.});
  }

  BoundaryVector
  AcousticProblem::right_hand_side(const dealii::Function<3, Complex> &incident) const
  {
    if (incident.n_components != 1)
      throw Error("The incident field has " + std::to_string(incident.n_components) +
                  " complex components. A pressure has one.");
    return implementation->right_hand_side(
      [&](const dealii::Point<3> &point) { return incident.value(point); });
  }

  BoundaryVector
  AcousticProblem::right_hand_side(const dealii::Function<3> &incident) const
  {
    if (incident.n_components > 2)
      throw Error("The incident field has " + std::to_string(incident.n_components) +
                  " components. Give it one, or a real and an imaginary one.");
    dealii::Vector<double> parts(2);
    return implementation->right_hand_side([&](const dealii::Point<3> &point) {
      if (incident.n_components == 1)
        return Complex(incident.value(point));
      // Functions of several components often define only this, and by default it calls value().
      incident.vector_value(point, parts);
      return Complex(parts[0], parts[1]);
    });
  }

  BoundaryVector
  AcousticProblem::right_hand_side() const
  {
    return implementation->prescribed_terms();
  }

  BoundaryField
  AcousticProblem::boundary_field(const BoundaryVector &solution) const
  {
    const Implementation        &data = *implementation;
    const internal::SurfaceField field =
      surface_field(data.problem, data.from_host(solution, "solution"));
    return {data.to_host(field.pressure), data.to_host(field.normal_derivative)};
  }

  std::vector<std::complex<double>>
  AcousticProblem::scattered_pressure(const BoundaryField                 &field,
                                      const std::vector<dealii::Point<3>> &points) const
  {
    return implementation->evaluate(field,
                                    checked_receivers(points, implementation->dof_map->model));
  }

  std::vector<std::complex<double>>
  AcousticProblem::far_field(const BoundaryField                     &field,
                             const std::vector<dealii::Tensor<1, 3>> &directions) const
  {
    return implementation->evaluate(field,
                                    checked_receivers(directions, implementation->dof_map->model));
  }
} // namespace bragg
