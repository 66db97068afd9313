#include <bragg/base/text.h>
#include <bragg/elasticity/elastic_part.h>
#include <bragg/error.h>
#include <bragg/input/parameter_file.h>
#include <bragg/model/excitations.h>
#include <bragg/model/identity.h>

#include <algorithm>
#include <cstring>

namespace bragg::internal
{
  namespace
  {
    /** Unlike std::hash and boost::hash, it stays the same from one release to the next. */
    class Hash
    {
    public:
      template <typename... Values>
      Hash &
      add(const Values &...values)
      {
        (add_one(values), ...);
        return *this;
      }

      std::uint64_t value = 1;

    private:
      void
      mix(const std::uint64_t word)
      {
        constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;
        value                                = (value ^ word) * golden_ratio + 1;
        value ^= value >> 32;
      }

      /** Rounds to 12 digits: the last bits of a sine depend on the processor. */
      void
      add_one(double number)
      {
        constexpr int dropped_bits = 12;
        std::uint64_t bits         = 0;
        number += 0.;
        std::memcpy(&bits, &number, sizeof(bits));
        mix((bits + (1U << (dropped_bits - 1))) >> dropped_bits);
      }

      void
      add_one(const Complex &number)
      {
        add(number.real(), number.imag());
      }

      void
      add_one(const Vector3 &vector)
      {
        add(vector.x, vector.y, vector.z);
      }

      void
      add_one(const std::string &text)
      {
        for (const char character : text)
          mix(static_cast<unsigned char>(character));
        mix(0);
      }

      template <typename Value>
      void
      add_one(const std::optional<Value> &optional)
      {
        add(optional.has_value(), optional.value_or(Value()));
      }
    };

    std::uint64_t
    hash_geometry(const Structure &structure)
    {
      Hash hash;
      for (const Piece &piece : structure.pieces)
        {
          hash.add(piece.elements.size(), piece.sites.size());
          for (const Element &element : piece.elements)
            {
              hash.add(element.shape == Shape::triangle, element.degree);
              for (const Vector3 &node : element.nodes)
                hash.add(node);
            }
          for (const unsigned int site : piece.sites)
            hash.add(structure.lattice.position(site));
        }
      const Lattice &lattice = structure.lattice;
      if (lattice.is_turned())
        hash.add(lattice.turn, normalized(lattice.vectors[2]));
      for (unsigned int d = 0; d < 3; ++d)
        if (lattice.is_infinite[d])
          hash.add(lattice.vectors[d]);
      return hash.value;
    }

    /** The entries that are off their defaults, but for @p ignored ones. */
    std::uint64_t
    hash_entries(const Section &section, const std::vector<std::string> &ignored = {})
    {
      std::set<std::string> lines;
      for (const Declaration &declaration : list_declarations(section.prm))
        if (const std::string value = canonical_text(section.prm.get(declaration.entry));
            value != canonical_text(declaration.default_value) &&
            !find_name(declaration.entry, ignored) && !section.is_dropped(declaration.entry))
          lines.insert(declaration.entry + '=' + value);
      Hash hash;
      for (const std::string &line : lines)
        hash.add(line);
      return hash.value;
    }

    std::string
    hash_solid(const ElasticPart &part, const double frequency)
    {
      const ElasticMaterial material = part.material(frequency);
      Hash                  hash;
      hash.add(material.modulus, material.poisson_ratio, material.density, part.clamps_contacts);
      for (const VolumeCell &cell : part.mesh.cells)
        for (const Vector3 &node : cell.nodes)
          hash.add(node);
      for (const VolumeMesh::Side &side : part.mesh.boundary)
        hash.add(part.mesh[side].is_clamped);
      return std::to_string(hash.value);
    }

    /** By element, so that neither the surfaces' names nor their order matter. */
    std::uint64_t
    hash_surfaces(const ModelData &model, const double frequency)
    {
      const Problem problem = model.problem(frequency);
      Hash          hash;
      for (const Piece &piece : model.discretization->structure.pieces)
        for (const unsigned int surface : piece.surfaces)
          {
            const SurfaceCondition &condition = problem.surfaces[surface];
            hash.add(condition.admittance, condition.velocity, condition.pressure);
            if (const Wetting wetting = problem.wettings[surface];
                wetting.front > 0 || wetting.back)
              hash.add(wetting.front, wetting.back, condition.sheet_impedance);
          }
      for (std::size_t r = 0; r < model.regions.size(); ++r)
        if (const Region &region = problem.regions[r]; region.solid)
          hash.add(hash_solid(*region.solid, frequency));
        else
          hash.add(region.wavenumber, region.relative_density, std::string());
      if (model.ground_admittance)
        hash.add(model.ground_admittance(frequency));
      return hash.value;
    }

