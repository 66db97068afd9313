#ifndef bragg_acoustic_problem_h
#define bragg_acoustic_problem_h

#include <bragg/periodic_surface.h>
#include <bragg/plugins/surface.h>

#include <deal.II/base/function.h>

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace bragg
{
  /** Admittance, velocity or pressure. The default is rigid. */
  using BoundaryCondition = plugins::Surface::Condition;

  /** The total pressure on a surface, and its derivative into the fluid. */
  struct BoundaryField
  {
    BoundaryVector pressure;
    BoundaryVector normal_derivative;
  };

  /**
   * The fluid around a PeriodicSurface at one frequency. The time factor is exp(-i omega t),
   * normals point into the fluid, and G = exp(ikr) / (4 pi r), plus its image if there is a ground.
   * Constructing it is cheap: each function that returns operators assembles them, on every call.
   */
  class AcousticProblem
  {
  public:
    /**
     * The frequency is in hertz. The keys of @p conditions are material ids, or boundary ids for a
     * volume's boundary. Faces with other ids are rigid.
     */
    AcousticProblem(const PeriodicSurface                           &surface,
                    double                                           frequency,
                    const Settings                                  &settings   = {},
                    const std::map<unsigned int, BoundaryCondition> &conditions = {});

    /** omega / c, without the attenuation. */
    double
    wavenumber() const;

    /** The alpha in force. */
    std::complex<double>
    coupling() const;

    struct System
    {
      BoundaryOperator matrix;

      /** Approximates the inverse of the matrix. */
      BoundaryOperator preconditioner;

      /** The method in use, which is never "auto". */
      std::string method;

      /** What was chosen and why, as sentences for a log. */
      std::vector<std::string> notes;
    };

    /** The equation with the boundary conditions. On rigid bodies it is 1/2 - K - alpha H. */
    System
    burton_miller_system() const;

    /**
     * The inverse of that matrix, by the iteration that Solver and the program use. It is much
     * faster than ComplexGMRES. A product throws an Error if it does not reach the tolerance.
     */
    BoundaryOperator
    inverse(unsigned int max_steps = 2000) const;

    /** V, the integral of G. It and the next three ignore the boundary conditions. */
    BoundaryOperator
    single_layer() const;

    /** K, the principal value of the integral of dG/dn_y. */
    BoundaryOperator
    double_layer() const;

    /** K', the principal value of the integral of dG/dn_x. */
    BoundaryOperator
    adjoint_double_layer() const;

    /** H, the finite part of the integral of d^2 G / dn_x dn_y. */
    BoundaryOperator
    hypersingular() const;

    /**
     * p + alpha dp/dn for an incident pressure p, which is given in free space and reflected by the
     * ground, plus the terms of prescribed velocities and pressures. Only its values are asked for,
     * by one thread at a time, at points on and very near the surface and its image.
     */
    BoundaryVector
    right_hand_side(const dealii::Function<3, std::complex<double>> &incident) const;

    /** The same for a function with one component, or with a real and an imaginary one. */
    BoundaryVector
    right_hand_side(const dealii::Function<3> &incident) const;

    /** The same without an incident field. */
    BoundaryVector
    right_hand_side() const;

    /** Applies the boundary conditions to a solution of the system. */
    BoundaryField
    boundary_field(const BoundaryVector &solution) const;

    /** The total pressure less the incident one and its reflection. NaN outside the fluid. */
    std::vector<std::complex<double>>
    scattered_pressure(const BoundaryField                 &field,
                       const std::vector<dealii::Point<3>> &points) const;

    /** The f with which the scattered pressure tends to f exp(ikr) / r far from the origin. */
    std::vector<std::complex<double>>
    far_field(const BoundaryField                     &field,
              const std::vector<dealii::Tensor<1, 3>> &directions) const;

  private:
    struct Implementation;
    std::shared_ptr<const Implementation> implementation;
  };
} // namespace bragg

#endif
