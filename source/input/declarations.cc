#include <bragg/base/text.h>
#include <bragg/geometry/lagrange_basis.h>
#include <bragg/input/declarations.h>
#include <bragg/operators/settings.h>

#include <deal.II/base/parameter_handler.h>

namespace bragg::internal
{
  namespace
  {
    using dealii::ParameterHandler;
    using dealii::Patterns::Anything;
    using dealii::Patterns::Bool;
    using dealii::Patterns::Selection;

    void
    declare_top_level(ParameterHandler &prm)
    {
      prm.declare_entry("Frequencies", "", Anything(),
                        "In hertz: values and `start:step:end` ranges, separated by commas. "
                        "Required.");
      prm.declare_entry("Parts", "", Anything(),
                        "Names of your choice for the bodies, separated by commas. Each has a "
                        "subsection `Part NAME`. Required.");
      prm.declare_entry("Surfaces", "", Anything(),
                        "Names of boundary conditions, each with a subsection `Surface NAME`. "
                        "`rigid` and `soft` exist without being listed.");
      prm.declare_entry("Sources", "", Anything(),
                        "Names of sources, each with a subsection `Source NAME`. They add "
                        "coherently. A job with a driven surface needs none.");
      prm.declare_entry("Receivers", "", Anything(),
                        "Names of receiver sets, each with a subsection `Receivers NAME`.");
      prm.declare_entry("Output directory", "output", dealii::Patterns::DirectoryName(),
                        "Where the results go, relative to the working directory.");
      prm.declare_entry("Resume computation", "auto", Selection("auto|true|false"),
                        "Whether to reuse the solutions stored in the output directory. If they "
                        "are of another model, `auto` starts afresh and `true` refuses.");
      prm.declare_entry("Additional shared libraries", "", Anything(),
                        "Libraries with plugins of your own, separated by commas. Loading one "
                        "runs its code.");
    }

    void
    declare_medium(ParameterHandler &prm)
    {
      prm.declare_entry("Speed of sound", "343", Anything(), "In metres per second.");
      prm.declare_entry("Density", "1.21", Anything(), "In kilograms per cubic metre.");
    }

    void
    declare_lattice(ParameterHandler &prm)
    {
      prm.declare_entry("Cells", "1, 1, 1", Anything(),
                        "The numbers of sites along the three lattice vectors.");
      prm.declare_entry("Spacing", "", Anything(),
                        "The distances between sites along x, y and z, in metres. More than one "
                        "cell needs either this or `Vectors`.");
      prm.declare_entry("Vectors", "", Anything(),
                        "Three lattice vectors in metres, separated by semicolons.");
      prm.declare_entry("Origin", "0, 0, 0", Anything(), "The position of site 0, 0, 0.");
      prm.declare_entry("Exposed ends", "closed", Selection("closed|open"),
                        "Faces that touch a neighbour are dropped. `open` drops those faces at the "
                        "array's outer boundary too.");
    }

    void
    declare_ground(ParameterHandler &prm)
    {
      prm.declare_entry("Type", "none", Selection("none|reflecting"),
                        "`reflecting` bounds the fluid with an infinite plane, which the other "
                        "entries describe.");
      prm.declare_entry("Point", "0, 0, 0", Anything(), "A point of the plane.");
      prm.declare_entry("Normal", "0, 0, 1", Anything(), "It points into the fluid.");
      prm.declare_entry("Reflection coefficient", "1", Anything(),
                        "Complex, and the same at every angle: 1 is rigid and -1 is soft.");
    }

    void
    declare_discretization(ParameterHandler &prm)
    {
      prm.declare_entry("Degree", "2", Anything(),
                        "The polynomial degree of the pressure on each element, from 0 to " +
                          std::to_string(max_degree) + ".");
      prm.declare_entry("Coupling", "auto", Anything(),
                        "Burton and Miller's weight of the differentiated equation: `auto`, `i/k`, "
                        "or a complex length in metres.");
    }

    void
    declare_solver(ParameterHandler &prm)
    {
      prm.declare_entry("Method", "auto", Selection(joined(method_names, "|")),
                        "How the operator is stored and applied.");
      prm.declare_entry("Tolerance", "1e-4", Anything(),
                        "Bounds the true relative residual, and sets truncation numbers, ranks and "
                        "quadrature orders. From 1e-14 to 0.1.");
      prm.declare_entry("Truncation number", "auto", Anything(),
                        "The highest degree of the multipole expansions of `fmm`, `fmpbem` and "
                        "`fmpbem2`. A number overrules `Tolerance`.");
      prm.declare_entry("Near truncation number", "auto", Anything(),
                        "The same for the near field of `fmpbem2`.");
      prm.declare_entry("Preconditioner", "auto", Selection(joined(preconditioner_names, "|")),
                        "What GMRES is preconditioned with.");
      prm.declare_entry("Max steps", "2000", Anything(),
                        "After this many iterations a frequency counts as not converged.");
      prm.declare_entry("Memory limit", "auto", Anything(),
                        "A size with its unit, such as `8 GB` or `512 MiB`. `auto` is what the "
                        "machine or its cgroup allows.");
    }

    void
    declare_output(ParameterHandler &prm)
    {
      prm.declare_entry(
        "Surface fields", "auto", Anything(),
        "Where the pressure on the bodies is written: `all`, `none`, or some of the "
        "frequencies. `auto` writes all, or an evenly spread few of a large sweep.");
      prm.declare_entry("Particle velocity", "false", Bool(),
                        "Whether receivers get particle velocity and intensity too.");
      prm.declare_entry("Store limit", "4 GB", Anything(),
                        "The disk space for solutions that are kept for resuming.");
    }

    void
    declare_type(ParameterHandler &prm)
    {
      prm.declare_entry("Type", "", Anything(),
                        "The plugin, which decides what other entries exist. Required.");
    }

    void
    declare_part(ParameterHandler &prm)
    {
      declare_type(prm);
      prm.declare_entry("Offset", "0, 0, 0", Anything(), "From the site to the part, in metres.");
      prm.declare_entry(
        "Sites", "all", Anything(),
        "Where the part stands: `all`, or index boxes such as `0:2, 4, *; 3, 0, 0`. "
        "Indices start at 0 and ranges include both ends.");
      prm.declare_entry("Vacancies", "none", Anything(), "Index boxes to leave out of `Sites`.");
      prm.declare_entry("Surface", "rigid", Anything(),
                        "A surface's name, or surfaces for a mesh's groups by name or number, such "
                        "as `lining: foam, *: rigid`. Elements that get none are rigid.");
    }

    void
    declare_source(ParameterHandler &prm)
    {
      declare_type(prm);
      prm.declare_entry("Amplitude", "1", Anything(), "The complex peak pressure in pascals.");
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
      {"Output", "", declare_output}};
    return sections;
  }

  const SectionKind part_sections     = {"Part", "Parts", declare_part};
  const SectionKind surface_sections  = {"Surface", "Surfaces", declare_type};
  const SectionKind source_sections   = {"Source", "Sources", declare_source};
  const SectionKind receiver_sections = {"Receivers", "Receivers", declare_type};
} // namespace bragg::internal
