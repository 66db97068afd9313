#include <bragg/base/text.h>
#include <bragg/geometry/lagrange_basis.h>
#include <bragg/input/declarations.h>
#include <bragg/input/limits.h>
#include <bragg/input/parameter_file.h>
#include <bragg/input/registry.h>
#include <bragg/operators/settings.h>

namespace bragg::internal
{
  namespace
  {
    using dealii::ParameterHandler;
    using dealii::Patterns::Bool;
    using dealii::Patterns::Selection;
    using plugins::Pattern;

    Pattern
    frequencies()
    {
      return {"frequencies",
              [](const std::string &text) { parse_ranges(text, limits::frequencies); }};
    }

    /** Not a Patterns::FileName, which would take a keyword for a path. */
    Pattern
    table()
    {
      return {"a file", [](const std::string &) {}};
    }

    /** Whether the indices fit is known only with the lattice. */
    Pattern
    index_boxes()
    {
      const auto check = [](const std::string &text) {
        for (const std::string_view box : split_list(text, ';'))
          if (split(box, ',').size() != 3)
            throw Error(in_quotes(box) +
                        " is no index box. Give an index, a range first:last or * for each of the "
                        "three directions, such as '0:2, 4, *', and a semicolon between boxes.");
      };
      return Pattern("index boxes", check).or_one_of({"all", "*", "none"});
    }

    void
    declare_top_level(ParameterHandler &prm)
    {
      prm.declare_entry("Frequencies", "", frequencies(),
                        "In hertz: values and `start:step:end` ranges, separated by commas. "
                        "Either this or `Bands` is required.");
      prm.declare_entry("Bands", "", Pattern::list(),
                        "Third octaves by their nominal centres, such as `100:5000`, or a list. "
                        "Bragg chooses the frequencies.");
      prm.declare_entry("Spectrum", "pink", table().or_one_of({"road", "rail", "pink"}),
                        "The A-weighted level of each band, for the rating: `road` (EN 1793-3), "
                        "`rail` (EN 16272-3), `pink` noise, or a table of band and level.");
      prm.declare_entry("Parts", "", Pattern::list(),
                        "Names of your choice for the bodies, separated by commas. Each has a "
                        "subsection `Part NAME`. Required.");
      prm.declare_entry("Surfaces", "", Pattern::list(),
                        "Names of boundary conditions, each with a subsection `Surface NAME`. "
                        "`rigid` and `soft` exist without being listed.");
      prm.declare_entry("Materials", "", Pattern::list(),
                        "Names of what sound enters, each with a subsection `Material NAME`.");
      prm.declare_entry("Sources", "", Pattern::list(),
                        "Names of sources, each with a subsection `Source NAME`. A job with a "
                        "driven surface needs none.");
      prm.declare_entry("Receivers", "", Pattern::list(),
                        "Names of receiver sets, each with a subsection `Receivers NAME`.");
      prm.declare_entry("Output directory", "output", dealii::Patterns::DirectoryName(),
                        "Where the results go, relative to the working directory.");
      prm.declare_entry("Resume computation", "auto", Selection("auto|true|false"),
                        "Whether to reuse the solutions stored in the output directory. If they "
                        "are of another model, `auto` starts afresh and `true` refuses.");
      prm.declare_entry("Interpolate frequencies", "true", Bool(),
                        "Whether a sweep may interpolate between solved frequencies, where that is "
                        "as accurate as solving. `statistics.csv` marks such rows.");
      prm.declare_entry("Additional shared libraries", "", Pattern::list(),
                        "Libraries with plugins of your own, separated by commas. Loading one "
                        "runs its code.");
    }

