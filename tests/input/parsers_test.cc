#include <bragg/base/text.h>
#include <bragg/input/statements.h>
#include <bragg/input/text_file.h>
#include <bragg/input/values.h>
#include <bragg/model/placement.h>

#include <random>

#include "refusal.h"
#include "tables.h"

namespace bragg::tests
{
  namespace
  {
    using namespace internal;
    using namespace std::string_literals;
    using ::testing::ElementsAre;

    class Parsers : public ::testing::Test
    {
    protected:
      int
      below(const int bound)
      {
        return static_cast<int>(random() % static_cast<unsigned int>(bound));
      }

      std::string
      one_of(const std::vector<std::string> &choices)
      {
        return choices[random() % choices.size()];
      }

      /** Six decimals, which a comma can never be taken to group. */
      std::string
      number()
      {
        return std::to_string(std::uniform_real_distribution<double>(-500, 500)(random));
      }

      std::mt19937 random{2024};
    };

    TEST_F(Parsers, EveryEncodingDecodesToTheSameText)
    {
      struct Letter
      {
        std::string utf8;
        char        windows;
        char16_t    code;
      };
      const std::vector<Letter> letters = {{"a", 'a', u'a'},    {"7", '7', u'7'},
                                           {" ", '\xa0', 0xa0}, {"\n", '\r', u'\n'},
                                           {"é", '\xe9', u'é'}, {"€", '\x80', u'€'}};
      for (int trial = 0; trial < 200; ++trial)
        {
          std::string text = "set é ", windows = "set \xe9 ", little = "s\0e\0t\0 \0\xe9\0 \0"s;
          for (int n = below(8); n > 0; --n)
            {
              const Letter &letter = letters[random() % letters.size()];
              text += letter.utf8 + "x";
              windows += {letter.windows, 'x'};
              little +=
                {static_cast<char>(letter.code), static_cast<char>(letter.code >> 8U), 'x', 0};
            }
          std::string big = little;
          for (std::size_t i = 0; i < big.size(); i += 2)
            std::swap(big[i], big[i + 1]);
          for (const std::string &bytes : {text, "\xef\xbb\xbf" + text, windows, little, big,
                                           "\xff\xfe" + little, "\xfe\xff" + big})
            ASSERT_EQ(decode_text(bytes), text);
        }
      EXPECT_EQ(decode_text("a\r\nb\r\n\x1a"), "a\nb\n");
      expect_refusals(decode_text, {{"\xff\xfes\0t"s, "cut short"},
                                    {"PK\3\4", "workbook"},
                                    {"set Radius\0 = 1"s, "binary"},
                                    {"\x81\x8d", "Save it as UTF-8"}});
    }

    TEST_F(Parsers, PrmAndJsonReturnWhatWasWritten)
    {
      for (int trial = 0; trial < 200; ++trial)
        {
          std::vector<std::string> written;
          std::string              prm, json = "{";
          for (int s = below(4); s >= 0; --s)
            {
              const std::string section = one_of({"Solver", "Part é", "Source a#b"});
              std::string       value   = one_of({"x = y", "no. #1", number()});
              for (int n = below(12); n > 0; --n)
                value += "; " + number();
              written.push_back(section + "/Max steps=" + value);
              prm += one_of({"subsection ", "SubSection\t"}) + escaped(section) +
                     one_of({"\n", " # a\\\n\n"}) +
                     set_line(one_of({"", "\t"}), one_of({"Max steps", "Max \t steps"}), value) +
                     one_of({"end\n", " END # b\n"});
              json +=
                "\"" + section + "\":\n{\"Max steps\": " +
                one_of({"\"" + value + "\"", "{\"value\": \"" + value + "\", \"pattern\": 0}"}) +
                (s > 0 ? "}," : "}}");
            }
          for (const std::string &text : {prm, json})
            {
              std::vector<std::string> read;
              for (const Statement &statement : parse_statements(text, "f"))
                if (!statement.entry.empty())
                  read.push_back(statement.sections.at(0) + "/" + statement.entry + "=" +
                                 statement.value);
              ASSERT_EQ(read, written) << text;
            }
          const Statement statement = parse_override(written[0]);
          ASSERT_EQ(statement.sections.at(0) + "/" + statement.entry + "=" + statement.value,
                    written[0]);
        }
    }

