#include <bragg/acoustics/modes.h>
#include <bragg/assembly/ewald_sum.h>
#include <bragg/base/text.h>
#include <bragg/error.h>
#include <bragg/numerics/parallel.h>
#include <bragg/numerics/pole_finder.h>
#include <bragg/numerics/thread_guard.h>

#include <random>

namespace bragg::internal
{
  namespace
  {
    /** The quadrature changes in steps with the frequency, which is noise to the search. */
    constexpr double quadrature_tolerance = 1e-6;
    constexpr double noise                = 2e-5;

    /** The residue of a mode is at least one over the operator's derivative, which is of order one.
     */
    constexpr double least_strength = 3e-3;

    /** Frequencies that are searched together. */
    struct Window
    {
      /** Without losses the operator is analytic in the frequency's square, at zero too. */
      Complex
      frequency(const Complex &x) const
      {
        const double  power = is_squared ? 2 : 1;
        const Complex value =
          (std::pow(high, power) * (1. + x) + std::pow(low, power) * (1. - x)) / 2.;
        return is_squared ? std::sqrt(value) : value;
      }

      double low;
      double high;

      /** Its modes count up to about this. */
      double top;
      bool   is_squared;
    };

    BlochPhases
    phases_of(const Vector3 &point)
    {
      return {2 * pi * point.x, 2 * pi * point.y, 2 * pi * point.z};
    }

    /**
     * The boundary integral equation of one cell, with the amplitudes of the slow plane waves as
     * further unknowns. So the poles of the lattice sum are gone, and a wave that no body scatters
     * is a mode like any other.
     */
    class BlochSystem
    {
    public:
      BlochSystem(const ModeSearch &search, const Window &window, const double frequency)
        : problem(
            search.problem(std::max(frequency, ModeSearch::range[0] * search.highest_frequency)))
        , highest(2 * pi * window.high / problem.medium.speed_of_sound)
        , ewald(
            *problem.discretization, make_equation(search, frequency), highest, search.truncation)
      {
        for (const PieceDofs &piece : problem.discretization->pieces)
          targets.insert(targets.end(), piece.collocation_points.begin(),
                         piece.collocation_points.end());
      }

      /** So many of the orders are slower than a share of the highest wavenumber. */
      std::size_t
      count_orders(const Vector3 &point, const double share) const
      {
        return ewald.orders(phases_of(point), share * highest).size();
      }

      /** The short range of each point's matrix. */
      std::vector<Matrix>
      start(const std::vector<Vector3> &points) const
      {
        std::vector<Matrix>      matrices;
        std::vector<BlochPhases> phases;
        for (const Vector3 &point : points)
          {
            const std::size_t size = targets.size() + count_orders(point, slow_share);
            matrices.emplace_back(size, size);
            phases.push_back(phases_of(point));
          }
        for (std::size_t p = 0; p < problem.discretization->pieces.size(); ++p)
          {
            const PieceDofs        &piece = problem.discretization->pieces[p];
            std::vector<MatrixView> blocks;
            for (Matrix &matrix : matrices)
              blocks.push_back(matrix.view().block(0, piece.offset, targets.size(), piece.size()));
            ewald.add_images(targets, p, static_cast<std::ptrdiff_t>(piece.offset), phases, blocks);
          }
        return matrices;
      }

      void
      finish(const Vector3 &point, const MatrixView matrix) const
      {
        const std::size_t      n       = targets.size();
        const double           balance = std::sqrt(n);
        std::vector<PlaneWave> slow;
        std::vector<PlaneWave> fast;
        for (PlaneWave wave : ewald.orders(phases_of(point), ewald.radius))
          {
            const Complex excess  = wave.square() - std::pow(ewald.equation.green.wavenumber, 2);
            const bool    is_slow = norm(wave.real) <= slow_share * highest;
            wave.coefficient      = ewald.damping(excess) /
                               (ewald.measure * (is_slow ? highest * highest / balance : excess));
            if (is_slow)
              matrix(n + slow.size(), n + slow.size()) = -excess / (highest * highest);
            (is_slow ? slow : fast).push_back(wave);
          }
        add(ewald.incoming(targets, slow).view(), matrix.block(0, n, n, slow.size()), 1 / balance);
        for (std::size_t p = 0; p < problem.discretization->pieces.size(); ++p)
          {
            const PieceDofs &piece = problem.discretization->pieces[p];
            ewald.add_waves(targets, p, fast, {}, matrix.block(0, piece.offset, n, piece.size()));
            copy(ewald.outgoing(p, slow).view(),
                 matrix.block(n, piece.offset, slow.size(), piece.size()));
          }
      }

    private:
      static constexpr double slow_share = 1.5;

