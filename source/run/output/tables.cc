#include <bragg/run/output/tables.h>
#include <bragg/run/output/text.h>

#include <algorithm>

namespace bragg::internal::output
{
  namespace
  {
    /** Rows on their way to a file, in chunks. */
    class Rows
    {
    public:
      explicit Rows(File &file)
        : file(file)
      {
      }

      template <typename... Fields>
      void
      add(const Fields &...fields)
      {
        ((add_field(fields), text += ','), ...);
      }

      void
      end_row()
      {
        constexpr std::size_t chunk_size = 1 << 20;
        text.back()                      = '\n';
        if (text.size() > chunk_size)
          flush();
      }

      void
      flush()
      {
        file.append(text);
        text.clear();
      }

    private:
      void
      add_field(const std::string &value)
      {
        text += value;
      }

      void
      add_field(const bool value)
      {
        text += value ? '1' : '0';
      }

      void
      add_field(const std::size_t value)
      {
        text += std::to_string(value);
      }

      void
      add_field(const double value)
      {
        append_number(text, value, result_digits);
      }

      void
      add_field(const Complex &value)
      {
        add(value.real());
        add_field(value.imag());
      }

      void
      add_field(const Vector3 &value)
      {
        add(value.x, value.y);
        add_field(value.z);
      }

      File       &file;
      std::string text;
    };

    /** Calls @p write with each near or far set, its values and the first two fields of a row. */
    template <typename Function>
    void
    for_each_set(const Job             &job,
                 const FrequencyResult &result,
                 const bool             in_far_field,
                 const Function        &write)
    {
      for (std::size_t s = 0; s < job.data->receivers.size(); ++s)
        if (is_far_field(job.data->receivers[s]) == in_far_field)
          write(job.data->receivers[s], result.receivers[s],
                number(result.frequency) + ',' + csv_text(job.data->receivers[s].name));
    }

    void
    add_receivers(Rows &rows, const Job &job, const FrequencyResult &result)
    {
      for_each_set(
        job, result, false,
        [&](const ReceiverSet &set, const ReceiverValues &values, const std::string &key) {
          for (std::size_t i = 0; i < set.points.size(); ++i)
            {
              const Complex &pressure = values.pressure[i];
              rows.add(key, i, set.points[i], pressure, values.incident[i],
                       sound_pressure_level(values.energy[i]), set.is_blocked[i],
                       result.statistics.converged);
              if (job.output.particle_velocity)
                {
                  const ComplexVector3 &velocity = values.velocity[i];
                  rows.add(velocity[0], velocity[1], velocity[2], intensity(pressure, velocity));
                }
              rows.add(sound_pressure_level(values.incident_energy[i]));
              rows.end_row();
            }
        });
    }

    void
    add_far_field(Rows &rows, const Job &job, const FrequencyResult &result)
    {
      for_each_set(
        job, result, true,
        [&](const ReceiverSet &set, const ReceiverValues &values, const std::string &key) {
          double strongest = 0;
          for (const double energy : values.energy)
            strongest = std::fmax(strongest, energy);
          for (std::size_t i = 0; i < set.points.size(); ++i)
            {
              const Vector3 &direction = set.points[i];
              const double   energy    = values.energy[i];
              const double   incident  = values.incident_energy[i];
              rows.add(key, i, direction, std::atan2(direction.y, direction.x) * 180 / pi,
                       std::atan2(direction.z, std::hypot(direction.x, direction.y)) * 180 / pi,
                       values.pressure[i], sound_pressure_level(energy),
                       10 * std::log10(energy / strongest),
                       incident > 0 ? 10 * std::log10(energy / incident) : std::nan(""),
                       set.is_blocked[i], result.statistics.converged);
              rows.end_row();
            }
        });
    }

    void
    add_insertion_loss(Rows &rows, const Job &job, const FrequencyResult &result)
    {
      for_each_set(
        job, result, false,
        [&](const ReceiverSet &set, const ReceiverValues &values, const std::string &key) {
          rows.add(key, insertion_loss(set, values), result.statistics.converged);
          rows.end_row();
        });
    }

