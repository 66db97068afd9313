#include <bragg/operators/reduced_system.h>

#include <algorithm>

namespace bragg::internal
{
  ReducedSystem::ReducedSystem(std::shared_ptr<const BodyInverse> inverse,
                               std::shared_ptr<const FarField>    far_field,
                               Renumbering                        renumbering,
                               const Transposition                op)
    : inverse(std::move(inverse))
    , far_field(std::move(far_field))
    , renumbering(std::move(renumbering))
    , op(op)
  {
    const FarFieldBasis      &basis  = *this->far_field->basis;
    const std::vector<Piece> &pieces = this->far_field->discretization->structure.pieces;
    for (std::size_t p = 0; p < pieces.size(); ++p)
      {
        const bool is_plain = op == Transposition::none;
        Matrix     solved   = is_plain ? transposed(basis.outgoing[p].view()) : basis.incoming[p];
        this->inverse->solver(p).solve(solved.view(),
                                       is_plain ? Transposition::transpose : Transposition::none);
        Body body{
          QRFactorization(is_plain ? basis.incoming[p] : transposed(basis.outgoing[p].view())),
          transposed(solved.view()),
          {},
          n_unknowns};
        body.scattering = Matrix(basis.rank(), body.incoming.q.n_columns());
        multiply(body.response.view(), body.incoming.q.view(), body.scattering.view());
        n_unknowns += body.scattering.n_columns() * pieces[p].sites.size();
        bodies.push_back(std::move(body));
      }
  }

  std::size_t
  ReducedSystem::size() const
  {
    return n_unknowns;
  }

  template <typename Number>
  BasicMatrixView<Number>
  ReducedSystem::columns(const std::size_t piece, Number *z) const
  {
    const std::size_t n_rows = bodies[piece].scattering.n_columns();
    return {z + bodies[piece].offset, n_rows,
            far_field->discretization->structure.pieces[piece].sites.size(), n_rows};
  }

  template <typename Number>
  Number *
  ReducedSystem::grouped(Number *vector, LargeArray<Complex> &storage) const
  {
    if (renumbering.is_identity())
      return vector;
    storage = LargeArray<Complex>(renumbering.outer_size());
    renumbering.to_inner(storage.data(), vector);
    return storage.data();
  }

  void
  ReducedSystem::add_incoming(const Matrix &moments, const MatrixView z) const
  {
    const Matrix translated = far_field->translate(moments, op);
    for (std::size_t p = 0; p < bodies.size(); ++p)
      for (std::size_t j = 0; j < z.n_columns; ++j)
        far_field->distribute(p, bodies[p].incoming.r, Transposition::none, &translated(0, j),
                              columns(p, &z(0, j)));
  }

  void
  ReducedSystem::vmult(const MatrixView dst, const ConstMatrixView src) const
  {
    Matrix moments = far_field->zero_moments(src.n_columns);
    for (std::size_t p = 0; p < bodies.size(); ++p)
      for (std::size_t j = 0; j < src.n_columns; ++j)
        far_field->collect(p, bodies[p].scattering, Transposition::none, columns(p, &src(0, j)),
                           &moments(0, j));
    copy(src, dst);
    add_incoming(moments, dst);
  }

  Matrix
  ReducedSystem::right_hand_side(const ConstMatrixView b) const
  {
    Matrix              moments = far_field->zero_moments(b.n_columns);
    LargeArray<Complex> storage;
    for (std::size_t j = 0; j < b.n_columns; ++j)
      {
        const Complex *vector = grouped(&b(0, j), storage);
        for (std::size_t p = 0; p < bodies.size(); ++p)
          far_field->collect(p, bodies[p].response, Transposition::none,
                             far_field->discretization->columns(p, vector), &moments(0, j));
      }
    Matrix result(n_unknowns, b.n_columns);
    add_incoming(moments, result.view());
    return result;
  }

  void
  ReducedSystem::recover_solution(const MatrixView b, const ConstMatrixView z) const
  {
    LargeArray<Complex> storage;
    for (std::size_t j = 0; j < b.n_columns; ++j)
      {
        Complex *vector = grouped(&b(0, j), storage);
        for (std::size_t p = 0; p < bodies.size(); ++p)
          {
            const MatrixView share = far_field->discretization->columns(p, vector);
            multiply(bodies[p].incoming.q.view(), columns(p, &z(0, j)), share, -1., 1.);
            inverse->solver(p).solve(share, op);
          }
        if (vector != &b(0, j))
          renumbering.to_outer(&b(0, j), vector);
      }
  }

  std::size_t
  ReducedSystem::memory_consumption() const
  {
    std::size_t bytes = 0;
    for (const Body &body : bodies)
      bytes += 2 * (body.response.memory_consumption() + body.scattering.memory_consumption());
    return bytes;
  }
} // namespace bragg::internal
