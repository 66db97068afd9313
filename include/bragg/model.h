#ifndef bragg_model_h
#define bragg_model_h

#include <bragg/plugins/source.h>
#include <bragg/plugins/surface.h>
#include <bragg/surface_mesh.h>

#include <filesystem>
#include <functional>
#include <initializer_list>
#include <memory>
#include <string>
#include <vector>

namespace bragg
{
  namespace internal
  {
    struct ModelData;
  }

  /**
   * What is to be solved: the medium, the lattice, the ground, parts, surfaces, sources, receivers
   * and settings. It has the entries of a parameter file, with their names, defaults and checks.
   * These are made when a Solver first needs the model, which throws an Error for bad ones.
   */
  class Model
  {
  public:
    /** An entry's value: text as in a parameter file, a number, or several such as {5, 5, 1}. */
    class Value
    {
    public:
      Value(const char *text);
      Value(std::string text);
      Value(double number);

      template <typename Integer, typename = std::enable_if_t<std::is_integral_v<Integer>>>
      Value(const Integer number)
        : text(std::is_same_v<Integer, bool> ? (number ? "true" : "false") : std::to_string(number))
      {
      }


      Value(std::complex<double> number);
      Value(std::initializer_list<double> numbers);
      Value(const dealii::Tensor<1, 3> &vector);
      Value(const std::vector<dealii::Point<3>> &points);

      std::string text;
    };

    struct Entry
    {
      std::string name;
      Value       value;
    };

    using Entries = std::vector<Entry>;

    Model();

    /** Each override has the form "Section/Entry=value". */
    explicit Model(const std::filesystem::path    &parameter_file,
                   const std::vector<std::string> &overrides = {});

    /** Such as set("Lattice/Cells", {5, 5, 1}), or set("Part ball/Radius", 0.1). */
    Model &
    set(const std::string &entry, const Value &value);

    /** Of a `Type` that is built in or registered as a plugin. */
    Model &
    add_part(const std::string &name, const std::string &type, const Entries &entries = {});

    /** The entries are those that all parts have: Offset, Sites, Vacancies, Surface and Material.
     */
    Model &
    add_part(const std::string &name, const SurfaceMesh &mesh, const Entries &entries = {});

    Model &
    add_surface(const std::string &name, const std::string &type, const Entries &entries = {});

    /** The function takes a frequency in hertz. */
    Model &
    add_surface(const std::string                                        &name,
                const std::function<plugins::Surface::Condition(double)> &condition);

    /** For the entry `Material` of parts. */
    Model &
    add_material(const std::string &name, const std::string &type, const Entries &entries = {});

    Model &
    add_source(const std::string &name, const std::string &type, const Entries &entries = {});

    /** The source is ready for use: its parse_parameters() is not called. */
    Model &
    add_source(const std::string                            &name,
               const std::shared_ptr<const plugins::Source> &source,
               const Entries                                &entries = {});

    Model &
    add_receivers(const std::string &name, const std::string &type, const Entries &entries = {});

    /** Those of `Frequencies`, or the first few for `Bands`, ascending. A Solver takes any other.
     */
    std::vector<double>
    frequencies() const;

    /** For Bragg's own use: the model as read, so that it holds at the frequency if one is given.
     */
    std::shared_ptr<const internal::ModelData>
    data(std::optional<double> frequency = std::nullopt) const;

  private:
    struct Implementation;

    /** Copies share it until one of them changes. */
    Implementation &
    modifiable();

    std::shared_ptr<Implementation> implementation;
  };
} // namespace bragg

#endif
