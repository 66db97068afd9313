#include <bragg/plugins/entries.h>
#include <bragg/plugins/receivers.h>

namespace bragg::plugins
{
  namespace
  {
    class Plane : public Receivers
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("Corner", "", Pattern::point(), "The first point. Required.");
        prm.declare_entry("Edges", "", Pattern::points(),
                          "Two vectors from the corner, separated by a semicolon. Required.");
        prm.declare_entry("Counts", "", Pattern::counts(2, 1, most_points),
                          "The numbers of points along the two edges, both ends included. A count "
                          "of 1 gives a line. Required.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context & /*context*/) override
      {
        const Entries entries(prm);
        corner = entries.point("Corner");
        edges  = entries.points("Edges");
        counts = entries.counts("Counts", 2, 1, most_points);
        if (std::size_t{counts[0]} * counts[1] > most_points)
          entries.refuse("Counts", "The limit is " + std::to_string(most_points) + " receivers.");
        if (edges.size() != 2)
          entries.refuse("Edges", "Give two vectors, such as '4, 0, 0; 0, 8, 0'.");
        for (unsigned int e = 0; e < 2; ++e)
          if (counts[e] > 1 && edges[e].norm() == 0)
            entries.refuse("Edges", "An edge with several points cannot be zero.");
        if (is_surface() && dealii::cross_product_3d(edges[0], edges[1]).norm() <=
                              1e-9 * edges[0].norm() * edges[1].norm())
          entries.refuse("Edges", "They are parallel, and span no plane.");
      }

      Layout
      make_layout() const override
      {
        Layout layout{is_surface() ? Kind::plane : Kind::points, {}, {counts[0], counts[1]}};
        layout.points.reserve(std::size_t{counts[0]} * counts[1]);
        for (unsigned int j = 0; j < counts[1]; ++j)
          for (unsigned int i = 0; i < counts[0]; ++i)
            layout.points.push_back(corner + along_edge(0, i) + along_edge(1, j));
        return layout;
      }

    private:
      bool
      is_surface() const
      {
        return counts[0] > 1 && counts[1] > 1;
      }

      dealii::Tensor<1, 3>
      along_edge(const unsigned int edge, const unsigned int index) const
      {
        return edges[edge] * (index == 0 ? 0 : index / (counts[edge] - 1.));
      }

      dealii::Point<3>              corner;
      std::vector<dealii::Point<3>> edges;
      std::vector<unsigned int>     counts;
    };

    BRAGG_REGISTER_PLUGIN(
      Receivers,
      Plane,
      "plane",
      "A grid on a parallelogram. The index runs fastest along the first edge.");
  } // namespace
} // namespace bragg::plugins
