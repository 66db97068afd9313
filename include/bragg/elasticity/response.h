#ifndef bragg_elasticity_response_h
#define bragg_elasticity_response_h

#include <bragg/assembly/discretization.h>
#include <bragg/elasticity/elastic_body.h>

#include <memory>

namespace bragg::internal
{
  /**
   * A solid as the boundary elements on it see it. With their pressures p and velocities v, both in
   * the order of the elements, it holds that
   *
   *   v = W (p + feedback v).
   *
   * Without feedback W is the admittance, which has a pole at each resonance in a vacuum. Where it
   * is large the feedback is 1, as if the solid lay in a dashpot, and W stays below 1.
   */
  class ElasticResponse
  {
  public:
    /** An element, and the position of its site in the solid's frame. */
    struct Wetted
    {
      const ElementGeometry *element = nullptr;
      Vector3                shift;
    };

    /** The velocity's unit is such that it equals the outward displacement times @p factor. */
    ElasticResponse(std::shared_ptr<const ElasticBody> body,
                    const std::vector<Wetted>         &elements,
                    Complex                            factor,
                    bool                               has_displacements);

    /** What the constructor would take for so many pressures, without computing it. */
    static Condensation
    predict(const ElasticBody &body, std::size_t n_pressures);

    /** Element e has the unknowns from first_dof(e) up to first_dof(e + 1). */
    std::size_t
    first_dof(const std::size_t element) const
    {
      return first_dofs[element];
    }

    std::size_t
    size() const
    {
      return first_dofs.back();
    }

    /** W or its transpose, times the columns. */
    Matrix
    times(ConstMatrixView columns, Transposition op) const;

    /** The columns of W that belong to one element. */
    Matrix
    columns(std::size_t element) const;

    /** Along each axis and in metres, at the collocation points, given p + feedback v. */
    std::array<Matrix, 3>
    displacements(ConstMatrixView columns) const;

    std::size_t
    memory_consumption() const
    {
      return core.memory_consumption();
    }

    double feedback = 0;

  private:
    /** The L2 projections between one element and the shape functions of one face. */
    struct Link
    {
      unsigned int face = 0;
      Matrix       to_face;
      Matrix       to_element;
    };

    /** Some of the body's loads, and how they belong to one element. */
    struct Share
    {
      std::size_t first_load = 0;

      /** The loads of its pressures, and the velocities of the displacements that work on those. */
      Matrix loads;
      Matrix velocities;
    };

    /** Returns the inverse of each element's mass matrix. */
    std::vector<Matrix>
    link(const std::vector<Wetted> &elements);

    ElasticBody::Loads
    choose_loads(const std::vector<Matrix> &inverse_masses, Complex factor);

    /** In the transpose, loads and velocities change places. */
    Matrix
    to_loads(ConstMatrixView columns, Transposition op = Transposition::none) const;

    Matrix
    from_loads(ConstMatrixView columns, Transposition op = Transposition::none) const;

    void
    limit_poles();

    const std::shared_ptr<const ElasticBody> body;
    std::vector<std::size_t>                 first_dofs = {0};
    std::size_t                              n_loads    = 0;

    /** For each element. */
    std::vector<std::vector<Link>>  links;
    std::vector<std::vector<Share>> shares;

    /** W between the loads. It is symmetric. */
    Matrix                      core;
    std::optional<Condensation> condensation;
  };
} // namespace bragg::internal

#endif
