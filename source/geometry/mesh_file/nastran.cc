#include <bragg/geometry/mesh_file/formats.h>
#include <bragg/geometry/mesh_file/scanner.h>

#include <optional>
#include <set>

namespace bragg::internal::mesh_file
{
  namespace
  {
    struct CardType
    {
      unsigned int n_corners;
      CellType     with_all_nodes;

      /** With nodes on its faces too, which Nastran does not have. */
      std::optional<CellType> as_from_gmsh = {};
    };

    /** Cards that neither make nor move a node, a surface or a volume. */
    const NameList harmless_cards(
      // Elements between points, and those that lie on others or in the air flow.
      "CBEAM3 CBEND CBUSH* CDAMP* CELAS* CFAST CGAP* CMASS* CONM1 CONM2 CONROD CSEAM CTUBE CVISC "
      "CWELD CWSEAM CHBDY* CAERO* PLOTEL* RBAR* RBE* RJOINT RROD RSPLINE RSSCON RTRPLT* GENEL "
      "SPOINT "
      "EPOINT POINT BAROR BEAMOR CBARAO SNORM "
      // Properties and materials.
      "PSHELL PSHEAR PSHLN* PSOLID PSLDN* PLSOLID PLPLANE PCOMP* PBAR* PBEAM* PBEND PBMSECT "
      "PBRSECT PBUSH* PDAMP* PELAS* PFAST PGAP PMASS PROD PSEAM PTUBE PVISC PWELD PCONV* PHBDY "
      "PAABSF PACABS PACBAR PAERO* PPLANE PBCOMP PMIC PWSEAM PLY STACK MAT* CREEP NSM* MFLUID "
      "ELIST "
      // Coordinate systems do no harm until a node is given in one.
      "CORD1* CORD2* CORD3* "
      // Constraints, contact and sets.
      "SPC SPC1 SPCADD SPCD SPCOFF* MPC* SUPORT* ASET* BSET* CSET* QSET* OMIT* USET* SET SET1 SET2 "
      "SET3 SEQGP PANEL BCBODY* BCONECT BCONPRG BCONPRP BCPARA BCPROP* BCRPARA BCT* BGADD BGPARM "
      "BGSET BSURF* CONTACT PCONT TIE SURF BCONP BLSEG BFRIC BND* GROUP AMLREG "
      // Loads.
      "LOAD* CLOAD ACPLNW VIEW* FORCE* MOMENT* GRAV ACCEL* RFORCE* PLOAD* SLOAD DLOAD RLOAD* "
      "TLOAD* LSEQ DAREA DELAY "
      "DPHASE ACSRCE DEFORM TEMP* TIC NOLIN* QBDY* QHBDY QVECT QVOL CONV* RAD* RAND* BOLT* TAB* "
      // The solution, and its output.
      "PARAM MDLPRM EIG* FREQ* TSTEP* NLPARM NLPCI NLSTEP NLCNTL ITER ACMODL ROTOR* RGYRO TF DMI* "
      "DTI AE* FLFACT FLUTTER GUST MKAERO* SPLINE* TRIM MON* DCON* DDVAL DEQATN DESVAR DLINK "
      "DOPTPRM DRESP* DSCREEN DTABLE DVCREL* DVMREL* DVPREL* ECHOON ECHOOFF "
      "NXSTRAT SWLDPRM MODTRAK MICPNT DYNRED TOPVAR DVGRID CSSCHD DIVERG "
      // Of the control sections, for a file that does not mark their end.
      "SOL CEND ID TITLE");

    /** How many positive whole numbers follow each other from @p first on, all different. */
    std::size_t
    count_node_numbers(const std::vector<std::string> &data, const std::size_t first)
    {
      std::set<std::string_view> seen;
      for (std::size_t i = first; i < data.size(); ++i)
        if (data[i].find_first_not_of("0123456789") != std::string::npos ||
            data[i].find_first_not_of('0') == std::string::npos || !seen.insert(data[i]).second)
          break;
      return seen.size();
    }

    /** Without comments. Those that start with # or // are OptiStruct's. */
    std::string_view
    next_line(Scanner &scanner)
    {
      const std::string_view line = scanner.filled_line();
      const bool is_comment = starts_with(trimmed(line), "#") || starts_with(trimmed(line), "//");
      return line.substr(0, is_comment ? 0 : line.find('$'));
    }

    bool
    begins_section(const std::string_view line)
    {
      return upper_case(trimmed(line).substr(0, 5)) == "BEGIN";
    }

    bool
    has_control_sections(Scanner scanner)
    {
      while (!scanner.at_end())
        if (const std::string_view line = next_line(scanner); begins_section(line))
          return upper_case(squeezed(line)) == "BEGIN BULK";
      return false;
    }