    /** The field is analytic, so samples on the surface tell sources apart, plugins too. */
    std::uint64_t
    hash_incident_field(const ModelData &model, const double frequency)
    {
      constexpr std::size_t samples_per_piece = 64;
      const Structure      &structure         = model.discretization->structure;
      const Excitations     excitations       = make_excitations(model, model.problem(frequency));
      Hash                  hash;
      if (excitations.are_independent)
        hash.add(excitations.fields.size(), excitations.lines.size());
      for (const Excitation &excitation : excitations.fields)
        for (const Piece &piece : structure.pieces)
          for (std::size_t i = 0; i < samples_per_piece; ++i)
            {
              const Element &element =
                piece.elements[i * piece.elements.size() / samples_per_piece];
              const unsigned int site = piece.sites[i * piece.sites.size() / samples_per_piece];
              const FieldValue   field =
                excitation.incident ?
                    excitation.incident(structure.lattice.frame(site)(element.nodes[0])) :
                    FieldValue();
              hash.add(field.value, field.gradient[0], field.gradient[1], field.gradient[2]);
            }
      return hash.value;
    }

    /** Format 1 listed the settings that there were, and had no attenuation. */
    void
    use_settings_of_format_1(const ModelData &model, Fingerprint &hashes)
    {
      const Coupling::Rule         rule      = model.coupling.rule;
      const OperatorSettings      &operators = model.solver.operators;
      const std::optional<Ground> &ground    = model.ground;
      hashes[0] =
        model.accuracy ?
          0 :
          Hash()
            .add(model.degree, rule == Coupling::Rule::automatic,
                 rule == Coupling::Rule::fixed ? std::optional(model.coupling.value) : std::nullopt)
            .value;
      hashes[2] = model.medium.attenuation || model.medium.boundary_layers ?
                    0 :
                    Hash().add(model.medium.speed_of_sound, model.medium.density).value;
      hashes[3] =
        ground ?
          Hash().add(ground->normal, ground->height({}), ground->reflection_coefficient).value :
          0;
      hashes[6] = Hash()
                    .add(model.tolerance, method_names[static_cast<std::size_t>(operators.method)],
                         preconditioner_names[static_cast<std::size_t>(operators.preconditioner)],
                         operators.truncation_number, operators.near_truncation_number)
                    .value;
    }

    /** Zero where a table does not reach: then the model is not the one that was solved there. */
    std::uint64_t
    unless_undefined(std::uint64_t (*hash)(const ModelData &, double),
                     const ModelData &model,
                     const double     frequency)
    {
      try
        {
          return hash(model, frequency);
        }
      catch (const Error &)
        {
          return 0;
        }
    }
  } // namespace

  Fingerprinter::Fingerprinter(const ModelData &model)
    : model(model)
    , geometry(hash_geometry(model.discretization->structure))
  {
  }

  Fingerprint
  Fingerprinter::operator()(const double frequency, const unsigned int format_version) const
  {
    // The limits on steps, memory and ranks decide whether a solution is found, not which. Nor does
    // the Accuracy count where the stored companion tells whether a solution meets it.
    ParameterFile &file   = *model.file;
    Fingerprint    hashes = {hash_entries(file["Discretization"], {"Accuracy", "Estimate"}),
                             geometry,
                             hash_entries(file["Medium"]),
                             hash_entries(file["Ground"], {"Surface"}),
                             unless_undefined(hash_surfaces, model, frequency),
                             unless_undefined(hash_incident_field, model, frequency),
                             hash_entries(file["Solver"], {"Max steps", "Memory limit",
                                                           "Ranks per frequency", "Tolerance"})};
    hashes[0] +=
      Hash()
        .add(model.accuracy.has_value(), model.is_estimated ? 0 : model.accuracy.value_or(0))
        .value;
    hashes[6] += Hash().add(model.accuracy && !model.is_tolerance_set ? 0 : model.tolerance).value;
    if (format_version == 1)
      use_settings_of_format_1(model, hashes);
    return hashes;
  }

  std::string
  canonical_text(const std::string &value)
  {
    std::vector<std::string> items;
    for (const std::string_view item : split(value, ','))
      {
        const std::optional<double> number = to_number(item);
        items.push_back(number ? std::to_string(Hash().add(*number).value) : folded(item));
      }

    // A complex number may lack its imaginary part.
    if (items.size() == 2 && items[1] == canonical_text("0"))
      items.pop_back();
    return joined(items);
  }

  std::string
  first_difference(const Fingerprint &a, const Fingerprint &b)
  {
    constexpr std::array<const char *, std::tuple_size_v<Fingerprint>> aspects = {
      "the degree or the coupling",
      "the geometry or its mesh, which with a fixed degree and `Divisions = auto` follows the "
      "highest frequency",
      "the medium",
      "the ground",
      "the surfaces or materials",
      "the sources",
      "the solver's settings"};
    const auto place = std::mismatch(a.begin(), a.end(), b.begin()).first;
    return place == a.end() ? "" : aspects[place - a.begin()];
  }
} // namespace bragg::internal
