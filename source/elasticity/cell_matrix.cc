#include <bragg/base/text.h>
#include <bragg/elasticity/cell_matrix.h>
#include <bragg/elasticity/finite_element.h>
#include <bragg/error.h>
#include <bragg/geometry/lagrange_basis.h>
#include <bragg/numerics/lapack.h>
#include <bragg/numerics/quadrature.h>

namespace bragg::internal
{
  namespace
  {
    /** Of lambda over mu, more than this acts on the divergence's projection on the pressures. */
    constexpr double largest_pointwise_ratio = 10;

    /** Functions at the quadrature points, times the roots of their weights. */
    struct Table
    {
      Table(const std::size_t n_rows, const std::size_t n_columns)
        : n_rows(n_rows)
        , n_columns(n_columns)
        , values(n_rows * n_columns)
      {
      }

      double &
      operator()(const std::size_t i, const std::size_t j)
      {
        return values[i + j * n_rows];
      }

      /** The integrals of this table's functions times the other's. */
      Table
      against(const Table &other) const
      {
        Table result(n_columns, other.n_columns);
        cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, n_columns, other.n_columns, n_rows, 1,
                    values.data(), n_rows, other.values.data(), n_rows, 0, result.values.data(),
                    n_columns);
        return result;
      }

      Table
      against_itself() const
      {
        Table result(n_columns, n_columns);
        cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, n_columns, n_rows, 1, values.data(),
                    n_rows, 0, result.values.data(), n_columns);
        for (std::size_t j = 0; j < n_columns; ++j)
          for (std::size_t i = 0; i < j; ++i)
            result(i, j) = result(j, i);
        return result;
      }

      void
      orthonormalize()
      {
        std::vector<double> reflectors(n_columns);
        LAPACKE_dgeqrf(LAPACK_COL_MAJOR, n_rows, n_columns, values.data(), n_rows,
                       reflectors.data());
        LAPACKE_dorgqr(LAPACK_COL_MAJOR, n_rows, n_columns, n_columns, values.data(), n_rows,
                       reflectors.data());
      }