    void
    declare_medium(ParameterHandler &prm)
    {
      const Pattern speed("a real number", [](const std::string &text) {
        if (text.find(',') != std::string::npos ||
            (text.find_first_of("0123456789") != std::string::npos &&
             text.find_first_of("ijIJ") != std::string::npos))
          throw Error("Give one real number, with a decimal point. For losses, set "
                      "Medium/Attenuation instead of a complex speed.");
        parse_number(text);
      });
      prm.declare_entry("Speed of sound", "343", speed, "In metres per second.");
      prm.declare_entry("Density", "1.21", Pattern::number(), "In kilograms per cubic metre.");
      prm.declare_entry("Attenuation", "0", Pattern::number().or_one_of({"air"}),
                        "In decibels per kilometre, or `air` for ISO 9613-1 with the next three "
                        "entries. They change neither the speed of sound nor the density.");
      prm.declare_entry("Temperature", "20", Pattern::number(), "In degrees Celsius.");
      prm.declare_entry("Humidity", "70", Pattern::number(), "Relative, in per cent.");
      prm.declare_entry("Ambient pressure", "101325", Pattern::number(), "In pascals.");
      prm.declare_entry("Boundary layers", "false", Bool(),
                        "Whether the hard surfaces of solids have viscous and thermal losses.");
      prm.declare_entry("Viscosity", "1.81e-5", Pattern::number(),
                        "In pascal seconds. This and the next two entries serve boundary layers, "
                        "perforated sheets and `jca`.");
      prm.declare_entry("Prandtl number", "0.71", Pattern::number(), "That of water is 7.");
      prm.declare_entry("Heat capacity ratio", "1.4", Pattern::number(), "That of water is 1.");
    }

    void
    declare_lattice(ParameterHandler &prm)
    {
      prm.declare_entry(
        "Cells", "1, 1, 1", Pattern("3 whole numbers, each of which may be infinite", parse_cells),
        "The numbers of sites along the three lattice vectors. Any may be `infinite`.");
      prm.declare_entry("Spacing", "", Pattern::point(),
                        "The distances between sites along x, y and z, in metres. More than one "
                        "cell needs either this or `Vectors`.");
      prm.declare_entry("Vectors", "", Pattern::points(),
                        "Three lattice vectors in metres, separated by semicolons.");
      prm.declare_entry("Origin", "0, 0, 0", Pattern::point(), "The position of site 0, 0, 0.");
      prm.declare_entry("Turn", "0", Pattern::number(),
                        "The degrees by which each step of the first index turns a site and its "
                        "parts, counterclockwise about the third lattice vector. The first spacing "
                        "is then 0, and the second goes outwards.");
      prm.declare_entry("Turn centre", "0, 0, 0", Pattern::point(),
                        "A point on the axis of the turn.");
      prm.declare_entry("Exposed ends", "closed", Selection("closed|open"),
                        "Faces that touch a neighbour are dropped. `open` drops those faces at the "
                        "array's outer boundary too.");
    }

    void
    declare_ground(ParameterHandler &prm)
    {
      prm.declare_entry("Type", "none", Selection("none|reflecting|impedance"),
                        "An infinite plane that bounds the fluid: `reflecting` with a `Reflection "
                        "coefficient`, or `impedance` with a `Surface`.");
      prm.declare_entry("Point", "0, 0, 0", Pattern::point(), "A point of the plane.");
      prm.declare_entry("Normal", "0, 0, 1", Pattern::point(), "It points into the fluid.");
      prm.declare_entry("Reflection coefficient", "1", Pattern::complex_number(),
                        "Complex, and the same at every angle: 1 is rigid and -1 is soft.");
      prm.declare_entry("Surface", "", Pattern::list(),
                        "The name of the surface whose admittance an `impedance` ground has.");
    }

