#include <bragg/acoustics/elastic_interior.h>
#include <bragg/acoustics/traces.h>
#include <bragg/assembly/own_dofs.h>
#include <bragg/base/text.h>
#include <bragg/elasticity/elastic_part.h>
#include <bragg/elasticity/response.h>
#include <bragg/error.h>
#include <bragg/numerics/parallel.h>
#include <bragg/operators/body_term.h>
#include <bragg/operators/replicated_operator.h>

#include <mutex>

namespace bragg::internal
{
  namespace
  {
    /** For each site of a solid. They take a few seconds to condense. */
    constexpr double wanted_unknowns = 12000;

    /** A few minutes. */
    constexpr double most_flops = 1.5e13;

    /** Solids that are alike, and have the same boundary elements. */
    struct Kind
    {
      /** An element, on one of the solid's sites. */
      struct Slot
      {
        std::size_t                member = 0;
        std::size_t                piece  = 0;
        std::array<std::size_t, 2> element_and_twin;
      };

      const JoinedSolid                             *solid = nullptr;
      std::shared_ptr<const ElasticBody>             body;
      std::vector<Slot>                              slots  = {};
      std::vector<const std::vector<unsigned int> *> copies = {};
    };

    /** The solids of one region. */
    class Solids
    {
    public:
      Solids(const Problem &problem, const unsigned int region)
        : mesh(problem.discretization)
        , part(problem.regions[region - 1].solid)
      {
        const std::vector<Piece> &pieces = mesh->structure.pieces;
        const Traces              traces = Traces::of_unknowns(problem);
        std::map<std::size_t, std::vector<std::array<std::size_t, 2>>> twins;
        for (std::size_t p = 0; p < pieces.size(); ++p)
          for (const auto &pair : problem.wettings.twins(pieces[p]))
            if (const unsigned int surface = pieces[p].surfaces[pair[1]];
                problem.wettings[surface].back == region)
              {
                twins[p].push_back(pair);
                // By Euler's equation, the derivative is rho omega^2 times the displacement.
                factor = problem.medium.density * problem.relative_density(region) *
                         std::pow(2 * pi * problem.frequency, 2) / traces.back[surface].derivative;
              }

        for (const JoinedSolid &solid : part->solids)
          {
            std::map<std::vector<std::array<std::size_t, 2>>, Kind> by_pieces;
            for (const std::vector<unsigned int> &sites : solid.copies)
              {
                std::vector<std::array<std::size_t, 2>> present;
                for (std::size_t m = 0; m < sites.size(); ++m)
                  for (const auto &entry : twins)
                    if (mesh->column(entry.first, sites[m]) >= 0)
                      present.push_back({m, entry.first});
                if (!present.empty())
                  by_pieces[present].copies.push_back(&sites);
              }
            std::shared_ptr<const ElasticBody> body;
            for (auto &[present, kind] : by_pieces)
              {
                for (const auto &[member, piece] : present)
                  for (const auto &pair : twins[piece])
                    kind.slots.push_back({member, piece, pair});
                kind.solid = &solid;
                kind.body = body = body ? body : make_body(problem, solid);
                kinds.push_back(std::move(kind));
              }
          }
      }

      const ElementGeometry &
      element(const Kind::Slot &slot) const
      {
        return mesh->pieces[slot.piece].elements[slot.element_and_twin[0]];
      }

      /** Where the pressures of a slot start among all unknowns, or its velocities. */
      std::size_t
      first_dof(const Kind       &kind,
                const std::size_t copy,
                const std::size_t s,
                const bool        of_twin) const
      {
        const Kind::Slot &slot = kind.slots[s];
        const PieceDofs  &dofs = mesh->pieces[slot.piece];
        return dofs.offset +
               dofs.size() * mesh->column(slot.piece, (*kind.copies[copy])[slot.member]) +
               dofs.first_dof[slot.element_and_twin[of_twin ? 1 : 0]];
      }

