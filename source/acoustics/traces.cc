#include <bragg/acoustics/stretch.h>
#include <bragg/acoustics/traces.h>
#include <bragg/acoustics/viscous_layer.h>

namespace bragg::internal
{
  namespace
  {
    /** The drop of pressure across a sheet and rho c times the velocity, neither above its limit.
     */
    std::array<Complex, 2>
    drop_and_velocity(const Complex impedance, const double largest_velocity)
    {
      if (std::isinf(std::abs(impedance)))
        return {1., 0.};
      const double velocity = 1 / (1 / largest_velocity + std::abs(impedance));
      return {impedance * velocity, velocity};
    }

    Complex
    thermal_admittance(const Problem &problem)
    {
      const BoundaryLayers &layers = *problem.medium.boundary_layers;
      return Complex(0.5, -0.5) * (layers.heat_capacity_ratio - 1) * problem.wavenumber() *
             problem.medium.viscous_thickness(problem.frequency) / std::sqrt(layers.prandtl_number);
    }

    /** Given, for each surface, the trace of one unit of the unknown and the prescribed one. */
    std::vector<SurfaceField>
    make_fields(const Problem                           &problem,
                const std::vector<std::array<Trace, 2>> &traces,
                const ConstMatrixView                    unknowns,
                const std::vector<bool>                 &driven)
    {
      const Discretization     &discretization = problem.discretization->own();
      const Matrix              viscous = problem.region == 0 && problem.medium.boundary_layers ?
                                            viscous_derivatives(problem, unknowns) :
                                            Matrix();
      std::vector<SurfaceField> fields;
      for (std::size_t j = 0; j < unknowns.n_columns; ++j)
        {
          SurfaceField &field = fields.emplace_back(
            SurfaceField{ComplexVector(unknowns.n_rows), ComplexVector(unknowns.n_rows)});
          for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
            {
              const Piece     &piece = discretization.structure.pieces[p];
              const PieceDofs &dofs  = discretization.pieces[p];
#pragma omp parallel for
              for (std::size_t c = 0; c < piece.sites.size(); ++c)
                for (std::size_t e = 0; e < piece.elements.size(); ++e)
                  {
                    const Trace unit        = traces[piece.surfaces[e]][0];
                    const Trace prescribed  = driven[j] ? traces[piece.surfaces[e]][1] : Trace();
                    const std::size_t start = dofs.offset + c * dofs.size();
                    for (std::size_t i = start + dofs.first_dof[e];
                         i < start + dofs.first_dof[e + 1]; ++i)
                      {
                        field.pressure[i] = unit.pressure * unknowns(i, j) + prescribed.pressure;
                        field.normal_derivative[i] =
                          unit.derivative * unknowns(i, j) + prescribed.derivative;
                      }
                  }
            }
          if (viscous.n_rows() > 0)
            add(viscous.view().columns(j, 1), as_column(field.normal_derivative));
        }
      return fields;
    }
  } // namespace

  bool
  has_boundary_layers(const Problem &problem, const unsigned int surface)
  {
    const Wetting wetting = problem.wettings[surface];
    return problem.medium.boundary_layers && wetting.front == 0 && !wetting.back &&
           problem.surfaces[surface].is_hard();
  }

  Traces
  Traces::of_unknowns(const Problem &problem)
  {
    const double k = problem.wavenumber();
    const double largest_velocity =
      problem.regions.empty() ?
        1 :
        std::hypot(1., 1 / (k * problem.discretization->largest_element_size()));
    Traces traces{problem, {}, {}};
    for (unsigned int s = 0; s < problem.surfaces.size(); ++s)
      {
        const SurfaceCondition &surface = problem.surfaces[s];
        const Wetting           wetting = problem.wettings[s];
        // For a velocity of 1 / (rho c) against the normal.
        const auto derivative = [&](const unsigned int region) {
          return -imaginary_unit * k * problem.relative_density(region);
        };
        Trace &front = traces.front.emplace_back();
        Trace &back  = traces.back.emplace_back();
        if (wetting.has_twin())
          front = back = {1., 0.};
        else if (wetting.back)
          {
            const auto [drop, velocity] = drop_and_velocity(
              surface.sheet_impedance.value_or(HUGE_VAL), wetting.is_twin ? largest_velocity : 1);
            front = {wetting.is_twin ? 0. : drop, velocity * derivative(wetting.front)};
            back  = {-drop, velocity * derivative(*wetting.back)};
          }
        else if (surface.pressure)
          front = {0., -imaginary_unit * std::hypot(k, 1.)};
        else
          front = {1., derivative(wetting.front) * (has_boundary_layers(problem, s) ?
                                                      thermal_admittance(problem) :
                                                      surface.admittance)};
      }
    return traces;
  }

