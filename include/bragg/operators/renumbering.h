#ifndef bragg_operators_renumbering_h
#define bragg_operators_renumbering_h

#include <bragg/numerics/operator.h>

#include <memory>
#include <vector>

namespace bragg::internal
{
  /** Gives every entry of an outer vector a place in an inner one, which may be longer. */
  class Renumbering
  {
  public:
    void
    add(std::size_t outer_start, std::size_t inner_start, std::size_t length);

    std::size_t
    outer_size() const
    {
      return n_entries;
    }

    bool
    is_identity() const;

    void
    to_inner(Complex *inner, const Complex *outer) const;

    void
    to_outer(Complex *outer, const Complex *inner) const;

    /** In place, where both numberings have the same length. */
    void
    to_inner(MatrixView vectors) const;

    void
    to_outer(MatrixView vectors) const;

  private:
    struct Run
    {
      std::size_t outer_start;
      std::size_t inner_start;
      std::size_t length;
    };

    std::vector<Run> runs;
    std::size_t      n_entries = 0;
  };

  /** An operator on inner vectors, as seen from the outer ones. */
  std::shared_ptr<const Operator>
  renumbered(std::shared_ptr<const Operator> inner, const Renumbering &renumbering);
} // namespace bragg::internal

#endif
