#ifndef bragg_acoustics_receiver_walk_h
#define bragg_acoustics_receiver_walk_h

#include <bragg/acoustics/radiating_piece.h>

namespace bragg::internal
{
  /** A box of a RadiatingPiece on one site. */
  struct SourceBox
  {
    unsigned int piece  = 0;
    unsigned int column = 0;
    unsigned int box    = 0;
  };

  struct ExpandedSource
  {
    SourceBox       source;
    ExpansionDemand demand;
  };

  /**
   * Walks the octrees of receivers and sources together, and finds the cheapest way for each source
   * to reach each receiver. The derived class says what to do with that.
   */
  class ReceiverWalk
  {
  public:
    struct Scene
    {
      const std::vector<RadiatingPiece> &pieces;
      const std::vector<Vector3>        &points;
      const Octree                      &tree;
      GreensFunction                     green;
      double                             tolerance;
    };

    explicit ReceiverWalk(const Scene &scene);

    virtual ~ReceiverWalk() = default;

    /** Brings every source to the receivers in a box of their tree. */
    void
    run(unsigned int receiver_box);

  protected:
    /** Indices of points. */
    using Receivers = std::vector<unsigned int>;

    /** Evaluate the sources' expansions at each receiver. */
    virtual void
    expand_directly(const std::vector<ExpandedSource> &sources, const Receivers &receivers) = 0;

    /** Translate them into one local expansion for the ball that holds the receivers. */
    virtual void
    expand_locally(const std::vector<ExpandedSource> &sources,
                   const Receivers                   &receivers,
                   const Ball                        &ball,
                   unsigned int                       order) = 0;

    /** Integrate over the elements of a leaf. */
    virtual void
    integrate(const SourceBox &source, const Receivers &receivers) = 0;

    const Scene scene;

  private:
    Ball
    ball_of(const SourceBox &source) const;

    Receivers
    receivers_in(const Octree::Box &box) const;

    void
    visit(const Octree::Box &box, std::vector<SourceBox> sources);

    /** Returns the sources that are left to the box's children. */
    std::vector<SourceBox>
    visit_parent(const Octree::Box &box, std::vector<SourceBox> sources);

    void
    visit_points(const SourceBox &source, const Receivers &receivers);
  };
} // namespace bragg::internal

#endif
