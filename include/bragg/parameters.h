#ifndef bragg_parameters_h
#define bragg_parameters_h

#include <bragg/error.h>

#include <deal.II/base/point.h>

#include <array>
#include <complex>
#include <functional>
#include <optional>
#include <string>

namespace dealii
{
  class ParameterHandler;
}

namespace bragg
{
  /** A finite lattice. Sites are numbered with the first index running fastest. */
  struct Lattice
  {
    std::array<unsigned int, 3> cells = {1, 1, 1};

    /** Those of directions with one cell do not matter. */
    std::array<dealii::Tensor<1, 3>, 3> vectors;

    /** The position of site 0. */
    dealii::Point<3> origin;

    /** Whether faces that would touch a neighbour are dropped at the array's ends too. */
    bool open_ends = false;

    /** A lattice along the axes. */
    static Lattice
    rectangular(const std::array<unsigned int, 3> &cells, const std::array<double, 3> &spacing);

    unsigned int
    n_sites() const;

    dealii::Point<3>
    position(unsigned int site) const;
  };

  /** A reflecting plane. Its normal points into the fluid. */
  struct Ground
  {
    dealii::Point<3>     point;
    dealii::Tensor<1, 3> normal                 = dealii::Point<3>(0, 0, 1);
    std::complex<double> reflection_coefficient = 1.;
  };

  /** The fluid, and how operators are stored. Each means what it does in a parameter file. */
  struct Settings
  {
    double speed_of_sound = 343;
    double density        = 1.21;

    /** Burton and Miller's alpha in metres, given the wavenumber. If empty, Bragg chooses. */
    std::function<std::complex<double>(double)> coupling;

    /** The relative error allowed in a product with an operator. */
    double tolerance = 1e-4;

    /** One of auto, bem, pbem, fmm, fmpbem, fmpbem2 and lowrank. */
    std::string method = "auto";

    /** One of auto, none, patch, cell and column. */
    std::string preconditioner = "auto";

    std::optional<unsigned int> truncation_number;
    std::optional<unsigned int> near_truncation_number;

    /** Bytes for each operator. If empty, what the machine or its control group allows. */
    std::optional<std::size_t> memory_limit;

    /** In decibels per kilometre, given the frequency in hertz. If empty, there is none. */
    std::function<double(double)> attenuation = {};
  };

  /** Bragg's subsections Medium, Lattice, Ground, Discretization and Solver in a host's file. */
  struct Parameters
  {
    Lattice               lattice;
    std::optional<Ground> ground;
    unsigned int          degree = 2;
    Settings              settings;

    /** For the host's dealii::SolverControl. */
    unsigned int max_steps = 2000;

    /** Declares the subsections inside the current one. */
    static void
    declare_parameters(dealii::ParameterHandler &prm);

    /** Reads them from inside the current subsection. Throws an Error for a bad value. */
    void
    parse_parameters(dealii::ParameterHandler &prm);
  };
} // namespace bragg

#endif
