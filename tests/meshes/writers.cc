#include <meshes/writers.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <iomanip>
#include <sstream>

namespace bragg::tests
{
  namespace
  {
    /** Writes numbers as text with a separator after each, or as bytes. */
    struct Stream
    {
      template <typename... Numbers>
      void
      row(const Numbers... numbers)
      {
        (put(numbers), ...);
        if (!is_binary)
          text << '\n';
      }

      template <typename Number>
      void
      put(const Number number)
      {
        std::string bytes(sizeof(Number), '\0');
        std::memcpy(bytes.data(), &number, bytes.size());
        if (is_swapped)
          std::reverse(bytes.begin(), bytes.end());
        if (is_binary)
          text << bytes;
        else
          text << std::setprecision(17) << number << separator;
      }

      template <typename Number = int>
      void
      end_with(const std::vector<int> &numbers)
      {
        for (const int number : numbers)
          put(static_cast<Number>(number));
        row();
      }

      bool               is_binary  = false;
      bool               is_swapped = false;
      std::string        separator  = " ";
      std::ostringstream text{};
    };

    int
    index_of(const Sketch &sketch, const int id)
    {
      return static_cast<int>(std::distance(sketch.nodes.begin(), sketch.nodes.find(id)));
    }

    int
    gmsh_type(const Sketch::Face &face)
    {
      return std::array{15, 1, 2, 3}.at(face.nodes.size() - 1);
    }

    void
    start_gmsh(Stream &out, const std::string &version)
    {
      out.text << "$MeshFormat\n" << version << (out.is_binary ? " 1" : " 0") << " 8\n";
      if (out.is_binary)
        out.put(1);
      out.text << "\n$EndMeshFormat\n$PhysicalNames\n2\n2 1 \"outer skin\"\n2 2 \"lining\"\n"
               << "$EndPhysicalNames\n";
    }

    std::string
    gmsh_2(const Sketch &sketch, Stream out)
    {
      start_gmsh(out, "2.2");
      out.text << "$Nodes\n" << sketch.nodes.size() << '\n';
      for (const auto &[id, p] : sketch.nodes)
        out.row(id, p.x, p.y, p.z);
      out.text << "\n$EndNodes\n$Elements\n" << sketch.faces.size() << '\n';
      for (const Sketch::Face &face : sketch.faces)
        {
          out.end_with(out.is_binary ? std::vector{gmsh_type(face), 1, 2, 7, face.group, 9} :
                                       std::vector{7, gmsh_type(face), 2, face.group, 9});
          out.end_with(face.nodes);
        }
      return out.text.str() + "\n$EndElements\n";
    }

    std::string
    gmsh_4(const Sketch &sketch, Stream out)
    {
      using Size = std::uint64_t;
      start_gmsh(out, "4.1");
      out.text << "$Entities\n";
      out.end_with<Size>({0, 0, 2, 0});
      for (const int group : {1, 2})
        out.row(10 + group, 0., 0., 0., 1., 1., 1., Size{1}, group, Size{0});
      out.text << "\n$EndEntities\n$Nodes\n";
      out.row(Size{sketch.nodes.size()}, Size{sketch.nodes.size()}, Size{1}, Size{1});
      for (const auto &[id, p] : sketch.nodes)
        out.row(2, 11, 1, Size{1}, static_cast<Size>(id), p.x, p.y, p.z, 0.5, 0.5);
      out.text << "\n$EndNodes\n$Elements\n";
      out.row(Size{sketch.faces.size()}, Size{sketch.faces.size()}, Size{1}, Size{1});
      for (const Sketch::Face &face : sketch.faces)
        {
          out.row(2, 10 + face.group, gmsh_type(face), Size{1}, Size{7});
          out.end_with<Size>(face.nodes);
        }
      return out.text.str() + "\n$EndElements\n";
    }

    std::string
    text_stl(const Sketch &sketch)
    {
      Stream out;
      for (const int group : {1, 2})
        {
          out.text << "solid part " << group << '\n';
          for (const Sketch::Face &face : sketch.faces)
            if (face.group == group)
              {
                out.text << "facet normal 0 0 0\n outer loop\n";
                for (const int id : face.nodes)
                  {
                    out.text << "  vertex ";
                    out.row(sketch.nodes.at(id).x, sketch.nodes.at(id).y, sketch.nodes.at(id).z);
                  }
                out.text << " endloop\nendfacet\n";
              }
          out.text << "endsolid part " << group << '\n';
        }
      return out.text.str();
    }

