#ifndef bragg_model_excitations_h
#define bragg_model_excitations_h

#include <bragg/model/model_data.h>

namespace bragg::internal
{
  /** What makes one sound field: sources that add in pressure. */
  struct Excitation
  {
    /** May be empty. */
    IncidentField incident;
    bool          drives_surfaces = false;

    /** Where the incident field is singular. */
    std::vector<Vector3> positions = {};

    /** Of a source that sounds alone. */
    std::string            name      = {};
    std::optional<Vector3> direction = {};
  };

  /** Fields that add in energy. */
  struct Excitations
  {
    std::vector<Excitation> fields;

    /** If not, there is one field, and its phase means something. */
    bool are_independent = false;

    /** The first and the number of the fields of each source whose count is Bragg's to choose. */
    std::vector<std::array<std::size_t, 2>> lines = {};
  };

  /** Each level triples an automatic count, so that the earlier points stay. */
  constexpr unsigned int highest_line_level = 4;

  /** With @p each_source, no two sources are coherent, and all surfaces are at rest. */
  Excitations
  make_excitations(const ModelData &model,
                   const Problem   &problem,
                   unsigned int     line_level  = 0,
                   bool             each_source = false);

  /**
   * Whether the model has only independent monopoles, and fewer receivers than those. By
   * reciprocity it is then cheaper to put the sources at the receivers.
   */
  bool
  has_fewer_receivers(const ModelData &model);

  /** A monopole of amplitude 1 at each of the receivers that are not blocked. */
  Excitations
  monopoles_at_receivers(const ModelData &model, const Problem &problem);

  /** A column for each field. */
  Matrix
  right_hand_sides(const Problem          &problem,
                   const Excitations      &excitations,
                   const OperatorSettings &settings);
} // namespace bragg::internal

#endif
