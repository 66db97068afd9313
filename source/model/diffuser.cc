#include <bragg/adaptivity/patches.h>
#include <bragg/assembly/unrolled.h>
#include <bragg/geometry/topology.h>
#include <bragg/model/diffuser.h>
#include <bragg/model/error_estimate.h>

#include <numeric>

namespace bragg::internal
{
  namespace
  {
    using Axes = std::array<Vector3, 3>;

    /** The last is the normal, and the first follows the lattice's longest row. */
    Axes
    panel_axes(const Lattice &lattice, const Vector3 &normal)
    {
      Vector3 first;
      for (unsigned int d = 0; d < 3; ++d)
        if (const Vector3 row = (lattice.cells[d] - 1 + 1e-3) *
                                (lattice.vectors[d] - dot(lattice.vectors[d], normal) * normal);
            norm(row) > 1.001 * norm(first))
          first = row;
      return {normalized(first), cross(normal, normalized(first)), normal};
    }

    Box
    extent_along(const Axes &axes, const Structure &structure)
    {
      const auto box_of = [&](const Vector3 &point) {
        const Vector3 local{dot(point, axes[0]), dot(point, axes[1]), dot(point, axes[2])};
        return Box{local, local};
      };
      Box whole;
      for (const Piece &piece : structure.pieces)
        {
          Box nodes;
          Box sites;
          for (const Element &element : piece.elements)
            for (const Vector3 &node : element.nodes)
              nodes.include(box_of(node));
          for (const unsigned int site : piece.sites)
            sites.include(box_of(structure.lattice.position(site)));
          whole.include({nodes.lower + sites.lower, nodes.upper + sites.upper});
        }
      return whole;
    }
  } // namespace

  DiffuserValues
  compare_with_plate(const Diffuser &diffuser,
                     const Matrix   &amplitudes,
                     const Matrix   &plate_amplitudes)
  {
    DiffuserValues result;
    for (std::size_t j = 0; j < amplitudes.n_columns(); ++j)
      {
        std::vector<double> &own   = result.energies.emplace_back();
        std::vector<double> &plate = result.plate_energies.emplace_back();
        Complex              correlation;
        for (const unsigned int i : diffuser.directions)
          {
            own.push_back(std::norm(amplitudes(i, j)));
            plate.push_back(std::norm(plate_amplitudes(i, j)));
            correlation += amplitudes(i, j) * std::conj(plate_amplitudes(i, j));
          }
        result.scattering.push_back(1 - std::norm(correlation) /
                                          (std::accumulate(own.begin(), own.end(), 0.) *
                                           std::accumulate(plate.begin(), plate.end(), 0.)));
      }
    return result;
  }

  double
  diffusion_coefficient(const std::vector<double> &energies)
  {
    const double sum = std::accumulate(energies.begin(), energies.end(), 0.);
    const double squares =
      std::inner_product(energies.begin(), energies.end(), energies.begin(), 0.);
    return (sum * sum - squares) / (static_cast<double>(energies.size() - 1) * squares);
  }

  std::shared_ptr<const ModelData>
  make_plate(const ModelData &model, const Diffuser &diffuser)
  {
    const auto plate                     = std::make_shared<ModelData>();
    static_cast<ModelSettings &>(*plate) = model;
    plate->accuracy                      = model.accuracy.value_or(default_accuracy);
    plate->is_estimated                  = true;
    plate->medium.boundary_layers.reset();
    plate->is_degree_set = plate->is_tolerance_set = false;
    plate->coupling                                = {};
    plate->solver.operators                        = {Method::automatic,
                                                      PreconditionerType::automatic,
                                                      {},
                                                      {},
                                                      model.solver.operators.memory_limit};

    // As a lattice of tiles it solves as fast as the panel.
    const Axes    axes    = panel_axes(model.lattice, diffuser.normal);
    const Box     box     = extent_along(axes, unrolled(model.discretization->structure));
    const Vector3 size    = box.upper - box.lower;
    Lattice      &lattice = plate->lattice = {};
    for (unsigned int d = 0; d < 3; ++d)
      {
        lattice.cells[d] =
          d == 2 ? 1 : static_cast<int>(std::clamp(std::round(size[d] / size.z), 1., 16.));
        lattice.vectors[d] = size[d] / lattice.cells[d] * axes[d];
        lattice.origin += box.lower[d] * axes[d];
      }
    Part &tile = plate->parts.emplace_back(Part{
      "plate", {}, std::vector<unsigned int>(6), std::vector<unsigned int>(lattice.n_sites())});
    std::iota(tile.sites.begin(), tile.sites.end(), 0);
    for (unsigned int face = 0; face < 6; ++face)
      {
        const Vector3  corner = face % 2 * lattice.vectors[face / 2];
        const Vector3 &u      = lattice.vectors[(face / 2 + 1) % 3];
        const Vector3 &v      = lattice.vectors[(face / 2 + 2) % 3];
        tile.elements.push_back(
          {Shape::quadrilateral, 1, {corner, corner + u, corner + v, corner + u + v}});
      }
    orient_outwards(tile.elements);
    plate->discretization = std::make_shared<const Discretization>(
      build_structure(lattice, std::nullopt, plate->parts, ExposedEnds::closed, plate->notes), 1);
    plate->patches = std::make_shared<const Patches>(plate->discretization->structure);

    plate->frequencies = model.frequencies;
    plate->surfaces    = {{"rigid", [](double) { return SurfaceCondition(); }}};
    plate->sources     = model.sources;
    plate->receivers   = {model.receivers[diffuser.set]};
    plate->file        = model.file;
    choose_probes(*plate);
    return plate;
  }
} // namespace bragg::internal