      std::size_t         n_rows;
      std::size_t         n_columns;
      std::vector<double> values;
    };

    /** The reference element, mapped. Column d n + i is component or derivative d of function i. */
    struct CellValues
    {
      CellValues(const VolumeCell &cell, const FiniteElement &element, const RigidMotions &rigid)
        : n_points(element.points.size())
        , n(element.values.size() / n_points)
        , values(n_points, n)
        , gradients(n_points, 3 * n)
        , pressures(n_points, element.pressures.size() / n_points)
        , motions(n_points, 3 * RigidMotions::count)
      {
        std::vector<double>                 roots;
        std::vector<std::array<Vector3, 3>> duals;
        for (std::size_t q = 0; q < n_points; ++q)
          {
            const VolumePoint point       = cell.evaluate(element.points[q]);
            const double      determinant = point.determinant();
            if (!(determinant > 0))
              throw Error(
                "The volume cell at " + vector_text(point.position) +
                " is flat or folded over itself. Mesh more finely there, or let the mesher "
                "optimise curved elements (in Gmsh: Mesh.HighOrderOptimize = 1).");
            const double root = roots.emplace_back(std::sqrt(element.weights[q] * determinant));
            std::array<Vector3, 3> &dual = duals.emplace_back();
            for (unsigned int d = 0; d < 3; ++d)
              {
                dual[d] = (root / determinant) *
                          cross(point.tangents[(d + 1) % 3], point.tangents[(d + 2) % 3]);
                for (unsigned int m = 0; m < RigidMotions::count; ++m)
                  motions(q, d * RigidMotions::count + m) = root * rigid(m, point.position)[d];
              }
          }
        for (std::size_t i = 0; i < n; ++i)
          for (std::size_t q = 0; q < n_points; ++q)
            {
              const Vector3 &unit = element.gradients[i * n_points + q];
              const Vector3  mapped =
                unit.x * duals[q][0] + unit.y * duals[q][1] + unit.z * duals[q][2];
              values(q, i) = roots[q] * element.values[i * n_points + q];
              for (unsigned int d = 0; d < 3; ++d)
                gradients(q, d * n + i) = mapped[d];
            }
        for (std::size_t i = 0; i < pressures.values.size(); ++i)
          pressures.values[i] = roots[i % n_points] * element.pressures[i];
      }

      const std::size_t n_points;
      const std::size_t n;
      Table             values;
      Table             gradients;
      Table             pressures;
      Table             motions;
    };

    void
    set_deformations(CellValues &cell, const ElasticMaterial &material, const MatrixView matrix)
    {
      const std::size_t n        = cell.n;
      const double      mu       = material.mu();
      const double      lambda   = std::min(material.lambda(), largest_pointwise_ratio * mu);
      const Complex     inertia  = material.inertia();
      Table             products = cell.gradients.against_itself();
      Table             mass     = cell.values.against_itself();
      for (std::size_t b = 0; b < 3 * n; b += n)
        for (std::size_t j = 0; j < n; ++j)
          for (std::size_t a = 0; a < 3 * n; a += n)
            for (std::size_t i = 0; i < n; ++i)
              {
                Complex &entry = matrix(a + i, b + j);
                entry          = lambda * products(a + i, b + j) + mu * products(b + i, a + j);
                if (a == b)
                  entry += mu * (products(i, j) + products(n + i, n + j) +
                                 products(2 * n + i, 2 * n + j)) -
                           inertia * mass(i, j);
              }
      if (const double rest = material.lambda() - lambda; rest > 0)
        {
          cell.pressures.orthonormalize();
          products = cell.pressures.against(cell.gradients).against_itself();
          for (std::size_t j = 0; j < 3 * n; ++j)
            for (std::size_t i = 0; i < 3 * n; ++i)
              matrix(i, j) += rest * products(i, j);
        }
    }
  } // namespace

  CellMatrix::CellMatrix(const VolumeCell   &cell,
                         const unsigned int  degree,
                         const RigidMotions &motions)
    : cell(cell)
    , degree(degree)
    , motions(motions)
    , n_nodes(cell_nodes(cell.shape, degree).points.size())
  {
  }

  void
  CellMatrix::set_dynamic_stiffness(const ElasticMaterial &material, const MatrixView matrix) const
  {
    CellValues values(cell, FiniteElement::get(cell.shape, degree), motions);
    set_deformations(values, material, matrix);

    constexpr unsigned int count      = RigidMotions::count;
    const std::size_t      first      = 3 * n_nodes;
    Table                  overlaps   = values.values.against(values.motions);
    Table                  rigid_mass = values.motions.against_itself();
    for (unsigned int d = 0; d < 3; ++d)
      for (unsigned int m = 0; m < count; ++m)
        {
          for (unsigned int l = 0; l < count; ++l)
            matrix(first + l, first + m) -=
              material.inertia() * rigid_mass(d * count + l, d * count + m);
          for (std::size_t i = 0; i < n_nodes; ++i)
            matrix(d * n_nodes + i, first + count + m) =
              matrix(first + count + m, d * n_nodes + i) =
                overlaps(i, d * count + m) / (motions.size * motions.size);
        }
  }

  Matrix
  CellMatrix::face_loads(const unsigned int face) const
  {
    const Element                    element = cell.face(face);
    const LagrangeBasis             &basis   = geometry_basis(element.shape, degree);
    const std::vector<unsigned int> &nodes   = cell_nodes(cell.shape, degree).of_face[face];
    const LineRule                  &line    = gauss_rule(degree + 2);

    const std::size_t   n        = nodes.size();
    const std::size_t   n_points = line.points.size() * line.points.size();
    Table               pressures(n_points, n);
    Table               flows(n_points, 3 * n + RigidMotions::count);
    std::vector<double> values(n);
    for (std::size_t q = 0; q < n_points; ++q)
      {
        const std::size_t    a     = q % line.points.size();
        const std::size_t    b     = q / line.points.size();
        const double         width = element.shape == Shape::triangle ? 1 - line.points[b] : 1;
        const ReferencePoint place{width * line.points[a], line.points[b]};
        const SurfacePoint   point = element.evaluate(place);
        const Vector3        area = width * line.weights[a] * line.weights[b] * point.area_vector();
        basis.evaluate(place, values.data());
        for (std::size_t i = 0; i < n; ++i)
          {
            pressures(q, i) = values[i];
            for (unsigned int d = 0; d < 3; ++d)
              flows(q, d * n + i) = area[d] * values[i];
          }
        for (unsigned int m = 0; m < RigidMotions::count; ++m)
          flows(q, 3 * n + m) = dot(area, motions(m, point.position));
      }

    Table  integrals = flows.against(pressures);
    Matrix result(size(), n);
    for (std::size_t j = 0; j < n; ++j)
      for (std::size_t i = 0; i < integrals.n_rows; ++i)
        result(i < 3 * n ? i / n * n_nodes + nodes[i % n] : 3 * n_nodes + i - 3 * n, j) =
          integrals(i, j);
    return result;
  }
} // namespace bragg::internal
