#ifndef bragg_tests_output_lattice_fixture_h
#define bragg_tests_output_lattice_fixture_h

#include "program_fixture.h"

#include <bragg/base/text.h>
#include <bragg/numerics/types.h>

namespace bragg::tests
{
  /** Runs models that consist of overrides alone. */
  class LatticeProgram : public Program
  {
  protected:
    using Pressures = std::vector<std::complex<double>>;

    LatticeProgram()
    {
      write("case.prm", "subsection Output\n set Store limit = 100 MB\nend\n");
    }

    static std::string
    text(const internal::Vector3 &point)
    {
      using internal::number_text;
      return number_text(point.x, 15) + ", " + number_text(point.y, 15) + ", " +
             number_text(point.z, 15);
    }

    /** At the receivers, with so much of the incident pressure. */
    static Pressures
    pressures(const Arguments &settings, const double incident = 0)
    {
      solve(settings + Arguments{"Output/Surface fields=none"});
      Pressures result;
      for (const Row &row : rows_of("output/receivers.csv"))
        result.push_back(row.complex("p") + (incident - 1) * row.complex("p_inc"));
      return result;
    }

    /** Relative, and NaN if there is nothing to compare. */
    static double
    difference(const Pressures &found, const Pressures &expected)
    {
      double error = 0;
      double size  = 0;
      for (std::size_t i = 0; i < expected.size(); ++i)
        {
          error += std::norm(found.at(i) - expected[i]);
          size += std::norm(expected[i]);
        }
      return std::sqrt(error / size);
    }

    static void
    expect_refusal(const Arguments &settings, const std::string &phrase)
    {
      const Outcome outcome = run(case_with(settings));
      EXPECT_EQ(outcome.status, 1) << phrase;
      EXPECT_THAT(outcome.err, testing::HasSubstr(phrase));
    }
  };
} // namespace bragg::tests

#endif
