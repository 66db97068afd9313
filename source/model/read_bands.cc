#include <bragg/input/text_file.h>
#include <bragg/model/band_sampler.h>
#include <bragg/model/read_model.h>
#include <bragg/plugins/files.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    using plugins::Entries;
    using Levels = std::map<double, double>;

    double
    nominal_centre(const int number)
    {
      constexpr std::array<double, 10> hundreds = {100, 125, 160, 200, 250,
                                                   315, 400, 500, 630, 800};
      const int                        decade   = static_cast<int>(std::floor(number / 10.));
      const double                     power    = std::pow(10., std::abs(decade + 1));
      return decade < -1 ? hundreds[number - 10 * decade] / power :
                           hundreds[number - 10 * decade] * power;
    }

    /** The nearest band, and whether the frequency is its nominal or exact centre. */
    std::pair<int, bool>
    find_band(const double frequency)
    {
      const auto number = static_cast<int>(std::lround(10 * std::log10(frequency / 1000)));
      return {number, std::abs(frequency / nominal_centre(number) - 1) < 0.011};
    }

    int
    parse_band(const std::string_view text)
    {
      const double frequency = parse_number(text);
      if (frequency < 1 || frequency > 1e6)
        throw Error("Bands are given by their centres, from 1 to 1000000 Hz.");
      const auto [number, is_centre] = find_band(frequency);
      if (!is_centre)
        throw Error(number_text(frequency) +
                    " Hz is not the centre of a third octave. The nearest is " +
                    number_text(nominal_centre(number)) + " Hz.");
      return number;
    }

    /** After IEC 61672-1, without its constant. */
    double
    a_weighting(const double frequency)
    {
      const auto pole = [&](const double at) { return frequency * frequency + at * at; };
      return 20 * std::log10(std::pow(frequency, 4) /
                             (pole(20.6) * pole(12194) * std::sqrt(pole(107.7) * pole(737.9))));
    }

    /** Of EN 1793-3 and EN 16272-3, from 100 Hz. */
    Levels
    traffic_levels(const bool is_road)
    {
      constexpr std::array<double, 18> road = {-20, -20, -18, -16, -15, -14, -13, -12, -11,
                                               -9,  -8,  -9,  -10, -11, -13, -15, -16, -18};
      constexpr std::array<double, 18> rail = {-27, -25, -23, -21, -19, -17, -15, -13, -12,
                                               -11, -10, -9,  -9,  -9,  -9,  -10, -13, -17};
      Levels                           levels;
      for (int b = 0; b < 18; ++b)
        levels[nominal_centre(b - 10)] = (is_road ? road : rail)[b];
      return levels;
    }

    void
    weigh_bands(Section &top_level, ModelData &model)
    {
      const Entries entries(top_level.prm);
      const bool    is_traffic = entries.is("Spectrum", "road") || entries.is("Spectrum", "rail");
      std::map<int, double> levels;
      if (entries.is("Spectrum", "pink"))
        for (const Band &band : model.bands)
          levels[band.number] = a_weighting(1000 * std::pow(10., band.number / 10.));
      else
        for (const auto &[frequency, level] :
             is_traffic ? traffic_levels(entries.is("Spectrum", "road")) :
                          read_levels(top_level, "Spectrum", {"road", "rail", "pink"}, model.notes))
          if (const auto [number, is_centre] = find_band(frequency);
              !is_centre || !levels.emplace(number, level).second)
            top_level.refuse(
              "Spectrum", "The table's row for " + number_text(frequency) +
                            " Hz is not the one centre of a third octave. Give each band one row.");

      double total = 0;
      for (Band &band : model.bands)
        {
          if (levels.count(band.number) == 0)
            top_level.refuse(
              "Spectrum",
              "It has no level for the band of " + number_text(band.centre) + " Hz. " +
                (is_traffic ?
                   "It covers 100 to 5000 Hz: keep the Bands within that, or give a table." :
                   "Add it, or change the Bands."));
          total += band.weight = std::pow(10., levels[band.number] / 10);
        }
      for (Band &band : model.bands)
        band.weight /= total;
    }
  } // namespace

  std::vector<int>
  parse_bands(const std::string &text)
  {
    std::set<int> numbers;
    for (const std::string_view item : split_list(text, ','))
      {
        const std::vector<std::string_view> ends = split(item, ':');
        if (ends.empty() || ends.size() > 2 || parse_band(ends.back()) < parse_band(ends.front()))
          throw Error(in_quotes(item) +
                      " is neither a band nor a range first:last, such as 100:5000.");
        for (int number = parse_band(ends.front()); number <= parse_band(ends.back()); ++number)
          numbers.insert(number);
      }
    return {numbers.begin(), numbers.end()};
  }

  Levels
  read_levels(Section                        &section,
              const std::string              &entry,
              const std::vector<std::string> &keywords,
              std::vector<std::string>       &notes)
  {
    using plugins::Table;
    const std::filesystem::path file =
      locate_file(section.find(entry)->directory, section.prm.get(entry));
    if (std::error_code ignored; !std::filesystem::is_regular_file(file, ignored))
      section.refuse(entry, "There is no file " + file.string() +
                              ". Name a table of frequency and level, or give a keyword. " +
                              suggest_name(section.prm.get(entry), keywords));
    section.prm.set(entry, file.string());
    return section.read([&](const Entries &) {
      const Table table = plugins::read_table(
        file,
        {{"frequency",
          [](const Table::Heading &heading) {
            return heading.has("f freq frequency frequenz band centre center hz khz");
          }},
         {"level",
          [](const Table::Heading &heading) {
            return heading.has("level pegel l la lw lwa lp spl db dba gain");
          }}},
        1'000'000);
      notes.insert(notes.end(), table.notes.begin(), table.notes.end());
      Levels levels;
      for (std::size_t row = 0; row < table.lines.size(); ++row)
        {
          const double frequency = (table.headings[0].has("khz") ? 1e3 : 1) * table.columns[0][row];
          const double level     = table.columns[1][row];
          if (frequency <= 0 || std::abs(level) > 300)
            table.refuse("Give a positive frequency in hertz, and a level from -300 to 300 dB.",
                         row);
          if (levels.emplace(frequency, level).first->second != level)
            table.refuse(number_text(frequency) + " Hz has another level further up. Remove one.",
                         row);
        }
      return levels;
    });
  }

  void
  read_frequencies(Section &top_level, ModelData &model)
  {
    const bool has_bands =
      !top_level.prm.get("Bands").empty() && (top_level.prm.get("Frequencies").empty() ||
                                              !top_level.is_superseded("Bands", "Frequencies"));
    top_level.drop(has_bands ? "Frequencies" : "Bands", has_bands ? "Bands" : "Frequencies",
                   "Give Bands or Frequencies, not both.", model.notes);
    if (!has_bands)
      {
        top_level.drop("Spectrum", "Frequencies",
                       "It weights Bands. For Frequencies, give a source a Spectrum.", model.notes);
        model.frequencies = top_level.read([](const Entries &entries) {
          return parse_entry(entries, "Frequencies", parse_frequencies);
        });
        return;
      }

    const std::vector<int> numbers = top_level.read(
      [](const Entries &entries) { return parse_entry(entries, "Bands", parse_bands); });
    if (numbers.empty())
      top_level.refuse("Bands", "Give at least one band, such as 1000, or 100:5000.");
    for (const int number : numbers)
      model.bands.push_back({number, nominal_centre(number), 0});
    weigh_bands(top_level, model);
    const BandSampler sampler(numbers, false);
    for (const BandSampler::Place place : sampler.places())
      model.frequencies.push_back(BandSampler::frequency(place));
  }
} // namespace bragg::internal