      /**
       * Calls visit(outer, inner) with the pressures or velocities of each slot: among all
       * unknowns, and in a matrix that has the columns of one copy after another.
       */
      template <typename View, typename Visitor>
      void
      for_each_share(const Kind      &kind,
                     const bool       of_twin,
                     const View       all,
                     const MatrixView gathered,
                     const Visitor   &visit) const
      {
        for (std::size_t copy = 0; copy < kind.copies.size(); ++copy)
          for (std::size_t s = 0, row = 0; s < kind.slots.size(); ++s)
            {
              const std::size_t n = element(kind.slots[s]).basis->size();
              visit(all.rows(first_dof(kind, copy, s, of_twin), n),
                    gathered.block(row, copy * all.n_columns, n, all.n_columns));
              row += n;
            }
      }

      /** The weights are those of the pressure and the velocity, here and in scatter(). */
      Matrix
      gather(const Kind                  &kind,
             const ConstMatrixView        all,
             const std::array<double, 2> &weights) const
      {
        Matrix result(n_pressures(kind), kind.copies.size() * all.n_columns);
        for (unsigned int t = 0; t < 2; ++t)
          if (weights[t] != 0)
            for_each_share(
              kind, t == 1, all, result.view(),
              [&](const auto outer, const auto inner) { add(outer, inner, weights[t]); });
        return result;
      }

      void
      scatter(const Kind                  &kind,
              Matrix                       values,
              const MatrixView             all,
              const std::array<double, 2> &weights) const
      {
        for (unsigned int t = 0; t < 2; ++t)
          if (weights[t] != 0)
            for_each_share(
              kind, t == 1, all, values.view(),
              [&](const auto outer, const auto inner) { add(inner, outer, weights[t]); });
      }

      ElasticResponse
      respond(const Kind &kind, const bool has_displacements) const
      {
        std::vector<ElasticResponse::Wetted> elements;
        for (const Kind::Slot &slot : kind.slots)
          elements.push_back({&element(slot), kind.solid->shifts[slot.member]});
        return {kind.body, elements, factor, has_displacements};
      }

      void
      refuse_if_too_large(const Kind &kind) const
      {
        const Condensation plan  = ElasticResponse::predict(*kind.body, n_pressures(kind));
        const double       bytes = plan.peak_bytes(true);
        if (bytes > part->memory_limit || plan.flops() > most_flops)
          throw Error("Its solid on " + count_of(kind.solid->shifts.size(), "site") + " has " +
                      count_of(kind.body->mesh.cells.size(), "finite element") + " of degree " +
                      std::to_string(kind.body->degree) + ", and would take " + byte_size(bytes) +
                      " and " + number_text(plan.flops(), 2) +
                      " operations to condense. Lower the frequency, allow a larger error, or "
                      "leave gaps between the cells.");
      }

      const std::shared_ptr<const Discretization> mesh;
      const std::shared_ptr<const ElasticPart>    part;
      std::vector<Kind>                           kinds;

    private:
      std::size_t
      n_pressures(const Kind &kind) const
      {
        std::size_t count = 0;
        for (const Kind::Slot &slot : kind.slots)
          count += element(slot).basis->size();
        return count;
      }

      std::shared_ptr<const ElasticBody>
      make_body(const Problem &problem, const JoinedSolid &solid) const
      {
        const ElasticMaterial material = part->material(problem.frequency);
        const SolidWaves      waves(material, solid.thickness, problem.wavenumber(),
                                    problem.medium.density);
        const double          wanted_size =
          part->is_checked ? wanted_unknowns * static_cast<double>(solid.shifts.size()) : infinity;
        return std::make_shared<const ElasticBody>(
          Refinement::choose(solid.mesh, waves, problem.solid_level, wanted_size), material);
      }

      Complex factor;
    };

