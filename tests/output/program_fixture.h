#ifndef bragg_tests_output_program_fixture_h
#define bragg_tests_output_program_fixture_h

#include <gmock/gmock.h>

#include <complex>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace bragg::tests
{
  using Arguments = std::vector<std::string>;

  struct Outcome
  {
    /** As in a shell: 128 and the number of a signal that ended the process. */
    int         status = 0;
    std::string out;
    std::string err;
  };

  /** A row of a CSV file without quoted fields. */
  struct Row
  {
    std::map<std::string, std::string> fields;

    double
    operator[](const std::string &column) const;

    /** Joins the columns NAME_re and NAME_im. */
    std::complex<double>
    complex(const std::string &name) const;
  };

  std::string
  contents(const std::filesystem::path &path);

  void
  write(const std::filesystem::path &path, const std::string &text);

  /** Skips lines that start with #. */
  std::vector<Row>
  rows_of(const std::filesystem::path &path);

  std::filesystem::path
  source_directory();

  std::string
  program();

  /** What starts a command on so many ranks, and ends it if it hangs. */
  Arguments
  launcher(int n_ranks);

  /** A command running in the background, with its output in files that start with @p name. */
  class Process
  {
  public:
    explicit Process(const Arguments &command, std::string name = "process");
    ~Process();

    bool
    is_running();

    void
    signal(int number) const;

    Outcome
    wait();

    /** After wait(). */
    double peak_bytes = 0;

  private:
    void
    reap(int options);

    std::string name;
    int         id     = 0;
    int         status = -1;
  };

  /**
   * Each test runs in an empty working directory with tests/output/sphere.prm as case.prm.
   */
  class Program : public testing::Test
  {
  protected:
    Program();
    ~Program() override;

    /** The arguments that run case.prm on one thread, with each of @p settings after a --set. */
    static Arguments
    case_with(const Arguments &settings, const std::string &output = "output");

    /** In this process, which saves loading deal.II again. */
    static Outcome
    run(const Arguments &arguments);

    /** Runs case.prm and expects success. Returns the screen output. */
    static std::string
    solve(const Arguments &settings = {}, const std::string &output = "output");

  private:
    std::filesystem::path original_directory;
    std::filesystem::path directory;
  };

  Arguments
  operator+(Arguments first, const Arguments &second);
} // namespace bragg::tests

#endif
