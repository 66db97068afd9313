#include <bragg/assembly/element_integrator.h>
#include <bragg/assembly/ewald_sum.h>
#include <bragg/assembly/lattice_sum.h>
#include <bragg/assembly/line_images.h>
#include <bragg/numerics/parallel.h>

namespace bragg::internal
{
  namespace
  {
    class LineSum : public LatticeSum
    {
    public:
      LineSum(const Discretization &discretization, const Equation &equation)
        : LatticeSum(discretization, equation)
        , images(discretization.structure.lattice, equation.green, equation.tolerance)
      {
      }

    private:
      void
      add(const std::vector<Target> &targets,
          const std::size_t          piece,
          const bool                 are_own,
          const Path                 path,
          const MatrixView           block) const override
      {
        const PieceDofs &dofs      = discretization.pieces[piece];
        const Vector3    direction = normalized(images.period);
        parallel_for(dofs.elements.size(), [&](const std::size_t e) {
          const ElementGeometry &element = dofs.elements[e];
          double                 across  = 0;
          double                 along   = 0;
          for (const Target &target : targets)
            {
              across = std::max(across, norm(cross(target.position - element.center, direction)));
              along  = std::max(along, std::abs(dot(target.position - element.center, direction)));
            }
          ElementIntegrator   integrator(equation, path);
          std::vector<Target> moved = targets;
          for (const auto &[shift, weight] :
               images(across + element.radius, along + element.radius))
            {
              for (std::size_t i = 0; i < targets.size(); ++i)
                moved[i].position = targets[i].position - shift;
              integrator.add(
                element, equation.layers[discretization.structure.pieces[piece].surfaces[e]], moved,
                are_own && norm(shift) == 0 ? std::ptrdiff_t{dofs.first_dof[e]} : -1, weight,
                block.columns(dofs.first_dof[e], element.basis->size()));
            }
        });
      }

      const LineImages images;
    };

    /** Rayleigh's series for targets clear of the piece's plane, and Ewald's split for the others.
     */
    class SlabSum : public LatticeSum
    {
    public:
      SlabSum(const Discretization &discretization, const Equation &equation)
        : LatticeSum(discretization, equation)
        , normal(slab_normal(discretization.structure.lattice))
        , ewald(discretization, equation, equation.green.modulus(), equation.tolerance / 10)
      {
      }

    private:
      void
      add(const std::vector<Target> &targets,
          const std::size_t          piece,
          const bool                 are_own,
          const Path /*path*/,
          const MatrixView block) const override
      {
        double bottom = infinity;
        double top    = -infinity;
        for (const Vector3 &point : outlines[piece])
          {
            bottom = std::min(bottom, dot(point, normal));
            top    = std::max(top, dot(point, normal));
          }

        // Below the piece, beside it, and above it.
        for (const int side : {-1, 0, 1})
          {
            std::vector<Target>      chosen;
            std::vector<std::size_t> rows;
            double                   gap    = infinity;
            double                   spread = 0;
            for (std::size_t i = 0; i < targets.size(); ++i)
              {
                const double height = dot(targets[i].position, normal);
                const double beyond = std::max(height - top, bottom - height);
                if (side != (beyond < ewald.cutoff / 2 ? 0 : (height > top ? 1 : -1)))
                  continue;
                chosen.push_back(targets[i]);
                rows.push_back(i);
                gap    = std::min(gap, beyond);
                spread = std::max(spread, beyond + top - bottom);
              }
            if (rows.empty())
              continue;

            Matrix sums(rows.size(), block.n_columns);
            if (side == 0)
              {
                ewald.add_images(chosen, piece, are_own ? 0 : -1, {equation.green.bloch_phases},
                                 {sums.view()});
                ewald.add_waves(chosen, piece, smooth_waves(spread), (bottom + top) / 2 * normal,
                                sums.view());
              }
            else
              ewald.add_waves(chosen, piece, rayleigh_waves(side, gap),
                              (side > 0 ? top : bottom) * normal, sums.view());
            for (std::size_t j = 0; j < block.n_columns; ++j)
              for (std::size_t i = 0; i < rows.size(); ++i)
                block(rows[i], j) += sums(i, j);
          }
      }

      /** The solution has a limit at Wood's anomaly though the sum has none, so it stops just
       * short. */
      Complex
      across(const PlaneWave &order) const
      {
        const Complex root = outgoing_root(std::pow(equation.green.wavenumber, 2) - order.square());
        const double  least = std::clamp(equation.tolerance, 1e-7, 1e-4) * equation.green.modulus();
        return std::abs(root) < least ? Complex(0, least) : root;
      }

      /** Those that leave a plane of sources to one side, and are not negligible beyond the gap. */
      std::vector<PlaneWave>
      rayleigh_waves(const double side, const double gap) const
      {
        std::vector<PlaneWave> waves = ewald.orders(
          equation.green.bloch_phases, std::hypot(equation.green.modulus(), ewald.decay / gap));
        for (PlaneWave &wave : waves)
          {
            const Complex gamma = across(wave);
            wave                = {wave.real + side * gamma.real() * normal,
                                   wave.imaginary + side * gamma.imag() * normal,
                                   imaginary_unit / (2 * ewald.measure * gamma)};
          }
        return waves;
      }