    std::string
    binary_stl(const Sketch &sketch)
    {
      Stream out{true};
      out.text << std::left << std::setw(80) << "solid, though binary";
      out.put(static_cast<std::uint32_t>(sketch.faces.size()));
      for (const Sketch::Face &face : sketch.faces)
        {
          out.row(0.F, 0.F, 0.F);
          for (unsigned int i = 0; i < 9; ++i)
            out.put(static_cast<float>(sketch.nodes.at(face.nodes[i / 3])[i % 3]));
          out.put(std::uint16_t{0});
        }
      return out.text.str();
    }

    /** A width of 0 gives the free format. */
    std::string
    nastran(const Sketch &sketch, const int width)
    {
      std::ostringstream out;
      out << "SOL 101\nCEND\nBEGIN BULK\n$ A comment, with a comma\n" << std::left;
      const auto card = [&](const std::string &name, const std::vector<std::string> &fields) {
        out << std::setw(width > 0 ? 8 : 0) << name + (width == 16 ? "*" : "");
        for (std::size_t i = 0; i < fields.size(); ++i)
          out << (width == 0 ? "," : (width == 16 && i == 4 ? "\n*       " : ""))
              << std::setw(width) << fields[i];
        out << '\n';
      };
      const auto real = [](const double x) { return std::to_string(std::lround(1e4 * x)) + ".-4"; };
      const auto plain = [](const double x) { return std::to_string(x).substr(0, 8); };
      for (const auto &[id, p] : sketch.nodes)
        card("GRID",
             {std::to_string(id), "", width == 8 ? plain(p.x) : real(p.x), plain(p.y), plain(p.z)});
      for (const Sketch::Face &face : sketch.faces)
        {
          std::vector<std::string> fields = {"7", std::to_string(face.group)};
          for (const int id : face.nodes)
            fields.push_back(std::to_string(id));
          card(face.nodes.size() == 3 ? "CTRIA3" : "cquad4", fields);
        }
      return out.str() + "ENDDATA\n";
    }

    std::string
    abaqus(const Sketch &sketch)
    {
      Stream out{false, false, ", "};
      out.text << "*Heading\n A title\n** A comment\n*Node\n";
      for (const auto &[id, p] : sketch.nodes)
        out.row(id, p.x, p.y, p.z);
      out.text << "*Elset, elset=first\n";
      int number = 0;
      for (const Sketch::Face &face : sketch.faces)
        {
          out.text << "*Element, type=S" << face.nodes.size()
                   << "R, elset=" << (face.group == 1 ? "first\n" : "second\n");
          out.row(++number);
          out.end_with(face.nodes);
        }
      return out.text.str();
    }

    std::string
    ucd(const Sketch &sketch)
    {
      Stream out;
      out.text << "# A comment\n#\n";
      out.row(sketch.nodes.size(), sketch.faces.size(), 0, 0, 0);
      for (const auto &[id, p] : sketch.nodes)
        out.row(id, p.x, p.y, p.z);
      for (const Sketch::Face &face : sketch.faces)
        {
          out.text << "7 " << face.group << (face.nodes.size() == 3 ? " tri " : " quad ");
          out.end_with(face.nodes);
        }
      return out.text.str();
    }

    /** Every other face counts its vertices backwards. */
    std::string
    obj(const Sketch &sketch)
    {
      Stream out;
      out.text << "# A comment\ng first\n";
      for (const auto &[id, p] : sketch.nodes)
        {
          out.text << "v ";
          out.row(p.x, p.y, p.z);
        }
      out.text << "vn 0 0 1\n";
      bool is_backwards = false;
      for (const Sketch::Face &face : sketch.faces)
        {
          out.text << (face.group == 1 ? "g first" : "g second") << "\nf";
          is_backwards = !is_backwards;
          for (const int id : face.nodes)
            out.text << ' '
                     << index_of(sketch, id) +
                          (is_backwards ? -static_cast<int>(sketch.nodes.size()) : 1)
                     << "//1";
          out.text << '\n';
        }
      return out.text.str();
    }

    std::string
    ply(const Sketch &sketch, Stream out)
    {
      const bool is_big_endian = out.is_swapped != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
      out.text
        << "ply\nformat "
        << (!out.is_binary ? "ascii" :
            is_big_endian  ? "binary_big_endian" :
                             "binary_little_endian")
        << " 1.0\ncomment A comment\nelement vertex " << sketch.nodes.size()
        << "\nproperty double x\nproperty float y\nproperty short quality\nproperty float32 z"
        << "\nelement face " << sketch.faces.size()
        << "\nproperty list ushort uint vertex_indices\nproperty list int float texcoord"
        << "\nproperty int material_index\nend_header\n";
      for (const auto &[id, p] : sketch.nodes)
        out.row(p.x, static_cast<float>(p.y), std::int16_t{-3}, static_cast<float>(p.z));
      for (const Sketch::Face &face : sketch.faces)
        {
          out.put(static_cast<std::uint16_t>(face.nodes.size()));
          for (const int id : face.nodes)
            out.put(index_of(sketch, id));
          out.row(2, 0.5F, 0.5F, face.group);
        }
      return out.text.str();
    }

