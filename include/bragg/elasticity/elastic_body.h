#ifndef bragg_elasticity_elastic_body_h
#define bragg_elasticity_elastic_body_h

#include <bragg/elasticity/cell_matrix.h>
#include <bragg/elasticity/refinement.h>
#include <bragg/numerics/condensation.h>

#include <map>

namespace bragg::internal
{
  /** The finite element problem of one solid at one frequency. */
  class ElasticBody
  {
  public:
    /** The pressure on one face, as its values at the face's nodes for one unit of some loads. */
    struct FaceLoads
    {
      std::vector<unsigned int> loads;
      Matrix                    pressures;
    };

    /** For each of the wetted_faces. */
    using Loads = std::vector<FaceLoads>;

    ElasticBody(Refinement refinement, const ElasticMaterial &material);

    std::size_t
    n_face_nodes() const
    {
      return cell_nodes(mesh.shape(), degree).of_face[0].size();
    }

    /** Needs only the numbers of the loads. */
    Condensation
    plan(const Loads &loads, unsigned int n_loads) const;

    /** Entry (i, j) is the integral of load i times the outward displacement under load j. */
    Matrix
    condense(Condensation &plan, const Loads &loads, bool keeps_factors) const;

    /** For each wetted face and axis, the displacement of its nodes under each column of loads. */
    std::vector<std::array<Matrix, 3>>
    displacements(const Condensation &plan, ConstMatrixView loads) const;

    const VolumeMesh              mesh;
    const unsigned int            degree;
    const ElasticMaterial         material;
    std::vector<VolumeMesh::Side> wetted_faces;

  private:
    void
    number_nodes();

    void
    number_rigid_motions();

    unsigned int n_variables = 0;

    /** For each cell, those of its CellMatrix, and its places among the wetted_faces. */
    std::vector<std::vector<unsigned int>> variables;
    std::vector<std::vector<unsigned int>> wetted_of_cell;

    /** By VolumeMesh::components. */
    std::map<unsigned int, RigidMotions> motions;
  };
} // namespace bragg::internal

#endif
