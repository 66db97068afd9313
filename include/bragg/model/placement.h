#ifndef bragg_model_placement_h
#define bragg_model_placement_h

#include <bragg/geometry/lattice.h>
#include <bragg/geometry/mesh_data.h>

#include <string>
#include <string_view>
#include <vector>

/** What puts parts on sites and surfaces on parts. Errors say what is wrong, but not where. */
namespace bragg::internal
{
  /** Marks the sites in index boxes such as "0:2, 4, *; 3, 0, 0", or "all" or "none". */
  std::vector<bool>
  parse_sites(std::string_view text, const Lattice &lattice);

  /**
   * Refuses vectors that are zero or dependent along directions with several cells. Along the
   * others they do not matter, and are replaced.
   */
  void
  complete_lattice_vectors(Lattice &lattice);

  /**
   * For each element, the index in @p surface_names that a name, or a map of groups such as
   * "lining: foam, *: rigid", gives it. Elements that get none get @p fallback.
   */
  std::vector<unsigned int>
  parse_surface_map(std::string_view                text,
                    const MeshData                 &mesh,
                    const std::vector<std::string> &surface_names,
                    unsigned int                    fallback = 0);

  /** The elements of the group with this name or number. */
  std::vector<Element>
  elements_of_group(std::string_view name, const MeshData &mesh);
} // namespace bragg::internal

#endif
