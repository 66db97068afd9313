#include <bragg/elasticity/overlay.h>
#include <bragg/elasticity/response.h>
#include <bragg/numerics/parallel.h>

#include <numeric>
#include <random>

namespace bragg::internal
{
  namespace
  {
    /** Rows with a larger admittance would outweigh the others in the residual and its round-off.
     */
    constexpr double largest_admittance = 30;

    Matrix
    product(const ConstMatrixView a,
            const ConstMatrixView b,
            const Transposition   op_b   = Transposition::none,
            const Complex         factor = 1.)
    {
      Matrix result(a.n_rows, op_b == Transposition::none ? b.n_columns : b.n_rows);
      multiply(a, b, result.view(), factor, 0., Transposition::none, op_b);
      return result;
    }

    Matrix
    identity(const std::size_t size)
    {
      Matrix result(size, size);
      for (std::size_t i = 0; i < size; ++i)
        result(i, i) = 1;
      return result;
    }

    void
    append_range(std::vector<unsigned int> &numbers, const std::size_t first, const std::size_t n)
    {
      numbers.resize(numbers.size() + n);
      std::iota(numbers.end() - n, numbers.end(), first);
    }

    /** A column for each point, times the root of its weight. */
    template <typename Where>
    Matrix
    sample(const LagrangeBasis                         &basis,
           const std::vector<Overlay::QuadraturePoint> &points,
           const Where                                 &where)
    {
      Matrix              result(basis.size(), points.size());
      std::vector<double> values(basis.size());
      for (std::size_t q = 0; q < points.size(); ++q)
        {
          basis.evaluate(where(points[q]), values.data());
          for (std::size_t i = 0; i < values.size(); ++i)
            result(i, q) = std::sqrt(points[q].weight) * values[i];
        }
      return result;
    }
  } // namespace

  ElasticResponse::ElasticResponse(std::shared_ptr<const ElasticBody> solid,
                                   const std::vector<Wetted>         &elements,
                                   const Complex                      factor,
                                   const bool                         has_displacements)
    : body(std::move(solid))
    , links(elements.size())
    , shares(elements.size())
  {
    for (const Wetted &wetted : elements)
      first_dofs.push_back(size() + wetted.element->basis->size());
    const ElasticBody::Loads loads = choose_loads(link(elements), factor);
    core =
      body->condense(condensation.emplace(body->plan(loads, n_loads)), loads, has_displacements);
    if (!has_displacements)
      {
        condensation.reset();
        links.clear();
      }
    limit_poles();
  }

  Condensation
  ElasticResponse::predict(const ElasticBody &body, const std::size_t n_pressures)
  {
    ElasticBody::Loads loads(body.wetted_faces.size());
    const std::size_t  n = std::min(body.n_face_nodes(), 1 + n_pressures / loads.size());
    for (std::size_t f = 0; f < loads.size(); ++f)
      append_range(loads[f].loads, f * n, n);
    return body.plan(loads, n * loads.size());
  }

  // One rule serves all three mass matrices, so a constant pressure and the net flow stay exact.
  std::vector<Matrix>
  ElasticResponse::link(const std::vector<Wetted> &elements)
  {
    constexpr Transposition transpose = Transposition::transpose;
    const Overlay           overlay(body->mesh.elements(body->wetted_faces));
    const LagrangeBasis    &face_basis = geometry_basis(overlay.faces[0].shape, body->degree);

    std::vector<Matrix>              inverse_masses(elements.size());
    std::vector<std::vector<Matrix>> parts_of_masses(elements.size());
    parallel_for(elements.size(), [&](const std::size_t e) {
      const ElementGeometry                                        &element = *elements[e].element;
      std::map<unsigned int, std::vector<Overlay::QuadraturePoint>> by_face;
      for (const auto &point : overlay.rule(element, elements[e].shift, body->degree))
        by_face[point.on_face.face].push_back(point);

      Matrix mass(element.basis->size(), element.basis->size());
      for (const auto &[face, points] : by_face)
        {
          const Matrix own =
            sample(*element.basis, points, [](const auto &q) { return q.on_element; });
          const Matrix other =
            sample(face_basis, points, [](const auto &q) { return q.on_face.point; });
          add(product(own.view(), own.view(), transpose).view(), mass.view());
          parts_of_masses[e].push_back(product(other.view(), other.view(), transpose));
          links[e].push_back({face, product(other.view(), own.view(), transpose), {}});
        }
      inverse_masses[e] = inverse(std::move(mass));
      for (Link &link : links[e])
        link.to_element = product(inverse_masses[e].view(), link.to_face.view(), transpose);
    });

    std::vector<Matrix> of_faces(overlay.faces.size(),
                                 Matrix(face_basis.size(), face_basis.size()));
    for (std::size_t e = 0; e < elements.size(); ++e)
      for (std::size_t l = 0; l < links[e].size(); ++l)
        add(parts_of_masses[e][l].view(), of_faces[links[e][l].face].view());
    parallel_for(of_faces.size(),
                 [&](const std::size_t f) { of_faces[f] = inverse(std::move(of_faces[f])); });
    for (std::vector<Link> &of_element : links)
      for (Link &link : of_element)
        link.to_face = product(of_faces[link.face].view(), link.to_face.view());
    return inverse_masses;
  }

