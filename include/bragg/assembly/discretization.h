#ifndef bragg_assembly_discretization_h
#define bragg_assembly_discretization_h

#include <bragg/geometry/lagrange_basis.h>
#include <bragg/geometry/structure.h>
#include <bragg/numerics/kernels.h>
#include <bragg/numerics/matrix.h>

#include <memory>
#include <vector>

namespace bragg::internal
{
  /** A point at which an equation is imposed or a field is wanted. */
  struct Target
  {
    Vector3 position;

    /** Derivatives are along this: at a collocation point, the normal times the coupling share. */
    Vector3 normal;

    /** If not, only the derivative counts. Without a normal too, the target's row stays empty. */
    bool has_value = true;

    bool
    is_mute() const
    {
      return !has_value && dot(normal, normal) == 0;
    }
  };

  /** An element in the form that quadrature works on. */
  struct ElementGeometry
  {
    ElementGeometry(const Element                &element,
                    const Degrees                &pressure_degrees,
                    const std::array<Grading, 2> &gradings = {});

    /** Like Element::evaluate(), but relative to the center. */
    SurfacePoint
    evaluate_ungraded(const ReferencePoint &point) const;

    /** The same in the coordinates of the pressure, which a grading sets apart. */
    SurfacePoint
    evaluate(const ReferencePoint &point) const;

    bool
    is_graded() const
    {
      return gradings != std::array<Grading, 2>{};
    }

    /** In the coordinates of the pressure. It refers to this object. */
    PolynomialSurface
    surface() const
    {
      return {coefficients.data(), degrees, is_graded() ? stretches.data() : nullptr};
    }

    Shape   shape;
    Degrees degrees;
    Vector3 center;
    double  radius;

    /** Half of the longest extent along u and along v. */
    std::array<double, 2> half_lengths = {};

    /** The largest relative change of a tangent from the center: 0 for a flat parallelogram. */
    double bending = 0;

    /** The position relative to the center, in the monomials of LagrangeBasis. */
    std::vector<Vector3> coefficients;

    std::array<Grading, 2> gradings;
    std::array<Cubic, 2>   stretches = {};

    /** The unit normal of a flat element, and else zero. */
    Vector3 flat_normal;

    /** Of the pressure. */
    const LagrangeBasis *basis;
  };

  /** The unknowns of one piece on one site. */
  struct PieceDofs
  {
    std::vector<ElementGeometry> elements;

    /** Element e has the unknowns from first_dof[e] up to first_dof[e + 1]. */
    std::vector<unsigned int> first_dof;

    /** One for each unknown, relative to the site. */
    std::vector<Target> collocation_points;

    /** Where the piece starts in a vector of all unknowns. */
    std::size_t offset = 0;

    /** Where the piece starts in a cell that holds every piece. */
    std::size_t offset_in_cell = 0;

    std::size_t
    size() const
    {
      return collocation_points.size();
    }
  };

  /**
   * A structure with its unknowns. A vector holds them by piece, then site, element and
   * collocation point. So each piece's share is a matrix with one column for each of its sites.
   *
   * If ranks share the lattice, each knows all of this, but its vectors are those of own().
   */
  class Discretization
  {
  public:
    /** With the spaces that the pieces have. */
    explicit Discretization(Structure structure);

    /** With one degree everywhere. */
    Discretization(Structure structure, unsigned int degree);

    std::size_t
    n_dofs() const;

    const Team &
    team() const
    {
      return structure.lattice.cut.team;
    }

    /** The same pieces on this rank's sites, which may be none. Its lattice is not cut. */
    const Discretization &
    own() const
    {
      return own_slab ? *own_slab : *this;
    }

    /** The most unknowns that a rank has. */
    std::size_t
    most_own_dofs() const;

    /** The unknowns of a cell that holds every piece. */
    std::size_t
    n_dofs_per_cell() const;

    /** A piece's share of a vector of all unknowns. */
    template <typename Number>
    BasicMatrixView<Number>
    columns(const std::size_t piece, Number *vector) const
    {
      const PieceDofs &dofs = pieces[piece];
      return {vector + dofs.offset, dofs.size(), structure.pieces[piece].sites.size(), dofs.size()};
    }

    /** Where the piece's share of each site starts, for one vector after another. */
    template <typename Number>
    std::vector<Number *>
    columns(const std::size_t piece, const BasicMatrixView<Number> vectors) const
    {
      std::vector<Number *> starts;
      for (std::size_t j = 0; j < vectors.n_columns; ++j)
        for (std::size_t c = 0; c < structure.pieces[piece].sites.size(); ++c)
          starts.push_back(&columns(piece, &vectors(0, j))(0, c));
      return starts;
    }

    /** The column of a site in columns(), or -1 if the piece is not there. */
    int
    column(const std::size_t piece, const unsigned int site) const
    {
      return site_columns[piece][site];
    }

    /** In the order of the unknowns, and where the sites put them. */
    template <typename Visitor>
    void
    for_each_collocation_point(const Visitor &visit) const
    {
      for (std::size_t p = 0; p < pieces.size(); ++p)
        for (const unsigned int site : structure.pieces[p].sites)
          {
            const Motion frame = structure.lattice.frame(site);
            for (const Target &point : pieces[p].collocation_points)
              visit(Target{frame(point.position), frame.rotation(normalized(point.normal))});
          }
    }

    /** The length of the longest element. */
    double
    largest_element_size() const;

    /** The degree of a square element with the mean number of unknowns. */
    double
    mean_degree() const;

    const Structure              structure;
    const std::vector<PieceDofs> pieces;

  private:
    std::vector<std::vector<int>>         site_columns;
    std::shared_ptr<const Discretization> own_slab;
  };
} // namespace bragg::internal

#endif
