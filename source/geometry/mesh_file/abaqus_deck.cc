#include <bragg/geometry/mesh_file/abaqus_deck.h>

namespace bragg::internal::mesh_file::abaqus
{
  namespace
  {
    /** The keywords that are read, each with the options that are understood or do no harm. */
    const std::map<std::string, std::string_view> options_of_keyword = {
      {"PART", "NAME"},
      {"ENDPART", ""},
      {"ASSEMBLY", "NAME"},
      {"ENDASSEMBLY", ""},
      {"INSTANCE", "NAME PART"},
      {"ENDINSTANCE", ""},
      {"SYSTEM", ""},
      {"NODE", "NSET SYSTEM"},
      {"ELEMENT", "TYPE ELSET"},
      {"ELSET", "ELSET GENERATE INSTANCE INTERNAL UNSORTED"},
      {"SURFACE", "NAME TYPE COMBINE INTERNAL TRIM PROPERTY MAXRATIO NOOFFSET NOTHICK SCALETHICK"}};

    /** These make, move or remove nodes and elements, or bring them from elsewhere. */
    const NameList shaping_keywords(
      "NGEN NFILL NCOPY NMAP ELGEN ELCOPY ADJUST IMPERFECTION INCLUDE IMPORT* MANIFEST MODELCHANGE "
      "SYMMETRICMODELGENERATION PARAMETERSHAPEVARIATION RIGIDSURFACE PERIODICMEDIA");

    /** Outside the steps. Within them, all but the shaping keywords are skipped. */
    const NameList harmless_keywords(
      // The job and its output.
      "HEADING PREPRINT RESTART PARAMETER PARAMETERDEPENDENCE PHYSICALCONSTANTS UNITSYSTEM FILTER "
      "FILEFORMAT TIMEPOINTS *OUTPUT *PRINT *FILE INTEGRATEDOUTPUTSECTION MONITOR *CONTROLS "
      "DESIGN* "
      // Nodes, and directions at them.
      "NSET TRANSFORM* ORIENTATION NORMAL NODALTHICKNESS DISTRIBUTION* "
      // Sections.
      "*SECTION MEMBRANE SECTIONPOINTS TRANSVERSESHEAR* HOURGLASSSTIFFNESS REBAR* MASS* "
      "ROTARYINERTIA "
      "NONSTRUCTURALMASS HEATCAP SPRING DASHPOT GAP* JOINT* CONNECTOR* GASKET* BEAM* CENTROID "
      "SHEAR* FASTENER* RIGIDBODY DISPLAYBODY "
      // Materials.
      "MATERIAL DENSITY *ELASTIC *PLASTIC *PLASTICITY *HARDENING *DAMPING *TESTDATA DAMAGE* "
      "ACOUSTIC* EXPANSION *CONDUCTIVITY SPECIFIC* LATENTHEAT *HEATFRACTION HEATGENERATION "
      "CREEP* *CREEP VISCOUS VISCOSITY HYPERFOAM LOWDENSITYFOAM CRUSHABLEFOAM MULLINSEFFECT "
      "HYSTERESIS CONCRETE* BRITTLE* DRUCKERPRAGER MOHRCOULOMB POROUS* PERMEABILITY SORPTION "
      "SWELLING EOS* DEPVAR USERMATERIAL USERDEFINEDFIELD USEROUTPUTVARIABLES POTENTIAL "
      "RATEDEPENDENT FAIL* TENSILEFAILURE TENSION* NOCOMPRESSION NOTENSION PIEZOELECTRIC "
      "DIELECTRIC DIFFUSIVITY SOLUBILITY MAGNETICPERMEABILITY TRS ANNEALTEMPERATURE "
      // Constraints and interactions.
      "TIE EQUATION* MPC *COUPLING KINEMATIC DISTRIBUTING EMBEDDEDELEMENT RELEASE CLEARANCE "
      "CYCLICSYMMETRYMODEL CONTACT* SURFACEINTERACTION SURFACEPROPERTY* SURFACESMOOTHING "
      "*BEHAVIOR FRICTION FRACTURECRITERION FLUID* *PROPERTY INCIDENTWAVE* "
      // Conditions and loads.
      "BOUNDARY INITIALCONDITIONS AMPLITUDE SPECTRUM PSD-DEFINITION SUBMODEL *LOAD *IMPEDANCE "
      "TEMPERATURE VALUESATINFINITY");