    const std::map<std::string, CardType> &
    card_types()
    {
      static const CardType                        pyramid = {5,
                                                              {Kind::pyramid, 13, common_order::pyramid},
                                                              CellType(Kind::pyramid, 14, gmsh_order::pyramid)};
      static const std::map<std::string, CardType> types   = {
          {"CTRIA3", {3, {Kind::triangle, 3}}},
          {"CTRIAR", {3, {Kind::triangle, 3}}},
          {"CTRIA6", {3, {Kind::triangle, 6}}},
          {"CQUAD4", {4, {Kind::quadrilateral, 4}}},
          {"CQUADR", {4, {Kind::quadrilateral, 4}}},
          {"CSHEAR", {4, {Kind::quadrilateral, 4}}},
          {"CQUAD8", {4, {Kind::quadrilateral, 8}}},
          {"CQUAD9", {4, {Kind::quadrilateral, 9}}},
          {"CQUAD", {4, {Kind::quadrilateral, 9}}},
          {"CTETRA", {4, {Kind::tetrahedron, 10, common_order::tetrahedron}}},
          {"CPYRAM", pyramid},
          {"CPYRA", pyramid},
          {"CPENTA",
           {6,
            {Kind::wedge, 15, "01 12 20 03 14 25 34 45 53"},
            CellType(Kind::wedge, 18, gmsh_order::wedge)}},
          {"CHEXA",
           {8,
            {Kind::hexahedron, 20, "01 12 23 30 04 15 26 37 45 56 67 74"},
            CellType(Kind::hexahedron, 27, gmsh_order::hexahedron)}},
          {"CBAR", {2, {Kind::point_or_line, 2}}},
          {"CBEAM", {2, {Kind::point_or_line, 2}}},
          {"CROD", {2, {Kind::point_or_line, 2}}}};
      return types;
    }

    /** The name or continuation mark, and the data: eight fields, or four in the large format. */
    std::vector<std::string>
    split_fields(const std::string_view line)
    {
      std::vector<std::string> fields;
      std::string              columns;
      for (const char c : line)
        columns.append(c == '\t' ? 8 - columns.size() % 8 : 1, c == '\t' ? ' ' : c);
      const bool is_free = line.find(',') != std::string_view::npos;
      if (is_free)
        for (const std::string_view field : split(line, ','))
          fields.emplace_back(field);
      else
        fields.emplace_back(trimmed(columns.substr(0, 8)));

      const std::size_t width = fields[0].find('*') == std::string::npos ? 8 : 16;
      for (std::size_t start = 8; !is_free && start < std::min<std::size_t>(columns.size(), 72);
           start += width)
        fields.emplace_back(trimmed(columns.substr(start, width)));
      // A free line may run on past where the continuation mark would stand.
      if (!is_free || fields.size() <= 2 + 64 / width)
        {
          const bool ends_with_data = fields.size() == 2 + 64 / width && !fields.back().empty() &&
                                      fields.back()[0] >= '0' && fields.back()[0] <= '9';
          if (!ends_with_data)
            fields.resize(1 + 64 / width);
        }
      return fields;
    }

    class NastranParser
    {
    public:
      explicit NastranParser(const std::string_view contents)
        : scanner(contents)
        , card_start(contents)
        , is_in_bulk(!has_control_sections(scanner))
        , is_from_gmsh(starts_with(contents, "$ Created by Gmsh"))
      {
      }

      RawMesh
      parse()
      {
        while (!scanner.at_end())
          {
            const std::string_view line = next_line(scanner);
            if (trimmed(line).empty())
              continue;
            const std::vector<std::string> fields = split_fields(line);
            if (fields[0].empty() || fields[0][0] == '+' || fields[0][0] == '*')
              check_continuation(fields);
            else
              start_card(line, fields[0]);
            if (name == "ENDDATA")
              return finish();
            data.insert(data.end(), fields.begin() + 1, fields.end());
            mark = mark_at_end(line);
          }
        scanner.fail("The file ends without ENDDATA, so it may be truncated. Export it again, or "
                     "add that line if it is complete.");
      }

    private:
      static bool
      is_geometry(const std::string &card)
      {
        return card == "GRID" || card == "GRDSET" || card_types().count(card) > 0;
      }

      /** The name by which a line calls for its continuation. */
      static std::string
      mark_at_end(const std::string_view line)
      {
        const std::size_t      comma = line.rfind(',');
        const std::string_view end   = trimmed(line.substr(
            comma == std::string_view::npos ? std::min<std::size_t>(line.size(), 72) : comma + 1));
        return starts_with(end, "+") || starts_with(end, "*") ? upper_case(end.substr(1)) : "";
      }

      void
      check_continuation(const std::vector<std::string> &fields) const
      {
        const std::string own = fields[0].empty() ? "" : upper_case(fields[0].substr(1));
        if (own != mark && awaited_marks.count(own) > 0)
          scanner.fail("The continuation " + in_quotes(fields[0]) +
                       " is apart from its card. Export the mesh again, unsorted.");
        const auto first =
          std::find_if(fields.begin(), fields.end(), [](auto &f) { return !f.empty(); });
        if (is_in_bulk && first != fields.end() && is_geometry(upper_case(*first)) &&
            fields.end() - first > 1 && !first[1].empty() &&
            first[1].find_first_not_of("0123456789") == std::string::npos &&
            !starts_with(name, "SET"))
          scanner.fail("The card " + in_quotes(*first) +
                       " is indented. Start it in the first column.");
      }

