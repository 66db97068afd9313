#include <bragg/acoustics/receiver_walk.h>
#include <bragg/numerics/translation.h>
#include <bragg/operators/machine_rates.h>

namespace bragg::internal
{
  namespace
  {
    constexpr unsigned int max_local_order = 40;

    double
    seconds_to_evaluate(const unsigned int order, const double n_points)
    {
      return n_points * (machine::seconds_per_evaluated_point +
                         machine::seconds_per_evaluated_wave * static_cast<double>(n_waves(order)));
    }

    double
    seconds_to_translate(const unsigned int from, const unsigned int to)
    {
      return machine::seconds_per_translation +
             machine::seconds_per_computed_translation_entry *
               static_cast<double>(n_coaxial_entries(from, to)) +
             machine::seconds_per_turned_entry * static_cast<double>(n_coaxial_entries(to, to));
    }
  } // namespace

  ReceiverWalk::ReceiverWalk(const Scene &scene)
    : scene(scene)
  {
  }

  void
  ReceiverWalk::run(const unsigned int receiver_box)
  {
    std::vector<SourceBox> sources;
    for (unsigned int piece = 0; piece < scene.pieces.size(); ++piece)
      for (unsigned int column = 0; column < scene.pieces[piece].site_positions.size(); ++column)
        sources.push_back({piece, column, 0});
    visit(scene.tree.boxes[receiver_box], std::move(sources));
  }

  Ball
  ReceiverWalk::ball_of(const SourceBox &source) const
  {
    const RadiatingPiece &piece = scene.pieces[source.piece];
    const Ball           &ball  = piece.tree.boxes[source.box].ball;
    return {piece.site_positions[source.column] + ball.center, ball.radius};
  }

  ReceiverWalk::Receivers
  ReceiverWalk::receivers_in(const Octree::Box &box) const
  {
    return {scene.tree.items.begin() + box.first, scene.tree.items.begin() + box.end};
  }

  void
  ReceiverWalk::visit(const Octree::Box &box, std::vector<SourceBox> sources)
  {
    if (!box.is_leaf())
      {
        sources = visit_parent(box, std::move(sources));
        for (unsigned int child = box.first_child; child < box.end_child && !sources.empty();
             ++child)
          visit(scene.tree.boxes[child], sources);
        return;
      }

    const Receivers             receivers = receivers_in(box);
    std::vector<ExpandedSource> far;
    for (const SourceBox &source : sources)
      {
        const Ball   ball     = ball_of(source);
        const double distance = norm(ball.center - box.ball.center) - box.ball.radius;
        const auto   order    = distance > 3 * ball.radius ?
                                  scene.pieces[source.piece].order_for(source.box, distance) :
                                  std::nullopt;
        if (order)
          far.push_back({source, {order, distance}});
        else
          visit_points(source, receivers);
      }
    expand_directly(far, receivers);
  }

  std::vector<SourceBox>
  ReceiverWalk::visit_parent(const Octree::Box &box, std::vector<SourceBox> sources)
  {
    // Too few receivers for any translation to pay.
    if (box.size() < 256)
      return sources;

    std::vector<SourceBox>      deferred;
    std::vector<ExpandedSource> translated;
    unsigned int                local_order = 0;
    double                      saving      = 0;
    while (!sources.empty())
      {
        const SourceBox source = sources.back();
        sources.pop_back();
        const RadiatingPiece &piece    = scene.pieces[source.piece];
        const Octree::Box    &own      = piece.tree.boxes[source.box];
        const double          distance = norm(ball_of(source).center - box.ball.center);
        const auto            from     = piece.order_for(source.box, distance - box.ball.radius);
        if (!from && !own.is_leaf() && own.ball.radius > box.ball.radius)
          {
            for (unsigned int child = own.first_child; child < own.end_child; ++child)
              sources.push_back({source.piece, source.column, child});
            continue;
          }

        // One more order than this is kept, for the receivers at the rim of their ball.
        const auto to =
          from && distance - own.ball.radius > 2.5 * box.ball.radius ?
            expansion_order(scene.green.modulus(), box.ball.radius, distance - own.ball.radius,
                            scene.tolerance, max_local_order) :
            std::nullopt;
        const double gain =
          to ? seconds_to_evaluate(*from, box.size()) - seconds_to_translate(*from, *to + 1) : 0;
        if (gain <= 0)
          {
            deferred.push_back(source);
            continue;
          }
        translated.push_back({source, {from, distance - box.ball.radius}});
        local_order = std::max(local_order, *to + 1);
        saving += gain;
      }

    if (saving > 2 * seconds_to_evaluate(local_order, box.size()))
      expand_locally(translated, receivers_in(box), box.ball, local_order);
    else
      for (const ExpandedSource &expanded : translated)
        deferred.push_back(expanded.source);
    return deferred;
  }

  void
  ReceiverWalk::visit_points(const SourceBox &source, const Receivers &receivers)
  {
    const RadiatingPiece &piece = scene.pieces[source.piece];
    const Ball            ball  = ball_of(source);
    Receivers             near;
    Receivers             far;
    ExpansionDemand       demand;
    for (const unsigned int receiver : receivers)
      if (const double distance = norm(scene.points[receiver] - ball.center);
          distance < 2.2 * ball.radius)
        near.push_back(receiver);
      else
        {
          far.push_back(receiver);
          demand.distance = std::min(demand.distance, distance);
        }
    if (!far.empty())
      demand.order = piece.order_for(source.box, demand.distance);
    if (demand.order)
      expand_directly({{source, demand}}, far);
    else
      near = receivers;
    if (near.empty())
      return;

    const Octree::Box &own = piece.tree.boxes[source.box];
    if (own.is_leaf())
      integrate(source, near);
    for (unsigned int child = own.first_child; child < own.end_child; ++child)
      visit_points({source.piece, source.column, child}, near);
  }
} // namespace bragg::internal
