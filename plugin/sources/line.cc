#include <bragg/plugins/entries.h>
#include <bragg/plugins/source.h>

namespace bragg::plugins
{
  namespace
  {
    constexpr unsigned int most_monopoles = 10000;

    class Line : public Source
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("Start", "", Pattern::point(), "One end. Required.");
        prm.declare_entry("End", "", Pattern::point(), "The other end. Required.");
        prm.declare_entry("Count", "auto",
                          Pattern::counts(1, 1, most_monopoles).or_one_of({"auto"}),
                          "The number of monopoles. `auto` takes as many as the Accuracy needs, at "
                          "each frequency.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context & /*context*/) override
      {
        const Entries entries(prm);
        start = entries.point("Start");
        end   = entries.point("End");
        if (start == end)
          entries.refuse("End", "It is the same as Start. For one point, use Type = monopole.");
        if (!entries.is("Count", "auto"))
          count = entries.counts("Count", 1, 1, most_monopoles)[0];
      }

      Field
      evaluate(const dealii::Point<3> & /*point*/, double /*wavenumber*/) const override
      {
        return {};
      }

      std::vector<Member>
      members(const unsigned int suggested_count) const override
      {
        std::vector<Member> monopoles(count.value_or(suggested_count));
        for (unsigned int i = 0; i < monopoles.size(); ++i)
          monopoles[i].position =
            start + (i + 0.5) / static_cast<double>(monopoles.size()) * (end - start);
        return monopoles;
      }

      std::vector<dealii::Point<3>>
      outline() const override
      {
        std::vector<dealii::Point<3>> points;
        for (unsigned int i = 0; i < 2 * most_monopoles; ++i)
          points.push_back(start + (i + 0.5) / (2 * most_monopoles) * (end - start));
        return points;
      }

    private:
      dealii::Point<3>            start;
      dealii::Point<3>            end;
      std::optional<unsigned int> count;
    };

    BRAGG_REGISTER_PLUGIN(Source,
                          Line,
                          "line",
                          "Traffic: independent monopoles at the centres of `Count` equal pieces, "
                          "each with the amplitude over the root of `Count`.");
  } // namespace
} // namespace bragg::plugins
