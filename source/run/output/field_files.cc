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
    return "fields/" + name + '_' + number(frequency) + "Hz.vtu";
  }

  FieldFiles::FieldFiles(const Job &job)
    : job(job)
  {
    if (job.output.surface_fields != SurfaceFields::listed ||
        !job.output.surface_frequencies.empty())
      all_series.push_back(
        {"surface",
         surface_frequencies(job,
                             surface.emplace(SurfaceGrid{job, *job.data->discretization}).field_bytes()),
         {}});
    for (std::size_t s = 0; s < job.data->receivers.size(); ++s)
      if (!is_far_field(job.data->receivers[s]))
        all_series.push_back(
          {"receivers-" + file_name_text(job.data->receivers[s].name), job.data->frequencies, s});
  }

  std::string
  FieldFiles::describe() const
  {
    if (!surface)
      return "none";
    const std::size_t count = all_series[0].frequencies.size();
    const std::string size  = ", " + byte_size(surface->field_bytes()) + " each before compression";
    if (count == job.data->frequencies.size())
      return "at every frequency" + size;
    const std::string text = "at " + std::to_string(count) + " of " +
                             std::to_string(job.data->frequencies.size()) + " frequencies" + size;
    if (job.output.surface_fields == SurfaceFields::listed)
      return text;
    return text + ". They are evenly spread, because `Surface fields = auto` stops at " +
           byte_size(automatic_surface_bytes) + "; `all` or a list of frequencies writes others.";
  }

  std::vector<std::string>
  FieldFiles::collection_names() const
  {
    std::vector<std::string> names;
    for (const Series &series : all_series)
      names.push_back(series.name + ".pvd");
    return names;
  }

  std::vector<std::string>
  FieldFiles::file_names() const
  {
    std::vector<std::string> names = collection_names();
    for (const Series &series : all_series)
      for (const double frequency : series.frequencies)
        names.push_back(series.file_name(frequency));
    return names;
  }

  void
  FieldFiles::write_frequency(const FrequencyResult &result,
                              const ComplexVector   &surface_pressure) const
  {
    for (const Series &series : all_series)
      if (series.has(result.frequency))
        {
          const std::filesystem::path path =
            job.output.directory / series.file_name(result.frequency);
          if (series.set)
            write_receiver_field(path, job.data->receivers[*series.set],
                                 result.receivers[*series.set], result);
          else
            surface->write(path, &result, surface_pressure);
        }
  }

  void
  FieldFiles::write_collections(const std::vector<bool> &converged) const
  {
    for (const Series &series : all_series)
      {
        std::string data_sets;
        for (std::size_t i = 0; i < converged.size(); ++i)
          if (series.has(job.data->frequencies[i]))
            data_sets += "<DataSet" + xml_attribute("timestep", number(job.data->frequencies[i])) +
                         xml_attribute("file", series.file_name(job.data->frequencies[i])) +
                         (converged[i] ? "/>\n" : "/> <!-- not converged -->\n");
        if (!data_sets.empty())
          write_atomically(job.output.directory / (series.name + ".pvd"),
                           "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" "
                           "version=\"1.0\">\n<Collection>\n" +
                             data_sets + "</Collection>\n</VTKFile>\n");
      }
  }
} // namespace bragg::internal::output
