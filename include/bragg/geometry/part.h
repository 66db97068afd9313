#ifndef bragg_geometry_part_h
#define bragg_geometry_part_h

#include <bragg/geometry/wetting.h>

#include <optional>
#include <set>
#include <string>
#include <vector>

namespace bragg::internal
{
  /** Bodies or sheets on some of the lattice's sites, before touching faces are dropped. */
  struct Part
  {
    enum class Kind
    {
      opaque,
      elastic,
      fluid,
      sheet
    };

    std::string name;

    /** Positioned relative to the site, with normals out of the solid. */
    std::vector<Element> elements;

    /** For each element, the index of its boundary condition. */
    std::vector<unsigned int> surfaces;

    /** Ascending site numbers. */
    std::vector<unsigned int> sites;

    Kind kind = Kind::opaque;

    /** Of an elastic or a fluid part, counted from 1. */
    unsigned int region = 0;

    bool is_closed = true;

    /** The second index of its sites, once the rows of a turned lattice are one cell. */
    int row = 0;
  };

  /** What build_structure() finds out about the parts that sound enters. */
  struct Interiors
  {
    Wettings wettings = Wettings();

    /** The regions that stand on the ground, and those that meet a part on another site. */
    std::set<unsigned int> on_ground    = {};
    std::set<unsigned int> across_cells = {};
  };

  enum class ExposedEnds
  {
    closed,
    open
  };

  /**
   * Drops the faces that touch a neighbour or lie in the ground, and sorts the others into pieces.
   * Throws an Error that gives the place if bodies cross each other or the ground. Appends to
   * @p notes what the log should say. Parts that are not opaque need @p interiors. The rows of a
   * turned lattice differ in their radii, so the structure has them all in one cell.
   */
  Structure
  build_structure(const Lattice               &lattice,
                  const std::optional<Ground> &ground,
                  const std::vector<Part>     &parts,
                  ExposedEnds                  exposed_ends,
                  std::vector<std::string>    &notes,
                  Interiors                   *interiors = nullptr);

  /**
   * For each point, the index of the innermost part that holds it or has it on its surface, if
   * there is one. Sheets do not count.
   */
  std::vector<std::optional<unsigned int>>
  find_enclosing_parts(const Lattice              &lattice,
                       const std::vector<Part>    &parts,
                       const std::vector<Vector3> &points);
} // namespace bragg::internal

#endif