    TEST_F(Parsers, ListsContinueAroundCommentsAndJsonTakesArrays)
    {
      EXPECT_EQ(parse_statements("set P = 1; \\ # a\n # 2; \\\n 3", "f").at(0).value, "1; 3");
      const auto statements =
        parse_statements("{\"Max_20steps\": 5,\n\"P\": [[1, 2], [3, 4]]}", "f");
      EXPECT_EQ(statements.at(0).entry, "Max steps");
      EXPECT_EQ(statements.at(1).value, "1, 2; 3, 4");
      EXPECT_EQ(statements.at(1).place, "f, line 2");
    }

    TEST_F(Parsers, SyntaxErrorsGiveTheLine)
    {
      expect_refusals([](const std::string &text) { parse_statements(text, "f"); },
                      {{"\nsubsection A\nset B = 1", "f, line 2: The subsection 'A' has no 'end'"},
                       {"\n\nend", "f, line 3: This 'end' closes no"},
                       {"Radius = 1", "Write 'set' before"},
                       {"subsecton A\nend", "nearest valid name is 'subsection'"},
                       {"set Radius 1", "has no '='"},
                       {"set P = 1;\n2", "end that line with a backslash"},
                       {"set D = out\\\nset E = 1", "line 1: The backslash"},
                       {"{\"a\": 1,\n}", "line 2: This is not valid JSON"},
                       {"{\"a\": [{\"b\": 1}]}", "A value is a string"},
                       {"{\"a\":" + std::string(100000, '['), "nests deeper"}});
      expect_refusals(parse_override,
                      {{"Solver/Method", "Section/Entry=value"}, {"a//b=1", "A name"}});
    }

    TEST_F(Parsers, ValuesReturnWhatWasWritten)
    {
      for (int trial = 0; trial < 500; ++trial)
        {
          const std::string a = number(), b = number();
          ASSERT_EQ(parse_complex(a + one_of({",", " ,\t"}) + b),
                    Complex(std::stod(a), std::stod(b)));
          ASSERT_EQ(parse_vectors("1,2,3;0," + a + ", 0" + one_of({"", ";"})).at(1).y,
                    std::stod(a));

          // In hundredths, which binary fractions do not hold exactly.
          const int first = 1 + below(9999), step = 1 + below(999), count = 1 + below(200);
          const std::vector<double> values =
            parse_ranges(std::to_string(first / 100.) + ":" + std::to_string(step / 100.) + ":" +
                           std::to_string((first + step * (count - 1)) / 100.),
                         200);
          ASSERT_EQ(values.size(), count);
          for (int i = 0; i < count; ++i)
            ASSERT_EQ(values[i], (first + step * i) / 100.);

          ASSERT_EQ(parse_bytes(std::to_string(first) + one_of({"MB", " mb"})),
                    first * 1'000'000UL);
          ASSERT_EQ(parse_bytes(std::to_string(first) + one_of({"K", " KiB"})), first * 1024UL);
        }
      EXPECT_EQ(parse_number("−2.5E+1"), -25);
      EXPECT_THAT(parse_ranges("100,200,150, 7", 9), ::testing::SizeIs(4));
    }

    TEST(Text, LocatesPointsAtMapCoordinates)
    {
      EXPECT_EQ(vector_text(Vector3{650123.45678, 5400456.789, 0.002}),
                "(650123.4568, 5400456.789, 0.002)");
      EXPECT_EQ(vector_text(Vector3{1. / 3, -1e-17, -0.}), "(0.333333, 0, 0)");
    }

    TEST(Text, QuotesOnlyWhatIsPrintable)
    {
      EXPECT_EQ(in_quotes("é\t\x1b€\xe2\x82"), "'é ?€?"
                                               "?'");
      EXPECT_EQ(in_quotes(std::string(69, 'a') + "éé"), "'" + std::string(69, 'a') + "é...'");
    }

    TEST_F(Parsers, SitesAreThoseInTheBoxes)
    {
      for (int trial = 0; trial < 200; ++trial)
        {
          Lattice lattice;
          lattice.cells = {1 + below(6), 1 + below(6), 1 + below(6)};
          std::vector<bool> expected(lattice.n_sites());
          std::string       text;
          for (int boxes = 1 + below(3); boxes > 0; --boxes)
            {
              std::vector<bool> is_inside(lattice.n_sites(), true);
              for (unsigned int d = 0; d < 3; ++d)
                {
                  const int first = below(lattice.cells[d]),
                            last  = first + below(lattice.cells[d] - first);
                  text +=
                    last - first + 1 == lattice.cells[d] ?
                      "*" :
                      std::to_string(first) + (first == last ? "" : ":" + std::to_string(last));
                  text += d < 2 ? ", " : ";";
                  for (unsigned int site = 0; site < lattice.n_sites(); ++site)
                    if (lattice.index(site)[d] < first || lattice.index(site)[d] > last)
                      is_inside[site] = false;
                }
              for (unsigned int site = 0; site < lattice.n_sites(); ++site)
                expected[site] = expected[site] || is_inside[site];
            }
          ASSERT_EQ(parse_sites(text, lattice), expected) << text;
        }
    }