      // Burton and Miller's weight has the other sign than usual. That lets the resonances of a
      // body's interior grow by several per cent a radian, so they cannot pass for modes.
      Equation
      make_equation(const ModeSearch &search, const double frequency) const
      {
        Problem own         = problem;
        own.frequency       = frequency;
        own.tolerance       = std::min(quadrature_tolerance, search.truncation);
        const double radius = pi / (2 * search.lowest_resonance);
        own.coupling = {Coupling::Rule::fixed, Complex(0, highest < 0.9 * search.lowest_resonance ?
                                                            0 :
                                                            -std::min(0.1 * radius, 1 / highest))};
        Equation equation = burton_miller_equation(own);
        for (std::size_t s = 0; s < own.surfaces.size(); ++s)
          if (own.surfaces[s].pressure)
            equation.layers[s].single_layer = 1 / radius;
        return equation;
      }

      const Problem       problem;
      const double        highest;
      const EwaldSum      ewald;
      std::vector<Target> targets;
    };

    Matrix
    random_probes(const std::size_t size, const std::size_t count, const unsigned int seed)
    {
      std::mt19937                           random(seed);
      std::uniform_real_distribution<double> angle(0, 2 * pi);
      Matrix                                 probes(size, count);
      std::generate_n(probes.view().data, size * count,
                      [&]() { return std::polar(1 / std::sqrt(count), angle(random)); });
      return probes;
    }

    /** Looks for the poles of the inverse in one window, between random vectors. */
    class WindowSearch
    {
    public:
      WindowSearch(const ModeSearch &search, const Window &window, const std::size_t n_probes)
        : modes(search.points.size())
        , search(search)
        , window(window)
        , n_probes(n_probes)
        , samples(search.points.size())
        , responses(search.points.size())
      {
        for (unsigned int j = 0; j < search.n_nodes; ++j)
          sample(window.frequency(PoleFinder::node(j, search.n_nodes)).real());
        std::vector<int> saturated(modes.size());
        parallel_for(modes.size(),
                     [&](const std::size_t point) { saturated[point] = extract(point) ? 0 : 1; });
        is_complete = std::count(saturated.begin(), saturated.end(), 1) == 0;
      }

      std::vector<std::vector<Mode>> modes;
      bool                           is_complete = false;

    private:
      void
      sample(const double frequency)
      {
        if (search.activity)
          search.activity("looking for modes near " + number_text(frequency, 4) + " Hz");
        ThreadGuard::adjust();
        const BlochSystem system(search, window, frequency);
        // The points of a batch share their integrals.
        const double room  = std::min(2e9, 0.8 * static_cast<double>(search.memory_limit));
        const auto   batch = static_cast<std::size_t>(std::max(1., room / search.bytes()));
        for (std::size_t first = 0; first < modes.size(); first += batch)
          {
            const std::vector<Vector3> points(search.points.data() + first,
                                              search.points.data() +
                                                std::min(first + batch, modes.size()));
            std::vector<Matrix>        matrices = system.start(points);
            parallel_for(points.size(), [&](const std::size_t i) {
              system.finish(points[i], matrices[i].view());
              Matrix response = random_probes(matrices[i].n_rows(), n_probes, 1);
              LUFactorization(std::move(matrices[i])).solve(response.view());
              multiply(random_probes(response.n_rows(), n_probes, 2).view(), response.view(),
                       samples[first + i].emplace_back(n_probes, n_probes).view(), 1., 0.,
                       Transposition::transpose);
              if (search.keeps_pressure[first + i])
                responses[first + i].push_back(std::move(response));
            });
          }
      }

      /** Returns whether the probes were enough. */
      bool
      extract(const std::size_t point)
      {
        const PoleFinder finder(samples[point], noise);
        const double     top = window.high * window.high;
        for (const PoleFinder::Pole &pole : finder.poles)
          {
            Complex       frequency = window.frequency(pole.position);
            const Complex square    = frequency * frequency;
            const double  lowest_decay =
              -2 * (window.is_squared ? 0.03 : ModeSearch::strongest_decay);
            if (std::abs(pole.position.real()) > 1.002 || pole.strength < least_strength ||
                square.imag() > 0.02 * std::abs(square) + 1e-4 * top ||
                square.imag() < lowest_decay * std::pow(frequency.real(), 2) - 1e-4 * top)
              continue;
            const Vector3 &at = search.points[point];
            const bool     is_at_gamma =
              at.x == std::round(at.x) && at.y == std::round(at.y) && at.z == std::round(at.z);
            if (is_at_gamma && std::abs(square) < 3e-5 * top)
              frequency = 0.;
            modes[point].push_back(
              {frequency, search.keeps_pressure[point] ? pressure(point, pole) : ComplexVector()});
          }
        std::sort(modes[point].begin(), modes[point].end(), [](const Mode &a, const Mode &b) {
          return a.frequency.real() < b.frequency.real();
        });
        return !finder.is_saturated && modes[point].size() + 4 < n_probes;
      }

