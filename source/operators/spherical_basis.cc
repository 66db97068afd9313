#include <bragg/assembly/element_moments.h>
#include <bragg/error.h>
#include <bragg/numerics/octree.h>
#include <bragg/numerics/parallel.h>
#include <bragg/numerics/translation.h>
#include <bragg/operators/spherical_basis.h>

#include <algorithm>
#include <limits>

namespace bragg::internal
{
  namespace
  {
    /** Beyond it, one translation takes more than 40 MB. */
    constexpr unsigned int max_cell_order = 40;

    class SphericalBasis : public FarFieldBasis
    {
    public:
      SphericalBasis(const Discretization &discretization,
                     const Equation       &equation,
                     const CellBall       &ball,
                     const double          distance,
                     const unsigned int    order)
        : waves{equation.green.wavenumber, ball.radius, ball.center}
        , order(order)
        , identity(n_waves(order), n_waves(order))
      {
        for (std::size_t w = 0; w < n_waves(order); ++w)
          identity(w, w) = 1.;
        for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
          add_piece(discretization, p, equation,
                    {order, distance - ball.radius, equation.tolerance / 4});
      }

      void
      add_translation(const Placement &placement, const MatrixView block) const override
      {
        const Displacement               displacement{placement.point(waves.center) - waves.center,
                                        placement.mirrored ? placement.mirror_normal : Vector3(),
                                        placement.factor};
        const CoaxialTranslation<double> coaxial(WaveKind::outgoing, waves.wavenumber,
                                                 norm(displacement.vector), {waves.scale, order},
                                                 {waves.scale, order});

        // The rows of the transpose are the columns of the block.
        translate(coaxial, displacement, true, rank(), {identity.view().data, order, rank()},
                  {block.data, order, block.stride});
      }

    private:
      void
      add_piece(const Discretization           &discretization,
                const std::size_t               piece,
                const Equation                 &equation,
                const ElementMoments::Accuracy &accuracy)
      {
        const PieceDofs &dofs = discretization.pieces[piece];
        const MatrixView v    = outgoing.emplace_back(n_waves(order), dofs.size()).view();
        const MatrixView u    = incoming.emplace_back(dofs.size(), n_waves(order)).view();

        constexpr std::size_t chunk = 32;
        parallel_for((dofs.elements.size() + chunk - 1) / chunk, [&](const std::size_t c) {
          const std::size_t end = std::min((c + 1) * chunk, dofs.elements.size());
          ElementMoments    moments;
          for (std::size_t e = c * chunk; e < end; ++e)
            {
              moments.integrate(dofs.elements[e], waves, accuracy);
              moments.write_outgoing(
                equation.layers[discretization.structure.pieces[piece].surfaces[e]],
                v.columns(dofs.first_dof[e], dofs.first_dof[e + 1] - dofs.first_dof[e]));
            }
          const std::size_t first = dofs.first_dof[c * chunk];
          Matrix            block(n_waves(order), dofs.first_dof[end] - first);
          moments.write_incoming(equation, waves, order, &dofs.collocation_points[first],
                                 block.view());
          copy(transposed(block.view()).view(), u.rows(first, block.n_columns()));
        });
      }

      SphericalWaves waves;
      unsigned int   order;
      Matrix         identity;
    };
  } // namespace

  CellBall
  bounding_ball(const Discretization &discretization)
  {
    // The elements' own balls would overestimate the radius by half an element.
    std::vector<Ball> points;
    for (const Piece &piece : discretization.structure.pieces)
      for (const Element &element : piece.elements)
        for (const Vector3 &node : element.nodes)
          points.push_back({node, 0});
    const Ball ball = enclosing_ball(points);
    return {ball.center, ball.radius};
  }

  std::optional<unsigned int>
  cell_truncation_number(const Equation &equation, const double radius, const double distance)
  {
    if (distance <= 2 * radius)
      return std::nullopt;

    // Between close cells the estimate holds only for the few points that face each other. The
    // waves that travel on to all other cells get no such allowance.
    const double ratio     = radius / (distance - radius);
    const double allowance = 1 + 15 * ratio * ratio;
    const auto   close     = expansion_order(equation.green.modulus(), radius, distance - radius,
                                             allowance * equation.tolerance, max_cell_order);
    const auto   distant =
      expansion_order(equation.green.modulus(), radius, std::numeric_limits<double>::infinity(),
                      equation.tolerance / 2, max_cell_order);
    if (!close || !distant)
      return std::nullopt;
    return std::max({*close, *distant, 1U});
  }

  std::unique_ptr<FarFieldBasis>
  make_spherical_basis(const Discretization &discretization,
                       const Equation       &equation,
                       const CellBall       &ball,
                       const double          distance,
                       const unsigned int    truncation_number)
  {
    if (truncation_number > max_wave_order)
      throw Error("Solver/Truncation number is " + std::to_string(truncation_number) +
                  ", but at most " + std::to_string(max_wave_order) +
                  " is supported. Lower it, or set it to auto.");
    return std::make_unique<SphericalBasis>(discretization, equation, ball, distance,
                                            truncation_number);
  }
} // namespace bragg::internal