    std::string
    without_blanks(const std::string_view text)
    {
      std::string result;
      for (const std::string_view word : split_words(text))
        result += upper_case(word);
      return result;
    }

    /** A keyword's line may end with a comma also where data follow. */
    bool
    continues_with_options(Scanner scanner)
    {
      static const NameList flags("GEN GENERATE INTERNAL UNSORTED NOOFFSET NOTHICK CROP");
      if (scanner.at_end())
        return false;
      const std::string_view line = trimmed(scanner.filled_line());
      return line[0] != '*' && (line.find('=') != std::string_view::npos ||
                                flags.contains(without_blanks(line.substr(0, line.find(',')))));
    }

    /** An option may be shortened as long as it stays clear. */
    std::string
    full_option_name(const std::string &typed, const std::string_view known)
    {
      std::vector<std::string_view> matches = split_words(known);
      matches.erase(std::remove_if(matches.begin(), matches.end(),
                                   [&](const auto name) { return !starts_with(name, typed); }),
                    matches.end());
      return matches.size() == 1 ? std::string(matches[0]) : "";
    }

    class DeckReader
    {
    public:
      explicit DeckReader(const std::string_view contents)
        : scanner(contents)
      {
      }

      std::vector<Block>
      read()
      {
        bool is_kept = false;
        while (!scanner.at_end())
          {
            const std::string_view line = trimmed(scanner.filled_line());
            if (line[0] == '*' && !starts_with(line, "**"))
              is_kept = start_block(line);
            else if (is_kept)
              {
                blocks.back().n_lines += line[0] == '*' ? 0 : 1;
                blocks.back().n_bytes += line.size();
              }
          }
        return std::move(blocks);
      }

    private:
      /** Returns whether the block is kept. */
      bool
      start_block(const std::string_view line)
      {
        std::string whole(line);
        while (whole.back() == ',' && continues_with_options(scanner))
          whole += trimmed(scanner.filled_line());
        const Fields      fields  = Block::split_fields(whole);
        const std::string keyword = without_blanks(fields[0].substr(1));
        const auto        known   = options_of_keyword.find(keyword);
        if (known == options_of_keyword.end())
          {
            skip(keyword, fields);
            return false;
          }

        Block &block = blocks.emplace_back(Block{scanner, keyword, {}, 0, whole.size()});
        for (auto field = fields.begin() + 1; field != fields.end(); ++field)
          if (!field->empty())
            {
              const std::size_t equals = std::min(field->find('='), field->size());
              const std::string name =
                full_option_name(without_blanks(field->substr(0, equals)), known->second);
              if (name.empty())
                scanner.fail("The option " + in_quotes(*field) + " of " + in_quotes(fields[0]) +
                             " is not supported. Export one file that lists every node, element "
                             "and face.");
              block.options[name] =
                without_quotes(trimmed(field->substr(std::min(equals + 1, field->size()))));
            }
        return true;
      }

      void
      skip(const std::string &keyword, const Fields &fields)
      {
        const bool changes_contact =
          keyword == "MODELCHANGE" && std::any_of(fields.begin(), fields.end(), [](const auto f) {
            return without_blanks(f) == "TYPE=CONTACTPAIR";
          });
        if (shaping_keywords.contains(keyword) && !changes_contact)
          scanner.fail(in_quotes(fields[0]) +
                       " shapes the body, and is not supported. Export one flat file that lists "
                       "every node and element where it finally is.");
        if (keyword == "STEP" || keyword == "ENDSTEP")
          is_in_step = keyword == "STEP";
        else if (!is_in_step && !harmless_keywords.contains(keyword))
          scanner.fail("The keyword " + in_quotes(fields[0]) +
                       " is unknown, and might shape the body. If it does not, delete it with its "
                       "data lines. Otherwise export the mesh alone.");
      }

