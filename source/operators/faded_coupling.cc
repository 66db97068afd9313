#include <bragg/geometry/slab.h>
#include <bragg/operators/faded_coupling.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    void
    scale_rows(const ComplexVector &window, const MatrixView vectors)
    {
      for (std::size_t j = 0; j < vectors.n_columns; ++j)
        for (std::size_t i = 0; i < vectors.n_rows; ++i)
          vectors(i, j) *= window[i].real();
    }

    class FadedOperator : public BlockOperator
    {
    public:
      FadedOperator(std::shared_ptr<const Operator> whole,
                    std::shared_ptr<const Operator> own_blocks,
                    ComplexVector                   window)
        : whole(std::move(whole))
        , own_blocks(std::move(own_blocks))
        , window(std::move(window))
      {
      }

      std::size_t
      size() const override
      {
        return whole->size();
      }

      std::size_t
      memory_consumption() const override
      {
        return whole->memory_consumption();
      }

    private:
      void
      apply_to_columns(const MatrixView      dst,
                       const ConstMatrixView src,
                       const Transposition   op) const override
      {
        Matrix other(src.n_rows, src.n_columns);
        copy(src, other.view());
        scale_rows(window, other.view());
        whole->apply_to_columns(dst, other.view(), op);
        if (own_blocks)
          own_blocks->apply_to_columns(other.view(), src, op);
        else
          copy(src, other.view());
        for (std::size_t j = 0; j < dst.n_columns; ++j)
          for (std::size_t i = 0; i < dst.n_rows; ++i)
            dst(i, j) = window[i].real() * dst(i, j) + (1 - std::norm(window[i])) * other(i, j);
      }

      const std::shared_ptr<const Operator> whole;
      const std::shared_ptr<const Operator> own_blocks;
      const ComplexVector                   window;
    };
  } // namespace

  std::shared_ptr<const FadedCoupling>
  FadedCoupling::create(const Bodies &bodies, const ComplexVector &window)
  {
    const Team &team = bodies.discretization->team();
    if (team.all(window.empty()))
      return nullptr;
    const Discretization &own       = bodies.discretization->own();
    const Structure      &structure = own.structure;
    const Slab            slab(bodies.discretization->structure.lattice);
    const auto            result = std::make_shared<FadedCoupling>();
    result->window = result->inner_window = window;
    bodies.renumbering.to_inner(as_column(result->inner_window));
    result->of_sites.resize(slab.own.n_sites());
    bool is_constant = true;
    for (std::size_t p = 0; p < structure.pieces.size(); ++p)
      for (std::size_t c = 0; c < structure.pieces[p].sites.size(); ++c)
        {
          const Complex *first = &own.columns(p, result->inner_window.data())(0, c);
          is_constant = is_constant && std::equal(first + 1, first + own.pieces[p].size(), first);
          result->of_sites[slab.number(structure.pieces[p].sites[c])] = first->real();
        }
    return team.all(is_constant) ? result : nullptr;
  }

  std::shared_ptr<const Operator>
  FadedCoupling::matrix(std::shared_ptr<const Operator> whole,
                        std::shared_ptr<const Operator> own_blocks) const
  {
    return std::make_shared<FadedOperator>(std::move(whole), std::move(own_blocks), window);
  }

  std::unique_ptr<const Operator>
  FadedCoupling::between_sites(std::shared_ptr<const Operator> whole) const
  {
    ComplexVector values(whole->size(), 1.);
    fade_sites(as_column(values));
    return std::make_unique<FadedOperator>(std::move(whole), nullptr, std::move(values));
  }

  void
  FadedCoupling::fade_sites(const MatrixView vectors) const
  {
    const std::size_t size = of_sites.empty() ? 0 : vectors.n_rows / of_sites.size();
    for (std::size_t site = 0; site < of_sites.size(); ++site)
      scale(vectors.rows(site * size, size), of_sites[site]);
  }

  void
  FadedCoupling::fade_unknowns(const MatrixView vectors) const
  {
    scale_rows(inner_window, vectors);
  }
} // namespace bragg::internal
