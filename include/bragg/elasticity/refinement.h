#ifndef bragg_elasticity_refinement_h
#define bragg_elasticity_refinement_h

#include <bragg/elasticity/material.h>
#include <bragg/elasticity/volume_mesh.h>

namespace bragg::internal
{
  /** The wavenumbers that the meshes of a solid must follow. */
  struct SolidWaves
  {
    SolidWaves(const ElasticMaterial &material,
               double                 thickness,
               double                 fluid_wavenumber,
               double                 fluid_density);

    /** Of compression, of bending, and of the load as far as the solid yields to it. */
    double everywhere = 0;

    /** Of shear too. In rubber these waves are weak, and die out below the surface. */
    double largest = 0;

    /** What the fluid feels of them. */
    double on_surface = 0;
  };

  /** A mesh and a degree for the finite elements. */
  struct Refinement
  {
    /**
     * Each level is a degree more, and 0 aims at a few parts in a thousand. While there would be
     * more than @p wanted_size unknowns at level 0, the shortest waves are followed near the
     * surface only, and then the degree is lowered. Throws an Error if no degree will do.
     */
    static Refinement
    choose(const VolumeMesh &mesh, const SolidWaves &waves, int level, double wanted_size);

    VolumeMesh   mesh;
    unsigned int degree = 0;
  };
} // namespace bragg::internal

#endif
