#include <bragg/model/frequency_result.h>
#include <bragg/numerics/stopwatch.h>

namespace bragg::internal
{
  namespace
  {
    /** Weighted by area, so that it does not depend on the mesh. */
    double
    mean_energy(const Approximation &approximation)
    {
      const Discretization &discretization = approximation.problem.discretization->own();
      double                energy         = 0;
      double                area           = 0;
      for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
        for (std::size_t e = 0; e < discretization.pieces[p].elements.size(); ++e)
          {
            const std::size_t size  = discretization.pieces[p].elements[e].basis->size();
            const Piece      &piece = discretization.structure.pieces[p];
            const double      own   = piece.elements[e].area();
            area += own * static_cast<double>(piece.sites.size());
            for (std::size_t j = 0; j < approximation.unknowns.n_columns(); ++j)
              energy +=
                own / static_cast<double>(size) *
                std::pow(frobenius_norm(discretization.columns(p, &approximation.unknowns(0, j))
                                          .rows(discretization.pieces[p].first_dof[e], size)),
                         2);
          }
      const Team &team = approximation.problem.discretization->team();
      energy           = team.reduce(energy);
      return energy / team.reduce(area);
    }
  } // namespace

  FrequencyResult
  make_result(const SolvedField &field, const SolvedField *plate, const bool with_velocity)
  {
    const Stopwatch                stopwatch;
    const ModelData               &model  = *field.model;
    const std::vector<PointFields> fields = field.receiver_fields(with_velocity);
    FrequencyResult                result;
    result.frequency  = field.main.problem.frequency;
    result.statistics = field.statistics;
    result.quality    = field.quality;
    result.receivers  = summarise(model.receivers, fields, field.excitations.are_independent);
    if (has_transmission(model))
      result.shares = power_shares(field);
    if (!model.bands.empty())
      result.surface_energy = mean_energy(field.main);
    if (model.may_absorb && !field.at_receivers)
      result.absorbed_powers = field.absorbed_powers();
    if (plate != nullptr)
      {
        result.diffuser = compare_with_plate(*model.diffuser, fields[model.diffuser->set].scattered,
                                             plate->receiver_fields()[0].scattered);
        result.statistics.converged = result.statistics.converged && plate->statistics.converged;
        result.quality.is_accurate  = result.quality.is_accurate && plate->quality.is_accurate;
      }
    result.field_seconds = stopwatch.seconds();
    return result;
  }
} // namespace bragg::internal