      // The slab is stacked, so that its smooth part is a sum of plane waves too. The other slabs
      // of the stack are then taken away again, each order being a geometric series.
      std::vector<PlaneWave>
      smooth_waves(const double spread) const
      {
        const double           gap      = std::max(ewald.cutoff, spread / 20);
        const double           height   = spread + gap;
        std::vector<PlaneWave> waves    = rayleigh_waves(1, gap);
        const std::size_t      n_upward = waves.size();
        for (const PlaneWave &wave : rayleigh_waves(-1, gap))
          waves.push_back(wave);
        const auto ratio = [&](const std::size_t w, const double phase) {
          return std::exp((w < n_upward ? 1. : -1.) * imaginary_unit *
                          (waves[w].along(normal) * height - phase));
        };

        // The phase from slab to slab is free, and keeps the stack away from its own poles.
        std::pair<double, double> best;
        for (std::size_t trial = 0; trial < n_upward; ++trial)
          {
            const double phase = 2 * pi * std::fmod(0.3 + 0.618034 * static_cast<double>(trial), 1);
            double       distance = infinity;
            for (std::size_t w = 0; w < waves.size(); ++w)
              distance = std::min(distance, std::abs(1. - ratio(w, phase)));
            best = std::max(best, {distance, phase});
            if (distance > 0.3)
              break;
          }
        const double phase = best.second;
        for (std::size_t w = 0; w < waves.size(); ++w)
          waves[w].coefficient *= ratio(w, phase) / (ratio(w, phase) - 1.);

        const int count = static_cast<int>(ewald.radius * height / (2 * pi)) + 1;
        for (const PlaneWave &order : ewald.orders(equation.green.bloch_phases, ewald.radius))
          for (int m = -count; m <= count; ++m)
            if (PlaneWave wave{order.real + (phase + 2 * pi * m) / height * normal, order.imaginary,
                               0.};
                norm(wave.real) <= ewald.radius)
              {
                const Complex excess = wave.square() - std::pow(equation.green.wavenumber, 2);
                wave.coefficient     = ewald.damping(excess) / (excess * ewald.measure * height);
                waves.push_back(wave);
              }
        return waves;
      }

      const Vector3  normal;
      const EwaldSum ewald;
    };
  } // namespace

  std::unique_ptr<const LatticeSum>
  LatticeSum::create(const Discretization &discretization, const Equation &equation)
  {
    if (discretization.structure.lattice.n_infinite() == 1)
      return std::make_unique<LineSum>(discretization, equation);
    return std::make_unique<SlabSum>(discretization, equation);
  }

  LatticeSum::LatticeSum(const Discretization &discretization, const Equation &equation)
    : discretization(discretization)
    , equation(equation)
  {
    for (const PieceDofs &piece : discretization.pieces)
      {
        std::vector<Vector3> &outline = outlines.emplace_back();
        for (const ElementGeometry &element : piece.elements)
          for (const ReferencePoint &node : geometry_nodes(element.shape, 4))
            outline.push_back(element.center + element.evaluate_ungraded(node).position);
      }
  }

  void
  LatticeSum::add_block(const std::size_t target_piece,
                        const std::size_t source_piece,
                        const Placement  &placement,
                        const MatrixView  block) const
  {
    std::vector<Target> targets = discretization.pieces[target_piece].collocation_points;
    for (Target &target : targets)
      target = placement.target(target);
    if (target_piece == source_piece && placement.is_identity())
      add(targets, source_piece, true, Path::direct, block);
    else
      add_potentials(std::move(targets), source_piece, block, placement.path(), placement.factor);
  }

  void
  LatticeSum::add_potentials(std::vector<Target> targets,
                             const std::size_t   piece,
                             const MatrixView    block,
                             const Path          path,
                             const Complex       factor) const
  {
    const Lattice &lattice = discretization.structure.lattice;
    const Vector3  center  = Box::around(outlines[piece]).center();
    ComplexVector  factors;
    for (Target &target : targets)
      {
        factors.push_back(
          factor * bloch_factor(equation.green, lattice.periods_in(target.position - center)));
        target.position = lattice.wrapped(target.position, center);
      }
    Matrix sums(block.n_rows, block.n_columns);
    add(targets, piece, false, path, sums.view());
    for (std::size_t j = 0; j < block.n_columns; ++j)
      for (std::size_t i = 0; i < block.n_rows; ++i)
        block(i, j) += factors[i] * sums(i, j);
  }

  double
  LatticeSum::relative_cost(const Lattice &lattice)
  {
    return lattice.n_infinite() == 0 ? 1 : 50;
  }

  Complex
  bloch_factor(const GreensFunction &green, const std::array<double, 3> &periods)
  {
    const BlochPhases &phases = green.bloch_phases;
    return std::exp(imaginary_unit *
                    (periods[0] * phases[0] + periods[1] * phases[1] + periods[2] * phases[2]));
  }

  Vector3
  slab_normal(const Lattice &lattice)
  {
    const unsigned int finite = !lattice.is_infinite[0] ? 0 : (!lattice.is_infinite[1] ? 1 : 2);
    return normalized(cross(lattice.vectors[(finite + 1) % 3], lattice.vectors[(finite + 2) % 3]));
  }

  Complex
  outgoing_root(const Complex &square)
  {
    const Complex root = std::sqrt(square);
    return root.imag() < -1e-9 * root.real() ? -root : root;
  }
} // namespace bragg::internal
