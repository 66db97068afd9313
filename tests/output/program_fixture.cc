#include "program_fixture.h"

#include <bragg/run/program.h>

#include <fcntl.h>
#include <malloc.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <sstream>

namespace bragg::tests
{
  namespace fs = std::filesystem;

  namespace
  {
    std::string
    environment(const char *name)
    {
      const char *value = std::getenv(name);
      if (value == nullptr)
        throw std::runtime_error(std::string(name) + " is not set. Run the tests with ctest.");
      return value;
    }

    std::vector<char *>
    pointers_to(const Arguments &words)
    {
      std::vector<char *> pointers;
      for (const std::string &word : words)
        pointers.push_back(const_cast<char *>(word.c_str()));
      pointers.push_back(nullptr);
      return pointers;
    }
  } // namespace

  double
  Row::operator[](const std::string &column) const
  {
    return std::stod(fields.at(column));
  }

  std::complex<double>
  Row::complex(const std::string &name) const
  {
    return {(*this)[name + "_re"], (*this)[name + "_im"]};
  }

  std::string
  contents(const fs::path &path)
  {
    std::ifstream file(path, std::ios::binary);
    if (!file)
      throw std::runtime_error("There is no file " + path.string());
    return {std::istreambuf_iterator<char>(file), {}};
  }

  void
  write(const fs::path &path, const std::string &text)
  {
    fs::create_directories(fs::absolute(path).parent_path());
    std::ofstream(path, std::ios::binary) << text;
  }

  std::vector<Row>
  rows_of(const fs::path &path)
  {
    std::istringstream       text(contents(path));
    std::vector<std::string> header;
    std::vector<Row>         rows;
    for (std::string line; std::getline(text, line);)
      if (line[0] != '#')
        {
          std::vector<std::string> fields;
          std::istringstream       stream(line);
          for (std::string field; std::getline(stream, field, ',');)
            fields.push_back(field);
          if (header.empty())
            {
              header = fields;
              continue;
            }
          EXPECT_EQ(fields.size(), header.size()) << path << ": " << line;
          rows.emplace_back();
          for (std::size_t column = 0; column < header.size(); ++column)
            rows.back().fields[header[column]] = fields.at(column);
        }
    return rows;
  }

  fs::path
  source_directory()
  {
    return environment("BRAGG_SOURCE_DIR");
  }

  std::string
  program()
  {
    return environment("BRAGG_PROGRAM");
  }

  Arguments
  launcher(const int n_ranks)
  {
    return {"mpirun",    "--timeout", "300", "--allow-run-as-root",  "--oversubscribe",
            "--bind-to", "none",      "-np", std::to_string(n_ranks)};
  }

  Process::Process(const Arguments &command, std::string name)
    : name(std::move(name))
  {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (const auto &[stream, ending] :
         {std::pair(STDOUT_FILENO, ".out"), std::pair(STDERR_FILENO, ".err")})
      posix_spawn_file_actions_addopen(&actions, stream, (this->name + ending).c_str(),
                                       O_WRONLY | O_CREAT | O_TRUNC, 0666);

    // A test runner in the background would otherwise pass on that it ignores Ctrl-C.
    posix_spawnattr_t attributes;
    sigset_t          all_signals;
    sigfillset(&all_signals);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigdefault(&attributes, &all_signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);

    // A child's peak memory starts from this process's, which is therefore reset.
    malloc_trim(0);
    std::ofstream("/proc/self/clear_refs") << 5;

    const int failure = posix_spawnp(&id, command[0].c_str(), &actions, &attributes,
                                     pointers_to(command).data(), environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    if (failure != 0)
      throw std::runtime_error("Cannot start " + command[0] + ". `./quickstart test` installs it.");
  }

  Process::~Process()
  {
    if (is_running())
      signal(SIGKILL);
    reap(0);
  }

  void
  Process::reap(const int options)
  {
    int    result = 0;
    rusage usage  = {};
    if (status < 0 && wait4(id, &result, options, &usage) == id)
      {
        status     = WIFSIGNALED(result) ? 128 + WTERMSIG(result) : WEXITSTATUS(result);
        peak_bytes = 1024. * usage.ru_maxrss;
      }
  }

  bool
  Process::is_running()
  {
    reap(WNOHANG);
    return status < 0;
  }

  void
  Process::signal(const int number) const
  {
    if (status < 0)
      kill(id, number);
  }

  Outcome
  Process::wait()
  {
    reap(0);
    return {status, contents(name + ".out"), contents(name + ".err")};
  }

  Program::Program()
    : original_directory(fs::current_path())
  {
    std::string pattern = fs::temp_directory_path() / "bragg output XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr)
      throw std::runtime_error("Cannot make a directory like " + pattern);
    directory = pattern;
    fs::copy_file(source_directory() / "tests/output/sphere.prm", directory / "case.prm");
    fs::current_path(directory);
  }

  Program::~Program()
  {
    fs::current_path(original_directory);
    fs::remove_all(directory);
  }

  Arguments
  Program::case_with(const Arguments &settings, const std::string &output)
  {
    Arguments arguments = {"case.prm", "--threads", "1", "--output", output};
    for (const std::string &setting : settings)
      arguments.insert(arguments.end(), {"--set", setting});
    return arguments;
  }

  Outcome
  Program::run(const Arguments &arguments)
  {
    const Arguments    command = Arguments{"bragg"} + arguments;
    std::ostringstream out;
    std::ostringstream err;
    std::streambuf    *real_out = std::cout.rdbuf(out.rdbuf());
    std::streambuf    *real_err = std::cerr.rdbuf(err.rdbuf());
    const int          status =
      internal::run_program(static_cast<int>(command.size()), pointers_to(command).data());
    std::cout.rdbuf(real_out);
    std::cerr.rdbuf(real_err);
    return {status, out.str(), err.str()};
  }

  std::string
  Program::solve(const Arguments &settings, const std::string &output)
  {
    const Outcome outcome = run(case_with(settings, output));
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.out;
  }

  Arguments
  operator+(Arguments first, const Arguments &second)
  {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  }
} // namespace bragg::tests
