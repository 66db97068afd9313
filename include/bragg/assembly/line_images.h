#ifndef bragg_assembly_line_images_h
#define bragg_assembly_line_images_h

#include <bragg/assembly/greens_function.h>

#include <map>
#include <mutex>

namespace bragg::internal
{
  /**
   * A lattice sum along one infinite direction, as a short weighted sum of copies of the source.
   * The near ones are on their sites. Further out, the terms are a plane wave times a slow
   * function, which is interpolated from a few copies between the sites and summed under a smooth
   * window. That asks nothing more of the kernel, and so serves the ground wave too.
   */
  class LineImages
  {
  public:
    struct Image
    {
      /** Of the source. It is exactly zero for the source itself. */
      Vector3 shift;
      Complex weight;
    };

    LineImages(const Lattice &lattice, const GreensFunction &green, double tolerance);

    /** For targets no further from a source than this across the line, and along it. Any thread may
     * ask. */
    const std::vector<Image> &
    operator()(double across, double along) const;

    /** Whether an order of diffraction runs along the line, where the sum has no limit. */
    bool
    is_at_anomaly() const;

    const unsigned int axis;
    const Vector3      period;

  private:
    /** Appends the copies on one side. The distances are in periods. */
    void
    add_side(double side, double across, double along, std::vector<Image> &images) const;

    /** Of the wave in the fluid, and of a wave that clings to the ground, over one period. */
    const Complex          travel;
    std::optional<Complex> surface_travel;

    const Complex phase;
    const double  decay;
    const bool    has_ground_wave;

    mutable std::mutex                                       mutex;
    mutable std::map<std::array<int, 2>, std::vector<Image>> known;
  };

  /** The first one that is infinite. */
  unsigned int
  infinite_axis(const Lattice &lattice);
} // namespace bragg::internal

#endif
