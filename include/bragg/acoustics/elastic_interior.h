#ifndef bragg_acoustics_elastic_interior_h
#define bragg_acoustics_elastic_interior_h

#include <bragg/acoustics/problem.h>

namespace bragg::internal
{
  struct ElasticPart;

  /** At a frequency in hertz. */
  Region
  elastic_region(const std::shared_ptr<const ElasticPart> &part,
                 const Medium                             &medium,
                 double                                    frequency);

  /**
   * Fills the rows of the twins that have the elastic region at their back. It computes nothing
   * before it is used, but throws an Error at once if that would take too much.
   */
  std::shared_ptr<const BodyTerm>
  make_elastic_term(const Problem &problem, unsigned int region);

  /**
   * Along each axis and in metres, at every collocation point, given one column of unknowns. It is
   * zero off the elastic parts. Each solid is condensed again.
   */
  std::array<ComplexVector, 3>
  surface_displacements(const Problem &problem, ConstMatrixView unknowns);
} // namespace bragg::internal

#endif
