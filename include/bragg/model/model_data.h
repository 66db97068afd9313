#ifndef bragg_model_model_data_h
#define bragg_model_model_data_h

#include <bragg/model/settings.h>

#include <atomic>

namespace bragg::internal
{
  struct ModelData;
  struct Patches;
  struct BandPath;

  struct NamedSurface
  {
    std::string name;

    /** The condition at a frequency in hertz. */
    std::function<SurfaceCondition(double)> condition;
  };

  /** A part that sound enters. */
  struct NamedRegion
  {
    /** Among ModelData::parts. */
    std::size_t part = 0;

    /** At a frequency in hertz. */
    std::function<Region(double)> properties;

    /** Null for a fluid. */
    std::shared_ptr<ElasticPart> solid;
  };

  struct NamedSource
  {
    std::string name;

    /** With its amplitude. Empty if the source has members. */
    std::function<IncidentField(const GreensFunction &)> field;

    std::optional<Vector3> position;
    std::optional<Vector3> direction   = {};
    bool                   is_silent   = false;
    bool                   is_coherent = true;

    /** Whether it is a monopole or a plane wave, or made of such. */
    bool is_elementary = false;

    /** Multiplies the amplitude at a frequency in hertz. May be empty. */
    std::function<double(double)> gain = {};

    /** The independent sources that it consists of, given a count that they may follow. */
    std::function<std::vector<NamedSource>(unsigned int)> members             = {};
    bool                                                  has_automatic_count = false;
  };

  /** A third octave. */
  struct Band
  {
    /** 0 for that of 1 kHz. */
    int number = 0;

    /** The nominal one, in hertz. */
    double centre = 0;

    /** Its share of the A-weighted energy in all of the model's bands. */
    double weight = 0;
  };

  /** A panel whose far field is compared with that of a flat plate. */
  struct Diffuser
  {
    Vector3 normal;

    /** The set of receivers, and those of its directions that lie in front. */
    std::size_t               set = 0;
    std::vector<unsigned int> directions;

    std::shared_ptr<const ModelData> plate;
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
    /** Ascending and distinct. With bands, these are only the first of those to be solved. */
    std::vector<double> frequencies;
    std::vector<Band>   bands;

    std::vector<Part> parts;

    /** The mesh as drawn. It is solved on only if no accuracy is in force. */
    std::shared_ptr<const Discretization> discretization;

    /** Null unless there is an accuracy or an estimate. */
    std::shared_ptr<const Patches> patches;

    /** Of an impedance ground, at a frequency in hertz. */
    std::function<Complex(double)> ground_admittance;

    /** Indexed by Wetting::declared. */
    std::vector<NamedSurface> surfaces;
    Interiors                 interiors;

    /** Regions 1, 2, ... */
    std::vector<NamedRegion> regions;

    /** Whether a wetted one has a velocity or a pressure at some frequency. */
    bool has_driven_surface = false;

    /** Whether some part has an admittance, a sheet, a material or boundary layers. */
    bool may_absorb = false;

    std::vector<NamedSource> sources;
    std::vector<ReceiverSet> receivers;

    std::optional<Diffuser> diffuser;

    /** On an infinite lattice: that of the plane waves, or else whether there are point sources. */
    Vector3 bloch_direction;
    bool    has_stretch = false;

    /** If set, modes are wanted, and the frequencies are only the ends of the range that is
     * searched. */
    std::shared_ptr<const BandPath> band_path;

    /** Where the error is estimated: the receivers, a sample of them, or points on the surface. */
    std::vector<ReceiverSet> probes;
    bool                     probes_are_receivers  = false;
    bool                     probes_are_on_surface = false;

    /** Every entry, those that only the program reads too. */
    std::shared_ptr<ParameterFile> file;

    /** The notes go to the log once, however many frequencies are solved. */
    mutable std::atomic<bool> are_notes_told = false;

    Problem
    problem(double frequency) const;

    Problem
    problem(double                                       frequency,
            const std::shared_ptr<const Discretization> &mesh,
            double                                       own_tolerance) const;


    /** Whether a source or a surface makes sound. */
    bool
    is_driven() const;

    /** Each once, though a part with both solids and sheets is two of `parts`. */
    std::vector<std::string>
    part_names() const;
  };

  /** Frequencies that differ relatively by less than this are the same. */
  constexpr double frequency_resolution = 1e-9;

  /** Ascending and distinct. */
  std::vector<double>
  parse_frequencies(const std::string &text);
} // namespace bragg::internal

#endif
