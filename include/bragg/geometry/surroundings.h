#ifndef bragg_geometry_surroundings_h
#define bragg_geometry_surroundings_h

#include <bragg/geometry/contact.h>
#include <bragg/geometry/part.h>

namespace bragg::internal
{
  /** The ground, or a part at some lattice offset, which covers faces of a part. */
  struct Toucher
  {
    enum class Effect
    {
      hides,

      /** The faces stay, and have the toucher's region in front. */
      wets,

      /** The same, unless something nearer does. */
      encloses,

      /** They lie in the surface of what encloses them, and something else must cover them. */
      is_flush
    };

    /** "the ground" or "part 'NAME'". */
    std::string name;

    Covers covers;

    /** For each of the touched part's sites, whether this is there. */
    std::vector<bool> is_present;

    Effect       effect = Effect::hides;
    unsigned int region = 0;

    /** Of two that enclose a part, the smaller is the nearer. */
    double size = 0;
  };

  /**
   * For each part, what touches it. The geometry is examined once for each two parts and offset,
   * however many sites there are. Throws an Error if bodies cross each other or the ground.
   */
  std::vector<std::vector<Toucher>>
  survey_surroundings(const Lattice               &lattice,
                      const std::optional<Ground> &ground,
                      const std::vector<Part>     &parts,
                      ExposedEnds                  exposed_ends,
                      std::vector<std::string>    &notes,
                      Interiors                   &interiors);

  /** "Part 'NAME' on site i, j, k", with @p start in place of "Part". */
  std::string
  describe_body(const std::string &start, const Part &part, const Index3 &site);
} // namespace bragg::internal

#endif
