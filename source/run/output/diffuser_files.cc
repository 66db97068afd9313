#include <bragg/model/excitations.h>
#include <bragg/model/receivers.h>
#include <bragg/run/output/diffuser_files.h>
#include <bragg/run/output/file.h>
#include <bragg/run/output/svg.h>
#include <bragg/run/output/text.h>

#include <algorithm>

namespace bragg::internal::output
{
  using namespace svg;

  namespace
  {
    /** To the normal. A point source counts as straight ahead. */
    double
    cosine_of(const Excitation &source, const Diffuser &diffuser)
    {
      return source.direction ? -dot(*source.direction, diffuser.normal) : 1;
    }

    std::string
    table(const Job                      &job,
          const std::vector<Excitation>  &sources,
          const std::vector<DiffuserRow> &rows)
    {
      std::string text = (job.data->bands.empty() ? "frequency_hz" : "band_hz") +
                         std::string(",source,index,x,y,z,scattering,diffusion,plate_diffusion,"
                                     "normalised_diffusion,converged\n");
      for (const DiffuserRow &row : rows)
        {
          const auto add = [&](const std::string &which, const Vector3 &direction,
                               const Vector3 &coefficients) {
            const auto [scattering, own, plate] = coefficients;
            text += number(row.frequency) + ',' + which;
            for (const double value : {direction.x, direction.y, direction.z, scattering, own,
                                       plate, (own - plate) / (1 - plate)})
              text += ',' + number(value);
            text += row.converged ? ",1\n" : ",0\n";
          };
          // For random incidence, scattering is weighted with the power that falls on the panel.
          constexpr Vector3 nowhere{not_a_number, not_a_number, not_a_number};
          Vector3           sums;
          double            power = 0;
          for (std::size_t j = 0; j < sources.size(); ++j)
            {
              const Vector3 own{row.values.scattering[j],
                                diffusion_coefficient(row.values.energies[j]),
                                diffusion_coefficient(row.values.plate_energies[j])};
              const double  cosine = cosine_of(sources[j], *job.data->diffuser);
              add(csv_text(sources[j].name) + ',' + std::to_string(j),
                  sources[j].direction.value_or(nowhere), own);
              sums += {cosine * own.x, own.y, own.z};
              power += cosine;
            }
          if (const auto count = static_cast<double>(sources.size()); count > 1)
            add("all,-1", nowhere, {sums.x / power, sums.y / count, sums.z / count});
        }
      return text;
    }

    /** Angles from the normal, and places in Diffuser::directions, within a plane through it. */
    std::vector<std::pair<double, std::size_t>>
    polar_cut(const Diffuser &diffuser, const ReceiverSet &set)
    {
      Vector3 sideways;
      for (const unsigned int i : diffuser.directions)
        if (const Vector3 part =
              set.points[i] - dot(set.points[i], diffuser.normal) * diffuser.normal;
            norm(part) > norm(sideways) + 1e-9)
          sideways = part;
      sideways = normalized(sideways);

      // About the spacing of the directions, if they fill the hemisphere.
      const double half_width = 1.3 / std::sqrt(diffuser.directions.size());
      std::vector<std::pair<double, std::size_t>> cut;
      for (std::size_t d = 0; d < diffuser.directions.size(); ++d)
        if (const Vector3 &direction = set.points[diffuser.directions[d]];
            std::abs(dot(direction, cross(diffuser.normal, sideways))) <= half_width)
          cut.emplace_back(std::atan2(dot(direction, sideways), dot(direction, diffuser.normal)),
                           d);
      std::sort(cut.begin(), cut.end());
      return cut;
    }

    /** A half circle for each row, with the levels that one source leaves. */
    std::string
    polar_plot(const Job &job, const std::size_t source, const std::vector<DiffuserRow> &rows)
    {
      constexpr double      radius    = 105;
      constexpr double      range     = 40;
      constexpr std::size_t most_rows = 24;
      const Diffuser       &diffuser  = *job.data->diffuser;
      const auto            cut       = polar_cut(diffuser, job.data->receivers[diffuser.set]);
      std::string           content;
      double                y = 0;
      for (std::size_t r = 0, place = 0; r < rows.size();
           r += 1 + (rows.size() - 1) / most_rows, ++place)
        {
          const double x = 135 + 245. * static_cast<double>(place % 3);
          y += place % 3 == 0 ? radius + 45 : 0;
          std::string grid = 'M' + point(x - radius, y - 25) + 'H' + number(x + radius) + 'M' +
                             point(x, y - 25) + 'v' + number(-radius);
          for (const double ring : {radius / 4, radius / 2, 3 * radius / 4, radius})
            grid += 'M' + point(x - ring, y - 25) + 'a' + point(ring, ring) + " 0 0 1 " +
                    point(2 * ring, 0);
          content += path(grid, stroke("#dddddd", 1)) +
                     label(x, y - 6, "middle",
                           hertz(rows[r].frequency) + (rows[r].converged ? "" : ", not converged"));

          const std::array curves = {&rows[r].values.plate_energies[source],
                                     &rows[r].values.energies[source]};
          const double     peak = std::max(*std::max_element(curves[0]->begin(), curves[0]->end()),
                                           *std::max_element(curves[1]->begin(), curves[1]->end()));
          for (unsigned int c = 0; c < 2; ++c)
            {
              std::string steps;
              for (const auto &[angle, d] : cut)
                {
                  const double length =
                    radius * std::max(0., 1 + 10 * std::log10((*curves[c])[d] / peak) / range);
                  steps += (steps.empty() ? 'M' : 'L') +
                           point(x + length * std::sin(angle), y - 25 - length * std::cos(angle));
                }
              content += path(steps, stroke(colour(1 - c), 1.5));
            }
        }
      content += key(y + 25, colour(0), "the panel") +
                 key(y + 45, colour(1), "a flat plate of its size") +
                 label(left, y + 65, "start",
                       "For source " + std::to_string(source) +
                         ", the nearest to the normal. The rings are 10 dB apart.");
      return document("Scattered level by direction", y + 80, content);
    }
  } // namespace

  std::vector<std::string>
  diffuser_file_names(const Job &job)
  {
    if (!job.data->diffuser)
      return {};
    return {"diffusion.csv", "diffusion.svg"};
  }

  void
  write_diffuser_files(const Job &job, const std::vector<DiffuserRow> &rows)
  {
    const std::vector<std::string> names = diffuser_file_names(job);
    if (names.empty())
      return;
    const std::vector<Excitation> sources =
      make_excitations(*job.data, job.data->problem(job.data->frequencies[0])).fields;
    const auto straightest = std::max_element(
      sources.begin(), sources.end(), [&](const Excitation &a, const Excitation &b) {
        return cosine_of(a, *job.data->diffuser) < cosine_of(b, *job.data->diffuser);
      });
    write_atomically(job.output.directory / names[0], table(job, sources, rows));
    write_atomically(job.output.directory / names[1],
                     polar_plot(job, straightest - sources.begin(), rows));
  }
} // namespace bragg::internal::output
