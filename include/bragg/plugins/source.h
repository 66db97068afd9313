#ifndef bragg_plugins_source_h
#define bragg_plugins_source_h

#include <bragg/plugins/interface.h>

#include <deal.II/base/point.h>

#include <array>
#include <complex>
#include <optional>
#include <vector>

namespace bragg::plugins
{
  /**
   * An incident field in free space, with the time factor exp(-i omega t). Bragg multiplies it by
   * the entry `Amplitude`, which every source has, and adds its reflection in the ground.
   */
  class Source : public Interface
  {
  public:
    struct Field
    {
      std::complex<double>                pressure;
      std::array<std::complex<double>, 3> gradient;
    };

    /** Called at millions of points, from several threads at once. It must not throw. */
    virtual Field
    evaluate(const dealii::Point<3> &point, double wavenumber) const = 0;

    /** The same in a medium with `Attenuation`, where the wavenumber has an imaginary part. */
    virtual Field
    evaluate_attenuated(const dealii::Point<3> & /*point*/,
                        std::complex<double> /*wavenumber*/) const
    {
      throw Error("This type of source cannot be used with Medium/Attenuation. Remove that, or "
                  "give the plugin the function evaluate_attenuated().");
    }

    /** Where the field is singular, if anywhere. Bragg checks that this is in the fluid. */
    virtual std::optional<dealii::Point<3>>
    position() const
    {
      return std::nullopt;
    }

    /** Where a wave from infinity travels. Bragg checks that it does not rise from the ground. */
    virtual std::optional<dealii::Tensor<1, 3>>
    direction() const
    {
      return std::nullopt;
    }

    /** A monopole if it has a position, and else a plane wave. */
    struct Member
    {
      std::optional<dealii::Point<3>> position;
      dealii::Tensor<1, 3>            direction;
    };

    /**
     * If there are any, these independent sources share the power and take the place of evaluate().
     * Where their number is the suggested one, they must lie evenly along a curve, in order, and
     * Bragg triples it until the levels settle.
     */
    virtual std::vector<Member>
    members(unsigned int /*suggested_count*/) const
    {
      return {};
    }

    /** Further points, between the members, that Bragg checks to be in the fluid. */
    virtual std::vector<dealii::Point<3>>
    outline() const
    {
      return {};
    }
  };
} // namespace bragg::plugins

#endif