    /** Version 5.1 has offsets in place of counts. */
    std::string
    vtk(const Sketch &sketch, Stream out, const bool has_offsets)
    {
      out.text << "# vtk DataFile Version " << (has_offsets ? "5.1" : "3.0") << "\n\n"
               << (out.is_binary ? "BINARY" : "ASCII") << "\nDATASET UNSTRUCTURED_GRID\nPOINTS "
               << sketch.nodes.size() << " double\n";
      for (const auto &[id, p] : sketch.nodes)
        out.row(p.x, p.y, p.z);
      std::vector<int> offsets = {0}, connectivity, types, groups;
      for (const Sketch::Face &face : sketch.faces)
        {
          if (!has_offsets)
            connectivity.push_back(static_cast<int>(face.nodes.size()));
          for (const int id : face.nodes)
            connectivity.push_back(index_of(sketch, id));
          offsets.push_back(static_cast<int>(connectivity.size()));
          types.push_back(face.nodes.size() == 3 ? 5 : 9);
          groups.push_back(face.group);
        }
      out.text << "\nMETADATA\nINFORMATION 0\n\nCELLS " << (has_offsets ? offsets : types).size()
               << ' ' << connectivity.size() << '\n';
      if (has_offsets)
        {
          out.text << "OFFSETS vtktypeint64\n";
          out.end_with<std::int64_t>(offsets);
          out.text << "\nCONNECTIVITY vtktypeint32\n";
        }
      out.end_with(connectivity);
      out.text << "\nCELL_TYPES " << types.size() << '\n';
      out.end_with(types);
      out.text << "\nCELL_DATA " << types.size()
               << "\nSCALARS quality float\nLOOKUP_TABLE default\n";
      out.end_with<float>(types);
      out.text << "\nFIELD FieldData 1\nMaterialID 1 " << types.size() << " int\n";
      out.end_with(groups);
      return out.text.str();
    }
  } // namespace

  Sketch &
  Sketch::add_cube(const Vector3 &center, const double size, const int group)
  {
    std::array<int, 8> c{};
    for (unsigned int i = 0; i < 8; ++i)
      c[i] = add_node(center + size * Vector3{(i & 1U) - 0.5, (i >> 1 & 1U) - 0.5, (i >> 2) - 0.5});
    for (const std::string_view f : {"0231", "4576", "0154", "2673", "0462", "1375"})
      faces.push_back({{c[f[0] - '0'], c[f[1] - '0'], c[f[2] - '0'], c[f[3] - '0']}, group});
    return *this;
  }

  int
  Sketch::add_node(const Vector3 &position)
  {
    const int id = nodes.empty() ? 1 : nodes.rbegin()->first + 1;
    nodes[id]    = position;
    return id;
  }

  const std::map<std::string, std::function<std::string(const Sketch &)>> &
  mesh_writers()
  {
    static const std::map<std::string, std::function<std::string(const Sketch &)>> writers = {
      {"gmsh2_text", [](const Sketch &s) { return gmsh_2(s, {}); }},
      {"gmsh2_binary", [](const Sketch &s) { return gmsh_2(s, {true}); }},
      {"gmsh4_text", [](const Sketch &s) { return gmsh_4(s, {}); }},
      {"gmsh4_binary",
       [](const Sketch &s) {
         return gmsh_4(s, {true, true});
       }},
      {"stl_text", text_stl},
      {"stl_binary", binary_stl},
      {"nastran_free", [](const Sketch &s) { return nastran(s, 0); }},
      {"nastran_small", [](const Sketch &s) { return nastran(s, 8); }},
      {"nastran_large", [](const Sketch &s) { return nastran(s, 16); }},
      {"abaqus", abaqus},
      {"obj", obj},
      {"ply_text", [](const Sketch &s) { return ply(s, {}); }},
      {"ply_binary", [](const Sketch &s) { return ply(s, {true}); }},
      {"ply_binary_swapped",
       [](const Sketch &s) {
         return ply(s, {true, true});
       }},
      {"ucd", ucd},
      {"vtk_text", [](const Sketch &s) { return vtk(s, {}, false); }},
      {"vtk_binary", [](const Sketch &s) {
         return vtk(s, {true, true}, true);
       }}};
    return writers;
  }
} // namespace bragg::tests
