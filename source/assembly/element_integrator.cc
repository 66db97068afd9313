#include <bragg/assembly/element_integrator.h>
#include <bragg/assembly/mapped_rule.h>

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace bragg::internal
{
  namespace
  {
    /** Quadrature's share of the tolerance. */
    constexpr double quadrature_share = 0.25;

    /** Targets are sorted into shells about the element, each sqrt(2) times as far as the last. */
    constexpr int n_shells = 18;

    /** floor(log2(value)) for a positive value, without a call to the mathematics library. */
    int
    binary_exponent(const double value)
    {
      std::uint64_t bits = 0;
      std::memcpy(&bits, &value, sizeof(bits));
      return static_cast<int>(bits >> 52U) - 1023;
    }

    /** Re-expands the surface about a point, so that short distances from it keep their digits. */
    void
    shift_origin(const unsigned int           degree,
                 const std::array<double, 2> &origin,
                 std::vector<Vector3>        &coefficients)
    {
      const std::array<std::size_t, 2> strides = {1, degree + 1};
      for (unsigned int d = 0; d < 2; ++d)
        for (unsigned int line = 0; line <= degree; ++line)
          for (unsigned int pass = 0; pass < degree; ++pass)
            for (unsigned int i = degree; i-- > pass;)
              {
                const std::size_t index = line * strides[1 - d] + i * strides[d];
                coefficients[index] += origin[d] * coefficients[index + strides[d]];
              }
      coefficients[0] = {};
    }
  } // namespace

  struct ElementIntegrator::Implementation
  {
    /** The arguments of one call of add(). */
    struct Task
    {
      const ElementGeometry     &element;
      const LagrangeBasis       &basis;
      const std::vector<Target> &targets;
      Kernel                     kernel;
      MatrixView                 block;
    };

    Equation equation;
    Accuracy accuracy;

    std::array<std::vector<unsigned int>, n_shells> shells;
    std::vector<unsigned int>                       rows;
    std::vector<Vector3>                            shifted_coefficients;
    std::vector<double>                             sums;
    PointBatch                                      batch;
    MappedRule                                      mapped_rule;
    PlaneRule                                       plane_rule;

    void
    add_moments(const Task                  &task,
                const std::size_t            row,
                const Vector3               &position,
                const Vector3               *coefficients,
                const std::array<double, 2> &origin) const
    {
      static_assert(max_degree <= max_moment_degree);
      thread_local ComplexVector moments;
      moments.resize(task.basis.n_monomials());
      simd::integrate_moments(task.kernel, position, task.targets[row].normal,
                              {coefficients, task.element.degree}, plane_rule, origin,
                              task.basis.degrees, moments.data());
      for (unsigned int j = 0; j < task.basis.size(); ++j)
        {
          Complex sum;
          for (unsigned int m = 0; m < task.basis.n_monomials(); ++m)
            sum += task.basis.coefficient(j, m) * moments[m];
          task.block(row, j) += sum;
        }
    }

    void
    add_singular(const Task &task, const std::size_t row, const ReferencePoint &node)
    {
      const std::array<double, 2> origin = monomial_coordinates(task.element.shape, node);
      shifted_coefficients               = task.element.coefficients;
      shift_origin(task.element.degree, origin, shifted_coefficients);
      make_finite_part_rule(task.element, node, accuracy, plane_rule);
      add_moments(task, row, {}, shifted_coefficients.data(), origin);
    }

    void
    add_nearly_singular(const Task &task, const std::size_t row)
    {
      const Vector3 position = task.targets[row].position - task.element.center;
      make_graded_rule(task.element, position, accuracy, plane_rule);
      add_moments(task, row, position, task.element.coefficients.data(), {0, 0});
    }

    /** Integrates for the targets in `rows` with one rule. */
    void
    add_regular(const Task &task, const std::array<unsigned int, 2> &n_points)
    {
      if (rows.empty())
        return;
      mapped_rule.reinit(task.element, n_points);

      // Batches that stay in the first-level cache.
      constexpr std::size_t batch_size = 128;
      sums.resize(2 * batch_size * task.basis.size());
      for (std::size_t first = 0; first < rows.size(); first += batch_size)
        {
          const std::size_t count  = std::min(batch_size, rows.size() - first);
          const std::size_t stride = padded(count);
          batch.resize(count);
          for (std::size_t i = 0; i < count; ++i)
            {
              const Target &target = task.targets[rows[first + i]];
              batch.set(i, target.position - task.element.center, target.normal);
            }
          simd::sum_over_sources(task.kernel, batch, mapped_rule.points,
                                 mapped_rule.weighted_values.data(), task.basis.size(),
                                 sums.data());
          for (std::size_t j = 0; j < task.basis.size(); ++j)
            for (std::size_t i = 0; i < count; ++i)
              task.block(rows[first + i], j) +=
                Complex(sums[2 * j * stride + i], sums[(2 * j + 1) * stride + i]);
        }
      rows.clear();
    }

    /** Shells that need the same rule are integrated together. */
    void
    add_shells(const Task &task)
    {
      const ElementGeometry      &element  = task.element;
      std::array<unsigned int, 2> n_points = {};
      double                      distance = subdivision_distance * element.radius;
      for (std::vector<unsigned int> &shell : shells)
        {
          if (!shell.empty())
            {
              const auto needed = gauss_points_needed(
                task.basis, {element.half_lengths, element.radius, element.bending}, accuracy,
                distance);
              if (needed != n_points)
                add_regular(task, n_points);
              n_points = needed;
              rows.insert(rows.end(), shell.begin(), shell.end());
              shell.clear();
            }
          distance *= std::sqrt(2.);
        }
      add_regular(task, n_points);
    }
  };

  ElementIntegrator::ElementIntegrator(const Equation &equation)
    : implementation(std::make_unique<Implementation>())
  {
    implementation->equation = equation;
    implementation->accuracy = {equation.green.modulus(), quadrature_share * equation.tolerance};
    implementation->accuracy.hypersingular_length =
      equation.value_weight != 0. ? std::abs(equation.derivative_weight / equation.value_weight) :
                                    1 / std::hypot(equation.green.modulus(), 1.);
  }

  ElementIntegrator::~ElementIntegrator() = default;

  void
  ElementIntegrator::add(const ElementGeometry     &element,
                         const LayerWeights        &weights,
                         const std::vector<Target> &targets,
                         const std::ptrdiff_t       first_own_target,
                         const Complex              factor,
                         const MatrixView           block)
  {
    if (weights.single_layer == 0. && weights.double_layer == 0.)
      return;
    Implementation            &self       = *implementation;
    const Complex              value      = factor * self.equation.value_weight;
    const Complex              derivative = factor * self.equation.derivative_weight;
    const Implementation::Task task{element,
                                    *element.basis,
                                    targets,
                                    {self.equation.green.wavenumber, value * weights.single_layer,
                                     derivative * weights.single_layer,
                                     value * weights.double_layer,
                                     derivative * weights.double_layer},
                                    block};

    const double      inner_radius = subdivision_distance * element.radius;
    const double      scale        = 1 / (inner_radius * inner_radius);
    const std::size_t first_own =
      first_own_target < 0 ? targets.size() : static_cast<std::size_t>(first_own_target);
    for (unsigned int row = 0; row < targets.size(); ++row)
      {
        const Vector3 offset = targets[row].position - element.center;
        const int     shell  = binary_exponent(scale * dot(offset, offset));
        if (shell >= 0)
          self.shells[std::min(shell, n_shells - 1)].push_back(row);
        else if (row >= first_own && row < first_own + task.basis.size())
          {
            self.add_singular(task, row, task.basis.nodes[row - first_own]);
            block(row, row - first_own) +=
              factor * self.equation.jump(weights, norm(targets[row].normal));
          }
        else
          self.add_nearly_singular(task, row);
      }
    self.add_shells(task);
  }
} // namespace bragg::internal
