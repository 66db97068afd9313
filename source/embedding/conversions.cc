#include <bragg/base/text.h>
#include <bragg/embedding/conversions.h>
#include <bragg/input/limits.h>
#include <bragg/input/machine_limits.h>
#include <bragg/model/placement.h>

namespace bragg::internal
{
  namespace
  {
    double
    within(const double value, const double least, const double most, const std::string &name)
    {
      if (!(value >= least && value <= most))
        throw Error("The " + name + " is " + number_text(value) + ". It must be from " +
                    number_text(least) + " to " + number_text(most) + ".");
      return value;
    }

    template <typename Enum>
    Enum
    enumerator(const std::string &value, const std::vector<std::string> &names, const char *name)
    {
      if (const std::optional<std::size_t> index = find_name(value, names))
        return static_cast<Enum>(*index);
      throw Error("There is no " + std::string(name) + " " + in_quotes(value) + ". Choose one of " +
                  joined(names) + ".");
    }
  } // namespace

  Vector3
  checked_vector(const dealii::Tensor<1, 3> &vector, const std::string &name)
  {
    if (!(vector.norm() <= limits::coordinate))
      throw Error("The " + name + " is " + vector_text(to_vector(vector)) +
                  ". Its length must be at most " + number_text(limits::coordinate) + ".");
    return to_vector(vector);
  }

  Vector3
  checked_direction(const dealii::Tensor<1, 3> &vector, const std::string &name)
  {
    if (vector.norm() == 0)
      throw Error("The " + name + " is zero. Give it a length.");
    return normalized(checked_vector(vector, name));
  }

  Complex
  checked_number(const Complex value, const std::string &name)
  {
    if (!std::isfinite(std::abs(value)))
      throw Error("The " + name + " is not finite.");
    return value;
  }

  Lattice
  checked_lattice(const bragg::Lattice &lattice)
  {
    within(1. * lattice.cells[0] * lattice.cells[1] * lattice.cells[2], 1, limits::cells,
           "number of cells in the lattice");
    Lattice result;
    for (unsigned int d = 0; d < 3; ++d)
      {
        result.cells[d]   = static_cast<int>(lattice.cells[d]);
        result.vectors[d] = checked_vector(lattice.vectors[d], "lattice vector");
      }
    result.origin = checked_vector(lattice.origin, "lattice's origin");
    complete_lattice_vectors(result);
    return result;
  }

  std::optional<Ground>
  checked_ground(const std::optional<bragg::Ground> &ground)
  {
    if (!ground)
      return std::nullopt;
    return Ground{checked_vector(ground->point, "ground's point"),
                  checked_direction(ground->normal, "ground's normal"),
                  checked_number(ground->reflection_coefficient, "reflection coefficient")};
  }

  OperatorSettings
  checked_operator_settings(const Settings &settings)
  {
    for (const auto &number : {settings.truncation_number, settings.near_truncation_number})
      within(number.value_or(0), 0, limits::truncation_number, "truncation number");
    OperatorSettings result;
    result.method                 = enumerator<Method>(settings.method, method_names, "method");
    result.preconditioner         = enumerator<PreconditionerType>(settings.preconditioner,
                                                           preconditioner_names, "preconditioner");
    result.truncation_number      = settings.truncation_number;
    result.near_truncation_number = settings.near_truncation_number;
    result.memory_limit           = settings.memory_limit.value_or(machine_memory());
    return result;
  }

  ReceiverSet
  checked_receivers(const std::vector<dealii::Point<3>> &points, const ModelData &model)
  {
    ReceiverSet set;
    for (const dealii::Point<3> &point : points)
      set.points.push_back(checked_vector(point, "point"));
    mark_blocked(set, model);
    return set;
  }

  ReceiverSet
  checked_receivers(const std::vector<dealii::Tensor<1, 3>> &directions, const ModelData &model)
  {
    ReceiverSet set;
    set.kind = ReceiverSet::Kind::far_field;
    for (const dealii::Tensor<1, 3> &direction : directions)
      set.points.push_back(checked_direction(direction, "direction"));
    mark_blocked(set, model);
    return set;
  }

  Problem
  checked_problem(const Settings &settings, const double frequency)
  {
    const auto positive = [](const double value, const std::string &name) {
      return within(value, 1 / limits::magnitude, limits::magnitude, name);
    };
    Problem problem;
    problem.medium = {positive(settings.speed_of_sound, "speed of sound"),
                      positive(settings.density, "density")};
    problem.frequency =
      within(frequency, limits::lowest_frequency, limits::highest_frequency, "frequency");
    if (settings.attenuation)
      problem.medium.attenuation =
        [value = within(settings.attenuation(frequency), 0, 8685 * problem.wavenumber(),
                        "attenuation in dB/km")](double) { return value; };
    problem.tolerance = within(settings.tolerance, 1e-14, 0.1, "tolerance");
    if (settings.coupling)
      problem.coupling = {Coupling::Rule::fixed,
                          checked_number(settings.coupling(problem.wavenumber()), "coupling")};
    return problem;
  }
} // namespace bragg::internal
