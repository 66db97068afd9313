#ifndef bragg_adaptivity_patches_h
#define bragg_adaptivity_patches_h

#include <bragg/assembly/discretization.h>
#include <bragg/geometry/wetting.h>

#include <map>

namespace bragg::internal
{
  /** Ascending lists of sites, each kept once and known by its number. */
  class SiteSets
  {
  public:
    unsigned int
    number(const std::vector<unsigned int> &sites);

    const std::vector<unsigned int> &
    operator[](const unsigned int number) const
    {
      return sets[number];
    }

  private:
    std::vector<std::vector<unsigned int>>            sets;
    std::map<std::vector<unsigned int>, unsigned int> numbers;
  };

  /** A piece of the surface as drawn. A triangle counts as a square that is collapsed at v = 1. */
  struct Patch
  {
    Patch(const Element &element, unsigned int surface, const Wetting &wetting, unsigned int piece);

    /** On the unit square, and relative to the site. */
    SurfacePoint
    evaluate(const std::array<double, 2> &point) const;

    /** The point of a rectangle in the unit square that is nearest to @p target. */
    std::array<double, 2>
    project(const Vector3               &target,
            const std::array<double, 2> &low  = {0, 0},
            const std::array<double, 2> &high = {1, 1}) const;

    Element         element;
    ElementGeometry geometry;
    unsigned int    surface;
    Wetting         wetting;

    /** Of the Structure that it comes from. */
    unsigned int piece;
  };

  /** A leaf's extent along one direction of its patch. */
  struct Span
  {
    double low  = 0;
    double high = 1;

    /**
     * For each end at which the field is singular, the size in metres of what lies beyond it, such
     * as the thickness of a plate. Zero for the others.
     */
    std::array<double, 2> edge_scales = {};

    unsigned int degree = 0;

    bool
    is_singular() const
    {
      return edge_scales[0] > 0 || edge_scales[1] > 0;
    }

    /** The two parts on either side of a fraction of its length. */
    std::array<Span, 2>
    split(double fraction) const;

    /** Cuts a layer off a singular end, and else halves. */
    std::array<Span, 2>
    split_naturally() const;
  };

  /** A rectangle in a patch, on some sites. Each becomes an element. */
  struct Leaf
  {
    unsigned int        patch = 0;
    unsigned int        sites = 0;
    std::array<Span, 2> spans;

    Leaf
    with_span(const unsigned int direction, const Span &span) const
    {
      Leaf result             = *this;
      result.spans[direction] = span;
      return result;
    }
  };

  /** What an adaptive mesh needs to know of a structure. None of it depends on the frequency. */
  struct Patches
  {
    explicit Patches(const Structure &structure, Wettings wettings = Wettings());

    /** Twins get no patches. */
    Wettings wettings;

    /** Its pieces keep their sites and parts, but no elements. */
    Structure          frame;
    std::vector<Patch> patches;

    /** The coarsest mesh: it follows the lines of contact, and tells apart sites with edges. */
    std::vector<Leaf> leaves;
    SiteSets          site_sets;

    /** For each piece, the diagonal of its part. */
    std::vector<double> body_sizes;

    /** No body's interior resonates below this wavenumber. */
    double lowest_resonance = 0;
  };

  /** Joins flat triangles that lie in one plane into quadrilaterals, where they make good ones. */
  void
  merge_triangles(Piece &piece);
} // namespace bragg::internal

#endif