    void
    add_absorption(Rows &rows, const Job &job, const FrequencyResult &result)
    {
      const std::vector<std::string> names = job.data->part_names();
      for (std::size_t p = 0; p < result.absorbed_powers.size(); ++p)
        {
          rows.add(number(result.frequency), csv_text(names[p]), result.absorbed_powers[p],
                   result.statistics.converged);
          rows.end_row();
        }
    }

    void
    add_statistics(Rows &rows, const Job & /*job*/, const FrequencyResult &result)
    {
      const SolveStatistics &statistics = result.statistics;
      rows.add(result.frequency, method_names[static_cast<std::size_t>(statistics.method)],
               result.quality.n_unknowns, std::size_t{statistics.iterations}, statistics.residual,
               statistics.converged);
      for (const double cost :
           {statistics.assembly_seconds, statistics.product_seconds, statistics.solve_seconds,
            result.field_seconds, static_cast<double>(statistics.operator_bytes) / 1e6})
        rows.add(number(cost, 6));
      rows.add(result.is_reused, number(result.quality.error_db, 6),
               number(result.quality.estimate_seconds, 6), result.quality.is_interpolated,
               number(result.quality.interpolation_db, 6), result.n_ranks,
               number(result.peak_bytes / 1e6, 6));
      rows.end_row();
    }

    struct Layout
    {
      std::string file_name;
      std::string header;
      void (*add_rows)(Rows &, const Job &, const FrequencyResult &);
    };

    std::vector<Layout>
    layouts(const Job &job)
    {
      const std::string velocity_columns =
        job.output.particle_velocity ?
          ",vx_re,vx_im,vy_re,vy_im,vz_re,vz_im,intensity_x,intensity_y,intensity_z" :
          "";
      std::vector<Layout> result = {
        {"receivers.csv",
         "frequency_hz,set,index,x,y,z,p_re,p_im,p_inc_re,p_inc_im,spl_db,blocked,converged" +
           velocity_columns + ",spl_inc_db",
         add_receivers},
        {"insertion_loss.csv", "frequency_hz,set,insertion_loss_db,converged", add_insertion_loss}};
      if (std::any_of(job.data->receivers.begin(), job.data->receivers.end(), is_far_field))
        result.push_back({"far_field.csv",
                          "frequency_hz,set,index,x,y,z,azimuth_deg,elevation_deg,f_re,f_im,"
                          "spl_at_1m_db,directivity_db,target_strength_db,blocked,converged",
                          add_far_field});
      if (job.data->may_absorb)
        result.push_back(
          {"absorption.csv", "frequency_hz,part,absorbed_power_w,converged", add_absorption});
      // Last, so that a row in it vouches for the other tables even after a kill.
      result.push_back({"statistics.csv",
                        "frequency_hz,method,unknowns,iterations,residual,converged,assembly_s,"
                        "matvec_s,solve_s,field_s,operator_mb,reused,error_db,estimate_s,"
                        "interpolated,interpolation_db,ranks,peak_mb",
                        add_statistics});
      return result;
    }
  } // namespace

  Tables::Tables(const Job &job)
    : job(job)
  {
    for (const Layout &layout : layouts(job))
      files.emplace_back(job.output.directory / layout.file_name).append(layout.header + '\n');
  }

  void
  Tables::append(const FrequencyResult &result)
  {
    std::vector<std::pair<File *, std::size_t>> sizes_before;
    try
      {
        auto file = files.begin();
        for (const Layout &layout : layouts(job))
          {
            sizes_before.emplace_back(&*file, file->size());
            Rows rows(*file++);
            layout.add_rows(rows, job, result);
            rows.flush();
          }
      }
    catch (...)
      {
        for (const auto &[file, size] : sizes_before)
          file->shrink(size);
        throw;
      }
  }

  void
  Tables::close()
  {
    for (File &file : files)
      file.close();
  }

  std::vector<std::string>
  Tables::file_names(const Job &job)
  {
    std::vector<std::string> names;
    for (const Layout &layout : layouts(job))
      names.push_back(layout.file_name);
    return names;
  }
} // namespace bragg::internal::output
