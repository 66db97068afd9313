#include <bragg/input/entry_values.h>
#include <bragg/input/table_entry.h>
#include <bragg/input/table_files.h>
#include <bragg/plugins/receivers.h>

namespace bragg::plugins
{
  namespace
  {
    using namespace internal;

    class File : public Receivers
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("File", "", dealii::Patterns::FileName(),
                          "A table with the columns x, y and z. Required.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context &context) override
      {
        for (const Vector3 &position : parse_table_file(Entries(prm), context, parse_receiver_list))
          layout.points.push_back(to_point(position));
      }

      Layout
      make_layout() const override
      {
        return layout;
      }

    private:
      Layout layout;
    };

    BRAGG_REGISTER_PLUGIN(Receivers, File, "file", "Points listed in a text or CSV file.");
  } // namespace
} // namespace bragg::plugins
