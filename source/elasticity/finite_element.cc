#include <bragg/elasticity/finite_element.h>

#include <deal.II/base/polynomial_space.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>

#include <map>
#include <mutex>

namespace bragg::internal
{
  namespace
  {
    using Points = std::vector<dealii::Point<3>>;

    /** The space of dealii::FE_DGP, without the transfer matrices that take it long to make. */
    dealii::PolynomialSpace<3>
    complete_polynomials(const unsigned int degree)
    {
      return {dealii::Polynomials::Legendre::generate_complete_basis(degree)};
    }

    void
    append(FiniteElement &element, const double value, const dealii::Tensor<1, 3> &gradient)
    {
      element.values.push_back(value);
      element.gradients.push_back({gradient[0], gradient[1], gradient[2]});
    }

    void
    tabulate_hexahedron(const unsigned int degree, const Points &points, FiniteElement &element)
    {
      const dealii::FE_Q<3> fe(degree);
      for (const unsigned int i : fe.get_poly_space_numbering_inverse())
        for (const dealii::Point<3> &point : points)
          append(element, fe.shape_value(i, point), fe.shape_grad(i, point));
    }

    /** dealii::FE_SimplexP, which in version 9.4 ends at degree 2, for any degree. */
    void
    tabulate_tetrahedron(const unsigned int degree, const Points &points, FiniteElement &element)
    {
      const dealii::PolynomialSpace<3> space = complete_polynomials(degree);
      const std::vector<Vector3>      &nodes = cell_nodes(CellShape::tetrahedron, degree).points;
      const unsigned int               n     = space.n();
      dealii::FullMatrix<double>       coefficients(n);
      dealii::FullMatrix<double>       at_points(n, 4 * points.size());
      for (unsigned int k = 0; k < n; ++k)
        {
          for (unsigned int i = 0; i < n; ++i)
            coefficients(k, i) = space.compute_value(k, {nodes[i].x, nodes[i].y, nodes[i].z});
          for (std::size_t q = 0; q < points.size(); ++q)
            {
              at_points(k, 4 * q) = space.compute_value(k, points[q]);
              space.compute_grad(k, points[q])
                .unroll(&at_points(k, 4 * q + 1), &at_points(k, 4 * q + 1) + 3);
            }
        }
      coefficients.gauss_jordan();
      dealii::FullMatrix<double> table(n, 4 * points.size());
      coefficients.mmult(table, at_points);
      for (unsigned int i = 0; i < n; ++i)
        for (std::size_t q = 0; q < 4 * points.size(); q += 4)
          append(element, table(i, q),
                 dealii::Point<3>(table(i, q + 1), table(i, q + 2), table(i, q + 3)));
    }

    FiniteElement
    tabulate(const CellShape shape, const unsigned int degree)
    {
      const bool              is_cube = shape == CellShape::hexahedron;
      const dealii::QGauss<3> gauss(degree + 2);
      Points                  points = gauss.get_points();
      FiniteElement           element;
      element.weights = gauss.get_weights();
      for (std::size_t q = 0; q < points.size(); ++q)
        {
          dealii::Point<3> &point = points[q];
          if (!is_cube)
            {
              point[1] *= 1 - point[2];
              point[0] *= 1 - point[2] - point[1];
              element.weights[q] *= (1 - point[2]) * (1 - point[2] - point[1]);
            }
          element.points.push_back({point[0], point[1], point[2]});
        }
      (is_cube ? tabulate_hexahedron : tabulate_tetrahedron)(degree, points, element);

      const dealii::PolynomialSpace<3> pressure = complete_polynomials(degree - (is_cube ? 1 : 2));
      for (unsigned int k = 0; k < pressure.n(); ++k)
        for (const dealii::Point<3> &point : points)
          element.pressures.push_back(pressure.compute_value(k, point));
      return element;
    }
  } // namespace

  const FiniteElement &
  FiniteElement::get(const CellShape shape, const unsigned int degree)
  {
    static std::map<std::pair<CellShape, unsigned int>, FiniteElement> elements;
    static std::mutex                                                  mutex;
    const std::lock_guard                                              lock(mutex);
    const auto known = elements.find({shape, degree});
    return known != elements.end() ? known->second :
                                     elements[{shape, degree}] = tabulate(shape, degree);
  }
} // namespace bragg::internal