      void
      start_card(const std::string_view line, const std::string &first_field)
      {
        finish_card();
        name       = upper_case(trimmed(first_field.substr(0, first_field.find('*'))));
        card_start = scanner;
        data.clear();
        if (!begins_section(line))
          return;
        if (is_in_bulk)
          scanner.fail(in_quotes(trimmed(line)) +
                       " starts a section with numbers and a placing of its own, which is not "
                       "supported. Export one bulk section, without superelements.");
        is_in_bulk = true;
        name.clear();
      }

      void
      finish_card()
      {
        if (is_geometry(name) && !mark.empty())
          awaited_marks.insert(mark);
        const std::string first = name.substr(0, name.find_first_of(" ="));
        if (name == "GRID" || name == "GRDSET")
          read_grid();
        else if (const auto type = card_types().find(name); type != card_types().end())
          read_element(type->second);
        else if (starts_with(name, "INCLUDE"))
          card_start.fail("INCLUDE is not followed. Export the mesh as one file.");
        else if (is_geometry(first))
          card_start.fail(
            "The fields are neither in columns of 8 nor between commas. Export the mesh again.");
        else if (starts_with(name, "="))
          card_start.fail(
            "Cards that repeat the one before are not supported. Export the mesh with "
            "every card written out.");
        else if (is_in_bulk && !name.empty() && !harmless_cards.contains(first))
          card_start.fail(
            "The card " + in_quotes(name) +
            " is unknown, and might shape the body. If it does not, delete it. "
            "Otherwise mesh with CTRIA3, CQUAD4, CTETRA, CPYRAM, CPENTA and CHEXA, or "
            "their kin of second order.");
      }

      RawMesh
      finish()
      {
        while (!scanner.at_end())
          if (const std::string_view line = trimmed(next_line(scanner));
              is_geometry(upper_case(line.substr(0, line.find_first_of(" \t,*")))))
            {
              mesh.notes.emplace_back("Warning: ignored the nodes or elements after ENDDATA.");
              break;
            }
        return std::move(mesh);
      }

      void
      read_grid()
      {
        // Decimal commas shift the coordinates into the fields that follow.
        if (data.size() > 8 &&
            std::any_of(data.begin() + 8, data.end(), [](auto &f) { return !f.empty(); }))
          card_start.fail("A node has too many fields. Write numbers with a decimal point.");
        data.resize(5);
        if (!data[1].empty() && card_start.to_integer(data[1]) != 0)
          card_start.fail("Nodes in local coordinate systems are not supported. Export the mesh "
                          "in the basic system.");
        Vector3 position;
        for (unsigned int d = 0; d < 3; ++d)
          position[d] = data[2 + d].empty() ? 0. : card_start.to_real(data[2 + d]);
        if (name == "GRID")
          mesh.add_node(card_start.to_integer(data[0]), position);
      }

      const CellType &
      cell_type(const CardType &card) const
      {
        const std::size_t n_nodes = count_node_numbers(data, 2);
        if (card.as_from_gmsh && n_nodes == card.as_from_gmsh->n_nodes)
          return *card.as_from_gmsh;
        // Gmsh keeps its own order in a pyramid without the node on its base, too.
        static const CellType gmsh_pyramid(Kind::pyramid, 13, gmsh_order::pyramid);
        if (is_from_gmsh && card.with_all_nodes.kind == Kind::pyramid && n_nodes == 13)
          return gmsh_pyramid;
        // After a shell's nodes, two numbers may be a material's system and an offset.
        const CellType &type = card.with_all_nodes;
        if (type.dimension() >= 2 && n_nodes > type.n_nodes + (type.dimension() == 2 ? 2 : 0))
          card_start.fail(name + " with " + std::to_string(n_nodes) + " nodes" +
                          supported_elements);
        return type;
      }

      void
      read_element(const CardType &card)
      {
        const CellType &type = cell_type(card);
        data.resize(2 + type.n_nodes);
        std::vector<RawMesh::Id> nodes;
        for (auto field = data.begin() + 2; field != data.end(); ++field)
          nodes.push_back(nodes.size() >= card.n_corners && (field->empty() || *field == "0") ?
                            RawMesh::no_node :
                            card_start.to_integer(*field));
        const unsigned int cell = mesh.add_cell(type, nodes);
        if (!data[1].empty())
          mesh.add_to_group(cell, card_start.to_integer(data[1]));
      }

      Scanner scanner;
      RawMesh mesh;

      /** The card being gathered from its lines. */
      std::string              name;
      std::vector<std::string> data;
      Scanner                  card_start;

      /** That of the last line, and those at which nodes and elements broke off. */
      std::string           mark;
      std::set<std::string> awaited_marks;

      /** Any other card may stand in the control sections, which come first. */
      bool is_in_bulk;

      const bool is_from_gmsh;
    };
  } // namespace

  RawMesh
  parse_nastran(const std::string_view contents)
  {
    return NastranParser(contents).parse();
  }
} // namespace bragg::internal::mesh_file
