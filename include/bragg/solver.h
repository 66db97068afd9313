#ifndef bragg_solver_h
#define bragg_solver_h

#include <bragg/linear_algebra.h>
#include <bragg/model.h>

#include <deal.II/base/mpi.h>

namespace bragg
{
  namespace internal
  {
    class FrequencySolver;
    struct SolvedField;
  } // namespace internal

  /** A sound field. It owns all it needs, but not the operators, and is cheap to copy. */
  class Solution
  {
  public:
    /** Each means what its column does in statistics.csv. */
    struct Statistics
    {
      std::string  method;
      std::size_t  unknowns   = 0;
      unsigned int iterations = 0;
      double       residual   = 0;
      bool         converged  = false;

      /** NaN unless the error is estimated. */
      double error_db = 0;
    };

    Statistics
    statistics() const;

    /** The total pressure: NaN in a solid, under the ground, on a source, and for independent ones.
     */
    std::vector<std::complex<double>>
    pressure(const std::vector<dealii::Point<3>> &points) const;

    /** |p|^2, summed over the independent sources. */
    std::vector<double>
    squared_pressure(const std::vector<dealii::Point<3>> &points) const;

    /** The same for one of the model's sets of receivers. */
    std::vector<double>
    squared_pressure_at(const std::string &receivers) const;

    /** Like pressure(), without the incident pressure and its reflection. */
    std::vector<std::complex<double>>
    scattered_pressure(const std::vector<dealii::Point<3>> &points) const;

    /** The f with which the scattered pressure tends to f exp(ikr) / r far from the origin. */
    std::vector<std::complex<double>>
    far_field(const std::vector<dealii::Tensor<1, 3>> &directions) const;

    /** What pressure() or far_field() gives for one of the model's sets of receivers. */
    std::vector<std::complex<double>>
    receivers(const std::string &name) const;

    /**
     * The transmitted and the reflected share of a plane wave's power. Throws an Error unless that
     * wave alone falls on a slab that is infinite in two directions.
     */
    std::pair<double, double>
    power_shares() const;

    /** The collocation points of the mesh that this solution has. */
    std::vector<dealii::Point<3>>
    surface_points() const;

    /**
     * The total pressure there, and on a sheet its jump. A part with a Material has each point
     * twice, for its outside and its inside. Throws an Error for independent sources.
     */
    BoundaryVector
    surface_pressure() const;

    /** The mean power in watts that a part takes from the sound, on all its sites. */
    double
    absorbed_power(const std::string &part) const;

    /** For Bragg's own use. */
    explicit Solution(std::shared_ptr<const internal::SolvedField> data);

    /** For Bragg's own use. */
    const internal::SolvedField &
    data() const;

  private:
    std::shared_ptr<const internal::SolvedField> field;
  };

  /**
   * A Model at one frequency. It chooses the mesh, the method, the precision and the
   * preconditioner, and assembles once for all that it is asked to solve. The time factor is
   * exp(-i omega t).
   */
  class Solver
  {
  public:
    struct AdditionalData
    {
      /** Told what was repaired and chosen. If empty, the warnings go to std::cerr. */
      std::function<void(const std::string &)> log = {};

      /** Told the step and relative residual of every iteration. It may throw to end the solve. */
      std::function<void(unsigned int, double)> monitor = {};

      /** Whether a Solution that did not converge, or misses the Accuracy, is returned all the
       * same. */
      bool accept_unconverged = false;

      /** The share of `Solver/Memory limit` that this solver may take. */
      double memory_share = 1;

      /** In decibels. If set, it replaces the model's Accuracy, and bounds levels but no phases. */
      std::optional<double> level_accuracy = {};

      /** If only the model's receivers are wanted, and are fewer, the sources are put at them. */
      bool only_receivers = false;

      /**
       * If set, its ranks share the lattice, and each keeps to the memory limit. They must then all
       * make the same calls on this object and its Solutions, and get the same results. A
       * BoundaryVector is whole on each of them; DistributedSystem has vectors that are not.
       */
      std::optional<MPI_Comm> communicator = {};
    };

    /** The frequency is in hertz. */
    Solver(const Model &model, double frequency, const AdditionalData &additional_data);

    Solver(const Model &model, double frequency);

    /** The field of all sources and driven surfaces together. */
    Solution
    solve() const;

    /** The field of each source alone, with all surfaces at rest. They are solved as one block. */
    std::vector<Solution>
    solve_each_source() const;

    /**
     * One for each unknown. That is the pressure, but on sheets and where it is prescribed; a part
     * with a Material has as many more for the velocity. Here and below, an adaptive mesh is the
     * one that solve() ends on.
     */
    std::vector<dealii::Point<3>>
    collocation_points() const;

    /** Burton and Miller's operator, with the boundary conditions. */
    BoundaryOperator
    matrix() const;

    /** Of all sources and driven surfaces together. */
    BoundaryVector
    right_hand_side() const;

    /** Applies the matrix's inverse to a block of vectors. Throws an Error unless all converge. */
    std::vector<BoundaryVector>
    solve(const std::vector<BoundaryVector> &right_hand_sides) const;

    /** The same for the transposed matrix, which is not conjugated. */
    std::vector<BoundaryVector>
    solve_transposed(const std::vector<BoundaryVector> &right_hand_sides) const;

    /** What scattered_pressure() gives for these unknowns, with all surfaces at rest. */
    std::vector<std::complex<double>>
    scattered_pressure(const BoundaryVector                &unknowns,
                       const std::vector<dealii::Point<3>> &points) const;

  private:
    friend class DistributedSystem;

    std::shared_ptr<internal::FrequencySolver> core;
    bool                                       accept_unconverged = false;
    std::optional<MPI_Comm>                    communicator;
  };
} // namespace bragg

#endif
