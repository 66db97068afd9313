#include <bragg/acoustics/elastic_interior.h>
#include <bragg/run/output/field_files.h>
#include <bragg/run/output/file.h>
#include <bragg/run/output/text.h>

#include <algorithm>

namespace bragg::internal::output
{
  namespace
  {
    using SurfaceFields = OutputSettings::SurfaceFields;

    /** At least one; of two or more, the first and the last are among them. */
    std::vector<double>
    evenly_spread(const std::vector<double> &frequencies, const std::size_t wanted)
    {
      const std::size_t count = std::min(wanted, frequencies.size());
      if (count <= 1)
        return {frequencies[frequencies.size() / 2]};
      std::vector<double> result;
      for (std::size_t i = 0; i < count; ++i)
        result.push_back(
          frequencies[(i * (frequencies.size() - 1) + (count - 1) / 2) / (count - 1)]);
      return result;
    }

    std::vector<double>
    surface_frequencies(const Job &job, const std::size_t bytes_per_frequency)
    {
      if (job.output.surface_fields == SurfaceFields::all)
        return job.data->frequencies;
      if (job.output.surface_fields == SurfaceFields::automatic)
        return evenly_spread(job.data->frequencies,
                             static_cast<std::size_t>(FieldFiles::automatic_surface_bytes) /
                               bytes_per_frequency);
      std::vector<double> listed = job.output.surface_frequencies;
      std::sort(listed.begin(), listed.end());
      listed.erase(std::unique(listed.begin(), listed.end()), listed.end());
      return listed;
    }
  } // namespace

  bool
  FieldFiles::Series::has(const double frequency) const
  {
    return std::binary_search(frequencies.begin(), frequencies.end(), frequency);
  }

  std::string
  FieldFiles::Series::file_name(const double frequency) const
  {
    return "fields/" + name + (frequency == 0 ? "" : '_' + number(frequency) + "Hz") +
           (n_pieces > 1 ? ".pvtu" : ".vtu");
  }

  FieldFiles::FieldFiles(const Job &job)
    : job(job)
    , steps(job.data->bands.empty() ? job.data->frequencies : std::vector<double>())
  {
    for (const Band &band : job.data->bands)
      steps.push_back(band.centre);
    const bool has_bands = !job.data->bands.empty();
    if (job.output.surface_fields != SurfaceFields::listed ||
        !job.output.surface_frequencies.empty())
      {
        if (has_bands || (job.only_receivers && has_fewer_receivers(*job.data)))
          all_series.push_back({"surface", "", {0}, {}});
        else
          {
            surface_bytes = SurfaceGrid{job, *job.expected_mesh}.field_bytes();
            all_series.push_back({"surface",
                                  "Surface",
                                  surface_frequencies(job, surface_bytes),
                                  {},
                                  job.groups.largest()});
          }
      }
    for (std::size_t s = 0; s < job.data->receivers.size(); ++s)
      if (const ReceiverSet &set = job.data->receivers[s]; !is_far_field(set))
        {
          all_series.push_back(
            {"receivers-" + file_name_text(set.name), "Receivers " + set.name, steps, s});
          if (has_bands)
            all_series.push_back(
              {"rating-" + file_name_text(set.name), "Receivers " + set.name, {0}, s});
        }
  }

  std::string
  FieldFiles::describe() const
  {
    if (surface_bytes == 0 && job.data->bands.empty() &&
        job.output.surface_fields == SurfaceFields::automatic)
      return "none, as the receivers are fewer than the sources and take their place; `Surface "
             "fields = all` solves for the sources";
    if (surface_bytes == 0)
      return "none";
    const std::size_t count        = all_series[0].frequencies.size();
    const bool        is_automatic = job.output.surface_fields == SurfaceFields::automatic;
    const std::string size =
      (is_automatic && job.interpolates() ? " unless interpolated, " : ", ") +
      byte_size(surface_bytes) + " each before compression";
    if (count == job.data->frequencies.size())
      return "at every frequency" + size;
    const std::string text = "at " + std::to_string(count) + " of " +
                             std::to_string(job.data->frequencies.size()) + " frequencies" + size;
    if (job.output.surface_fields == SurfaceFields::listed)
      return text;
    return text + ". They are evenly spread, because `Surface fields = auto` stops at " +
           byte_size(automatic_surface_bytes) + "; `all` or a list of frequencies writes others.";
  }

