#include <bragg/model/error_estimate.h>
#include <bragg/model/sweep_interpolation.h>
#include <bragg/numerics/rational_interpolation.h>

#include <algorithm>
#include <set>

namespace bragg::internal
{
  namespace
  {
    /** The nearest samples that a gap is interpolated from. */
    constexpr std::size_t most_nodes = 48;

    /** On a mesh that stays. The solves' own errors, of up to this size, are in the estimate. */
    constexpr double error_per_tolerance = 10;

    /** A gap spans a third of an octave at most. */
    constexpr double widest_ratio = 1.26;

    /** Larger weights mean a peak that no sample is on, and whose height is thus a guess. */
    constexpr double largest_weights = 3;

    /** Unlike std::max() it takes a NaN for the worst. */
    void
    keep_worst(double &largest, const double value)
    {
      largest = std::isnan(value) ? HUGE_VAL : std::max(largest, value);
    }

    double
    ratio(const double error, const double scale)
    {
      return error == 0 ? 0 : error / scale;
    }

    double
    from_decibels(const double error_db)
    {
      return std::pow(10., error_db / 20) - 1;
    }

    double
    to_decibels(const double error)
    {
      return 20 * std::log10(1 + error);
    }
  } // namespace

  class SweepInterpolation::Gap
  {
  public:
    /** It lies above the sample at the @p place among all the @p solved ones. */
    Gap(SweepInterpolation &sweep, const std::vector<std::size_t> &solved, const std::size_t place)
      : sweep(sweep)
      , model(sweep.model)
      , n_sets(model.receivers.size())
      , lower(solved[place])
      , upper(solved[place + 1])
      , allowed(model.accuracy ? from_decibels(*model.accuracy) :
                                 error_per_tolerance * model.tolerance)
    {
      const std::size_t count = std::min(most_nodes, solved.size());
      const std::size_t first =
        std::min(place + 1 - std::min(place + 1, count / 2), solved.size() - count);
      nodes.assign(&solved[first], &solved[first] + count);
      below = place - first;
      collect_products();
    }

    /** Predicts each frequency. Each end of the gap is then left out, to test the fit against. */
    void
    predict() const
    {
      std::vector<double> frequencies;
      for (const std::size_t node : nodes)
        frequencies.push_back(model.frequencies[node]);
      Matrix gram(nodes.size(), nodes.size());
      for (std::size_t s = 0; s <= n_sets; ++s)
        if (const double scale = allowed_at_ends(s); scale > 0)
          internal::add(grams[s].view(), gram.view(), 1 / (scale * scale));
      const RationalInterpolation fit(frequencies, std::move(gram), allowed / 30);

      const std::vector<double> points(&model.frequencies[lower + 1], &model.frequencies[upper]);
      const auto [weights, residuals] = fit.weights(points);
      std::vector<std::vector<double>> changes(points.size(), std::vector<double>(n_sets + 1));
      for (const std::size_t left_out : {below, below + 1})
        {
          Matrix difference = fit.weights(points, left_out).values;
          internal::add(weights.view(), difference.view(), -1.);
          for (std::size_t s = 0; s <= n_sets; ++s)
            {
              const std::vector<double> norms = norms_of(s, difference.view());
              for (std::size_t p = 0; p < points.size(); ++p)
                keep_worst(changes[p][s], norms[p]);
            }
        }

      for (std::size_t p = 0; p < points.size(); ++p)
        {
          Prediction &prediction = sweep.predictions[lower + 1 + p] = {
            nodes, {&weights(0, p), &weights(0, p) + nodes.size()}, 0, 0, 0, residuals[p]};
          judge_errors(lower + 1 + p, changes[p], prediction);
          judge_weights(lower + 1 + p, prediction);
        }
    }

