#include <bragg/run/output/band_files.h>
#include <bragg/run/output/file.h>
#include <bragg/run/output/svg.h>
#include <bragg/run/output/text.h>

#include <algorithm>
#include <cstdio>

namespace bragg::internal::output
{
  using namespace svg;

  namespace
  {
    std::vector<std::size_t>
    rated_sets(const Job &job)
    {
      std::vector<std::size_t> sets;
      for (std::size_t s = 0; s < job.data->receivers.size(); ++s)
        if (!is_far_field(job.data->receivers[s]))
          sets.push_back(s);
      return sets;
    }

    std::string
    row(const Job &job, const BandResult &band, const std::size_t set)
    {
      return csv_text(job.data->receivers[set].name) + ',' +
             number(band.levels[set].insertion_loss_db) + ',' +
             number(band.levels[set].error_db, 6) + (band.converged ? ",1\n" : ",0\n");
    }

    /** The error is rounded up. */
    std::string
    rating_text(const BandResult &rating, const std::size_t set)
    {
      const auto [level, error] = rating.levels[set];
      if (std::isnan(level))
        return "no rating, as no sound is incident or every point is blocked";
      const int            digits = error < 0.01 ? 3 : 2;
      const double         unit   = std::pow(10., -digits);
      std::array<char, 80> text   = {};
      std::snprintf(text.data(), text.size(),
                    std::isnan(error) ? "%.*f dB(A), error not estimated" : "%.*f +/- %.*f dB(A)",
                    digits, level, digits, unit * std::ceil(error / unit));
      return text.data() + std::string(rating.converged ? "" : ", NOT CONVERGED");
    }

    std::string
    bar_plot(const Job &job, const BandResults &results)
    {
      const std::vector<std::size_t> sets  = rated_sets(job);
      const std::vector<Band>       &bands = job.data->bands;
      std::vector<double>            levels;
      for (const BandResult &band : results.bands)
        for (const std::size_t set : sets)
          {
            const auto [level, error] = band.levels[set];
            levels.insert(levels.end(), {level, level - error, level + error});
          }
      const Frame  frame{{-0.6, static_cast<double>(bands.size()) - 0.4, {}}, level_axis(levels)};
      const double width = 0.8 * (frame.x(1) - frame.x(0)) / static_cast<double>(sets.size());

      std::string content = frame.draw("Third octave (Hz)");
      std::string errors;
      std::string crosses;
      for (std::size_t b = 0; b < bands.size(); ++b)
        {
          const double centre = bands[b].centre;
          const double middle = frame.x(static_cast<double>(b));
          if (bands.size() <= 12 || bands[b].number % 3 == 0)
            content += label(middle, bottom + 20, "middle", number(centre));
          for (std::size_t s = 0; s < sets.size(); ++s)
            if (const auto [level, error] = results.bands[b].levels[sets[s]]; std::isfinite(level))
              {
                const double x = middle + width * (static_cast<double>(s) -
                                                   static_cast<double>(sets.size() - 1) / 2);
                content +=
                  path('M' + point(x - width / 2, frame.y(0)) + 'V' + number(frame.y(level), 5) +
                         'h' + number(width, 5) + 'V' + number(frame.y(0), 5) + 'z',
                       xml_attribute("fill", colour(s)));
                errors += error_bar(frame, x, level, error);
                crosses += results.bands[b].converged ? "" : cross(x, frame.y(level));
              }
        }
      content += path(errors, stroke("black", 1.5)) + path(crosses, stroke("red", 2));
      double y = legend_top;
      for (std::size_t s = 0; s < sets.size(); ++s, y += row_height)
        content +=
          key(y, colour(s),
              job.data->receivers[sets[s]].name + ": " + rating_text(results.rating, sets[s]));
      return document("Insertion loss by band", y, content);
    }
  } // namespace

  std::vector<std::string>
  band_file_names(const Job &job)
  {
    if (job.data->bands.empty() || rated_sets(job).empty())
      return {};
    return {"bands.csv", "rating.csv", "bands.svg"};
  }

  std::vector<std::string>
  write_band_files(const Job &job, const BandResults &results)
  {
    std::string              bands  = "band_hz,set,insertion_loss_db,error_db,converged\n";
    std::string              rating = "set,insertion_loss_dba,error_db,converged\n";
    std::vector<std::string> lines;
    for (std::size_t b = 0; b < results.bands.size(); ++b)
      for (const std::size_t set : rated_sets(job))
        bands += number(job.data->bands[b].centre) + ',' + row(job, results.bands[b], set);
    for (const std::size_t set : rated_sets(job))
      {
        rating += row(job, results.rating, set);
        lines.push_back("Insertion loss at " + job.data->receivers[set].name + ": " +
                        rating_text(results.rating, set));
      }
    if (const std::vector<std::string> names = band_file_names(job); !names.empty())
      {
        write_atomically(job.output.directory / names[0], bands);
        write_atomically(job.output.directory / names[1], rating);
        write_atomically(job.output.directory / names[2], bar_plot(job, results));
      }
    return lines;
  }
} // namespace bragg::internal::output
