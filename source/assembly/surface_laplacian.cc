#include <bragg/assembly/mass_matrix.h>
#include <bragg/assembly/side_point.h>
#include <bragg/assembly/surface_laplacian.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** Of each shape function at each node, along u and then along v. */
    Matrix
    derivatives(const LagrangeBasis &basis)
    {
      const ReferencePoint center = reference_center(basis.shape);
      const auto           slope  = [](const double x, const unsigned int power) {
        return power == 0 ? 0 : 2 * power * std::pow(x, power - 1);
      };
      Matrix result(2 * std::size_t{basis.size()}, basis.size());
      for (unsigned int i = 0; i < basis.size(); ++i)
        for (unsigned int m = 0; m < basis.n_monomials(); ++m)
          {
            const double       s       = 2 * (basis.nodes[i].u - center.u);
            const double       t       = 2 * (basis.nodes[i].v - center.v);
            const unsigned int a       = m % (basis.degrees[0] + 1);
            const unsigned int b       = m / (basis.degrees[0] + 1);
            const double       along_u = slope(s, a) * std::pow(t, b);
            const double       along_v = std::pow(s, a) * slope(t, b);
            for (unsigned int j = 0; j < basis.size(); ++j)
              {
                result(i, j) += basis.coefficient(j, m) * along_u;
                result(basis.size() + i, j) += basis.coefficient(j, m) * along_v;
              }
          }
      return result;
    }

    Matrix
    product_of(const ConstMatrixView a, const ConstMatrixView b)
    {
      Matrix result(a.n_rows, b.n_columns);
      multiply(a, b, result.view());
      return result;
    }

    /** From the element's coordinates to the pressure's. */
    ReferencePoint
    pressure_point(const ElementGeometry &element, const SidePoint &point)
    {
      return {ungraded(element.gradings[0], point.reference.u),
              ungraded(element.gradings[1], point.reference.v)};
    }

    /** From a side to the nearest nodes. */
    double
    node_distance(const ElementGeometry &element, const unsigned int side, const SidePoint &point)
    {
      const unsigned int across  = side % 2 == 0 ? 1 : 0;
      const double       first   = gauss_rule(element.basis->degrees[across] + 1).points[0];
      const Grading      grading = element.gradings[across];
      return point.depth * (side == 0 || side == 3 ? graded(grading, first).value :
                                                     1 - graded(grading, 1 - first).value);
    }

    /** What the own element takes of the jump. A thin one would make too much of a half. */
    double
    share_of_jump(const ElementGeometry &own, const ElementGeometry &other, const Joint &joint)
    {
      const SidePoint here(own, joint.own.number, (joint.range[0] + joint.range[1]) / 2);
      const SidePoint there =
        SidePoint::nearest(other, joint.other.number, here.position - joint.shift);
      return 1 / (1 + node_distance(other, joint.other.number, there) /
                        node_distance(own, joint.own.number, here));
    }

    bool
    vanishes(const ConstMatrixView matrix)
    {
      for (std::size_t j = 0; j < matrix.n_columns; ++j)
        if (std::any_of(&matrix(0, j), &matrix(0, j) + matrix.n_rows,
                        [](const Complex &x) { return x != 0.; }))
          return false;
      return true;
    }

    std::size_t
    first_dof(const Discretization &discretization,
              const Joint::Side    &side,
              const unsigned int    site)
    {
      const PieceDofs &dofs = discretization.pieces[side.piece];
      return dofs.offset + discretization.column(side.piece, site) * dofs.size() +
             dofs.first_dof[side.element];
    }
  } // namespace

  SurfaceLaplacian::SurfaceLaplacian(const Discretization    &discretization,
                                     const Wettings          &wettings,
                                     const std::vector<bool> &is_chosen)
  {
    for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
      for (std::size_t e = 0; e < discretization.pieces[p].elements.size(); ++e)
        if (is_chosen[discretization.structure.pieces[p].surfaces[e]])
          add_element(discretization, p, e);
    for (const Joint &joint : find_joints(discretization, wettings, is_chosen))
      add_joint(discretization, joint);
  }

  void
  SurfaceLaplacian::add_element(const Discretization &discretization,
                                const std::size_t     piece,
                                const std::size_t     e)
  {
    const ElementGeometry &element = discretization.pieces[piece].elements[e];
    const LagrangeBasis   &basis   = *element.basis;
    const std::size_t      n       = basis.size();
    const Matrix           mass    = mass_matrix(basis, [](const ReferencePoint &) { return 1.; });
    const Matrix           unmass  = inverse(mass);
    const Matrix           slopes  = derivatives(basis);

    Block &tested = gradient.emplace_back(Block{Matrix(2 * n, n), {}});
    Block &weight = metric.emplace_back(Block{Matrix(2 * n, 2 * n), {}});
    Block &own    = inverse_mass.emplace_back(Block{inverse(mass_matrix(element)), {}});
    for (std::size_t a = 0; a < 2; ++a)
      {
        multiply(mass.view(), slopes.view().rows(a * n, n), tested.entries.view().rows(a * n, n));
        for (std::size_t b = 0; b < 2; ++b)
          {
            const Matrix part = mass_matrix(basis, [&](const ReferencePoint &at) {
              const SurfacePoint           point = element.evaluate(at);
              const std::array<Vector3, 2> duals = {point.tangent_v, -1 * point.tangent_u};
              return -dot(duals[a], duals[b]) / norm(point.area_vector());
            });
            multiply(unmass.view(), product_of(part.view(), unmass.view()).view(),
                     weight.entries.view().block(a * n, b * n, n, n));
          }
      }
    for (const unsigned int site : discretization.structure.pieces[piece].sites)
      {
        const std::size_t first = first_dof(discretization, {piece, e}, site);
        tested.places.push_back({2 * first, first});
        weight.places.push_back({2 * first, 2 * first});
        own.places.push_back({first, first});
      }
  }

  void
  SurfaceLaplacian::add_joint(const Discretization &discretization, const Joint &joint)
  {
    const ElementGeometry &own = discretization.pieces[joint.own.piece].elements[joint.own.element];
    const ElementGeometry &other =
      discretization.pieces[joint.other.piece].elements[joint.other.element];
    const std::size_t    n    = own.basis->size();
    const ReferencePoint from = pressure_point(own, {own, joint.own.number, joint.range[0]});
    const ReferencePoint to   = pressure_point(own, {own, joint.own.number, joint.range[1]});

    const double share = share_of_jump(own, other, joint);

    // The outward normal on the reference cell, times the length.
    const std::array<double, 2> outward = {to.v - from.v, from.u - to.u};
    const LineRule             &rule =
      gauss_rule(4 + std::max({own.basis->degrees[0], own.basis->degrees[1],
                               other.basis->degrees[0], other.basis->degrees[1]}));
    std::array<Block, 2> blocks = {
      {{Matrix(2 * n, n), {}}, {Matrix(2 * n, other.basis->size()), {}}}};
    std::array<std::vector<double>, 2> values = {std::vector<double>(n),
                                                 std::vector<double>(other.basis->size())};
    for (std::size_t q = 0; q < rule.points.size(); ++q)
      {
        const ReferencePoint here{from.u + rule.points[q] * (to.u - from.u),
                                  from.v + rule.points[q] * (to.v - from.v)};
        const Vector3        place = own.center + own.evaluate(here).position - joint.shift;
        own.basis->evaluate(here, values[0].data());
        other.basis->evaluate(
          pressure_point(other, SidePoint::nearest(other, joint.other.number, place)),
          values[1].data());
        for (unsigned int side = 0; side < 2; ++side)
          for (std::size_t j = 0; j < values[side].size(); ++j)
            for (std::size_t i = 0; i < 2 * n; ++i)
              blocks[side].entries(i, j) += (side == 0 ? -share : share) * rule.weights[q] *
                                            outward[i / n] * values[0][i % n] * values[side][j];
      }
    for (const auto &[site, other_site] : joint.sites)
      {
        const std::size_t first = first_dof(discretization, joint.own, site);
        blocks[0].places.push_back({2 * first, first});
        blocks[1].places.push_back({2 * first, first_dof(discretization, joint.other, other_site)});
      }
    std::move(blocks.begin(), blocks.end(), std::back_inserter(gradient));
  }

  Matrix
  SurfaceLaplacian::product(const Blocks         &blocks,
                            const std::size_t     n_rows,
                            const ConstMatrixView columns,
                            const Transposition   op)
  {
    const unsigned int to    = op == Transposition::none ? 0 : 1;
    const std::size_t  width = columns.n_columns;
    Matrix             result(n_rows, width);
    for (const auto &[entries, places] : blocks)
      {
        const std::array<std::size_t, 2> sizes = {entries.n_rows(), entries.n_columns()};
        if (places.size() == 1 && vanishes(columns.rows(places[0][1 - to], sizes[1 - to])))
          continue;
        Matrix gathered(sizes[1 - to], places.size() * width);
        Matrix products(sizes[to], places.size() * width);
        for (std::size_t i = 0; i < places.size(); ++i)
          copy(columns.rows(places[i][1 - to], sizes[1 - to]),
               gathered.view().columns(i * width, width));
        multiply(entries.view(), gathered.view(), products.view(), 1., 0., op);
        for (std::size_t i = 0; i < places.size(); ++i)
          add(products.view().columns(i * width, width),
              result.view().rows(places[i][to], sizes[to]));
      }
    return result;
  }

  Matrix
  SurfaceLaplacian::times(const ConstMatrixView columns, const Transposition op) const
  {
    const std::size_t n         = columns.n_rows;
    const auto        stiffness = [&](const ConstMatrixView x) {
      return product(gradient, n, product(metric, 2 * n, product(gradient, 2 * n, x).view()).view(),
                            Transposition::transpose);
    };
    return op == Transposition::none ? product(inverse_mass, n, stiffness(columns).view()) :
                                       stiffness(product(inverse_mass, n, columns).view());
  }

  std::size_t
  SurfaceLaplacian::memory_consumption() const
  {
    std::size_t bytes = 0;
    for (const Blocks *blocks : {&gradient, &metric, &inverse_mass})
      for (const Block &block : *blocks)
        bytes += block.entries.memory_consumption() + block.places.size() * sizeof(block.places[0]);
    return bytes;
  }
} // namespace bragg::internal
