#ifndef bragg_elasticity_elastic_part_h
#define bragg_elasticity_elastic_part_h

#include <bragg/elasticity/material.h>
#include <bragg/elasticity/volume_mesh.h>
#include <bragg/geometry/part.h>

namespace bragg::internal
{
  /** A part on one site, or on several whose faces are joined, as in a post. */
  struct JoinedSolid
  {
    /** Relative to the first of its sites, like the shift of each. */
    VolumeMesh           mesh;
    std::vector<Vector3> shifts;

    /** That of the mesh. */
    double thickness = 0;

    /** The sites of each solid that is like this one. */
    std::vector<std::vector<unsigned int>> copies;
  };

  /** What a Part does not tell of an elastic one. It does not depend on the surface's mesh. */
  struct ElasticPart
  {
    /** Clamps the faces that these elements of the part's surface cover. */
    void
    clamp(const std::vector<Element> &elements);

    /**
     * Fills in the solids, given a structure without twins. Throws an Error where the part touches
     * an elastic one that it cannot be joined to, or something that covers only some of a face.
     */
    void
    join(const Structure &structure, const std::vector<Part> &parts, std::size_t own);

    std::string name;

    /** At a frequency in hertz. */
    std::function<ElasticMaterial(double)> material;

    /** Relative to the site. */
    VolumeMesh mesh;

    /** Whether faces on the ground or on an opaque part are clamped. Otherwise they are free. */
    bool clamps_contacts = true;

    /** Whether an estimate of the error would tell if shear waves are resolved too coarsely. */
    bool is_checked = false;

    double memory_limit = infinity;

    std::vector<JoinedSolid> solids = {};
  };
} // namespace bragg::internal

#endif
