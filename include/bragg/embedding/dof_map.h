#ifndef bragg_embedding_dof_map_h
#define bragg_embedding_dof_map_h

#include <bragg/geometry/mesh_data.h>
#include <bragg/model/model_data.h>

#include <memory>
#include <optional>
#include <vector>

namespace bragg::internal
{
  /** How a host numbers and expands a field on one site. */
  struct HostSpace
  {
    unsigned int degree = 0;

    /** Each takes the coefficients on an element to the values at its collocation points. */
    std::vector<Matrix> bases;

    struct ElementDofs
    {
      std::vector<unsigned int> indices;
      unsigned int              basis = 0;
    };

    /** One for each element of the mesh. */
    std::vector<ElementDofs> elements;
  };

  /** The space whose coefficients are the values at the collocation points before any flip. */
  HostSpace
  collocation_space(const MeshData &mesh, unsigned int degree);

  /** The collocation points of an element in the reference coordinates of its deal.II cell. */
  std::vector<ReferencePoint>
  cell_collocation_points(Shape shape, unsigned int degree, bool is_flipped);

  /** A mesh on every site of a lattice, and the way between a host's vectors and Bragg's. */
  class DofMap
  {
  public:
    DofMap(const MeshData              &mesh,
           HostSpace                    space,
           const Lattice               &lattice,
           const std::optional<Ground> &ground,
           ExposedEnds                  exposed_ends);

    std::size_t
    n_host_dofs() const;

    /**
     * Fields change basis one way. The vectors that a transposed operator acts on are dual to them,
     * and change by the inverse transpose.
     */
    enum class Kind
    {
      field,
      dual
    };

    ComplexVector
    from_host(const Complex *host, Kind kind = Kind::field) const;

    /** Leaves the entries of dropped faces as they are. */
    void
    to_host(const ComplexVector &values, Complex *host, Kind kind = Kind::field) const;

    /** With one part, and no surfaces, sources or receivers. */
    ModelData model;

    std::size_t n_dofs_per_site = 0;

    /** The group number for each value of Piece::surfaces. */
    std::vector<unsigned int> surface_ids;

  private:
    /** Calls it with the element's dofs, and where its site and its unknowns start. */
    template <typename Visitor>
    void
    for_each_element(const Visitor &visitor) const;

    HostSpace           space;
    std::vector<Matrix> inverse_bases;

    /** For each piece, the places of its elements in the mesh. */
    std::vector<std::vector<unsigned int>> mesh_elements;
  };
} // namespace bragg::internal

#endif
