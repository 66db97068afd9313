#include <bragg/assembly/element_moments.h>
#include <bragg/assembly/rounding.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** The root mean square, over the unknowns of a cell, of one over their element's width. */
    double
    inverse_element_width(const Discretization &discretization)
    {
      double sum   = 0;
      double count = 0;
      for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
        for (std::size_t e = 0; e < discretization.pieces[p].elements.size(); ++e)
          {
            const auto [along_u, along_v] = discretization.pieces[p].elements[e].half_lengths;
            const double width            = 2 * std::min(along_u, along_v) /
                                 discretization.structure.pieces[p].spaces[e].coupling_share;
            sum += 1 / (width * width);
            ++count;
          }
      return std::sqrt(sum / count);
    }
  } // namespace

  double
  derivative_length(const Discretization &discretization, const Equation &equation)
  {
    const double derivative = std::abs(equation.derivative_weight);
    if (derivative == 0)
      return 0;
    // A smooth field varies over a wavelength or over the body, whichever is shorter.
    double radius = 0;
    for (const PieceDofs &piece : discretization.pieces)
      radius = std::max(radius, enclosing_ball(element_balls(piece.elements)).radius);
    return derivative / (std::abs(equation.value_weight) +
                         derivative * std::max(equation.green.modulus(), 1 / radius));
  }

  namespace
  {
    /** Single precision if a product's rounding stays within the tolerance when so magnified. */
    Precision
    precision_within(const Discretization &discretization,
                     const Equation       &equation,
                     const double          magnification)
    {
      // The hypersingular entries of a row are large and cancel on smooth vectors; their rounding
      // errors do not.
      const double points_across = discretization.mean_degree() + 1;
      const double cancellation  = derivative_length(discretization, equation) * points_across *
                                  points_across * inverse_element_width(discretization);
      return 2e-7 * magnification * std::max(1., cancellation) < equation.tolerance ?
               equation.precision() :
               Precision::full;
    }
  } // namespace

  Precision
  near_field_precision(const Discretization &discretization, const Equation &equation)
  {
    return precision_within(discretization, equation, 1);
  }

  Precision
  own_block_precision(const Discretization &discretization,
                      const Equation       &equation,
                      const double          magnification)
  {
    return precision_within(discretization, equation, magnification);
  }
} // namespace bragg::internal