  private:
    void
    collect_products()
    {
      grams.assign(n_sets + 1, Matrix(nodes.size(), nodes.size()));
      for (std::size_t j = 0; j < nodes.size(); ++j)
        {
          Sample &sample = sweep.samples.at(nodes[j]);
          for (std::size_t i = 0; i <= j; ++i)
            {
              ComplexVector &products = sample.products[nodes[i]];
              for (std::size_t s = products.size(); s <= n_sets; ++s)
                multiply(as_column(sweep.samples.at(nodes[i]).values[s]),
                         as_column(sample.values[s]), {&products.emplace_back(), 1, 1, 1}, 1., 0.,
                         Transposition::adjoint);
              for (std::size_t s = 0; s <= n_sets; ++s)
                grams[s](j, i) = std::conj(grams[s](i, j) = products[s]);
            }
        }
    }

    /** Of the sums of a set's values, with each column of weights. */
    std::vector<double>
    norms_of(const std::size_t s, const ConstMatrixView weights) const
    {
      Matrix product(weights.n_rows, weights.n_columns);
      multiply(grams[s].view(), weights, product.view());
      std::vector<double> norms;
      for (std::size_t p = 0; p < weights.n_columns; ++p)
        {
          Complex square;
          for (std::size_t j = 0; j < nodes.size(); ++j)
            square += std::conj(weights(j, p)) * product(j, p);
          norms.push_back(std::sqrt(std::abs(square)));
        }
      return norms;
    }

    double
    reference_at_ends(const std::size_t s) const
    {
      return std::min(sweep.references.at(lower)[s], sweep.references.at(upper)[s]);
    }

    /** An absolute error. The tolerance is the scattered field's, however deep the shadow. */
    double
    allowed_error(const std::size_t s, const double reference) const
    {
      return model.accuracy ?
               allowed * reference :
               std::min(allowed * norm_at_ends(s), from_decibels(default_accuracy) * reference);
    }

    double
    norm_at_ends(const std::size_t s) const
    {
      return std::min(sweep.samples.at(lower).norms[s], sweep.samples.at(upper).norms[s]);
    }

    /** Off its peak, a resonance shows on the surface about as the root of what receivers get. */
    double
    allowed_at_ends(const std::size_t s) const
    {
      return s < n_sets ? allowed_error(s, reference_at_ends(s)) :
                          std::sqrt(allowed) / 3 * norm_at_ends(s);
    }

    /**
     * The samples' errors add in squares if they are unrelated. One that they share passes on, and
     * towards a resonance it grows as the square of the field, like that of a misplaced pole.
     */
    double
    inherited_error(const std::size_t s, const ComplexVector &weights) const
    {
      const auto growth = [&](const std::size_t set, const Sample &from) {
        return ratio(norms_of(set, as_column(weights))[0], from.norms[set]);
      };
      double smooth  = 0;
      double squares = 0;
      for (std::size_t j = 0; j < nodes.size(); ++j)
        {
          const Sample &sample = sweep.samples.at(nodes[j]);
          const double  error =
            from_decibels(sample.quality.error_db) * sweep.references.at(nodes[j])[s];
          squares += std::norm(weights[j] * error);
          if (j == below || j == below + 1)
            keep_worst(smooth,
                       error *
                         std::pow(std::max({1., growth(s, sample), growth(n_sets, sample)}), 2));
        }
      return std::max(std::sqrt(squares), smooth);
    }

    void
    judge_errors(const std::size_t          index,
                 const std::vector<double> &changes,
                 Prediction                &prediction) const
    {
      const auto known = sweep.references.find(index);
      for (std::size_t s = 0; s < n_sets; ++s)
        {
          const double reference =
            known == sweep.references.end() ? reference_at_ends(s) : known->second[s];
          const double total =
            changes[s] + (model.is_estimated ? inherited_error(s, prediction.weights) : 0);
          keep_worst(prediction.own_error, ratio(changes[s], reference));
          keep_worst(prediction.total_error, ratio(total, reference));
          keep_worst(prediction.excess,
                     ratio(model.accuracy ? total : changes[s], allowed_error(s, reference)));
        }
      keep_worst(prediction.excess, ratio(changes[n_sets], allowed_at_ends(n_sets)));
    }