    /** The rows v - W (p + feedback v). */
    class Rows : public BlockOperator
    {
    public:
      Rows(const Problem &problem, const unsigned int region)
        : solids(problem, region)
      {
      }

      const std::vector<ElasticResponse> &
      responses() const
      {
        std::call_once(once, [this]() {
          condensed.clear();
          for (const Kind &kind : solids.kinds)
            condensed.push_back(solids.respond(kind, false));
        });
        return condensed;
      }

      std::size_t
      size() const override
      {
        return solids.mesh->n_dofs();
      }

      std::size_t
      memory_consumption() const override
      {
        std::size_t bytes = 0;
        for (const ElasticResponse &response : responses())
          bytes += response.memory_consumption();
        return bytes;
      }

      void
      apply_to_columns(const MatrixView      dst,
                       const ConstMatrixView src,
                       const Transposition   op) const override
      {
        set_zero(dst);
        for (std::size_t k = 0; k < solids.kinds.size(); ++k)
          {
            const Kind                 &kind     = solids.kinds[k];
            const ElasticResponse      &response = responses()[k];
            const std::array<double, 2> velocity = {0, 1};
            const std::array<double, 2> load     = {-1, -response.feedback};
            const bool                  is_plain = op == Transposition::none;
            solids.scatter(kind, solids.gather(kind, src, velocity), dst, velocity);
            solids.scatter(
              kind, response.times(solids.gather(kind, src, is_plain ? load : velocity).view(), op),
              dst, is_plain ? velocity : load);
          }
      }

      const Solids solids;

    private:
      mutable std::once_flag               once;
      mutable std::vector<ElasticResponse> condensed;
    };

    /** For each unknown, its place in the first body of one kind, or -1. */
    std::vector<std::ptrdiff_t>
    places_in_body(const Bodies &bodies, const std::size_t body)
    {
      std::vector<std::ptrdiff_t> places(bodies.cells->n_dofs(), -1);
      std::ptrdiff_t              next = 0;
      for (std::size_t m = 0; m < bodies.members[body].size(); ++m)
        for (std::size_t i = 0; i < bodies.cells->pieces[bodies.members[body][m].first].size(); ++i)
          places[bodies.first_dofs[body][m] + i] = next++;
      return places;
    }

    class ElasticInterior : public BodyTerm
    {
    public:
      ElasticInterior(const Problem &problem, const unsigned int region)
        : rows(std::make_shared<const Rows>(problem, region))
      {
        for (const Kind &kind : rows->solids.kinds)
          rows->solids.refuse_if_too_large(kind);
      }

      void
      add_to_own_block(const Bodies     &bodies,
                       const std::size_t body,
                       const Equation & /*equation*/,
                       SectorMatrix &block) const override
      {
        const Solids                     &solids = rows->solids;
        const std::vector<std::ptrdiff_t> places = places_in_body(bodies, body);
        for (std::size_t k = 0; k < solids.kinds.size(); ++k)
          for (std::size_t copy = 0; copy < solids.kinds[k].copies.size(); ++copy)
            {
              std::vector<Place> present;
              for (std::size_t s = 0; s < solids.kinds[k].slots.size(); ++s)
                if (const std::ptrdiff_t pressure =
                      places[solids.first_dof(solids.kinds[k], copy, s, false)];
                    pressure >= 0)
                  present.push_back({s, static_cast<std::size_t>(pressure),
                                     static_cast<std::size_t>(
                                       places[solids.first_dof(solids.kinds[k], copy, s, true)])});
              if (!present.empty())
                add_solid(rows->responses()[k], present, block);
            }
      }

      std::shared_ptr<const Operator>
      make_operator(const std::shared_ptr<const Discretization> & /*discretization*/,
                    const Equation & /*equation*/,
                    const OperatorSettings & /*settings*/) const override
      {
        rows->responses();
        return replicated(rows, rows->solids.mesh);
      }