  // The loads are the shape functions of the elements or those of the faces, whichever are fewer.
  ElasticBody::Loads
  ElasticResponse::choose_loads(const std::vector<Matrix> &inverse_masses, const Complex factor)
  {
    ElasticBody::Loads loads(body->wetted_faces.size());
    const std::size_t  n = body->n_face_nodes();
    n_loads              = std::min(size(), n * loads.size());
    const auto add_share = [&](const std::size_t e, const std::size_t first, const Matrix &matrix) {
      shares[e].push_back(
        {first, matrix,
         product(inverse_masses[e].view(), matrix.view(), Transposition::transpose, factor)});
    };
    if (n_loads < size())
      {
        for (std::size_t f = 0; f < loads.size(); ++f)
          {
            append_range(loads[f].loads, f * n, n);
            loads[f].pressures = identity(n);
          }
        for (std::size_t e = 0; e < links.size(); ++e)
          for (const Link &link : links[e])
            add_share(e, link.face * n, link.to_face);
        return loads;
      }

    for (std::size_t e = 0; e < links.size(); ++e)
      {
        add_share(e, first_dofs[e], identity(inverse_masses[e].n_rows()));
        for (const Link &link : links[e])
          {
            auto &[numbers, pressures] = loads[link.face];
            append_range(numbers, first_dofs[e], link.to_face.n_columns());
            Matrix wider(n, numbers.size());
            copy(pressures.view(),
                 wider.view().block(0, 0, pressures.n_rows(), pressures.n_columns()));
            copy(link.to_face.view(),
                 wider.view().columns(pressures.n_columns(), link.to_face.n_columns()));
            pressures = std::move(wider);
          }
      }
    return loads;
  }

  Matrix
  ElasticResponse::to_loads(const ConstMatrixView columns, const Transposition op) const
  {
    Matrix result(n_loads, columns.n_columns);
    for (std::size_t e = 0; e < shares.size(); ++e)
      for (const Share &share : shares[e])
        multiply((op == Transposition::none ? share.loads : share.velocities).view(),
                 columns.rows(first_dofs[e], share.loads.n_columns()),
                 result.view().rows(share.first_load, share.loads.n_rows()), 1., 1., op);
    return result;
  }

  Matrix
  ElasticResponse::from_loads(const ConstMatrixView columns, const Transposition op) const
  {
    Matrix result(size(), columns.n_columns);
    for (std::size_t e = 0; e < shares.size(); ++e)
      for (const Share &share : shares[e])
        multiply((op == Transposition::none ? share.velocities : share.loads).view(),
                 columns.rows(share.first_load, share.loads.n_rows()),
                 result.view().rows(first_dofs[e], share.loads.n_columns()), 1., 1., op);
    return result;
  }

  Matrix
  ElasticResponse::times(const ConstMatrixView columns, const Transposition op) const
  {
    return from_loads(product(core.view(), to_loads(columns, op).view()).view(), op);
  }

  Matrix
  ElasticResponse::columns(const std::size_t element) const
  {
    Matrix works(n_loads, first_dofs[element + 1] - first_dofs[element]);
    for (const Share &share : shares[element])
      multiply(core.view().columns(share.first_load, share.loads.n_rows()), share.loads.view(),
               works.view(), 1., 1.);
    return from_loads(works.view());
  }

  // With P for the loads and U for the velocities, the core Y becomes (1 + Y P U)^-1 Y.
  void
  ElasticResponse::limit_poles()
  {
    Matrix                           probe(size(), 1);
    std::minstd_rand                 random;
    std::normal_distribution<double> normal;
    std::generate_n(&probe(0, 0), size(), [&]() { return normal(random); });
    for (unsigned int step = 0; step < 4 && frobenius_norm(probe.view()) > 0; ++step)
      {
        scale(probe.view(), 1 / frobenius_norm(probe.view()));
        probe = times(probe.view(), Transposition::none);
      }
    if (frobenius_norm(probe.view()) <= largest_admittance)
      return;

    feedback          = 1;
    Matrix transposed = identity(n_loads);
    for (std::size_t j = 0; j < n_loads; j += 256)
      {
        const std::size_t width = std::min<std::size_t>(256, n_loads - j);
        add(to_loads(from_loads(core.view().columns(j, width)).view()).view(),
            transposed.view().columns(j, width));
      }
    LUFactorization(std::move(transposed)).solve(core.view(), Transposition::transpose);
  }

  std::array<Matrix, 3>
  ElasticResponse::displacements(const ConstMatrixView columns) const
  {
    // Unlike p itself, this holds no error for a pole to magnify.
    Matrix pressures(size(), columns.n_columns);
    copy(columns, pressures.view());
    if (feedback > 0)
      add(times(columns, Transposition::none).view(), pressures.view(), -feedback);

    const auto on_faces = body->displacements(*condensation, to_loads(pressures.view()).view());
    std::array<Matrix, 3> result;
    result.fill(Matrix(size(), columns.n_columns));
    for (unsigned int d = 0; d < 3; ++d)
      for (std::size_t e = 0; e < links.size(); ++e)
        for (const Link &link : links[e])
          multiply(link.to_element.view(), on_faces[link.face][d].view(),
                   result[d].view().rows(first_dofs[e], link.to_element.n_rows()), 1., 1.);
    return result;
  }
} // namespace bragg::internal
