#ifndef bragg_geometry_structure_h
#define bragg_geometry_structure_h

#include <bragg/geometry/element.h>
#include <bragg/geometry/grading.h>
#include <bragg/geometry/lattice.h>

#include <optional>
#include <vector>

namespace bragg::internal
{
  /** What of the integral equation is imposed at an element's collocation points. */
  enum class Collocation : unsigned char
  {
    value_and_derivative,

    /** On a sheet, whose mean pressure is no unknown. */
    derivative,

    /** The rows belong to the equation of another region. */
    none
  };

  /** How the pressure on an element is expanded and solved for. */
  struct ElementSpace
  {
    Degrees degrees = {};

    /** Multiplies the weight of the differentiated equation at the element's collocation points. */
    double coupling_share = 1;

    /** Along u and v of a quadrilateral. */
    std::array<Grading, 2> gradings = {};

    Collocation collocation = Collocation::value_and_derivative;
  };

  /**
   * Elements that appear together on the same sites. A part falls into several pieces where some
   * of its faces touch a neighbour or the ground and exist only at the array's ends.
   */
  struct Piece
  {
    /** Positioned relative to the site, with normals into the fluid. Never empty. */
    std::vector<Element> elements;

    /** For each element, the index of its boundary condition. */
    std::vector<unsigned int> surfaces;

    /** Ascending site numbers. Empty only in Discretization::own(). */
    std::vector<unsigned int> sites;

    /** The index of the part that the elements come from. */
    unsigned int part = 0;

    /** For each element, once the piece is discretized. */
    std::vector<ElementSpace> spaces = {};
  };

  /** Every surface that the fluid wets. It does not depend on the frequency. */
  struct Structure
  {
    Lattice               lattice;
    std::optional<Ground> ground;
    std::vector<Piece>    pieces;
  };
} // namespace bragg::internal

#endif
