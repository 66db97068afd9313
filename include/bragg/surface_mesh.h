#ifndef bragg_surface_mesh_h
#define bragg_surface_mesh_h

#include <memory>

namespace dealii
{
  template <int dim, int spacedim>
  class Triangulation;
  template <int dim, int spacedim>
  class Mapping;
} // namespace dealii

namespace bragg
{
  namespace internal
  {
    struct MeshData;
  }

  /** Curved boundary elements. A copy of the geometry: it outlives what it was made from. */
  class SurfaceMesh
  {
  public:
    /**
     * One element for each active cell, in their order, which interpolates the mapping with a
     * polynomial of the given degree. Material ids become the groups that carry surfaces.
     * This process must hold all cells: a distributed triangulation is refused with an Error.
     */
    SurfaceMesh(const dealii::Triangulation<2, 3> &triangulation,
                const dealii::Mapping<2, 3>       &mapping,
                unsigned int                       geometry_degree);

    /** The same for the boundary faces of a volume mesh, with boundary ids as groups. Its cells
     * serve an elastic material. */
    SurfaceMesh(const dealii::Triangulation<3, 3> &triangulation,
                const dealii::Mapping<3, 3>       &mapping,
                unsigned int                       geometry_degree);

    /** Like the first constructor, for a part whose Surface is a sheet. It may be open, or branch.
     */
    static SurfaceMesh
    sheet(const dealii::Triangulation<2, 3> &triangulation,
          const dealii::Mapping<2, 3>       &mapping,
          unsigned int                       geometry_degree);

    /** For Bragg's own use. */
    explicit SurfaceMesh(internal::MeshData data);

    /** For Bragg's own use. */
    const internal::MeshData &
    data() const;

  private:
    std::shared_ptr<const internal::MeshData> mesh_data;
  };
} // namespace bragg

#endif
