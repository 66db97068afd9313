#include <bragg/error.h>
#include <bragg/numerics/lapack.h>
#include <bragg/numerics/pole_finder.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** The moments form so many blocks each way. */
    constexpr unsigned int n_blocks = 3;

    double
    angle(const std::size_t number, const std::size_t n_nodes)
    {
      return pi * (static_cast<double>(number) + 0.5) / static_cast<double>(n_nodes);
    }

    /** One over the slope of T_n at the node. */
    double
    weight(const std::size_t number, const std::size_t n_nodes)
    {
      return (number % 2 == 0 ? 1 : -1) * std::sin(angle(number, n_nodes)) /
             static_cast<double>(n_nodes);
    }

    void
    check(const int status)
    {
      if (status != 0)
        throw Error("The search for modes broke down. Change Highest frequency slightly.");
    }

    /** matrix = left diag(values) right. */
    struct SingularValues
    {
      explicit SingularValues(Matrix matrix)
        : left(matrix.n_rows(), matrix.n_rows())
        , right(matrix.n_rows(), matrix.n_rows())
        , values(matrix.n_rows())
      {
        const auto n = static_cast<int>(values.size());
        check(LAPACKE_zgesdd(LAPACK_COL_MAJOR, 'S', n, n, &matrix(0, 0), n, values.data(),
                             &left(0, 0), n, &right(0, 0), n));
      }

      Matrix              left;
      Matrix              right;
      std::vector<double> values;
    };
  } // namespace

  double
  PoleFinder::node(const unsigned int number, const unsigned int n_nodes)
  {
    return std::cos(angle(number, n_nodes));
  }

  PoleFinder::PoleFinder(const std::vector<Matrix> &samples, const double noise)
  {
    const std::size_t n_nodes = samples.size();
    const std::size_t size    = samples[0].n_rows();
    Matrix            moments(n_blocks * size, n_blocks * size);
    Matrix            shifted(n_blocks * size, n_blocks * size);
    for (std::size_t j = 0; j < n_nodes; ++j)
      for (unsigned int a = 0; a < n_blocks; ++a)
        for (unsigned int b = 0; b < n_blocks; ++b)
          {
            const double theta  = angle(j, n_nodes);
            const double factor = weight(j, n_nodes) * std::cos(a * theta) * std::cos(b * theta);
            add(samples[j].view(), moments.view().block(a * size, b * size, size, size), factor);
            add(samples[j].view(), shifted.view().block(a * size, b * size, size, size),
                factor * std::cos(theta));
          }

    const SingularValues factors(moments);
    const auto           rank =
      static_cast<std::size_t>(std::count_if(factors.values.begin(), factors.values.end(),
                                             [&](const double value) { return value > noise; }));
    is_saturated = 5 * rank > 4 * n_blocks * size;
    if (rank == 0)
      return;

    Matrix pseudoinverse(n_blocks * size, rank);
    for (std::size_t r = 0; r < rank; ++r)
      for (std::size_t i = 0; i < n_blocks * size; ++i)
        pseudoinverse(i, r) = std::conj(factors.right(r, i)) / factors.values[r];
    Matrix half(n_blocks * size, rank);
    Matrix pencil(rank, rank);
    multiply(shifted.view(), pseudoinverse.view(), half.view());
    multiply(factors.left.view().columns(0, rank), half.view(), pencil.view(), 1., 0.,
             Transposition::adjoint);
    ComplexVector positions(rank);
    Matrix        vectors(rank, rank);
    const auto    n = static_cast<int>(rank);
    check(LAPACKE_zgeev(LAPACK_COL_MAJOR, 'N', 'V', n, &pencil(0, 0), n, positions.data(), nullptr,
                        1, &vectors(0, 0), n));

    // The first block of the moments is the sum of the residues, each over T_n at its pole.
    Matrix columns(size, rank);
    Matrix rows(rank, size);
    Matrix mixtures(n_blocks * size, rank);
    multiply(factors.left.view().block(0, 0, size, rank), vectors.view(), columns.view());
    multiply(pseudoinverse.view(), vectors.view(), mixtures.view());
    for (std::size_t r = 0; r < rank; ++r)
      add(factors.right.view().block(r, 0, 1, size), rows.view().rows(r, 1), factors.values[r]);
    LUFactorization(vectors).solve(rows.view());

    for (std::size_t r = 0; r < rank; ++r)
      {
        const double filter =
          std::abs(std::cos(static_cast<double>(n_nodes) * std::acos(positions[r])));
        Pole &pole = poles.emplace_back(Pole{positions[r],
                                             filter * frobenius_norm(columns.view().columns(r, 1)) *
                                               frobenius_norm(rows.view().rows(r, 1)),
                                             Matrix(size, n_nodes)});
        for (std::size_t j = 0; j < n_nodes; ++j)
          for (unsigned int b = 0; b < n_blocks; ++b)
            add(mixtures.view().block(b * size, r, size, 1), pole.combination.view().columns(j, 1),
                weight(j, n_nodes) * std::cos(b * angle(j, n_nodes)));
      }
  }
} // namespace bragg::internal