  std::vector<std::array<std::string, 2>>
  FieldFiles::collections() const
  {
    std::vector<std::array<std::string, 2>> result;
    for (const Series &series : all_series)
      result.push_back({series.name + ".pvd", series.title});
    return result;
  }

  std::vector<std::string>
  FieldFiles::file_names() const
  {
    std::vector<std::string> names;
    for (const Series &series : all_series)
      names.push_back(series.name + ".pvd");
    for (const Series &series : all_series)
      for (const double frequency : series.frequencies)
        {
          names.push_back(series.file_name(frequency));
          for (int rank = 0; rank < series.n_pieces && series.n_pieces > 1; ++rank)
            names.push_back(piece_path(series.file_name(frequency), rank));
        }
    return names;
  }

  void
  FieldFiles::write_frequency(const FrequencyResult &result, const SolvedField *field) const
  {
    const bool leads = field == nullptr || field->main.problem.discretization->team().rank == 0;
    for (const Series &series : all_series)
      if (job.data->bands.empty() && series.has(result.frequency) &&
          (series.set ? leads : field != nullptr))
        {
          const std::filesystem::path path =
            job.output.directory / series.file_name(result.frequency);
          const FieldLabel label{result.frequency, result.statistics.converged,
                                 result.quality.error_db,
                                 field && field->excitations.are_independent};
          if (series.set)
            write_receiver_field(path, job.data->receivers[*series.set],
                                 result.receivers[*series.set], label);
          else
            {
              std::vector<ComplexVector> pressures;
              for (SurfaceField &column : field->fields_on_surface())
                pressures.push_back(std::move(column.pressure));
              const auto &[problem, unknowns] = field->main;
              SurfaceGrid{job, *problem.discretization}.write(
                path, label, pressures,
                problem.has_solids() && !label.is_energy_sum ?
                  std::optional(surface_displacements(problem, unknowns.view())) :
                  std::nullopt);
            }
        }
  }

  void
  FieldFiles::write_bands(const BandResults &results) const
  {
    std::vector<bool> converged;
    for (std::size_t b = 0; b <= steps.size(); ++b)
      {
        const BandResult &band = b < steps.size() ? results.bands[b] : results.rating;
        const double      step = b < steps.size() ? steps[b] : 0;
        for (const Series &series : all_series)
          if (series.set && series.has(step))
            write_receiver_field(job.output.directory / series.file_name(step),
                                 job.data->receivers[*series.set], band.receivers[*series.set],
                                 {step, band.converged, band.levels[*series.set].error_db, true});
        converged.push_back(band.converged);
      }
    converged.pop_back();
    write_collections(converged);
  }

  void
  FieldFiles::write_collections(const std::vector<bool> &converged) const
  {
    for (const Series &series : all_series)
      {
        const auto data_set = [&](const double step) {
          return "<DataSet" + xml_attribute("timestep", number(step)) +
                 xml_attribute("file", series.file_name(step)) + "/>";
        };
        std::string data_sets = series.has(0) ? data_set(0) + '\n' : "";
        if (const std::filesystem::path path = job.output.directory / series.file_name(0);
            series.has(0) && !series.set && !exists(path))
          SurfaceGrid{job, *job.data->discretization}.write(path);
        for (std::size_t i = 0; i < converged.size(); ++i)
          if (series.has(steps[i]) &&
              (series.set || exists(job.output.directory / series.file_name(steps[i]))))
            data_sets += data_set(steps[i]) + (converged[i] ? "\n" : " <!-- not converged -->\n");
        if (!data_sets.empty())
          write_atomically(job.output.directory / (series.name + ".pvd"),
                           "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" "
                           "version=\"1.0\">\n<Collection>\n" +
                             data_sets + "</Collection>\n</VTKFile>\n");
      }
  }
} // namespace bragg::internal::output