    void
    declare_discretization(ParameterHandler &prm)
    {
      const Pattern coupling("a complex length", [](const std::string &text) {
        if (folded(text) != "i / k")
          parse_complex(text);
      });
      prm.declare_entry("Accuracy", "0.1", Pattern::number(),
                        "The error allowed, in decibels. It drives whatever is `auto`. With a "
                        "fixed `Degree` it counts only if it is set.");
      prm.declare_entry("Degree", "auto", Pattern::counts(1, 0, max_degree).or_one_of({"auto"}),
                        "The polynomial degree of the pressure on each element, from 0 to " +
                          std::to_string(max_degree) +
                          ". `auto` chooses it for each element and direction. A number without "
                          "`Accuracy` keeps the mesh as it is.");
      prm.declare_entry("Estimate", "auto", Selection("auto|true|false"),
                        "Whether the error is estimated, by a second solve. `auto` does so where "
                        "`Accuracy` counts. Without it nothing is refined.");
      prm.declare_entry("Coupling", "auto", coupling.or_one_of({"auto", "i/k"}),
                        "Burton and Miller's weight of the differentiated equation: `auto`, `i/k`, "
                        "or a complex length in metres.");
    }

    void
    declare_solver(ParameterHandler &prm)
    {
      prm.declare_entry("Method", "auto", Selection(joined(method_names, "|")),
                        "How the operator is stored and applied.");
      prm.declare_entry("Tolerance", "auto", Pattern::number().or_one_of({"auto"}),
                        "Bounds the true relative residual, and sets truncation numbers, ranks and "
                        "quadrature orders. From 1e-14 to 0.1. `auto` follows `Accuracy`, and "
                        "without that is 1e-4.");
      prm.declare_entry("Truncation number", "auto",
                        Pattern::counts(1, 0, limits::truncation_number).or_one_of({"auto"}),
                        "The highest degree of the multipole expansions of `fmm`, `fmpbem` and "
                        "`fmpbem2`. A number overrules `Tolerance`.");
      prm.declare_entry("Near truncation number", "auto",
                        Pattern::counts(1, 0, limits::truncation_number).or_one_of({"auto"}),
                        "The same for the near field of `fmpbem2`.");
      prm.declare_entry("Preconditioner", "auto", Selection(joined(preconditioner_names, "|")),
                        "What GMRES is preconditioned with.");
      prm.declare_entry("Max steps", "2000", Pattern::counts(1, 1, 1'000'000),
                        "After this many iterations a frequency counts as not converged.");
      prm.declare_entry("Memory limit", "auto", Pattern("a size", parse_bytes).or_one_of({"auto"}),
                        "A size with its unit, such as `8 GB` or `512 MiB`. `auto` is what the "
                        "machine or its cgroup allows. The frequencies that a node solves at once "
                        "share it, and each rank of a frequency keeps to that share.");
      prm.declare_entry("Ranks per frequency", "auto",
                        Pattern::counts(1, 1, limits::ranks).or_one_of({"auto"}),
                        "How many MPI ranks share one frequency. `auto` takes as few as memory "
                        "allows, and more if there are fewer frequencies than ranks.");
    }

