#include <bragg/plugins/entries.h>
#include <bragg/plugins/files.h>
#include <bragg/plugins/part.h>

namespace bragg::plugins
{
  namespace
  {
    class Mesh : public Part
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("File", "", dealii::Patterns::FileName(),
                          "Gmsh 2.2 or 4.1, STL, OBJ, PLY, Nastran, Abaqus, UCD or legacy VTK.");
        prm.declare_entry("Scale", "1", Pattern::number(),
                          "Metres per unit of the file: 0.001 for millimetres.");
        prm.declare_entry("Groups", "all", Pattern::list().or_one_of({"all"}),
                          "The names or numbers of the groups to keep, separated by commas.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context &context) override
      {
        const Entries entries(prm);
        file        = entries.file("File", context);
        scale       = entries.positive_number("Scale");
        may_be_open = context.may_be_open;
        groups.clear();
        if (!entries.is("Groups", "all") && !entries.is("Groups", "*"))
          groups = entries.list("Groups");
      }

      SurfaceMesh
      make_mesh() const override
      {
        return read_mesh_file(file, scale, groups, may_be_open);
      }

    private:
      std::filesystem::path    file;
      double                   scale = 1;
      std::vector<std::string> groups;
      bool                     may_be_open = false;
    };

    BRAGG_REGISTER_PLUGIN(
      Part,
      Mesh,
      "mesh",
      "Closed solids, or sheets, from a file of surface or volume elements. The file's "
      "origin lies on the site.");
  } // namespace
} // namespace bragg::plugins
