#include <bragg/acoustics/fluid_interior.h>
#include <bragg/geometry/topology.h>
#include <bragg/operators/body_blocks.h>
#include <bragg/operators/system.h>

namespace bragg::internal
{
  namespace
  {
    /** Solids and sheets in the region need the differentiated equation, with this weight. */
    Complex
    coupling_length(const Problem &inner)
    {
      Box  box;
      bool has_sheet = false;
      for (const Piece &piece : inner.discretization->structure.pieces)
        for (std::size_t e = 0; e < piece.elements.size(); ++e)
          if (const Wetting wetting = inner.wettings[piece.surfaces[e]];
              wetting.front == inner.region)
            {
              box.include(Box::around(piece.elements[e].nodes));
              has_sheet = has_sheet || wetting.is_sheet();
            }
      if (box.lower.x > box.upper.x)
        return 0.;
      return {0, (has_sheet ? 0.3 : 0.1) /
                   std::hypot(inner.greens_function().modulus(), 2 / box.diagonal())};
    }

    class FluidInterior : public BodyTerm
    {
    public:
      FluidInterior(Problem problem, Traces (*traces)(const Problem &))
        : inner(std::move(problem))
        , weight(std::max(1., 1 / std::abs(inner.relative_density(inner.region))))
        , integrals{inner.greens_function(), weight, weight * coupling_length(inner),
                    traces(inner).layers()}
      {
      }

      void
      add_to_own_block(const Bodies     &bodies,
                       const std::size_t body,
                       const Equation   &equation,
                       SectorMatrix     &block) const override
      {
        Bodies seen         = bodies;
        seen.cells          = inner.seen_from_region(*bodies.cells);
        seen.discretization = inner.seen_from_region(*bodies.discretization);
        integrate_own_block(seen, body, as_exact_as(equation), true, block);
      }

      std::shared_ptr<const Operator>
      make_operator(const std::shared_ptr<const Discretization> &discretization,
                    const Equation                              &equation,
                    const OperatorSettings                      &settings) const override
      {
        const std::shared_ptr<const Discretization> seen = inner.seen_from_region(*discretization);
        const Equation                              own  = as_exact_as(equation);
        if (inner.regions[inner.region - 1].is_within_cell)
          if (const std::optional<Bodies> bodies =
                group_into_bodies(seen, std::nullopt, own.tolerance))
            return renumbered(std::make_shared<BodyBlocks>(*bodies, own), bodies->renumbering);
        return assemble_system(seen, own, settings).matrix;
      }

      bool
      has_own_rows() const override
      {
        return true;
      }

      bool
      needs_full_precision() const override
      {
        return weight > 3;
      }

    private:
      Equation
      as_exact_as(const Equation &equation) const
      {
        Equation result = integrals;
        result.tolerance =
          std::max(equation.tolerance / weight, std::min(equation.tolerance, 1e-11));
        result.least_precision = equation.least_precision;
        return result;
      }

      const Problem inner;

      /** In a light fluid, a small residual of the pressure would be a large one of the velocity.
       */
      const double   weight;
      const Equation integrals;
    };
  } // namespace

  std::shared_ptr<const BodyTerm>
  make_fluid_term(Problem inner, Traces (*traces)(const Problem &))
  {
    return std::make_shared<FluidInterior>(std::move(inner), traces);
  }
} // namespace bragg::internal
