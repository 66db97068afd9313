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

    /** Fewer targets than this do not pay for mapping a rule that they share. */
    constexpr std::size_t smallest_batch = 16;

    /** Replaces a polynomial p(x) by p(origin + x). Its coefficients are @p stride apart. */
    template <typename Value>
    void
    shift_origin(Value             *coefficients,
                 const unsigned int degree,
                 const std::size_t  stride,
                 const double       origin)
    {
      for (unsigned int pass = 0; pass < degree; ++pass)
        for (unsigned int i = degree; i-- > pass;)
          coefficients[i * stride] += origin * coefficients[(i + 1) * stride];
    }

    /** Adds the integrals of the shape functions to a row, given those of the monomials. */
    void
    add_to_row(const LagrangeBasis &basis, const Complex *moments, const MatrixView row)
    {
      if (basis.shape == Shape::triangle || basis.size() <= 4)
        {
          for (unsigned int j = 0; j < basis.size(); ++j)
            for (unsigned int m = 0; m < basis.n_monomials(); ++m)
              row(0, j) += basis.coefficient(j, m) * moments[m];
          return;
        }
      const LagrangeBasis &along_u = line_basis(basis.degrees[0]);
      const LagrangeBasis &along_v = line_basis(basis.degrees[1]);
      const unsigned int   n_u     = along_u.size();
      const unsigned int   n_v     = along_v.size();
      for (unsigned int b = 0; b < n_v; ++b)
        {
          std::array<Complex, max_degree + 1> line;
          for (unsigned int j = 0; j < n_v; ++j)
            for (unsigned int i = 0; i < n_u; ++i)
              line[i] += along_v.coefficient(b, j) * moments[i + n_u * j];
          for (unsigned int a = 0; a < n_u; ++a)
            {
              Complex sum;
              for (unsigned int i = 0; i < n_u; ++i)
                sum += along_u.coefficient(a, i) * line[i];
              row(0, a + n_u * b) += sum;
            }
        }
    }

    /** The first of the targets that lie at an element's nodes and are not mute, or their end. */
    std::size_t
    find_own_targets(const std::vector<Target> &targets, const std::ptrdiff_t first)
    {
      if (first < 0 || !targets[first].is_mute())
        return first < 0 ? targets.size() : first;
      return std::find_if(targets.begin(), targets.end(),
                          [&](const Target &target) {
                            const Vector3 offset = target.position - targets[first].position;
                            return dot(offset, offset) == 0 && !target.is_mute();
                          }) -
             targets.begin();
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
    Path     path = Path::direct;
    Accuracy accuracy;

    std::array<std::vector<unsigned int>, n_shells> shells;
    std::vector<unsigned int>                       rows;
    std::vector<unsigned int>                       near_rows;
    std::vector<Vector3>                            shifted_coefficients;
    std::vector<double>                             sums;
    PointBatch                                      batch;
    MappedRule                                      mapped_rule;
    PlaneRule                                       plane_rule;

    /** The boxes that rows still have to integrate over, each with a rule of its own. */
    std::vector<std::pair<unsigned int, ReferenceBox>> pending;

    Accuracy
    accuracy_at(const Target &target) const
    {
      return {accuracy.wavenumber, accuracy.tolerance,
              accuracy.hypersingular_length * norm(target.normal)};
    }

    void
    add_moments(const Task                  &task,
                const std::size_t            row,
                const Vector3               &position,
                const PolynomialSurface     &surface,
                const std::array<double, 2> &origin) const
    {
      static_assert(max_degree <= max_moment_degree);
      thread_local ComplexVector moments;
      moments.resize(task.basis.n_monomials());
      simd::integrate_moments(task.kernel, position, task.targets[row].normal, surface, plane_rule,
                              origin, task.basis.degrees, moments.data());
      add_to_row(task.basis, moments.data(), task.block.rows(row, 1));
    }

    void
    add_singular(const Task &task, const unsigned int row, const ReferencePoint &node)
    {
      // Expanded about the point, short distances from it keep their digits.
      const ElementGeometry      &element      = task.element;
      const std::array<double, 2> origin       = monomial_coordinates(element.shape, node);
      std::array<Cubic, 2>        stretches    = element.stretches;
      shifted_coefficients                     = element.coefficients;
      const std::array<std::size_t, 2> strides = {1, element.degrees[0] + 1};
      for (unsigned int d = 0; d < 2; ++d)
        {
          shift_origin(stretches[d].data(), 3, 1, origin[d]);
          for (unsigned int line = 0; line <= element.degrees[1 - d]; ++line)
            shift_origin(&shifted_coefficients[line * strides[1 - d]], element.degrees[d],
                         strides[d], stretches[d][0]);
          stretches[d][0] = 0;
        }
      shifted_coefficients[0] = {};

      for (const ReferenceBox &box :
           make_finite_part_rule(element, node, accuracy_at(task.targets[row]), plane_rule))
        pending.emplace_back(row, box);
      add_moments(task, row, {},
                  {shifted_coefficients.data(), element.degrees,
                   element.is_graded() ? stretches.data() : nullptr},
                  origin);
    }

    void
    add_pending(const Task &task)
    {
      const auto by_row = [](const auto &a, const auto &b) { return a.first < b.first; };
      if (!std::is_sorted(pending.begin(), pending.end(), by_row))
        std::stable_sort(pending.begin(), pending.end(), by_row);
      for (auto next = pending.begin(); next != pending.end();)
        {
          const unsigned int row      = next->first;
          const Vector3      position = task.targets[row].position - task.element.center;
          plane_rule.clear();
          for (; next != pending.end() && next->first == row; ++next)
            append_subdivided_rule(task.element, position, accuracy_at(task.targets[row]),
                                   next->second, plane_rule);
          plane_rule.pad();
          add_moments(task, row, position, task.element.surface(), {0, 0});
        }
      pending.clear();
    }

    /** Integrates for the targets in `rows` with one rule, on the box or else the whole element. */
    void
    add_regular(const Task                        &task,
                const ReferenceBox                *box,
                const std::array<unsigned int, 2> &n_points)
    {
      if (rows.empty())
        return;
      if (box != nullptr)
        mapped_rule.reinit(task.element, *box, n_points);
      else
        mapped_rule.reinit(task.element, n_points);

      // Batches that stay in the first-level cache.
      constexpr std::size_t batch_size = 128;
      sums.resize(2 * batch_size * task.basis.size());
      for (std::size_t first = 0; first < rows.size(); first += batch_size)
        {
          const std::size_t count  = std::min(batch_size, rows.size() - first);
          const std::size_t stride = padded(count);
          batch.resize(count);
          for (std::size_t i = 0; i < stride; ++i)
            {
              const Target &target = task.targets[rows[first + std::min(i, count - 1)]];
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

    /** Returns false if the target, at this offset from a patch's center, is too near for one. */
    bool
    sort_into_shell(const unsigned int row, const Vector3 &offset, const double inverse_area)
    {
      const int shell = binary_exponent(inverse_area * dot(offset, offset));
      if (shell >= 0)
        shells[std::min(shell, n_shells - 1)].push_back(row);
      return shell >= 0;
    }

    /** Shells that need the same rule are integrated together, and so are those with few targets.
     */
    void
    add_shells(const Task &task, const ReferenceBox *box, const PatchSize &size)
    {
      std::array<unsigned int, 2> n_points = {};
      double                      distance = subdivision_distance * size.radius;
      for (std::vector<unsigned int> &shell : shells)
        {
          if (!shell.empty() && (rows.empty() || rows.size() >= smallest_batch / 2))
            {
              const auto needed = gauss_points_needed(task.basis, size, accuracy, distance);
              if (needed != n_points)
                add_regular(task, box, n_points);
              n_points = needed;
            }
          rows.insert(rows.end(), shell.begin(), shell.end());
          shell.clear();
          distance *= std::sqrt(2.);
        }
      add_regular(task, box, n_points);
    }

    /** Splits a box for all the targets near it at once, as long as they are many. */
    void
    add_near(const Task                      &task,
             const ReferenceBox              &box,
             const PatchSize                 &size,
             const std::vector<unsigned int> &near)
    {
      if (near.size() < 2 * smallest_batch || task.element.shape == Shape::triangle ||
          size.radius < 1e-6 * task.element.radius)
        {
          for (const unsigned int row : near)
            pending.emplace_back(row, box);
          return;
        }
      for_each_part(box, size, [&](const ReferenceBox &part) {
        const PatchSize           part_size = patch_size(task.element, part);
        const Vector3             center    = task.element.center + part_size.center;
        const double              scale     = std::pow(subdivision_distance * part_size.radius, -2);
        std::vector<unsigned int> nearer;
        for (const unsigned int row : near)
          if (!sort_into_shell(row, task.targets[row].position - center, scale))
            nearer.push_back(row);
        add_shells(task, &part, part_size);
        add_near(task, part, part_size, nearer);
      });
    }

    /** Serves the targets with a value, or those without. Returns whether there are others. */
    bool
    add_targets(const Task &task, const std::size_t first_own, const bool has_value)
    {
      // A flat double layer has no value in its own plane.
      const ElementGeometry &element      = task.element;
      const Kernel          &kernel       = task.kernel;
      const bool             spares_plane = kernel.plain == 0. && kernel.target_derivative == 0. &&
                                kernel.both_derivatives == 0. && kernel.ground_wave == nullptr &&
                                norm(element.flat_normal) > 0;
      const double scale      = std::pow(subdivision_distance * element.radius, -2);
      bool         has_others = false;
      near_rows.clear();
      for (unsigned int row = 0; row < task.targets.size(); ++row)
        {
          const Target &target = task.targets[row];
          const Vector3 offset = target.position - element.center;
          if (target.is_mute())
            continue;
          if (target.has_value != has_value)
            has_others = true;
          else if (row >= first_own && row < first_own + task.basis.size())
            {
              if (!spares_plane)
                add_singular(task, row, task.basis.nodes[row - first_own]);
            }
          else if (!(spares_plane &&
                     std::abs(dot(offset, element.flat_normal)) < 1e-12 * element.radius) &&
                   !sort_into_shell(row, offset, scale))
            near_rows.push_back(row);
        }
      const PatchSize size = patch_size(element);
      add_shells(task, nullptr, size);
      add_near(task, {}, size, near_rows);
      add_pending(task);
      return has_others;
    }
  };

  ElementIntegrator::ElementIntegrator(const Equation &equation, const Path path)
    : implementation(std::make_unique<Implementation>())
  {
    implementation->equation = equation;
    implementation->path     = path;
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
    Implementation   &self      = *implementation;
    const std::size_t first_own = find_own_targets(targets, first_own_target);
    for (std::size_t j = 0; j < element.basis->size() && first_own < targets.size(); ++j)
      block(first_own + j, j) +=
        factor * self.equation.jump(weights, norm(targets[first_own + j].normal),
                                    targets[first_own + j].has_value);
    if (weights.single_layer == 0. && weights.double_layer == 0.)
      return;

    const auto add_with = [&](const bool has_value) {
      const Complex value      = has_value ? factor * self.equation.value_weight : 0.;
      const Complex derivative = factor * self.equation.derivative_weight;
      const Kernel  kernel     = self.equation.green.kernel(
             self.path, {value * weights.single_layer, derivative * weights.single_layer,
                         value * weights.double_layer, derivative * weights.double_layer});
      return self.add_targets({element, *element.basis, targets, kernel, block}, first_own,
                              has_value);
    };
    if (add_with(true))
      add_with(false);
  }
} // namespace bragg::internal
