#ifndef bragg_geometry_mesh_file_abaqus_model_h
#define bragg_geometry_mesh_file_abaqus_model_h

#include <bragg/geometry/mesh_file/abaqus_deck.h>

#include <unordered_map>

namespace bragg::internal::mesh_file::abaqus
{
  /** A shift, and then a turn about an axis. */
  struct Placement
  {
    Vector3
    operator()(Vector3 point) const;

    Vector3 shift;
    Vector3 pivot;
    Vector3 axis;
    double  angle = 0;
  };

  /** The assembly or one instance. Each has numbers and names of its own. */
  struct Scope
  {
    /** Stands in for the cell of a number that several elements have. */
    static constexpr unsigned int ambiguous = std::numeric_limits<unsigned int>::max();

    /** Empty if the file gives none. */
    std::string name;
    std::string part;
    Placement   placement;

    /** Their indices in the mesh, by number. */
    std::unordered_map<RawMesh::Id, unsigned int> nodes;
    std::map<RawMesh::Id, unsigned int>           cells;
  };

  /** A file with a copy of its part in place of each instance. */
  struct Model
  {
    /** The @p blocks must outlive this object. */
    explicit Model(const std::vector<Block> &blocks);

    std::size_t
    find_instance(const std::string &name, const Scanner &place) const;

    /** The scope that 'INSTANCE.label' names, and the label. Without a dot, that is @p scope. */
    std::pair<std::size_t, std::string>
    resolve(std::size_t scope, std::string_view field, const Scanner &place) const;

    /** Where to look for what @p scope lacks: from the assembly, in its only instance. */
    std::size_t
    fallback(std::size_t scope) const;

    /** The first is the assembly, or all of a file without parts. */
    std::vector<Scope> scopes;

    /** The blocks of nodes, elements, sets and surfaces, each with its scope. */
    std::vector<std::pair<const Block *, std::size_t>> contents;

    /** For each of those, the cells that it defines. */
    std::vector<std::vector<unsigned int>> cells_of_block;

    std::vector<std::string> notes;

  private:
    void
    add_instance(const std::string                &name,
                 const std::string                &part,
                 const std::vector<const Block *> &part_blocks,
                 const Scanner                    &place);

    /** By name in upper case. */
    std::map<std::string, std::size_t> instances;
    std::size_t                        n_copied_bytes = 0;
  };

  /** Makes groups of the instances, element sets and surfaces, once the mesh has its cells. */
  void
  add_groups(const Model &model, RawMesh &mesh);
} // namespace bragg::internal::mesh_file::abaqus

#endif
