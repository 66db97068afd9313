#ifndef bragg_model_job_stages_h
#define bragg_model_job_stages_h

#include <bragg/input/parameter_file.h>
#include <bragg/run/job.h>

/** The stages of read_job(), in their order. Each fills its part of the job. */
namespace bragg::internal
{
  /** Frequencies, medium, coupling, solver and output. Returns what plugins may know of them. */
  plugins::Context
  read_settings(ParameterFile &file, Job &job);

  /** Rigid, soft, and then the user's. */
  void
  read_surfaces(ParameterFile &file, const plugins::Context &context, Job &job);

  /** Renumbers the surfaces without those that are on no part. A step of read_structure(). */
  void
  remove_unused_surfaces(ParameterFile &file, Job &job);

  /** Lattice, ground, parts and the discretization. */
  void
  read_structure(ParameterFile &file, const plugins::Context &context, Job &job);

  /** Also refuses a job in which nothing makes sound. */
  void
  read_sources(ParameterFile &file, const plugins::Context &context, Job &job);

  void
  read_receivers(ParameterFile &file, const plugins::Context &context, Job &job);

  /** Refuses @p what, before it is allocated, if it takes more than the job's memory limit. */
  void
  require_memory(const Job &job, double bytes, const std::string &what);
} // namespace bragg::internal

#endif