    void
    declare_band_structure(ParameterHandler &prm)
    {
      prm.declare_entry("Path", "", Pattern("corners", [](const std::string &) {}),
                        "Asks for the modes of a lattice that is infinite in three directions, in "
                        "place of `Frequencies`. Corners in units of the reciprocal vectors, "
                        "separated by semicolons, or letters such as `G, X, M, G`.");
      prm.declare_entry("Steps", "10", Pattern::counts(1, 1, 10'000),
                        "From each corner to the next.");
      prm.declare_entry("Highest frequency", "", Pattern::number(),
                        "In hertz. All modes up to it are found. Required with a `Path`.");
      prm.declare_entry("Fields", "", Pattern("pairs of whole numbers", [](const std::string &) {}),
                        "The modes that are written for ParaView: a point and a mode as in "
                        "`modes.csv`, with a semicolon between such pairs.");
    }

    void
    declare_diffuser(ParameterHandler &prm)
    {
      prm.declare_entry("Normal", "", Pattern::point(),
                        "Out of a panel's front. If given, the first far field yields the "
                        "scattering and diffusion coefficients of ISO 17497.");
    }

    void
    declare_output(ParameterHandler &prm)
    {
      prm.declare_entry(
        "Surface fields", "auto", frequencies().or_one_of({"auto", "all", "none"}),
        "Where the pressure on the bodies is written: `all`, `none`, or some of the "
        "frequencies. `auto` writes all that are solved, or an evenly spread few of a large "
        "sweep.");
      prm.declare_entry("Particle velocity", "false", Bool(),
                        "Whether receivers get particle velocity and intensity too.");
      prm.declare_entry("Store limit", "4 GB", Pattern("a size", parse_bytes),
                        "The disk space for solutions that are kept for resuming.");
    }

    template <typename Kind>
    void
    declare_type(ParameterHandler &prm)
    {
      // The first choice is the empty default.
      std::string types;
      for (const auto &[type, plugin] : registered_plugins<Kind>())
        types += "|" + type;
      prm.declare_entry("Type", "", Selection(types),
                        "The plugin, which decides what other entries exist. Required.");
    }

    void
    declare_part(ParameterHandler &prm)
    {
      declare_type<plugins::Part>(prm);
      prm.declare_entry("Offset", "0, 0, 0", Pattern::point(),
                        "From the site to the part, in metres.");
      prm.declare_entry(
        "Sites", "all", index_boxes(),
        "Where the part stands: `all`, or index boxes such as `0:2, 4, *; 3, 0, 0`. "
        "Indices start at 0 and ranges include both ends.");
      prm.declare_entry("Vacancies", "none", index_boxes(), "Index boxes to leave out of `Sites`.");
      prm.declare_entry("Surface", "rigid", Pattern::list(),
                        "A surface's name, or surfaces for a mesh's groups by name or number, such "
                        "as `lining: foam, *: rigid`. Elements that get none are rigid.");
      prm.declare_entry("Material", "", Pattern::list(),
                        "A material's name, if sound enters the part. Its faces are then bare, but "
                        "for those to which `Surface` gives a sheet or, by their group, `rigid`.");
      prm.declare_entry(
        "Clamped", "auto", Pattern::list(),
        "The groups of an elastic part's faces that cannot move, or `none`. `auto`, "
        "alone or in the list, stands for those on the ground or on an opaque part.");
    }

    void
    declare_source(ParameterHandler &prm)
    {
      declare_type<plugins::Source>(prm);
      prm.declare_entry("Amplitude", "1", Pattern::complex_number(),
                        "The complex peak pressure in pascals.");
      prm.declare_entry(
        "Coherent", "true", Bool(),
        "Coherent sources add in pressure. Their sum and all others add in energy.");
      prm.declare_entry(
        "Spectrum", "flat", table().or_one_of({"flat"}),
        "A table of frequency and level in decibels, by which the amplitude is raised.");
    }
  } // namespace

  const std::vector<SectionKind> &
  fixed_sections()
  {
    static const std::vector<SectionKind> sections = {
      {"", "", declare_top_level},
      {"Medium", "", declare_medium},
      {"Lattice", "", declare_lattice},
      {"Ground", "", declare_ground},
      {"Discretization", "", declare_discretization},
      {"Solver", "", declare_solver},
      {"Diffuser", "", declare_diffuser},
      {"Band structure", "", declare_band_structure},
      {"Output", "", declare_output}};
    return sections;
  }

  const SectionKind part_sections     = {"Part", "Parts", declare_part};
  const SectionKind surface_sections  = {"Surface", "Surfaces", declare_type<plugins::Surface>};
  const SectionKind material_sections = {"Material", "Materials", declare_type<plugins::Material>};
  const SectionKind source_sections   = {"Source", "Sources", declare_source};
  const SectionKind receiver_sections = {"Receivers", "Receivers",
                                         declare_type<plugins::Receivers>};
} // namespace bragg::internal
