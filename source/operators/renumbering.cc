#include <bragg/numerics/parallel.h>
#include <bragg/operators/renumbering.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    class RenumberedOperator : public BlockOperator
    {
    public:
      RenumberedOperator(std::shared_ptr<const Operator> inner, Renumbering renumbering)
        : inner(std::move(inner))
        , renumbering(std::move(renumbering))
      {
      }

      std::size_t
      size() const override
      {
        return renumbering.outer_size();
      }

      std::size_t
      memory_consumption() const override
      {
        return inner->memory_consumption();
      }

    private:
      void
      apply_to_columns(const MatrixView      dst,
                       const ConstMatrixView src,
                       const Transposition   op) const override
      {
        Matrix x(inner->size(), src.n_columns);
        Matrix y(inner->size(), src.n_columns);
        for (std::size_t j = 0; j < src.n_columns; ++j)
          renumbering.to_inner(&x(0, j), &src(0, j));
        inner->apply_to_columns(y.view(), x.view(), op);
        for (std::size_t j = 0; j < src.n_columns; ++j)
          renumbering.to_outer(&dst(0, j), &y(0, j));
      }

      const std::shared_ptr<const Operator> inner;
      const Renumbering                     renumbering;
    };
  } // namespace

  void
  Renumbering::add(const std::size_t outer_start,
                   const std::size_t inner_start,
                   const std::size_t length)
  {
    runs.push_back({outer_start, inner_start, length});
    n_entries += length;
  }

  bool
  Renumbering::is_identity() const
  {
    return std::all_of(runs.begin(), runs.end(),
                       [](const Run &run) { return run.outer_start == run.inner_start; });
  }

  void
  Renumbering::to_inner(Complex *inner, const Complex *outer) const
  {
    for (const Run &run : runs)
      std::copy_n(outer + run.outer_start, run.length, inner + run.inner_start);
  }

  void
  Renumbering::to_outer(Complex *outer, const Complex *inner) const
  {
    for (const Run &run : runs)
      std::copy_n(inner + run.inner_start, run.length, outer + run.outer_start);
  }

  void
  Renumbering::to_inner(const MatrixView vectors) const
  {
    if (!is_identity())
      parallel_for(vectors.n_columns, [&](const std::size_t j) {
        to_inner(&vectors(0, j), ComplexVector(&vectors(0, j), &vectors(0, j) + n_entries).data());
      });
  }

  void
  Renumbering::to_outer(const MatrixView vectors) const
  {
    if (!is_identity())
      parallel_for(vectors.n_columns, [&](const std::size_t j) {
        to_outer(&vectors(0, j), ComplexVector(&vectors(0, j), &vectors(0, j) + n_entries).data());
      });
  }

  std::shared_ptr<const Operator>
  renumbered(std::shared_ptr<const Operator> inner, const Renumbering &renumbering)
  {
    if (renumbering.is_identity() && renumbering.outer_size() == inner->size())
      return inner;
    return std::make_shared<RenumberedOperator>(std::move(inner), renumbering);
  }
} // namespace bragg::internal
