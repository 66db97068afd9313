#ifndef bragg_numerics_types_h
#define bragg_numerics_types_h

#include <array>
#include <cmath>
#include <complex>
#include <vector>

namespace bragg::internal
{
  using Complex       = std::complex<double>;
  using ComplexVector = std::vector<Complex>;

  constexpr double  pi = 3.14159265358979323846;
  constexpr Complex imaginary_unit{0., 1.};

  /**
   * A point or direction. It stands in for dealii::Tensor<1, 3>, whose header would multiply the
   * time to compile and lint every numerical file.
   */
  struct Vector3
  {
    double x = 0;
    double y = 0;
    double z = 0;

    double
    operator[](const unsigned int d) const
    {
      return d == 0 ? x : (d == 1 ? y : z);
    }
    double &
    operator[](const unsigned int d)
    {
      return d == 0 ? x : (d == 1 ? y : z);
    }
  };

  inline Vector3
  operator+(const Vector3 &a, const Vector3 &b)
  {
    return {a.x + b.x, a.y + b.y, a.z + b.z};
  }

  inline Vector3
  operator-(const Vector3 &a, const Vector3 &b)
  {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
  }

  inline Vector3
  operator*(const double s, const Vector3 &a)
  {
    return {s * a.x, s * a.y, s * a.z};
  }

  inline Vector3 &
  operator+=(Vector3 &a, const Vector3 &b)
  {
    return a = a + b;
  }

  inline double
  dot(const Vector3 &a, const Vector3 &b)
  {
    return a.x * b.x + a.y * b.y + a.z * b.z;
  }

  inline Vector3
  cross(const Vector3 &a, const Vector3 &b)
  {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
  }

  inline double
  norm(const Vector3 &a)
  {
    return std::sqrt(dot(a, a));
  }

  inline Vector3
  normalized(const Vector3 &a)
  {
    return (1. / norm(a)) * a;
  }

  /** A scalar field at one point. */
  struct FieldValue
  {
    Complex                value;
    std::array<Complex, 3> gradient;
  };

  inline Complex
  derivative(const FieldValue &field, const Vector3 &along)
  {
    return along.x * field.gradient[0] + along.y * field.gradient[1] + along.z * field.gradient[2];
  }
} // namespace bragg::internal

#endif