    TEST_F(Parsers, GroupsGetTheirSurfaces)
    {
      MeshData mesh;
      mesh.elements.resize(4);
      mesh.groups      = {{7, "Lining", {0, 1}}, {8, "", {2}}, {9, "rim", {1}}};
      const auto parse = [&](const std::string &text) {
        return parse_surface_map(text, mesh, {"rigid", "soft", "foam"});
      };
      const std::vector<std::string> names = {"rigid", "SOFT", "foam"};
      for (int trial = 0; trial < 100; ++trial)
        {
          const int                a = below(3), b = below(3), c = below(3);
          std::vector<std::string> items = {one_of({"lining: ", "7:"}) + names[a],
                                            "8 : " + names[b], "*: " + names[c]};
          std::shuffle(items.begin(), items.end(), random);
          ASSERT_THAT(parse(joined(items)), ElementsAre(a, a, b, c));
        }
      EXPECT_THAT(parse("rim: foam"), ElementsAre(0, 2, 0, 0));
      expect_refusals(parse, {{"linning: foam", "'Lining', of: Lining, 8, rim"},
                              {"fom", "nearest valid name is 'foam'"},
                              {"lining: foam, rim: soft", "shares elements"},
                              {"soft, foam", "Give one surface"}});
    }

    TEST_F(Parsers, EveryDialectOfATableGivesTheSamePoints)
    {
      for (int trial = 0; trial < 1000; ++trial)
        {
          const std::string separator  = one_of({",", ", ", ";", "\t", "  ", "|"});
          const std::string quote      = one_of({"", "", "\""});
          const bool        has_header = below(2) == 0, has_labels = has_header && below(2) == 0;
          const bool has_decimal_comma = (separator[0] != ',' || !quote.empty()) && below(2) == 0;
          const auto row = [&](const std::string &label, std::vector<std::string> cells) {
            if (has_labels)
              cells.insert(cells.begin(), label);
            return quote + joined(cells, quote + separator + quote) + quote +
                   one_of({"\n", "\n\n", separator + "\n", "\n" + separator + separator + "\n",
                           "\n# 1, 2\n"});
          };

          std::string text =
            one_of({"", "Microphones\n\n", "# x, y, z of the microphones, 2024\n"});
          if (has_header)
            text += one_of({"", "Survey of 3 May 2024\n"}) + row("Name", {"X [m]", "y_m", "z"});
          std::vector<double> expected;
          for (int n = 1 + below(5); n > 0; --n)
            {
              std::vector<std::string> cells = {number(), number(), number()};
              for (std::string &cell : cells)
                {
                  expected.push_back(std::stod(cell));
                  cell[cell.find('.')] = has_decimal_comma ? ',' : '.';
                }
              text += row("mic", cells);
            }
          SCOPED_TRACE(text);
          std::vector<double> read;
          for (const Vector3 &point : parse_receiver_list(text))
            read.insert(read.end(), {point.x, point.y, point.z});
          ASSERT_EQ(read, expected);
        }
    }

    TEST_F(Parsers, HeadersGiveOrderAndUnits)
    {
      for (const char *text :
           {"z,x,y\n3,1,2", "n,x,y,z\n\"two\nlines\",1,2,3", "# z x y\n3 1 2",
            "x (mm);y (mm);z (mm)\n1000;2000;3000", "x,y,z\ncm,cm,cm\n100,200,300",
            "sep=;\n1,000;2,000;3,000", "1, 2, 3 # door"})
        {
          const std::vector<Vector3> points = parse_receiver_list(text);
          ASSERT_EQ(points.size(), 1) << text;
          EXPECT_LT(norm(points[0] - Vector3{1, 2, 3}), 1e-14) << text;
        }
    }

