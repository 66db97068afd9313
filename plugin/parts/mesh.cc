#include <bragg/geometry/mesh_file/raw_mesh.h>
#include <bragg/geometry/mesh_file/read_mesh.h>
#include <bragg/input/text_file.h>
#include <bragg/plugins/entries.h>
#include <bragg/plugins/part.h>

#include <algorithm>
#include <fstream>

namespace bragg::plugins
{
  namespace
  {
    namespace mesh_file = internal::mesh_file;

    std::string
    read_bytes(const std::filesystem::path &file)
    {
      std::error_code      error;
      const std::uintmax_t size = std::filesystem::file_size(file, error);
      if (!error && size > mesh_file::max_file_bytes)
        throw Error("The file has " + std::to_string(size) + " bytes, and the limit is " +
                    std::to_string(mesh_file::max_file_bytes) +
                    ". Mesh more coarsely, or a smaller cell.");
      std::string bytes(error ? 0 : size, '\0');
      if (error || !std::ifstream(file, std::ios::binary)
                      .read(bytes.data(), static_cast<std::streamsize>(size)))
        throw Error(
          "The file cannot be read. Check that it is an ordinary file, and its permissions.");
      return bytes;
    }

    /** Text from Windows may be in UTF-16, or have names in Windows-1252. */
    bool
    needs_decoding(const std::string &bytes)
    {
      const std::string start = bytes.substr(0, 2);
      return start == "\xFF\xFE" || start == "\xFE\xFF" ||
             (bytes.find('\0') == std::string::npos &&
              std::any_of(bytes.begin(), bytes.end(),
                          [](const unsigned char c) { return c > 127; }));
    }

    class Mesh : public Part
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("File", "", dealii::Patterns::FileName(),
                          "Gmsh 2.2 or 4.1, STL, Nastran, Abaqus, UCD or legacy VTK.");
        prm.declare_entry("Scale", "1", dealii::Patterns::Anything(),
                          "Metres per unit of the file: 0.001 for millimetres.");
        prm.declare_entry("Groups", "all", dealii::Patterns::Anything(),
                          "The names or numbers of the groups to keep, separated by commas.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context &context) override
      {
        const Entries entries(prm);
        file  = entries.file("File", context);
        scale = entries.positive_number("Scale");
        groups.clear();
        if (!entries.is("Groups", "all") && !entries.is("Groups", "*"))
          for (const std::string &group : entries.list("Groups"))
            groups.push_back(internal::unquoted(group));
      }

      SurfaceMesh
      make_mesh() const override
      {
        try
          {
            std::string contents = read_bytes(file);
            if (needs_decoding(contents))
              contents = internal::decode_text(std::move(contents));
            return SurfaceMesh(mesh_file::read_mesh(contents, scale, groups));
          }
        catch (const Error &error)
          {
            throw Error(file.string() + ": " + error.what());
          }
      }

    private:
      std::filesystem::path    file;
      double                   scale = 1;
      std::vector<std::string> groups;
    };

    BRAGG_REGISTER_PLUGIN(Part,
                          Mesh,
                          "mesh",
                          "Closed solids from a file of surface or volume elements. The file's "
                          "origin lies on the site.");
  } // namespace
} // namespace bragg::plugins
