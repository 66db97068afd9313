#include <bragg/model/read_model.h>

namespace bragg::internal
{
  namespace
  {
    using plugins::Entries;

    /** The absorption of air in decibels per kilometre, after ISO 9613-1. */
    std::function<double(double)>
    air_attenuation(const double celsius, const double humidity, const double pascals)
    {
      const double kelvin   = celsius + 273.15;
      const double t        = kelvin / 293.15;
      const double pressure = pascals / 101325;
      const double vapour =
        humidity * std::pow(10., 4.6151 - 6.8346 * std::pow(273.16 / kelvin, 1.261)) / pressure;

      // The relaxation frequencies.
      const double oxygen = pressure * (24 + 40400 * vapour * (0.02 + vapour) / (0.391 + vapour));
      const double nitrogen =
        pressure / std::sqrt(t) * (9 + 280 * vapour * std::exp(-4.170 * (1 / std::cbrt(t) - 1)));
      return [=](const double frequency) {
        const double square = frequency * frequency;
        const double relaxation =
          0.01275 * std::exp(-2239.1 / kelvin) / (oxygen + square / oxygen) +
          0.1068 * std::exp(-3352 / kelvin) / (nitrogen + square / nitrogen);
        return 8686 * square *
               (1.84e-11 * std::sqrt(t) / pressure + std::pow(t, -2.5) * relaxation);
      };
    }

    double
    number_within(const Entries     &entries,
                  const std::string &entry,
                  const double       least,
                  const double       most,
                  const std::string &unit)
    {
      const double value = entries.number(entry);
      if (value < least || value > most)
        entries.refuse(entry, "Give it in " + unit + ", from " + number_text(least) + " to " +
                                number_text(most) + ".");
      return value;
    }
  } // namespace

  BoundaryLayers
  read_transport(Section &section)
  {
    return section.read([&](const Entries &entries) {
      if (entries.number("Heat capacity ratio") < 1)
        entries.refuse("Heat capacity ratio", "It is at least 1: 1.4 for air, and 1 for water.");
      return BoundaryLayers{entries.positive_number("Viscosity"),
                            entries.positive_number("Prandtl number"),
                            entries.number("Heat capacity ratio")};
    });
  }

  Medium
  read_medium(Section &section, std::vector<std::string> &notes)
  {
    const bool is_air = Entries(section.prm).is("Attenuation", "air");
    if (!is_air)
      for (const char *entry : {"Temperature", "Humidity", "Ambient pressure"})
        section.drop(entry, "Attenuation", "Remove it, or add 'set Attenuation = air'.", notes);

    const BoundaryLayers transport = read_transport(section);
    return section.read([&](const Entries &entries) {
      Medium medium{entries.positive_number("Speed of sound"), entries.positive_number("Density")};
      if (section.prm.get_bool("Boundary layers"))
        medium.boundary_layers = transport;
      if (is_air)
        {
          const double celsius = number_within(entries, "Temperature", -70, 100, "degrees Celsius");
          const double humidity = number_within(entries, "Humidity", 0, 100, "per cent");
          medium.attenuation    = air_attenuation(
               celsius, humidity, number_within(entries, "Ambient pressure", 1e3, 2e5, "pascals"));
          if (celsius < -20 || celsius > 50)
            notes.emplace_back("Warning: the absorption of air is known to 10 % only from -20 to "
                               "50 degrees Celsius.");
          if (humidity > 0 && humidity <= 1)
            notes.push_back("Warning: Medium/Humidity is in per cent, so " + number_text(humidity) +
                            " is very dry air.");
        }
      else if (const double constant = entries.number("Attenuation"); constant > 0)
        medium.attenuation = [constant](double) { return constant; };
      else if (constant < 0)
        entries.refuse("Attenuation", "It would amplify. Give a positive value in dB/km, or air.");
      return medium;
    });
  }
} // namespace bragg::internal
