#ifndef bragg_model_settings_h
#define bragg_model_settings_h

#include <bragg/acoustics/solver.h>
#include <bragg/geometry/part.h>

namespace bragg::internal
{
  class ParameterFile;

  /** In decibels. */
  constexpr double default_accuracy = 0.1;

  /** The subsections Medium, Lattice, Ground, Discretization and Solver. */
  struct ModelSettings
  {
    Medium                medium;
    Lattice               lattice;
    ExposedEnds           exposed_ends = ExposedEnds::closed;
    std::optional<Ground> ground;
    unsigned int          degree = 2;
    Coupling              coupling;
    double                tolerance = 1e-4;
    SolverSettings        solver;

    /** Empty for auto. Only the program uses it: a host forms its own communicators. */
    std::optional<unsigned int> ranks_per_frequency;

    /** In decibels, if it is in force. Degree and tolerance then hold only if they are set. */
    std::optional<double> accuracy;
    bool                  is_degree_set    = false;
    bool                  is_tolerance_set = false;
    bool                  is_estimated     = false;

    /** Repairs, warnings and choices made while reading, for the log. */
    std::vector<std::string> notes;
  };

  /** Their only reader, for the program and for a host's own file alike. */
  void
  read_settings(ParameterFile &file, ModelSettings &settings);
} // namespace bragg::internal

#endif