      ComplexVector
      pressure(const std::size_t point, const PoleFinder::Pole &pole) const
      {
        const Problem problem = at_rest(search.problem(window.top));
        ComplexVector unknowns(problem.discretization->n_dofs());
        for (unsigned int j = 0; j < search.n_nodes; ++j)
          multiply(responses[point][j].view().rows(0, unknowns.size()),
                   pole.combination.view().columns(j, 1), as_column(unknowns), 1., 1.);
        ComplexVector values = surface_field(problem, unknowns).pressure;
        const Complex largest =
          *std::max_element(values.begin(), values.end(), [](const Complex &a, const Complex &b) {
            return std::norm(a) < std::norm(b);
          });
        for (Complex &value : values)
          value /= largest == 0. ? 1. : largest;
        return values;
      }

      const ModeSearch &search;
      const Window      window;
      const std::size_t n_probes;

      /** By point and node. */
      std::vector<std::vector<Matrix>> samples;
      std::vector<std::vector<Matrix>> responses;
    };

    /** The most modes that the empty lattice has at any point, in and around a window. */
    std::size_t
    count_empty_modes(const ModeSearch &search, const Window &window)
    {
      const BlochSystem system(search, window, window.top);
      std::size_t       most = 0;
      for (const Vector3 &point : search.points)
        most =
          std::max(most, system.count_orders(point, window.frequency(1.5).real() / window.high) -
                           (window.low > 0 ?
                              system.count_orders(
                                point, std::max(0., window.frequency(-1.5).real()) / window.high) :
                              0));
      return most;
    }

    /** Ascending, and overlapping. */
    std::vector<Window>
    choose_windows(const ModeSearch &search)
    {
      const double        highest = search.highest_frequency;
      std::vector<Window> windows;
      if (search.has_losses())
        {
          // An admittance need not be analytic at zero, so each window keeps its distance.
          for (int n = 3; n >= 0; --n)
            {
              const double top = highest / std::pow(2.5, n);
              windows.push_back({top / 3, 1.2 * top, top, false});
            }
          return windows;
        }
      const std::size_t count = 1 + count_empty_modes(search, {0, highest, highest, true}) / 60;
      const auto        edge  = [&](const double n) {
        return highest * std::sqrt(std::max(0., n) / static_cast<double>(count));
      };
      for (std::size_t n = 0; n < count; ++n)
        windows.push_back({edge(static_cast<double>(n) - 0.1), edge(static_cast<double>(n) + 1.1),
                           edge(static_cast<double>(n) + 1), true});
      return windows;
    }

    /** Near the window's top, and as far as possible from its modes, so that none is counted twice.
     */
    double
    choose_seam(const Window &window, const std::vector<Mode> &modes)
    {
      std::pair<double, double> best;
      for (int step = -8; step <= 8; ++step)
        {
          const double seam     = window.top + step * (window.high - window.top) / 40;
          double       distance = HUGE_VAL;
          for (const Mode &mode : modes)
            distance = std::min(distance, std::abs(mode.frequency.real() - seam));
          best = std::max(best, {distance, seam});
        }
      return best.second;
    }
  } // namespace

  bool
  ModeSearch::has_losses() const
  {
    for (const double share : {range[0], 0.1, 0.3, 0.6, 1.})
      {
        const Problem own = problem(share * highest_frequency);
        for (const Piece &piece : own.discretization->structure.pieces)
          for (const unsigned int surface : piece.surfaces)
            if (own.medium.attenuation ||
                (own.surfaces[surface].admittance != 0. && !own.surfaces[surface].pressure))
              return true;
      }
    return false;
  }

  double
  ModeSearch::bytes() const
  {
    return sizeof(Complex) *
           std::pow(static_cast<double>(problem(highest_frequency).discretization->n_dofs()) + 300,
                    2);
  }

  std::vector<std::vector<Mode>>
  ModeSearch::run() const
  {
    const ThreadGuard              guard;
    const std::vector<Window>      windows = choose_windows(*this);
    std::vector<std::vector<Mode>> result(points.size());
    std::vector<double>            seams(points.size(),
                              windows[0].is_squared ? 0 : lowest_lossy_share * highest_frequency);
    for (const Window &window : windows)
      {
        std::optional<WindowSearch> found;
        for (std::size_t n_probes = count_empty_modes(*this, window) + 20, attempt = 0;
             !found || !found->is_complete; n_probes *= 2, ++attempt)
          {
            if (attempt == 4)
              throw Error("The modes near " + number_text(window.top, 4) +
                          " Hz cannot be told apart. Lower Highest frequency, and give surfaces an "
                          "admittance that is smooth in the frequency.");
            found.emplace(*this, window, n_probes);
          }
        for (std::size_t point = 0; point < points.size(); ++point)
          {
            const double seam = &window == &windows.back() ?
                                  highest_frequency :
                                  choose_seam(window, found->modes[point]);
            for (Mode &mode : found->modes[point])
              if (mode.frequency.real() >= seams[point] && mode.frequency.real() < seam)
                result[point].push_back(std::move(mode));
            seams[point] = seam;
          }
      }
    return result;
  }
} // namespace bragg::internal
