#include <bragg/input/documentation.h>
#include <bragg/input/parameter_file.h>

namespace bragg::internal
{
  namespace
  {
    constexpr std::string_view starter = R"(
      set Frequencies = 500
      set Parts = ball
      set Sources = wave
      set Receivers = behind
      subsection Lattice
        set Cells = 3, 3, 1
        set Spacing = 0.35, 0.35, 0.35
      end
      subsection Part ball
        set Type = sphere
        set Radius = 0.1
      end
      subsection Source wave
        set Type = plane wave
        set Direction = 1, 0, 0
      end
      subsection Receivers behind
        set Type = plane
        set Corner = 1, -0.65, 0
        set Edges = 2, 0, 0; 0, 2, 0
        set Counts = 41, 41
      end)";
  } // namespace

  std::string
  parameter_template()
  {
    return "# A parameter file for Bragg: a plane wave meets 3 x 3 rigid spheres. It runs as it "
           "is.\n"
           "# Units are SI. A complex value is 'real, imaginary', with the time factor\n"
           "# exp(-i omega t). The 'set' lines that are commented out show the defaults.\n\n" +
           ParameterFile(parse_statements(starter, "template"), "template").print(true);
  }
} // namespace bragg::internal