      bool
      has_mirror(const Vector3 &normal) const override
      {
        const std::vector<JoinedSolid> &solids = rows->solids.part->solids;
        return std::all_of(solids.begin(), solids.end(),
                           [&](const JoinedSolid &solid) { return solid.mesh.has_mirror(normal); });
      }

      bool
      has_own_rows() const override
      {
        return true;
      }

      bool
      needs_full_precision() const override
      {
        return false;
      }

    private:
      /** Where a body has the unknowns of a slot. */
      struct Place
      {
        std::size_t slot;
        std::size_t pressure;
        std::size_t velocity;
      };

      static void
      add_solid(const ElasticResponse    &response,
                const std::vector<Place> &present,
                SectorMatrix             &block)
      {
        parallel_for(present.size(), [&](const std::size_t j) {
          const Place &source = present[j];
          if (block.columns->orbit_from(source.pressure) == nullptr &&
              block.columns->orbit_from(source.velocity) == nullptr)
            return;
          const Matrix admittance = response.columns(source.slot);
          Matrix       columns(block.rows->size(), admittance.n_columns());
          for (const Place &target : present)
            {
              const std::size_t first = response.first_dof(target.slot);
              const std::size_t n     = response.first_dof(target.slot + 1) - first;
              add(admittance.view().rows(first, n), columns.view().rows(target.velocity, n), -1.);
            }
          block.add_columns(source.pressure, columns.view());
          scale(columns.view(), response.feedback);
          for (std::size_t i = 0; i < columns.n_columns(); ++i)
            columns(source.velocity + i, i) += 1;
          block.add_columns(source.velocity, columns.view());
        });
      }

      const std::shared_ptr<const Rows> rows;
    };
  } // namespace

  Region
  elastic_region(const std::shared_ptr<const ElasticPart> &part,
                 const Medium                             &medium,
                 const double                              frequency)
  {
    const ElasticMaterial material = part->material(frequency);
    Region                region{0., material.density / medium.density};
    region.solid = part;
    for (const JoinedSolid &solid : part->solids)
      region.wavenumber =
        std::max(region.wavenumber.real(),
                 SolidWaves(material, solid.thickness, 2 * pi * frequency / medium.speed_of_sound,
                            medium.density)
                   .on_surface);
    return region;
  }

  std::shared_ptr<const BodyTerm>
  make_elastic_term(const Problem &problem, const unsigned int region)
  {
    try
      {
        return std::make_shared<ElasticInterior>(problem, region);
      }
    catch (const Error &error)
      {
        throw Error("The elastic part " + in_quotes(problem.regions[region - 1].solid->name) +
                    " is out of reach at " + number_text(problem.frequency) + " Hz. " +
                    error.what());
      }
  }

  std::array<ComplexVector, 3>
  surface_displacements(const Problem &problem, const ConstMatrixView own_unknowns)
  {
    // A solid may lie on the sites of several ranks.
    const Matrix                 unknowns = all_rows(*problem.discretization, own_unknowns);
    std::array<ComplexVector, 3> result;
    result.fill(ComplexVector(unknowns.n_rows()));
    for (unsigned int region = 1; region <= problem.regions.size(); ++region)
      if (problem.regions[region - 1].solid)
        {
          const Solids solids(problem, region);
          for (const Kind &kind : solids.kinds)
            {
              const ElasticResponse response = solids.respond(kind, true);
              std::array<Matrix, 3> values   = response.displacements(
                  solids.gather(kind, unknowns.view(), {1, response.feedback}).view());
              for (unsigned int d = 0; d < 3; ++d)
                solids.scatter(kind, std::move(values[d]), as_column(result[d]), {1, 0});
            }
        }
    for (ComplexVector &component : result)
      {
        const Matrix own = own_rows(*problem.discretization, as_column(component));
        component.assign(own.view().data, own.view().data + own.n_rows());
      }
    return result;
  }
} // namespace bragg::internal