    TEST_F(Parsers, DoubtfulTablesAreRefused)
    {
      expect_refusals(parse_receiver_list,
                      {{"", "no rows"},
                       {"x,y,z\n", "no rows"},
                       {"x,y,z\n1,5,2,5,3,5", "line 2: '1,5,2,5,3,5' has 6 cells"},
                       {"1.O,2,3\n4,5,6", "line 1: '1.O' is not a finite"},
                       {"nan,nan,nan\n4,5,6", "line 1: 'nan'"},
                       {"1 2 3\n4,5,6\n7,8,9", "line 1"},
                       {"1,2,3\n\n4,5", "line 3"},
                       {"1,2,3\n4,,6", "line 2: A number is missing"},
                       {"1;2,5;3\n1.500;2;3", "one decimal mark"},
                       {"1,500\t2\t3", "decimals or thousands"},
                       {"r,theta,phi\n1,2,3", "does not name the columns"},
                       {"n,x,y,z\na,1,2,3\nTotal,1,2,3", "line 3: 'Total' looks like"},
                       {"n,x,y,z\n#1,1,2,3\nb,1,2,3", "a comment or a row"},
                       {"n,x,y,z\n\"a,1,2,3\nb,1,2,3", "never closed"},
                       {"x,y,z,x\n1,2,3,4", "could be the same column"},
                       {"x,y,z in mm\n1,2,3", "same unit"},
                       {"1,2,3e20", "line 1: (1, 2, 3e+20) is beyond"}});
      expect_refusals([](const std::string &text) { tabulated_admittance(text, "auto", 100); },
                      {{"100,1,2", "impedance or admittance"},
                       {"f,z_re,y_im\n100,1,2", "both impedance and admittance"},
                       {"f,|Z|,phase\n100,1,2", "does not name the columns"},
                       {"f,impedance,other\n100,1,2", "No column is called"},
                       {"f,z\n100,1\n100,2", "line 3: 100 Hz has another value"},
                       {"f,z\n-1,1", "negative"},
                       {"f,z\n100,0", "cannot be zero"}});
    }

    TEST_F(Parsers, ErrorCellsAreRefusedWhereverTheyStand)
    {
      for (const std::string error :
           {"#REF!", "#N/A", "#DIV/0!", "#NAME?", "#WERT!", "#NV", "#¡VALOR!", "#ЗНАЧ!", "#Н/Д",
            "Err:502", "Fehler:502", "\"#REF!\""})
        for (const std::string separator : {",", ";", "\t", " "})
          for (const std::string &row :
               {joined({error, "0", "0"}, separator), joined({"1", error, error}, separator),
                joined({error, error, error}, separator)})
            {
              const std::string header = joined({"x", "y", "z\n"}, separator),
                                good   = joined({"1", "2", "3\n"}, separator);
              for (const auto &[text, line] : Faults{{header + row + "\n" + good, "line 2: "},
                                                     {row + "\n" + good, "line 1: "},
                                                     {header + good + " " + row, "line 3: "}})
                {
                  SCOPED_TRACE(text);
                  expect_refusal([&text = text] { parse_receiver_list(text); },
                                 {line, "spreadsheet's error"});
                }
            }
      expect_refusals(parse_receiver_list, {{"x,y,z\n1,2,3\n####,2,3", "line 3"},
                                            {"x,y,z\n1,2,3\n#WERT!,,", "line 3"},
                                            {"x,y,z\n1,2,3\n#REF!", "line 3"},
                                            {"n,x,y,z\na,#NV,#NV,#NV\nb,1,2,3", "line 2"},
                                            {"Title\n\"x,y,z\n1,2,3", "line 3"}});
      expect_refusal(
        [] { tabulated_admittance("f,Z re,Z im\n100,2,10\n#REF!,1,0\n1000,2,8", "auto", 500); },
        {"line 3: '#REF!,1,0'"});

      for (const std::string comment : {"#####", "### 2024", "#####,,", "#TODO!",
                                        "#NOTE! 20 degrees", "# #REF!,0,0", "#X,Y,Z", "#4,5,6"})
        for (const char *rows : {"\n1,2,3", "\n1 2 3"})
          EXPECT_EQ(parse_receiver_list(comment + rows).size(), 1) << comment;
    }

    TEST_F(Parsers, SurfaceTablesInterpolateWhatTheyHold)
    {
      for (const char *text :
           {"frequency_hz,impedance_re,impedance_im\n100,1,2\n200,3,6",
            "Foam\nf [kHz];Im(Z);Re(Z)\n0,2;6;3\n0,1;2;1",
            "f\tresistance (Pa s/m)\treactance (Pa s/m)\n100\t400\t800\n200\t1200\t2400"})
        EXPECT_LT(std::abs(tabulated_admittance(text, "auto", 125) - 1. / Complex(1.5, 3)), 1e-15)
          << text;
      EXPECT_EQ(tabulated_admittance("100 1\n200 3", "admittance", 150), 2.);
    }
  } // namespace
} // namespace bragg::tests
