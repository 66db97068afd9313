#include <bragg/model/cut.h>
#include <bragg/model/endless.h>
#include <bragg/run/sweep/record.h>

#include <algorithm>
#include <map>

namespace bragg::internal::sweep
{
  namespace
  {
    template <typename... Values>
    void
    append(std::vector<double> &numbers, const Values... values)
    {
      (numbers.push_back(static_cast<double>(values)), ...);
    }

    /** Surfaces may be renamed and reordered, so each is known by an element as drawn. */
    std::vector<unsigned int>
    surfaces_as_drawn(const ModelData &model)
    {
      std::vector<unsigned int> surfaces;
      for (const Piece &piece : model.discretization->structure.pieces)
        surfaces.insert(surfaces.end(), piece.surfaces.begin(), piece.surfaces.end());
      return surfaces;
    }

    void
    describe(const ModelData     &model,
             const Approximation &approximation,
             const bool           is_as_drawn,
             std::vector<double> &numbers)
    {
      if (const auto &stretch = approximation.problem.stretch)
        numbers.insert(numbers.end(), stretch->marks.begin(), stretch->marks.end());
      const Problem             problem = on_period(approximation.problem);
      const std::vector<Piece> &pieces  = problem.discretization->structure.pieces;
      if (problem.has_solids())
        append(numbers, problem.solid_level);
      append(numbers, problem.tolerance, problem.coupling.rule, problem.coupling.value.real(),
             problem.coupling.value.imag(), approximation.unknowns.n_columns(),
             is_as_drawn ? 0 : pieces.size());
      if (is_as_drawn)
        return;

      std::map<unsigned int, std::size_t> examples;
      const std::vector<unsigned int>     drawn = surfaces_as_drawn(model);
      for (std::size_t e = 0; e < drawn.size(); ++e)
        examples.try_emplace(drawn[e], e);
      for (const Piece &piece : pieces)
        {
          append(numbers, piece.part, piece.sites.size(), piece.elements.size());
          numbers.insert(numbers.end(), piece.sites.begin(), piece.sites.end());
          for (std::size_t e = 0; e < piece.elements.size(); ++e)
            {
              const auto &[degrees, share, gradings, collocation] = piece.spaces[e];
              append(numbers, examples.at(piece.surfaces[e]), degrees[0], degrees[1], share,
                     gradings[0], gradings[1], piece.elements[e].shape, piece.elements[e].degree);
              for (const Vector3 &node : piece.elements[e].nodes)
                append(numbers, node.x, node.y, node.z);
            }
        }
    }

    /** Reads numbers whose checksum is right. */
    class Reader
    {
    public:
      explicit Reader(const std::vector<double> &numbers)
        : numbers(numbers)
      {
      }

      double
      real()
      {
        return numbers.at(next++);
      }

      unsigned int
      whole()
      {
        return static_cast<unsigned int>(real());
      }

      Vector3
      point()
      {
        return {real(), real(), real()};
      }

      std::shared_ptr<const Discretization>
      mesh(const ModelData &model)
      {
        Structure structure{model.discretization->structure.lattice, model.ground,
                            std::vector<Piece>(whole())};
        if (structure.pieces.empty())
          return model.discretization;
        const std::vector<unsigned int> drawn = surfaces_as_drawn(model);
        for (Piece &piece : structure.pieces)
          {
            piece.part = whole();
            piece.sites.resize(whole());
            piece.elements.resize(whole());
            for (unsigned int &site : piece.sites)
              site = whole();
            for (Element &element : piece.elements)
              {
                piece.surfaces.push_back(drawn.at(whole()));
                piece.spaces.push_back(
                  {{whole(), whole()},
                   real(),
                   {static_cast<Grading>(whole()), static_cast<Grading>(whole())}});
                element = {static_cast<Shape>(whole()), whole(), {}};
                while (element.nodes.size() < geometry_nodes(element.shape, element.degree).size())
                  element.nodes.push_back(point());
              }
          }
        return std::make_shared<const Discretization>(
          model.interiors.wettings.with_twins(std::move(structure)));
      }

      Approximation
      approximation(const ModelData &model, const double frequency, const Cut &cut)
      {
        Stretch::Marks marks = {};
        for (int &mark : marks)
          mark = model.has_stretch ? static_cast<int>(real()) : 0;
        const double       solid_level = model.problem(frequency).has_solids() ? real() : 0;
        const double       tolerance   = real();
        const Coupling     coupling{static_cast<Coupling::Rule>(whole()), {real(), real()}};
        const unsigned int n_columns = whole();
        Problem            problem = shared(model.problem(frequency, mesh(model), tolerance), cut);
        problem.coupling           = coupling;
        problem.solid_level        = static_cast<int>(solid_level);
        if (model.has_stretch)
          problem = on_stretch(problem, marks);
        return {problem, Matrix(problem.discretization->own().n_dofs(), n_columns)};
      }

    private:
      const std::vector<double> &numbers;
      std::size_t                next = 0;
    };
  } // namespace

  std::vector<double>
  describe_field(const SolvedField &field)
  {
    std::vector<double> numbers;
    append(numbers, field.line_level, field.companion ? field.companion_share : 0,
           field.least_error, field.at_receivers ? field.at_receivers->fields.size() : 0);
    if (field.at_receivers)
      for (const Excitation &monopole : field.at_receivers->fields)
        append(numbers, monopole.positions[0].x, monopole.positions[0].y, monopole.positions[0].z);
    describe(*field.model, field.main, !field.model->accuracy, numbers);
    if (field.companion)
      describe(*field.model, *field.companion, false, numbers);
    return numbers;
  }

  std::optional<SolvedField>
  restore_field(const std::shared_ptr<const ModelData> &model,
                const double                            frequency,
                const std::vector<double>              &description,
                const Team                             &team)
  {
    const Cut     cut   = choose_cut(*model, team);
    const Problem drawn = shared(model->problem(frequency), cut);
    SolvedField   field{model, {}};
    if (description.empty())
      field.main = {drawn, Matrix(drawn.discretization->own().n_dofs(), 1)};
    else
      {
        Reader reader(description);
        field.line_level      = reader.whole();
        field.companion_share = reader.real();
        field.least_error     = reader.real();
        if (const unsigned int n_receivers = reader.whole(); n_receivers > 0)
          {
            field.at_receivers = monopoles_at_receivers(*model, drawn);
            if (!has_fewer_receivers(*model) || field.at_receivers->fields.size() != n_receivers)
              return std::nullopt;
            for (const Excitation &monopole : field.at_receivers->fields)
              if (norm(reader.point() - monopole.positions[0]) != 0)
                return std::nullopt;
          }
        field.main = reader.approximation(*model, frequency, cut);
        if (field.companion_share > 0)
          field.companion = reader.approximation(*model, frequency, cut);
        if (model->has_stretch && (!is_covered(*model, field.main.problem) ||
                                   (model->is_estimated && field.companion &&
                                    !is_covered(*model, field.companion->problem))))
          return std::nullopt;
      }
    field.excitations = make_excitations(*model, drawn, field.line_level);

    const std::size_t n_columns = field.columns().fields.size();
    if (field.main.unknowns.n_columns() != n_columns ||
        (field.companion && field.companion->unknowns.n_columns() != n_columns))
      return std::nullopt;
    return field;
  }
} // namespace bragg::internal::sweep
