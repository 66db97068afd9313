#ifndef bragg_assembly_lattice_sum_h
#define bragg_assembly_lattice_sum_h

#include <bragg/assembly/equation.h>
#include <bragg/assembly/placement.h>
#include <bragg/geometry/box_tree.h>
#include <bragg/numerics/matrix.h>

#include <memory>

namespace bragg::internal
{
  /** An equation's integrals over all copies of a piece along one or two infinite directions. */
  class LatticeSum
  {
  public:
    /** It refers to the discretization. */
    static std::unique_ptr<const LatticeSum>
    create(const Discretization &discretization, const Equation &equation);

    virtual ~LatticeSum() = default;

    /** Like the function add_block(). */
    void
    add_block(std::size_t      target_piece,
              std::size_t      source_piece,
              const Placement &placement,
              MatrixView       block) const;

    /** The same for points off the surface, given relative to the piece's site. */
    void
    add_potentials(std::vector<Target> targets,
                   std::size_t         piece,
                   MatrixView          block,
                   Path                path,
                   Complex             factor = 1.) const;

    /** About how many blocks of a finite lattice take as long as one of these. */
    static double
    relative_cost(const Lattice &lattice);

  protected:
    LatticeSum(const Discretization &discretization, const Equation &equation);

    /** For targets within about a period of the piece, which may be its own collocation points. */
    virtual void
    add(const std::vector<Target> &targets,
        std::size_t                piece,
        bool                       are_own,
        Path                       path,
        MatrixView                 block) const = 0;

    const Discretization &discretization;
    const Equation        equation;

    /** For each piece, points on the surface that span it. */
    std::vector<std::vector<Vector3>> outlines;
  };

  /** What a field with the Bloch phases gains over some periods. */
  Complex
  bloch_factor(const GreensFunction &green, const std::array<double, 3> &periods);

  /** Of the plane of two infinite directions. */
  Vector3
  slab_normal(const Lattice &lattice);

  /** The wavenumber across a slab, given its square, of a wave that travels or decays outwards. */
  Complex
  outgoing_root(const Complex &square);
} // namespace bragg::internal

#endif