    /** They must also give the inputs, whose kinks and spikes may lie between the samples. */
    void
    judge_weights(const std::size_t index, Prediction &prediction) const
    {
      const ComplexVector &expected = sweep.inputs[index];
      for (std::size_t q = 0; q < expected.size(); ++q)
        {
          Complex found;
          for (std::size_t j = 0; j < nodes.size(); ++j)
            found += prediction.weights[j] * sweep.inputs[nodes[j]][q];
          keep_worst(prediction.excess,
                     ratio(std::abs(found - expected[q]), allowed * std::abs(expected[q])));
        }
      keep_worst(prediction.excess,
                 frobenius_norm(as_column(prediction.weights)) / largest_weights);
      keep_worst(prediction.excess, std::log(model.frequencies[upper] / model.frequencies[lower]) /
                                      std::log(widest_ratio));
    }

    SweepInterpolation &sweep;
    const ModelData    &model;
    const std::size_t   n_sets;
    const std::size_t   lower;
    const std::size_t   upper;

    /** A relative error. */
    const double allowed;

    /** The samples that are used, and the place of the lower end among them. */
    std::vector<std::size_t> nodes;
    std::size_t              below = 0;

    /** Ordered like Values. */
    std::vector<Matrix> grams;
  };

  std::optional<std::string>
  SweepInterpolation::obstacle(const ModelData &model)
  {
    std::size_t n_points = 0;
    bool        is_heard = false;
    for (const ReceiverSet &set : model.receivers)
      {
        n_points += set.points.size();
        is_heard = is_heard || std::count(set.is_blocked.begin(), set.is_blocked.end(), false) > 0;
      }
    if (!is_heard)
      return "there are no receivers";
    if (model.diffuser)
      return "a diffuser is rated";
    if (model.lattice.n_infinite() > 0)
      return "the lattice is infinite";
    if (make_excitations(model, model.problem(model.frequencies[0])).are_independent)
      return "the sources are independent";
    // At worst, every frequency's values and its rows of the tables wait for the last round.
    if (4 * sizeof(Complex) * n_points * model.frequencies.size() >
        model.solver.operators.memory_limit / 4)
      return "the receivers' values would take more than a quarter of Solver/Memory limit";
    return std::nullopt;
  }

  SweepInterpolation::SweepInterpolation(const ModelData &model, const unsigned int n_workers)
    : model(model)
    , round_unit(std::max(n_workers, 2U))
    , quantities(model)
  {
    for (const double frequency : model.frequencies)
      inputs.push_back(quantities.inputs(frequency));
  }

  void
  SweepInterpolation::add(const std::size_t      index,
                          const FrequencyResult &result,
                          const ComplexVector   &near_surface)
  {
    Sample &sample = samples[index] = {quantities.values(result, near_surface),
                                       {},
                                       result.quality,
                                       result.statistics.method,
                                       result.is_reused,
                                       {}};
    for (const ComplexVector &values : sample.values)
      {
        sample.norms.push_back(frobenius_norm(as_column(values)));
        has_failed_solve = has_failed_solve || !std::isfinite(sample.norms.back());
      }
    has_failed_solve  = has_failed_solve || !result.statistics.converged;
    references[index] = quantities.references(result.receivers);
  }

  // Chebyshev's points. Even spacing would let a late echo pass for an early one.
  std::vector<std::size_t>
  SweepInterpolation::first_requests() const
  {
    const std::size_t     n_steps = std::max<std::size_t>(8, (round_unit - 1) / 2 * 2);
    const std::size_t     size    = model.frequencies.size();
    std::set<std::size_t> indices;
    for (std::size_t i = 0; i <= n_steps; ++i)
      {
        const double sine =
          std::sin(pi / 2 * static_cast<double>(i) / static_cast<double>(n_steps));
        indices.insert(2 * i == n_steps ? size / 2 :
                                          std::lround(sine * sine * static_cast<double>(size - 1)));
      }
    return {indices.begin(), indices.end()};
  }

