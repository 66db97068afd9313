#include <bragg/run/output/text.h>
#include <bragg/run/summary.h>

#include <deal.II/base/utilities.h>

#include <algorithm>

namespace bragg::internal
{
  using namespace output;

  namespace
  {
    std::size_t
    count_receivers(const Job &job)
    {
      std::size_t count = 0;
      for (const ReceiverSet &set : job.data->receivers)
        count += set.points.size();
      return count;
    }

    std::size_t
    count_elements(const Structure &structure)
    {
      std::size_t count = 0;
      for (const Piece &piece : structure.pieces)
        count += piece.elements.size() * piece.sites.size();
      return count;
    }

    /** What the process holds now, and the greater of the solve and the work that follows it. */
    double
    predicted_peak_bytes(const Job &job, const SolvePrediction &prediction)
    {
      // The code of the numerical libraries that is yet to be paged in, and their buffers.
      constexpr double library_bytes = 15e6;

      const std::size_t per_receiver = 2 * sizeof(Vector3) + sizeof(FieldValue) +
                                       2 * sizeof(Complex) +
                                       (job.output.particle_velocity ? sizeof(ComplexVector3) : 0);
      const std::size_t per_unknown = 4 * sizeof(Complex);
      const double      own_share   = static_cast<double>(job.expected_mesh->most_own_dofs()) /
                               static_cast<double>(job.expected_mesh->n_dofs());
      const double evaluation =
        count_receivers(job) * per_receiver +
        own_share *
          (job.expected_mesh->n_dofs() * per_unknown +
           3 * (job.expected_store_bytes - job.expected_mesh->n_dofs() * sizeof(Complex)));

      dealii::Utilities::System::MemoryStats kilobytes = {};
      dealii::Utilities::System::get_memory_stats(kilobytes);
      return std::max(1024. * kilobytes.VmHWM, 1024. * kilobytes.VmRSS + library_bytes +
                                                 std::max(prediction.peak_bytes, evaluation));
    }

    std::string
    describe_frequencies(const std::vector<double> &frequencies)
    {
      if (frequencies.size() == 1)
        return hertz(frequencies[0]);
      return std::to_string(frequencies.size()) + ", from " + number(frequencies.front()) + " to " +
             hertz(frequencies.back());
    }
  } // namespace

  void
  log_summary(const Job             &job,
              const SolvePrediction &prediction,
              const FieldFiles      &field_files,
              Log                   &log)
  {
    const Discretization &discretization = *job.expected_mesh;
    const Lattice        &lattice        = job.data->lattice;
    const auto            cells          = [&](const unsigned int d) {
      return lattice.is_infinite[d] ? "infinite" : std::to_string(lattice.cells[d]);
    };
    const double highest = job.data->frequencies.back();
    const double per_wavelength =
      job.data->medium.speed_of_sound / highest / discretization.largest_element_size();

    log.write("");
    std::vector<double> centres;
    for (const Band &band : job.data->bands)
      centres.push_back(band.centre);
    log.write(centres.empty() ?
                "Frequencies:             " + describe_frequencies(job.data->frequencies) :
                "Bands:                   " + describe_frequencies(centres));
    log.write("Lattice:                 " + cells(0) + " x " + cells(1) + " x " + cells(2) +
              (lattice.is_ring() ? ", a ring" : (lattice.is_turned() ? ", an arc" : "")));
    log.write("Unknowns:                " + std::to_string(discretization.n_dofs()) + ", on " +
              std::to_string(count_elements(discretization.structure)) + " elements" +
              (job.data->accuracy ? ", as the first guess for the highest frequency" :
                                    " of degree " + std::to_string(job.data->degree)));
    if (job.data->accuracy)
      log.write("Accuracy:                " + number(*job.data->accuracy) + " dB");
    else
      log.write("Elements per wavelength: " + number(per_wavelength, 3) + " or more, at " +
                hertz(highest));
    log.write(
      "Method:                  " + method_names[static_cast<std::size_t>(prediction.method)] +
      ", at " + number(highest, 6) + " Hz");
    log.write("Receivers:               " + std::to_string(count_receivers(job)));
    log.write("Surface fields:          " + field_files.describe());
    log.write("Predicted peak memory:   " + byte_size(predicted_peak_bytes(job, prediction)));
    log.write("");
  }
} // namespace bragg::internal
