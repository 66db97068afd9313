#include <bragg/numerics/two_way_product.h>

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <random>
#include <set>

namespace
{
  using namespace bragg::internal;

  /** The kernel from the textbook derivatives of G, in scalar arithmetic. */
  Complex
  scalar_kernel(const Kernel  &kernel,
                const Vector3 &x,
                const Vector3 &normal_x,
                const Vector3 &y,
                const Vector3 &normal_y)
  {
    const double  r      = norm(x - y);
    const Complex ikr    = imaginary_unit * kernel.wavenumber * r;
    const Complex green  = std::exp(ikr) / (4 * pi * r);
    const Complex first  = green * (ikr - 1.) / r;
    const Complex second = green * (ikr * ikr - 2. * ikr + 2.) / (r * r);
    const double  a      = dot(normal_x, x - y) / r;
    const double  b      = dot(normal_y, y - x) / r;
    return kernel.plain * green + kernel.target_derivative * first * a +
           kernel.source_derivative * first * b +
           kernel.both_derivatives *
             (second * a * b - first / r * (dot(normal_x, normal_y) + a * b));
  }

  PointBatch
  random_points(const std::size_t count, const unsigned int seed)
  {
    std::mt19937                     random(seed);
    std::normal_distribution<double> gaussian;
    PointBatch                       points;
    points.resize(count);
    for (std::size_t i = 0; i < count; ++i)
      points.set(i, {gaussian(random), gaussian(random), gaussian(random)},
                 normalized({gaussian(random), gaussian(random), gaussian(random)}));
    return points;
  }

  /** Runs each test with every instruction set that this processor has. */
  class SimdVariant : public testing::TestWithParam<std::int64_t>
  {
  protected:
    void
    SetUp() override
    {
      hwy::SetSupportedTargetsForTest(GetParam());
    }

    void
    TearDown() override
    {
      hwy::SetSupportedTargetsForTest(0);
    }

    Complex
    expected(const std::size_t i, const std::size_t j) const
    {
      return scalar_kernel(kernel, targets.position(i), targets.normal(i), sources.position(j),
                           sources.normal(j));
    }

    const Kernel     kernel{37.3, {1., .2}, {-.03, .04}, {.05, .01}, {.002, -.003}};
    const PointBatch targets = random_points(21, 1);
    const PointBatch sources = random_points(70, 2);
  };

  std::vector<std::int64_t>
  instruction_sets()
  {
    std::vector<std::int64_t> sets;
    for (const std::int64_t set : {HWY_AVX3, HWY_AVX2})
      if ((hwy::SupportedTargets() & set) != 0)
        sets.push_back(set);
    sets.push_back(HWY_STATIC_TARGET);
    return sets;
  }

  INSTANTIATE_TEST_SUITE_P(All, SimdVariant, testing::ValuesIn(instruction_sets()));

  TEST(Simd, EachVariantIsReallySelected)
  {
    std::set<std::string> names;
    const auto            sets = instruction_sets();
    for (const std::int64_t set : sets)
      {
        hwy::SetSupportedTargetsForTest(set);
        names.insert(simd::instruction_set());
      }
    hwy::SetSupportedTargetsForTest(0);
    EXPECT_EQ(names.size(), sets.size());
  }

  TEST_P(SimdVariant, PointInteractionsMatchScalarCode)
  {
    Matrix block(targets.size(), sources.size());
    simd::add_point_interactions(kernel, targets, sources, block.view());
    for (std::size_t j = 0; j < sources.size(); ++j)
      for (std::size_t i = 0; i < targets.size(); ++i)
        EXPECT_LT(std::abs(block(i, j) / expected(i, j) - 1.), 1e-12);
  }

  TEST_P(SimdVariant, WeightedSumsMatchScalarCode)
  {
    constexpr unsigned int n_sums = 6;
    const std::size_t      stride = padded(targets.size());
    std::vector<double>    weights(sources.size() * n_sums);
    for (std::size_t i = 0; i < weights.size(); ++i)
      weights[i] = std::sin(i);
    std::vector<double> sums(2 * stride * n_sums);
    simd::sum_over_sources(kernel, targets, sources, weights.data(), n_sums, sums.data());
    for (std::size_t j = 0; j < n_sums; ++j)
      for (std::size_t i = 0; i < targets.size(); ++i)
        {
          Complex sum;
          for (std::size_t q = 0; q < sources.size(); ++q)
            sum += weights[q * n_sums + j] * expected(i, q);
          EXPECT_LT(
            std::abs(Complex(sums[2 * j * stride + i], sums[(2 * j + 1) * stride + i]) - sum),
            1e-12);
        }
  }

  template <typename Number>
  void
  check_two_way_products(const double tolerance)
  {
    constexpr std::size_t size  = 19;
    const auto            entry = [](const std::size_t i, const std::size_t j) {
      return Number(Complex(std::sin(i + 2 * j), std::cos(i * j)));
    };
    std::vector<Number> matrix(size * size + simd_padding, 7);
    std::vector<Number> x;
    for (std::size_t j = 0; j < size; ++j)
      {
        for (std::size_t i = 0; i < size; ++i)
          matrix[i + j * size] = entry(i, j);
        x.push_back(entry(j, 1));
      }
    std::vector<Number> y = x;
    std::vector<Number> y_transposed(size);
    simd::add_two_way_product(size, matrix.data(),
                              {x.data(), y.data(), x.data(), y_transposed.data()});
    for (std::size_t i = 0; i < size; ++i)
      {
        y[i] -= x[i];
        for (std::size_t j = 0; j < size; ++j)
          {
            y[i] -= entry(i, j) * x[j];
            y_transposed[i] -= entry(j, i) * x[j];
          }
        EXPECT_LT(std::abs(y[i]) + std::abs(y_transposed[i]), tolerance);
      }
  }

  TEST_P(SimdVariant, TwoWayProductsMatchScalarCode)
  {
    check_two_way_products<Complex>(1e-13);
    check_two_way_products<SingleComplex>(1e-4);
  }

  TEST_P(SimdVariant, SurfaceIntegralsMatchScalarCode)
  {
    // The saddle z = s t.
    const std::vector<Vector3> saddle = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    constexpr std::size_t      count  = 11;
    PlaneRule                  rule;
    for (std::size_t q = 0; q < count; ++q)
      rule.add(std::sin(q), std::cos(3 * q), 0.1 * std::cos(q));
    rule.pad();

    PointBatch points;
    points.resize(count);
    std::vector<double> area_weights(padded(count));
    simd::map_points({saddle.data(), {1, 1}}, rule, points, area_weights.data());
    std::array<Complex, 9> moments;
    simd::integrate_moments(kernel, targets.position(0), targets.normal(0), {saddle.data(), {1, 1}},
                            rule, {0.5, -0.25}, {2, 2}, moments.data());

    Complex moment;
    for (std::size_t q = 0; q < count; ++q)
      {
        const double  s = rule.s[q];
        const double  t = rule.t[q];
        const Vector3 area{-t, -s, 1};
        EXPECT_LT(norm(points.position(q) - Vector3{s, t, s * t}), 1e-15);
        EXPECT_LT(norm(area_weights[q] * points.normal(q) - rule.weights[q] * area), 1e-15);
        moment += rule.weights[q] * norm(area) * (s + 0.5) * (s + 0.5) * (t - 0.25) *
                  scalar_kernel(kernel, targets.position(0), targets.normal(0), {s, t, s * t},
                                normalized(area));
      }
    EXPECT_LT(std::abs(moments[5] / moment - 1.), 1e-11);
  }
} // namespace