  std::vector<std::size_t>
  SweepInterpolation::predict()
  {
    std::vector<std::size_t> solved;
    for (const auto &[index, sample] : samples)
      solved.push_back(index);

    struct Candidate
    {
      double      excess;
      std::size_t place;
      std::size_t index;
    };
    std::vector<Candidate> candidates;
    predictions.clear();
    for (std::size_t place = 0; place + 1 < solved.size(); ++place)
      if (solved[place] + 1 < solved[place + 1])
        {
          Gap(*this, solved, place).predict();
          Candidate candidate{0, place, solved[place] + 1};
          for (std::size_t i = solved[place] + 1; i < solved[place + 1]; ++i)
            {
              keep_worst(candidate.excess, predictions[i].excess);
              if (predictions[i].priority > predictions[candidate.index].priority)
                candidate.index = i;
            }
          if (candidate.excess > 1)
            candidates.push_back(candidate);
        }
    std::stable_sort(candidates.begin(), candidates.end(),
                     [](const Candidate &a, const Candidate &b) { return a.excess > b.excess; });

    // A solve helps the next gaps too, so those wait unless a worker would be idle.
    const std::size_t     count = round_unit * (1 + solved.size() / (16 * round_unit));
    std::set<std::size_t> places;
    std::set<std::size_t> indices;
    for (const bool is_filling : {false, true})
      for (const auto &[excess, place, index] : candidates)
        if (is_filling ?
              round_unit > 2 && indices.size() % round_unit != 0 :
              indices.size() < count && places.count(place - 1) + places.count(place + 1) == 0)
          {
            places.insert(place);
            indices.insert(index);
          }
    return {indices.begin(), indices.end()};
  }

  std::vector<std::size_t>
  SweepInterpolation::next_requests()
  {
    if (samples.empty())
      return first_requests();
    std::vector<std::size_t> requests;
    if (has_failed_solve)
      {
        for (std::size_t i = 0; i < model.frequencies.size(); ++i)
          if (samples.count(i) == 0)
            requests.push_back(i);
        return requests;
      }
    requests = predict();
    if (!requests.empty() || references.size() == model.frequencies.size())
      return requests;

    // A shadow may be deeper inside a gap than at its ends. Only the incident field tells.
    for (const auto &[index, prediction] : predictions)
      references[index] =
        quantities.references(quantities.receivers(model.frequencies[index], combine(prediction)));
    return predict();
  }

  SweepInterpolation::Values
  SweepInterpolation::combine(const Prediction &prediction) const
  {
    Values sum;
    for (std::size_t s = 0; s < model.receivers.size(); ++s)
      {
        ComplexVector &values = sum.emplace_back(model.receivers[s].points.size());
        for (std::size_t j = 0; j < prediction.nodes.size(); ++j)
          internal::add(as_column(samples.at(prediction.nodes[j]).values[s]), as_column(values),
                        prediction.weights[j]);
      }
    return sum;
  }

  FrequencyResult
  SweepInterpolation::interpolate(const std::size_t index) const
  {
    const Prediction &prediction = predictions.at(index);
    const Sample     &next       = samples.upper_bound(index)->second;
    FrequencyResult   result;
    result.frequency            = model.frequencies[index];
    result.receivers            = quantities.receivers(result.frequency, combine(prediction));
    result.statistics.method    = next.method;
    result.statistics.residual  = not_a_number;
    result.statistics.converged = true;
    result.is_reused =
      std::all_of(prediction.nodes.begin(), prediction.nodes.end(),
                  [&](const std::size_t node) { return samples.at(node).is_reused; });
    result.quality.n_unknowns       = next.quality.n_unknowns;
    result.quality.is_interpolated  = true;
    result.quality.interpolation_db = to_decibels(prediction.own_error);
    if (model.is_estimated)
      result.quality.error_db = to_decibels(prediction.total_error);
    return result;
  }
} // namespace bragg::internal
