#include <bragg/acoustics/radiating_piece.h>
#include <bragg/assembly/element_moments.h>
#include <bragg/numerics/parallel.h>

#include <algorithm>
#include <utility>

namespace bragg::internal
{
  namespace
  {
    constexpr unsigned int elements_per_leaf = 8;

    /** Beyond it, a box's children are about as quick to evaluate and far quicker to integrate. */
    constexpr unsigned int max_box_order = 30;
  } // namespace

  RadiatingPiece::RadiatingPiece(const Problem      &problem,
                                 const SurfaceField &field,
                                 const std::size_t   piece,
                                 const double        tolerance)
    : dofs(problem.discretization->pieces[piece])
    , tree(element_balls(dofs.elements), elements_per_leaf)
    , pressure(problem.discretization->columns(piece, field.pressure.data()))
    , normal_derivative(problem.discretization->columns(piece, field.normal_derivative.data()))
    , green(problem.greens_function())
    , tolerance(tolerance)
    , moments(tree.boxes.size())
  {
    const Structure &structure = problem.discretization->structure;
    for (const unsigned int site : structure.pieces[piece].sites)
      site_positions.push_back(structure.lattice.position(site));
    has_single_layer = std::any_of(normal_derivative.data,
                                   normal_derivative.data + dofs.size() * site_positions.size(),
                                   [](const Complex &value) { return value != 0.; });
  }

  std::optional<unsigned int>
  RadiatingPiece::order_for(const unsigned int box, const double distance) const
  {
    const double radius = tree.boxes[box].ball.radius;
    if (distance < 2 * radius)
      return std::nullopt;

    // A small rigid body has next to no monopole, so the dipole sets the size of the field. The
    // estimate is for sources on the ball's rim, and the mean over a surface is smaller.
    const double dipole = std::clamp(green.modulus() * radius / 2, radius / distance, 1.);
    return expansion_order(green.modulus(), radius, distance, 3 * tolerance * dipole,
                           max_box_order);
  }

  Expansion
  RadiatingPiece::expansion(const unsigned int box,
                            const std::size_t  column,
                            const unsigned int order) const
  {
    const Ball &ball = tree.boxes[box].ball;
    return {{green.wavenumber, ball.radius, site_positions[column] + ball.center},
            WaveKind::outgoing,
            order,
            &moments[box](0, column)};
  }

  void
  RadiatingPiece::expand(const std::vector<ExpansionDemand> &demands)
  {
    // The threads share each large box, and take the small ones singly.
    std::vector<unsigned int> small_boxes;
    for (unsigned int box = 0; box < demands.size(); ++box)
      if (demands[box].order && tree.boxes[box].level == 0)
        expand_box(box, demands[box]);
      else if (demands[box].order)
        small_boxes.push_back(box);
    parallel_for(small_boxes.size(),
                 [&](const std::size_t i) { expand_box(small_boxes[i], demands[small_boxes[i]]); });
  }

  void
  RadiatingPiece::expand_box(const unsigned int box, const ExpansionDemand &demand)
  {
    std::vector<unsigned int> elements(tree.items.begin() + tree.boxes[box].first,
                                       tree.items.begin() + tree.boxes[box].end);
    std::sort(elements.begin(), elements.end());
    moments[box] = Matrix(n_waves(*demand.order), site_positions.size());

    const std::size_t group_size =
      std::max<std::size_t>(16, 1024 * dofs.elements.size() / dofs.size());
    for (std::size_t first = 0; first < elements.size(); first += group_size)
      add_moments(
        box, demand,
        {elements.data() + first, elements.data() + std::min(first + group_size, elements.size())});
  }

  void
  RadiatingPiece::add_moments(const unsigned int               box,
                              const ExpansionDemand           &demand,
                              const std::vector<unsigned int> &elements)
  {
    std::vector<std::size_t> starts = {0};
    for (const unsigned int e : elements)
      starts.push_back(starts.back() + dofs.first_dof[e + 1] - dofs.first_dof[e]);

    const Ball           &ball = tree.boxes[box].ball;
    Matrix                double_layer(moments[box].n_rows(), starts.back());
    Matrix                single_layer(moments[box].n_rows(), has_single_layer ? starts.back() : 0);
    constexpr std::size_t n_shares = 4;
    parallel_for(n_shares, [&](const std::size_t share) {
      ElementMoments integrals;
      for (std::size_t i = elements.size() * share / n_shares;
           i < elements.size() * (share + 1) / n_shares; ++i)
        {
          integrals.integrate(dofs.elements[elements[i]],
                              {green.wavenumber, ball.radius, ball.center},
                              {*demand.order, demand.distance, tolerance / 4});
          integrals.write_outgoing(
            {0., 1.}, double_layer.view().columns(starts[i], starts[i + 1] - starts[i]));
          if (has_single_layer)
            integrals.write_outgoing(
              {-1., 0.}, single_layer.view().columns(starts[i], starts[i + 1] - starts[i]));
        }
    });

    const auto add_layer = [&](const Matrix &layer, const ConstMatrixView density) {
      const bool is_contiguous = elements.back() - elements.front() + 1 == elements.size();
      Matrix     gathered(is_contiguous ? 0 : starts.back(), density.n_columns);
      if (!is_contiguous)
        for (std::size_t i = 0; i < elements.size(); ++i)
          copy(density.rows(dofs.first_dof[elements[i]], starts[i + 1] - starts[i]),
               gathered.view().rows(starts[i], starts[i + 1] - starts[i]));
      multiply(layer.view(),
               is_contiguous ? density.rows(dofs.first_dof[elements.front()], starts.back()) :
                               std::as_const(gathered).view(),
               moments[box].view(), 1., 1.);
    };
    add_layer(double_layer, pressure);
    if (has_single_layer)
      add_layer(single_layer, normal_derivative);
  }

  std::vector<RadiatingPiece>
  radiating_pieces(const Problem &problem, const SurfaceField &field, const double tolerance)
  {
    std::vector<RadiatingPiece> pieces;
    pieces.reserve(problem.discretization->pieces.size());
    for (std::size_t piece = 0; piece < problem.discretization->pieces.size(); ++piece)
      pieces.emplace_back(problem, field, piece, tolerance);
    return pieces;
  }
} // namespace bragg::internal
