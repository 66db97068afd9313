#ifndef bragg_plugins_shapes_h
#define bragg_plugins_shapes_h

#include <bragg/plugins/entries.h>
#include <bragg/plugins/part.h>

#include <array>

namespace bragg::plugins
{
  /** How finely a part is meshed: the entry `Divisions`, and the rule for its value `auto`. */
  class Resolution
  {
  public:
    /** Declares `Divisions`, as `auto` or @p size whole numbers. */
    static void
    declare_divisions(dealii::ParameterHandler &prm, std::size_t size, const std::string &meaning);

    Resolution(const Entries &entries, const Context &context);

    /** The entry `Divisions`, none below @p least; @p automatic where it says auto. */
    std::vector<unsigned int>
    divisions(const std::vector<unsigned int> &automatic,
              const std::vector<unsigned int> &least) const;

    /** Refuses @p entry unless the @p lengths are positive, and within reach of the tolerances. */
    void
    check_lengths(const std::string &entry, std::initializer_list<double> lengths) const;

    /** Refuses `Divisions` if it makes more elements than a part may have. */
    void
    check_element_count(double count) const;

    /** Elements along a line, where the field varies over @p feature_size at any frequency. */
    unsigned int
    along_line(double length, double feature_size) const;

    unsigned int
    along_arc(double radius, double angle) const;

    /** Above the pressure's degree, because the hypersingular integrals amplify kinks. */
    unsigned int
    geometry_degree() const;

  private:
    Entries      entries;
    unsigned int degree      = 0;
    double       wavelength  = 0;
    bool         is_adaptive = false;
  };

  /** The image of the unit cube. It should turn by no more than a right angle along any edge. */
  using Block = std::function<dealii::Point<3>(const dealii::Point<3> &)>;

  /**
   * The same surface, with the volume mesh that an elastic material needs. The blocks fill it, and
   * meet in whole faces on which they agree. Bragg divides them as the waves demand.
   */
  SurfaceMesh
  filled(const SurfaceMesh &surface, std::vector<Block> blocks);

  /** The image of the unit interval, in a prism's cross section. */
  using Curve = std::function<dealii::Point<2>(double)>;

  Curve
  straight_line(const dealii::Point<2> &from, const dealii::Point<2> &to);

  /** About the origin, with angles from the x axis. */
  Curve
  circular_arc(double radius, double from_angle, double to_angle);

  /** A cross section in the plane z = 0, swept along z and centred on that plane. Without regions
   * it is a sheet. */
  struct Prism
  {
    /** A piece of the outline. */
    struct Side
    {
      std::string  group;
      unsigned int divisions = 1;
      Curve        curve;
    };

    /** A piece of the cross section: the straight lines between two curves. */
    struct Region
    {
      std::array<unsigned int, 2> divisions_along_and_across = {1, 1};
      Curve                       first_curve;
      Curve                       second_curve;
    };

    std::vector<Side>   sides;
    std::vector<Region> regions;
    double              height          = 0;
    unsigned int        n_layers        = 1;
    unsigned int        geometry_degree = 1;

    /** Perpendicular unit vectors, onto which the prism's x and z are turned. */
    dealii::Tensor<1, 3> x_direction = dealii::Point<3>(1, 0, 0);
    dealii::Tensor<1, 3> z_direction = dealii::Point<3>(0, 0, 1);

    /** Some unit vector that is perpendicular to the axis: x for an axis along z. */
    static dealii::Tensor<1, 3>
    across(const dealii::Tensor<1, 3> &axis);
  };

  /** A part with a constant cross section and an entry `Divisions`. Its ends are the groups
   * "bottom" and "top". */
  class PrismPart : public Part
  {
  public:
    void
    parse_parameters(dealii::ParameterHandler &prm, const Context &context) final;

    SurfaceMesh
    make_mesh() const final;

  private:
    virtual Prism
    read_prism(const Entries &entries, const Resolution &resolution) const = 0;

    Prism prism;
  };
} // namespace bragg::plugins

#endif
