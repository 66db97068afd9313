#ifndef bragg_model_read_model_h
#define bragg_model_read_model_h

#include <bragg/base/text.h>
#include <bragg/input/parameter_file.h>
#include <bragg/model/model_data.h>

namespace bragg::internal
{
  /** Builds the geometry. Throws an Error for bad input. Plugins look for files in @p directory. */
  std::shared_ptr<const ModelData>
  read_model(const std::shared_ptr<ParameterFile> &file, const std::filesystem::path &directory);

  /** The name of the surface that a material has without a facing. */
  constexpr const char *bare_surface = "bare";

  // Its stages follow, in their order.

  /** `Frequencies`, or `Bands` and their `Spectrum`. */
  void
  read_frequencies(Section &top_level, ModelData &model);

  /** These are steps of read_settings(). */
  Medium
  read_medium(Section &section, std::vector<std::string> &notes);

  /** The medium's viscosity and thermal properties, whether or not it has boundary layers. */
  BoundaryLayers
  read_transport(Section &section);

  Lattice
  read_lattice(Section &section, std::vector<std::string> &notes);

  std::optional<Ground>
  read_ground(Section &section, std::vector<std::string> &notes);

  /** Refuses sheets, materials and boundary layers on a lattice that turns or is infinite. */
  void
  check_lattice_takes_parts(const Section &section, const ModelData &model);

  /** Refuses a turn or an infinite direction that the ground does not share. */
  void
  check_lattice_over_ground(const Section &section, const Lattice &lattice, const Ground &ground);

  /** Rigid, soft, and then the user's. */
  void
  read_surfaces(ParameterFile &file, const plugins::Context &context, ModelData &model);

  /** Renumbers the surfaces without those that are on no part. A step of read_structure(). */
  void
  remove_unused_surfaces(ParameterFile &file, ModelData &model);

  /** The parts as drawn, with their surfaces and materials. A step of read_structure(). */
  void
  read_parts(ParameterFile &file, const plugins::Context &context, ModelData &model);

  /** Lets the materials read their entries, and leaves out those of no part. */
  void
  read_materials(ParameterFile &file, const plugins::Context &context, ModelData &model);

  /** Gives a part the kind and the region of the material that its section names. */
  void
  assign_material(const ParameterFile              &file,
                  const NamedPlugin<plugins::Part> &named,
                  Part                             &part,
                  ModelData                        &model);

  /** Gives an elastic part its volume mesh and clamps. Of others it checks the entry `Clamped`. */
  void
  read_solid(const ParameterFile    &file,
             const plugins::Entries &entries,
             const MeshData         &mesh,
             const Part             &part,
             ModelData              &model);

  /** Finds the solids that the elastic parts form, once the discretization is there. */
  void
  join_solids(ModelData &model);

  /** The parts and the discretization. */
  void
  read_structure(ParameterFile &file, const plugins::Context &context, ModelData &model);

  /** Warns where they are missing or their model fails. */
  void
  check_boundary_layers(ModelData &model);

  void
  read_sources(ParameterFile &file, const plugins::Context &context, ModelData &model);

  void
  read_receivers(ParameterFile &file, const plugins::Context &context, ModelData &model);

  void
  read_diffuser(ParameterFile &file, ModelData &model);

  /** The numbers of third octaves, ascending. */
  std::vector<int>
  parse_bands(const std::string &text);

  /** Decibels by hertz, from the table that an entry names in place of one of the keywords. */
  std::map<double, double>
  read_levels(Section                        &section,
              const std::string              &entry,
              const std::vector<std::string> &keywords,
              std::vector<std::string>       &notes);

  /** Refuses @p what, before it is allocated, if it takes more than the memory limit. */
  void
  require_memory(const ModelData &model, double bytes, const std::string &what);

  /** The enumerator whose name the entry holds. Its pattern has admitted no other. */
  template <typename Enum>
  Enum
  choice(const plugins::Entries         &entries,
         const std::string              &entry,
         const std::vector<std::string> &names)
  {
    return static_cast<Enum>(find_name(entries.text(entry), names).value_or(0));
  }
} // namespace bragg::internal

#endif
