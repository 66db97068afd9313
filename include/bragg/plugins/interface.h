#ifndef bragg_plugins_interface_h
#define bragg_plugins_interface_h

#include <bragg/error.h>

#include <deal.II/base/parameter_handler.h>

#include <filesystem>
#include <functional>
#include <memory>
#include <string>

namespace bragg::plugins
{
  /** What a plugin may need to know about the run as a whole. */
  struct Context
  {
    /** Paths in the parameter file are relative to this. */
    std::filesystem::path directory;

    double speed_of_sound    = 0;
    double density           = 0;
    double lowest_frequency  = 0;
    double highest_frequency = 0;

    /** The degree of the pressure, or a typical one where that adapts. */
    unsigned int degree = 0;

    /** Adds sentences to the log; a warning begins with "Warning: ". Call it only within
     * parse_parameters(). */
    std::function<void(const std::string &)> add_note = [](const std::string &) {};

    /** If so, Bragg refines a part's mesh for each frequency, and it need only follow the shape. */
    bool is_adaptive = false;

    /** Whether the part has a sheet among its surfaces, so that its mesh need not be closed. */
    bool may_be_open = false;

    /** Of the medium, in SI units. */
    double viscosity           = 0;
    double prandtl_number      = 0;
    double heat_capacity_ratio = 0;
  };

  /**
   * The base of every model that a parameter file selects with `Type`. Each also has a function
   * `static void declare_parameters(dealii::ParameterHandler &)`. Both that and parse_parameters()
   * are called inside the model's own subsection.
   */
  class Interface
  {
  public:
    virtual ~Interface() = default;

    /** An Error thrown here reaches the user with the subsection's name in front. */
    virtual void
    parse_parameters(dealii::ParameterHandler &prm, const Context &context) = 0;
  };

  /** Makes a model known. Kind is Part, Surface, Material, Source or Receivers. Use
   * BRAGG_REGISTER_PLUGIN. */
  template <typename Kind>
  bool
  register_plugin(const std::string &name,
                  const std::string &description,
                  void (*declare_parameters)(dealii::ParameterHandler &),
                  std::function<std::unique_ptr<Kind>()> create);
} // namespace bragg::plugins

/** Registers the class @p Model, derived from bragg::plugins::Kind, as `Type = name`. */
#define BRAGG_REGISTER_PLUGIN(Kind, Model, name, description)                                      \
  [[maybe_unused]] static const bool Model##_is_registered =                                       \
    ::bragg::plugins::register_plugin<::bragg::plugins::Kind>(                                     \
      name, description, &Model::declare_parameters, []() { return std::make_unique<Model>(); })

#endif
