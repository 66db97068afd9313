#ifndef bragg_assembly_ewald_sum_h
#define bragg_assembly_ewald_sum_h

#include <bragg/assembly/element_quadrature.h>
#include <bragg/assembly/equation.h>
#include <bragg/numerics/matrix.h>
#include <bragg/numerics/smooth_kernel.h>

namespace bragg::internal
{
  /** As GreensFunction::bloch_phases. */
  using BlochPhases = std::array<Complex, 3>;

  /** The term coefficient exp(i (real + i imaginary) . (x - y)) of a Green's function. */
  struct PlaneWave
  {
    Vector3 real;
    Vector3 imaginary;
    Complex coefficient;

    /** Of the wave vector, without conjugation. */
    Complex
    square() const
    {
      return {dot(real, real) - dot(imaginary, imaginary), 2 * dot(real, imaginary)};
    }

    Complex
    along(const Vector3 &direction) const
    {
      return {dot(real, direction), dot(imaginary, direction)};
    }
  };

  /**
   * Ewald's split of an equation's integrals over two or three infinite directions: the few images
   * within a cutoff, less their SmoothKernel, plus plane waves. Both use one quadrature, so that
   * only has to resolve the images beyond the cutoff.
   */
  class EwaldSum
  {
  public:
    /**
     * It refers to the discretization. The split serves up to @p highest_wavenumber, and drops
     * terms below @p truncation. With both fixed, the sum is analytic in the wavenumber.
     */
    EwaldSum(const Discretization &discretization,
             const Equation       &equation,
             double                highest_wavenumber,
             double                truncation);

    /** The wave vectors that have the phases and are no longer than the radius. */
    std::vector<PlaneWave>
    orders(const BlochPhases &phases, double radius) const;

    /** The numerator of the smooth kernel's Fourier transform, given q^2 - k^2. */
    Complex
    damping(const Complex &excess) const
    {
      return std::exp(-excess / (4 * splitting * splitting));
    }

    /**
     * Adds the images to one block for each set of phases. The targets are relative to the piece's
     * site. Its own collocation points start at @p first_own_target, unless that is negative.
     */
    void
    add_images(const std::vector<Target>      &targets,
               std::size_t                     piece,
               std::ptrdiff_t                  first_own_target,
               const std::vector<BlochPhases> &phases,
               const std::vector<MatrixView>  &blocks) const;

    /** What the waves add to the equation, one column each, without their coefficients. */
    Matrix
    incoming(const std::vector<Target>    &targets,
             const std::vector<PlaneWave> &waves,
             const Vector3                &center = {}) const;

    /** The waves that the unknowns excite, one row each, with their coefficients. */
    Matrix
    outgoing(std::size_t                   piece,
             const std::vector<PlaneWave> &waves,
             const Vector3                &center = {}) const;

    /** Adds the product of the two. Waves that grow are of size one at the center. */
    void
    add_waves(const std::vector<Target>    &targets,
              std::size_t                   piece,
              const std::vector<PlaneWave> &waves,
              const Vector3                &center,
              MatrixView                    block) const;

    const Discretization &discretization;
    const Equation        equation;

    /** The area or the volume of a period. */
    const double measure;

    /** The nepers by which a dropped term has fallen. */
    const double decay;

    const double splitting;
    const double cutoff;

    /** Of the waves that count. */
    const double radius;

  private:
    /** Subtracts the smooth kernel's integrals over an element. */
    void
    subtract_smooth_part(const std::vector<Target> &targets,
                         std::size_t                piece,
                         std::size_t                element,
                         MatrixView                 block) const;

    const SmoothKernel smooth_kernel;

    /** For each piece and element. The weights have a row for each point. */
    std::vector<std::vector<std::vector<Target>>> points;
    std::vector<std::vector<Matrix>>              weights;
  };
} // namespace bragg::internal

#endif
