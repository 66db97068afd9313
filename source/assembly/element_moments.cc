#include <bragg/assembly/element_moments.h>

#include <cblas.h>

#include <algorithm>

namespace bragg::internal
{
  std::vector<Ball>
  element_balls(const std::vector<ElementGeometry> &elements)
  {
    std::vector<Ball> balls;
    balls.reserve(elements.size());
    for (const ElementGeometry &element : elements)
      balls.push_back({element.center, element.radius});
    return balls;
  }

  void
  ElementMoments::evaluate(const SphericalWaves &waves,
                           const unsigned int    order,
                           const Target         *targets,
                           const std::size_t     n_targets)
  {
    points.resize(n_targets);
    for (std::size_t i = 0; i < n_targets; ++i)
      points.set(i, targets[i].position, targets[i].normal);
    const std::size_t size = n_waves(order) * padded(n_targets);
    n_parts                = waves.wavenumber.imag() == 0 ? 1 : 2;
    at_points.resize(std::max(at_points.size(), 2 * n_parts * size));
    for (std::size_t part = 0; part < n_parts; ++part)
      regular_waves(waves, order, points, &at_points[2 * part * size],
                    &at_points[(2 * part + 1) * size], part == 1);
  }

  void
  ElementMoments::integrate(const ElementGeometry &element,
                            const SphericalWaves  &waves,
                            const Accuracy        &accuracy)
  {
    const double distance =
      std::max(accuracy.distance - norm(element.center - waves.center), 1.1 * element.radius);
    quadrature.reinit(element, gauss_points_needed(element, std::abs(waves.wavenumber), distance,
                                                   accuracy.tolerance));
    evaluate(waves, accuracy.order, quadrature.points.data(), quadrature.points.size());

    const auto n_rows      = static_cast<int>(2 * n_parts * n_waves(accuracy.order));
    const auto n_functions = static_cast<int>(quadrature.n_functions);
    integrals.resize(2 * n_parts * n_waves(accuracy.order) * quadrature.n_functions);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasTrans, n_rows, n_functions,
                static_cast<int>(points.size()), 1., at_points.data(),
                static_cast<int>(padded(points.size())), quadrature.weighted_values.data(),
                n_functions, 0., integrals.data(), n_rows);
  }

  void
  ElementMoments::write_outgoing(const LayerWeights &weights, const MatrixView block) const
  {
    const std::size_t size = 2 * block.n_rows;
    for (std::size_t j = 0; j < block.n_columns; ++j)
      for (std::size_t w = 0, i = n_parts * size * j; w < block.n_rows; ++w, ++i)
        block(w, j) = weights.single_layer * entry(integrals, i, size) +
                      weights.double_layer * entry(integrals, block.n_rows + i, size);
  }

  void
  ElementMoments::write_incoming(const Equation       &equation,
                                 const SphericalWaves &waves,
                                 const unsigned int    order,
                                 const Target         *targets,
                                 const MatrixView      block)
  {
    evaluate(waves, order, targets, block.n_columns);
    const std::size_t stride = padded(block.n_columns);
    const std::size_t size   = 2 * block.n_rows * stride;
    for (std::size_t i = 0; i < block.n_columns; ++i)
      for (std::size_t w = 0; w < block.n_rows; ++w)
        block(w, i) =
          (targets[i].has_value ? equation.value_weight : 0.) *
            entry(at_points, w * stride + i, size) +
          equation.derivative_weight * entry(at_points, (block.n_rows + w) * stride + i, size);
  }
} // namespace bragg::internal
