#include <bragg/model/band_study.h>
#include <bragg/model/frequency_solver.h>
#include <bragg/rating.h>

namespace bragg
{
  Rating
  rate(const Model &model, const Solver::AdditionalData &additional_data)
  {
    using namespace internal;
    const std::shared_ptr<const ModelData> data = model.data();
    if (data->bands.empty())
      throw Error("A rating needs the entry Bands in place of Frequencies, such as 100:5000.");

    BandStudy study(*data);
    for (auto requests = study.next_requests(); !requests.empty(); requests = study.next_requests())
      for (const auto &[frequency, accuracy] : requests)
        {
          Solver::AdditionalData own = additional_data;
          own.accept_unconverged = own.only_receivers = true;
          own.level_accuracy                          = accuracy;
          const bragg::Solution solution              = Solver(model, frequency, own).solve();
          const auto            plate                 = data->diffuser ?
                                                          FrequencySolver(data->diffuser->plate, frequency,
                                                                          data->diffuser->plate->solver, {accuracy})
                                 .solve() :
                                                          nullptr;
          study.add(make_result(solution.data(), plate.get(), false));
        }

    const BandResults results = study.results();
    Rating            rating;
    rating.is_accurate = results.is_accurate && results.rating.converged;
    if (!rating.is_accurate && !additional_data.accept_unconverged)
      throw Error("The rating misses Discretization/Accuracy, or a solve did not converge. Raise "
                  "Solver/Memory limit or Max steps, or allow a larger error.");
    for (std::size_t s = 0; s < data->receivers.size(); ++s)
      {
        const auto level_of = [&](const BandResult &band) {
          const BandResult::Level level =
            is_far_field(data->receivers[s]) ? BandResult::Level() : band.levels[s];
          return Rating::Level{level.insertion_loss_db, level.error_db, band.receivers[s].energy};
        };
        Rating::Set &set = rating.sets.emplace_back(
          Rating::Set{data->receivers[s].name, {}, level_of(results.rating)});
        for (const BandResult &band : results.bands)
          set.bands.push_back(level_of(band));
      }
    for (std::size_t b = 0; b < data->bands.size(); ++b)
      {
        rating.band_centres.push_back(data->bands[b].centre);
        const DiffuserValues &values = results.bands[b].diffuser;
        if (data->diffuser)
          rating.diffuser.emplace_back();
        for (std::size_t j = 0; j < values.scattering.size(); ++j)
          rating.diffuser.back().push_back({values.scattering[j],
                                            diffusion_coefficient(values.energies[j]),
                                            diffusion_coefficient(values.plate_energies[j])});
      }
    return rating;
  }
} // namespace bragg
