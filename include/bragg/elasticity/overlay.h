#ifndef bragg_elasticity_overlay_h
#define bragg_elasticity_overlay_h

#include <bragg/assembly/discretization.h>
#include <bragg/geometry/box_tree.h>

namespace bragg::internal
{
  /** Integrates over boundary elements that lie on the faces of a volume mesh, but do not match. */
  class Overlay
  {
  public:
    struct Place
    {
      unsigned int   face = 0;
      ReferencePoint point;
    };

    struct QuadraturePoint
    {
      /** In the coordinates of the pressure. */
      ReferencePoint on_element;
      Place          on_face;

      /** An area. */
      double weight = 0;
    };

    explicit Overlay(std::vector<Element> faces);

    /**
     * Gauss rules between the faces' edges, for products of the pressure's shape functions and
     * those of the given degree on the faces. Throws an Error where there is no face.
     */
    std::vector<QuadraturePoint>
    rule(const ElementGeometry &element, const Vector3 &shift, unsigned int face_degree) const;

    /** Adds to the area of each face what the element covers of it. */
    void
    add_areas(const Element &element, std::vector<double> &areas) const;

    const std::vector<Element> faces;

  private:
    class Walk;

    BoxTree tree;
  };
} // namespace bragg::internal

#endif