      Scanner            scanner;
      std::vector<Block> blocks;
      bool               is_in_step = false;
    };

    /** The number that follows one of the @p families at the start of @p name, or 0. */
    unsigned int
    number_after(const std::string &name, const std::string_view families)
    {
      for (const std::string_view family : split_words(families))
        if (starts_with(name, family))
          {
            unsigned int number = 0;
            for (std::size_t i = family.size();
                 i < name.size() && name[i] >= '0' && name[i] <= '9' && number < 100; ++i)
              number = 10 * number + (name[i] - '0');
            if (number > 0)
              return number;
          }
      return 0;
    }
  } // namespace

  std::string
  Block::option(const std::string &name) const
  {
    const auto entry = options.find(name);
    return entry == options.end() ? "" : entry->second;
  }

  Fields
  Block::split_fields(const std::string_view line)
  {
    Fields      fields;
    std::size_t start     = 0;
    bool        is_quoted = false;
    for (std::size_t i = 0; i < line.size(); ++i)
      if (line[i] == '"')
        is_quoted = !is_quoted;
      else if (line[i] == ',' && !is_quoted)
        {
          fields.push_back(trimmed(line.substr(start, i - start)));
          start = i + 1;
        }
    fields.push_back(trimmed(line.substr(start)));
    while (fields.size() > 1 && fields.back().empty())
      fields.pop_back();
    return fields;
  }

  std::vector<Block>
  read_blocks(const std::string_view contents)
  {
    return DeckReader(contents).read();
  }

  /** Abaqus has hundreds of types. Their names tell the family and the number of nodes. */
  std::optional<CellType>
  cell_type(const std::string &name)
  {
    static const NameList points_and_lines(
      "T2D* T3D* B2* B3* PIPE* ELBOW* FRAME* CONN* SPRING* DASHPOT* MASS ROTARYI HEATCAP RB2D* "
      "RB3D* R2D* GAP* DGAP DCOUP* JOINTC ITS* DC1D* AC1D*");
    constexpr std::string_view hexahedron =
      "01 12 23 30 45 56 67 74 04 15 26 37 01234567 0123 4567 0145 1256 2367 0347";

    if (points_and_lines.contains(name))
      return CellType(Kind::point_or_line, 0);
    unsigned int n = number_after(name, "C3D AC3D DC3D DCC3D EC3D EMC3D FC3D Q3D COH3D SC CSS");
    if (n == 4 || n == 10)
      return CellType(Kind::tetrahedron, n, common_order::tetrahedron);
    if (n == 5 || n == 13)
      return CellType(Kind::pyramid, n, common_order::pyramid);
    if (n == 6 || (n == 15 && name.find('V') == std::string::npos))
      return CellType(Kind::wedge, n, common_order::wedge);
    if (n == 8 || n == 20 || n == 27)
      return CellType(Kind::hexahedron, n, hexahedron);

    // Converters give surfaces the types of plane and axisymmetric elements too.
    n = number_after(name, "S STRI DS M3D R3D SFM3D F3D ASI ASI3D ACIN3D CPS CPE CPEG CAX DCAX "
                           "DC2D AC2D");
    if (n == 3 || n == 6 || n == 65)
      return CellType(Kind::triangle, n == 3 ? 3 : 6);
    if (n == 4 || n == 8 || n == 9)
      return CellType(Kind::quadrilateral, n);
    return {};
  }

  std::string
  without_quotes(const std::string_view text)
  {
    std::string result(text);
    result.erase(std::remove(result.begin(), result.end(), '"'), result.end());
    return result;
  }
} // namespace bragg::internal::mesh_file::abaqus