  Traces
  Traces::prescribed(const Problem &problem)
  {
    Traces traces{problem, {}, std::vector<Trace>(problem.surfaces.size())};
    for (unsigned int s = 0; s < problem.surfaces.size(); ++s)
      if (const SurfaceCondition &surface = problem.surfaces[s]; surface.pressure)
        traces.front.push_back({*surface.pressure, 0.});
      else
        traces.front.push_back(
          {0., imaginary_unit * (2 * pi * problem.frequency * problem.medium.density) *
                 problem.relative_density(problem.wettings[s].front) * surface.velocity});
    return traces;
  }

  Trace
  Traces::density(const unsigned int surface) const
  {
    const Wetting wetting = problem.wettings[surface];
    if (wetting.front == problem.region)
      return {front[surface].pressure, wetting.is_sheet() ? 0. : front[surface].derivative};
    if (wetting.back == problem.region)
      return {-back[surface].pressure, -back[surface].derivative};
    return {};
  }

  std::vector<LayerWeights>
  Traces::layers() const
  {
    std::vector<LayerWeights> result;
    for (unsigned int s = 0; s < front.size(); ++s)
      {
        const auto [pressure, derivative] = density(s);
        LayerWeights &layer   = result.emplace_back(LayerWeights{derivative, -pressure});
        const Wetting wetting = problem.wettings[s];
        if (wetting.is_sheet() && wetting.front == problem.region)
          layer.own_derivative = front[s].derivative;
        else if (wetting.back == problem.region)
          {
            // The equation holds outside the region, which here is in front.
            layer.own_value      = layer.double_layer;
            layer.own_derivative = -layer.single_layer;
          }
      }
    return result;
  }

  std::vector<SurfaceField>
  surface_fields(const Problem           &problem,
                 const ConstMatrixView    unknowns,
                 const std::vector<bool> &driven)
  {
    const Traces                      unit       = Traces::of_unknowns(problem);
    const Traces                      prescribed = Traces::prescribed(problem);
    std::vector<std::array<Trace, 2>> traces;
    for (unsigned int s = 0; s < problem.surfaces.size(); ++s)
      traces.push_back({unit.density(s), prescribed.density(s)});
    std::vector<SurfaceField> fields = make_fields(problem, traces, unknowns, driven);
    for (SurfaceField &field : fields)
      for (ComplexVector *density : {&field.pressure, &field.normal_derivative})
        fade(problem, density->data());
    return fields;
  }

  SurfaceField
  surface_field(const Problem &problem, const ComplexVector &unknowns)
  {
    return std::move(surface_fields(problem, as_column(unknowns), {true})[0]);
  }

  std::vector<SurfaceField>
  wetted_fields(const Problem           &problem,
                const ConstMatrixView    unknowns,
                const std::vector<bool> &driven)
  {
    const Traces                      unit       = Traces::of_unknowns(problem);
    const Traces                      prescribed = Traces::prescribed(problem);
    std::vector<std::array<Trace, 2>> traces;
    for (unsigned int s = 0; s < problem.surfaces.size(); ++s)
      traces.push_back({Trace{(problem.wettings[s].is_twin ? unit.back : unit.front)[s].pressure,
                              unit.front[s].derivative},
                        prescribed.front[s]});
    std::vector<SurfaceField> fields = make_fields(problem, traces, unknowns, driven);

    const Discretization &discretization = problem.discretization->own();
    for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
      for (const auto &pair : problem.wettings.twins(discretization.structure.pieces[p]))
        for (SurfaceField &field : fields)
          {
            const auto share = [&](ComplexVector &values, const std::size_t e) {
              const PieceDofs &dofs = discretization.pieces[p];
              return discretization.columns(p, values.data())
                .rows(dofs.first_dof[e], dofs.elements[e].basis->size());
            };
            add(share(field.pressure, pair[0]), share(field.pressure, pair[1]));
            copy(share(field.normal_derivative, pair[1]), share(field.normal_derivative, pair[0]));
          }
    return fields;
  }
} // namespace bragg::internal
