#ifndef bragg_run_job_h
#define bragg_run_job_h

#include <bragg/model/model_data.h>
#include <bragg/run/sweep/groups.h>

#include <filesystem>

namespace bragg
{
  class Model;
}

namespace bragg::internal
{
  enum class Resume
  {
    automatic,
    required,
    never
  };

  struct OutputSettings
  {
    enum class SurfaceFields
    {
      automatic,
      all,
      listed
    };

    std::filesystem::path directory;
    SurfaceFields         surface_fields = SurfaceFields::automatic;

    /** For SurfaceFields::listed; each is one of the job's frequencies. Empty means none. */
    std::vector<double> surface_frequencies;

    /** Whether receivers get particle velocity and intensity too. */
    bool particle_velocity = false;

    /** The bytes of solutions kept for resuming. */
    std::size_t store_limit = 0;
  };

  /** A parameter file, read and checked: a Model, and what a sweep does with it. */
  struct Job
  {
    /** Gives each thread of a single process its own frequency, if that is faster and safe. */
    void
    share_among_threads(unsigned int n_threads, double bytes_per_solve);

    /** Whether only some of the frequencies need to be solved. */
    bool
    interpolates() const;

    /** For the log: whether the sweep interpolates, or why not. Empty if it is short anyway. */
    std::string
    describe_interpolation() const;

    std::shared_ptr<const Model>     model;
    std::shared_ptr<const ModelData> data;
    OutputSettings                   output;
    Resume                           resume = Resume::automatic;

    /** Whether it loads plugins from a library of the user's. */
    bool has_own_plugins = false;

    /** As the file says. See interpolates(). */
    bool may_interpolate = true;

    /** The model as a store of format 1 knew it: where the defaults adapt, it had degree 2. */
    std::shared_ptr<const ModelData> of_format_1;

    /** Whether the output needs nothing but the receivers' pressures. */
    bool only_receivers = false;

    /** The first mesh at the highest frequency, and what a solution on it takes in the store. */
    std::shared_ptr<const Discretization> expected_mesh;
    std::size_t                           expected_store_bytes = 1;

    sweep::Groups groups;

    /** The frequencies that are solved at once: in all, and in this process. */
    unsigned int n_workers      = 1;
    unsigned int n_side_by_side = 1;

    /** Of Solver/Memory limit, for one solve on this rank. */
    double memory_share = 1;

    /** Every effective value, as a parameter file that runs again from any directory. */
    std::string effective_parameters;
  };

  /** Each override has the form "Section/Entry=value". Throws an Error for bad input. */
  Job
  read_job(const std::filesystem::path &parameter_file, const std::vector<std::string> &overrides);

} // namespace bragg::internal

#endif
