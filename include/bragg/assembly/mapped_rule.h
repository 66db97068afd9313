#ifndef bragg_assembly_mapped_rule_h
#define bragg_assembly_mapped_rule_h

#include <bragg/assembly/plane_rules.h>

namespace bragg::internal
{
  /** An ElementQuadrature laid out for the SIMD kernels, relative to the element's center. */
  struct MappedRule
  {
    PointBatch          points;
    std::vector<double> area_weights;
    std::vector<double> weighted_values;

    void
    reinit(const ElementGeometry &element,

           const std::array<unsigned int, 2> &n_points);

    /** On a part of a quadrilateral. */
    void
    reinit(const ElementGeometry             &element,
           const ReferenceBox                &box,
           const std::array<unsigned int, 2> &n_points);
  };
} // namespace bragg::internal

#endif
