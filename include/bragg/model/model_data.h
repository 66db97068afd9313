#ifndef bragg_model_model_data_h
#define bragg_model_model_data_h

#include <atomic>
#include <bragg/model/settings.h>

namespace bragg::internal
{
  struct NamedSurface
  {
    std::string name;

    /** The condition at a frequency in hertz. */
    std::function<SurfaceCondition(double)> condition;
  };

  struct NamedSource
  {
    std::string name;

    /** With its amplitude, at a wavenumber. */
    std::function<IncidentField(Complex)> field;

    std::optional<Vector3> position;
    bool                   is_silent = false;
  };

  struct ReceiverSet
  {
    enum class Kind
    {
      points,
      plane,
      far_field
    };

    std::string name;
    Kind        kind = Kind::points;

    /** Positions, or unit directions in the far field. */
    std::vector<Vector3> points;

    /** A plane's points along its two edges; the first edge runs fastest. */
    std::array<unsigned int, 2> counts = {};

    /** Whether each point lies inside a body, under the ground or on a source. */
    std::vector<bool> is_blocked;
  };

  inline bool
  is_far_field(const ReceiverSet &set)
  {
    return set.kind == ReceiverSet::Kind::far_field;
  }

  /** The contents of a Model, read and checked. */
  struct ModelData : ModelSettings
  {
    /** Ascending and distinct. */
    std::vector<double> frequencies;

    std::vector<Part>                     parts;
    std::shared_ptr<const Discretization> discretization;

    /** Indexed by Piece::surfaces. */
    std::vector<NamedSurface> surfaces;

    std::vector<NamedSource> sources;
    std::vector<ReceiverSet> receivers;

    /** Every entry, those that only the program reads too. */
    std::shared_ptr<ParameterFile> file;

    /** The notes go to the log once, however many frequencies are solved. */
    mutable std::atomic<bool> are_notes_told = false;

    Problem
    problem(double frequency) const;

    /** The sum of all sources. */
    IncidentField
    incident_field(Complex wavenumber) const;

    /** Whether a source or a surface makes sound. */
    bool
    is_driven() const;
  };

  /** Frequencies that differ relatively by less than this are the same. */
  constexpr double frequency_resolution = 1e-9;

  /** Ascending and distinct. */
  std::vector<double>
  parse_frequencies(const std::string &text);
} // namespace bragg::internal

#endif
