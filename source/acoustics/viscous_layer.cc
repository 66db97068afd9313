#include <bragg/acoustics/viscous_layer.h>
#include <bragg/assembly/own_dofs.h>
#include <bragg/assembly/surface_laplacian.h>
#include <bragg/numerics/parallel.h>
#include <bragg/operators/body_blocks.h>
#include <bragg/operators/system.h>

namespace bragg::internal
{
  namespace
  {
    /** The Laplacian joins cells, and so works on the unknowns of all ranks. */
    Matrix
    times(const SurfaceLaplacian &laplacian,
          const Discretization   &discretization,
          const ConstMatrixView   own,
          const Transposition     op = Transposition::none)
    {
      if (discretization.team().size == 1)
        return laplacian.times(own, op);
      return own_rows(discretization,
                      laplacian.times(all_rows(discretization, own).view(), op).view());
    }

    /** The single layer's operator, applied to the Laplacian. */
    class Product : public BlockOperator
    {
    public:
      Product(std::shared_ptr<const Operator>       single_layer,
              SurfaceLaplacian                      laplacian,
              std::shared_ptr<const Discretization> discretization)
        : single_layer(std::move(single_layer))
        , laplacian(std::move(laplacian))
        , discretization(std::move(discretization))
      {
      }

      std::size_t
      size() const override
      {
        return single_layer->size();
      }

      std::size_t
      memory_consumption() const override
      {
        return single_layer->memory_consumption() + laplacian.memory_consumption();
      }

      void
      apply_to_columns(const MatrixView      dst,
                       const ConstMatrixView src,
                       const Transposition   op) const override
      {
        if (op == Transposition::none)
          return single_layer->apply_to_columns(dst, times(laplacian, *discretization, src).view(),
                                                op);
        single_layer->apply_to_columns(dst, src, op);
        copy(times(laplacian, *discretization, dst, op).view(), dst);
      }

    private:
      const std::shared_ptr<const Operator>       single_layer;
      const SurfaceLaplacian                      laplacian;
      const std::shared_ptr<const Discretization> discretization;
    };

    /** In 1/m: about the largest derivative of a shape function. */
    double
    fastest_variation(const Discretization &discretization)
    {
      double fastest = 0;
      for (const PieceDofs &piece : discretization.pieces)
        for (const ElementGeometry &element : piece.elements)
          for (unsigned int d = 0; d < 2; ++d)
            fastest = std::max(fastest, std::pow(element.basis->degrees[d] + 1,
                                                 element.gradings[d] == Grading::none ? 2 : 3) /
                                          (2 * element.half_lengths[d]));
      return fastest;
    }

    class ViscousLayer : public BodyTerm
    {
    public:
      explicit ViscousLayer(const Problem &problem)
        : factor(Complex(0.5, 0.5) * problem.medium.viscous_thickness(problem.frequency))
        , wettings(problem.wettings)
        , is_delicate(4e-6 * std::abs(factor) * fastest_variation(*problem.discretization) >
                      problem.tolerance)
      {
        for (unsigned int s = 0; s < problem.surfaces.size(); ++s)
          {
            is_hard.push_back(has_boundary_layers(problem, s));
            layers.push_back({is_hard[s] ? factor : 0., 0.});
          }
      }

      void
      add_to_own_block(const Bodies     &bodies,
                       const std::size_t body,
                       const Equation   &equation,
                       SectorMatrix     &block) const override
      {
        SectorMatrix single_layer(block.rows, block.columns, Precision::full);
        integrate_own_block(bodies, body, single_layer_of(equation), false, single_layer);
        add_times_laplacian(*bodies.discretization, body, single_layer, block);
      }

      void
      add_radiation(const Discretization &bodies,
                    const std::size_t     body,
                    const Moments        &moments_of,
                    SectorMatrix         &moments) const override
      {
        add_times_laplacian(bodies, body, moments_of(layers), moments);
      }

      std::shared_ptr<const Operator>
      make_operator(const std::shared_ptr<const Discretization> &discretization,
                    const Equation                              &equation,
                    const OperatorSettings                      &settings) const override
      {
        return std::make_shared<Product>(
          assemble_system(discretization, single_layer_of(equation), settings).matrix,
          laplacian(*discretization), discretization);
      }

      bool
      has_own_rows() const override
      {
        return false;
      }

      bool
      needs_full_precision() const override
      {
        return is_delicate;
      }

      SurfaceLaplacian
      laplacian(const Discretization &discretization) const
      {
        return {discretization, wettings, is_hard};
      }

      const Complex     factor;
      std::vector<bool> is_hard;

    private:
      Equation
      single_layer_of(const Equation &equation) const
      {
        Equation result = without_terms(equation);
        result.layers   = layers;
        return result;
      }

      void
      add_times_laplacian(const Discretization &bodies,
                          const std::size_t     body,
                          const SectorMatrix   &left,
                          SectorMatrix         &sum) const
      {
        Structure alone{{}, std::nullopt, {bodies.structure.pieces[body]}};
        alone.pieces[0].sites       = {0};
        const SurfaceLaplacian own  = laplacian(Discretization(std::move(alone)));
        const PieceDofs       &dofs = bodies.pieces[body];
        parallel_for(dofs.elements.size(), [&](const std::size_t e) {
          const std::size_t first = dofs.first_dof[e];
          if (!is_hard[bodies.structure.pieces[body].surfaces[e]] ||
              sum.columns->orbit_from(first) == nullptr)
            return;
          Matrix units(dofs.size(), dofs.elements[e].basis->size());
          for (std::size_t j = 0; j < units.n_columns(); ++j)
            units(first + j, j) = 1;
          sum.add_sparse_product(left, first, own.times(units.view()).view());
        });
      }

      const Wettings wettings;

      /** The entries grow with the layer's thickness over the distance between unknowns. */
      const bool                is_delicate;
      std::vector<LayerWeights> layers;
    };
  } // namespace

  Matrix
  viscous_derivatives(const Problem &problem, const ConstMatrixView unknowns)
  {
    const ViscousLayer layer(problem);
    Matrix             result(unknowns.n_rows, unknowns.n_columns);
    add(times(layer.laplacian(*problem.discretization), *problem.discretization, unknowns).view(),
        result.view(), layer.factor);
    return result;
  }

  std::shared_ptr<const BodyTerm>
  make_viscous_term(const Problem &problem)
  {
    for (const Piece &piece : problem.discretization->structure.pieces)
      for (const unsigned int surface : piece.surfaces)
        if (has_boundary_layers(problem, surface))
          return std::make_shared<ViscousLayer>(problem);
    return nullptr;
  }
} // namespace bragg::internal
