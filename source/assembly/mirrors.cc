#include <bragg/assembly/mirrors.h>
#include <bragg/numerics/lapack.h>

#include <algorithm>
#include <map>

namespace bragg::internal
{
  namespace
  {
    /** A mirror's normal is a principal axis, unless two moments are equal and any axis is one. */
    std::vector<Vector3>
    candidate_normals(const std::vector<Target> &points,
                      const Vector3             &center,
                      const Lattice             &lattice)
    {
      std::array<double, 9> moments = {};
      for (const Target &point : points)
        for (unsigned int i = 0; i < 9; ++i)
          moments[i] += (point.position - center)[i / 3] * (point.position - center)[i % 3];
      std::array<double, 3>  eigenvalues;
      std::array<double, 16> work;
      LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', 3, moments.data(), 3, eigenvalues.data(),
                         work.data(), static_cast<int>(work.size()));

      std::vector<Vector3> normals = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
      for (const Vector3 &vector : lattice.vectors)
        if (norm(vector) > 0)
          normals.push_back(normalized(vector));
      for (std::size_t i = 0; i < 9; i += 3)
        normals.push_back({moments[i], moments[i + 1], moments[i + 2]});
      return normals;
    }

    /** Pairs the elements of a piece, and their unknowns, with their images in one plane. */
    class Matching
    {
    public:
      Matching(const Piece &piece, const PieceDofs &dofs, const Vector3 &center, const double slack)
        : piece(piece)
        , dofs(dofs)
        , center(center)
        , slack(slack)
      {
        for (unsigned int e = 0; e < dofs.elements.size(); ++e)
          sorted.emplace(key(dofs.elements[e].center), e);
      }

      /** Returns whether everything has an image. */
      bool
      run(const Vector3 &plane_normal)
      {
        normal = plane_normal;
        element_images.resize(dofs.elements.size());
        dof_images.resize(dofs.size());
        for (unsigned int e = 0; e < dofs.elements.size(); ++e)
          {
            const ElementGeometry &element = dofs.elements[e];
            reach = slack * std::min(element.half_lengths[0], element.half_lengths[1]) +
                    1e-14 * norm(element.center);
            const double place = key(image(element.center));
            if (std::none_of(
                  sorted.lower_bound(place - reach), sorted.upper_bound(place + reach),
                  [&](const auto &other) { return match(e, element_images[e] = other.second); }))
              return false;
          }
        return true;
      }

      Permutation element_images;
      Permutation dof_images;

    private:
      /** Along a direction that no mesh follows. */
      static double
      key(const Vector3 &point)
      {
        return dot(point, {0.3713, 0.5429, 0.7532});
      }

      Vector3
      image(const Vector3 &point) const
      {
        return center + mirrored(point - center, normal);
      }

      bool
      match(const unsigned int own, const unsigned int other)
      {
        const auto is_near = [&](const Vector3 &a, const Vector3 &b) {
          return dot(a - b, a - b) <= reach * reach;
        };
        const std::vector<Vector3> &nodes = piece.elements[other].nodes;
        if (piece.surfaces[own] != piece.surfaces[other] ||
            piece.elements[own].nodes.size() != nodes.size() ||
            dofs.elements[own].basis->size() != dofs.elements[other].basis->size())
          return false;
        for (const Vector3 &node : piece.elements[own].nodes)
          if (std::none_of(nodes.begin(), nodes.end(), [&, wanted = image(node)](const Vector3 &x) {
                return is_near(x, wanted);
              }))
            return false;

        const auto first = dofs.collocation_points.begin();
        const auto end   = first + dofs.first_dof[other + 1];
        for (unsigned int i = dofs.first_dof[own]; i < dofs.first_dof[own + 1]; ++i)
          {
            const auto found =
              std::find_if(first + dofs.first_dof[other], end,
                           [&, wanted = image(first[i].position)](const Target &x) {
                             return is_near(x.position, wanted);
                           });
            if (found == end ||
                norm(found->normal - mirrored(first[i].normal, normal)) > 10 * slack)
              return false;
            dof_images[i] = static_cast<unsigned int>(found - first);
          }
        return true;
      }

      const Piece                        &piece;
      const PieceDofs                    &dofs;
      const Vector3                       center;
      const double                        slack;
      std::multimap<double, unsigned int> sorted;
      Vector3                             normal;
      double                              reach = 0;
    };
  } // namespace

  Mirrors::Mirrors(const Discretization &discretization,
                   const std::size_t     piece,
                   const double          tolerance,
                   const Filter         &admits)
  {
    const Structure &structure = discretization.structure;
    const PieceDofs &dofs      = discretization.pieces[piece];
    for (const Target &point : dofs.collocation_points)
      center += (1. / static_cast<double>(dofs.size())) * point.position;

    // A resonance may magnify what the images are off by.
    const double slack = std::min(1e-5, tolerance / 100);
    Matching     matching(structure.pieces[piece], dofs, center, slack);
    for (const Vector3 &normal :
         candidate_normals(dofs.collocation_points, center, structure.lattice))
      {
        const auto is_perpendicular = [&](const Vector3 &other) {
          return std::abs(dot(normal, other)) < slack / 10;
        };
        if ((!structure.ground || is_perpendicular(structure.ground->normal)) &&
            std::all_of(normals.begin(), normals.end(), is_perpendicular) && matching.run(normal) &&
            (!admits || admits(normal)))
          {
            normals.push_back(normal);
            element_images.push_back(matching.element_images);
            dof_images.push_back(matching.dof_images);
          }
      }
  }

  std::optional<std::size_t>
  Mirrors::find(const Vector3 &point, const Vector3 &normal, const double slack) const
  {
    for (std::size_t m = 0; m < normals.size(); ++m)
      if (norm(cross(normals[m], normal)) < 1e-12 && std::abs(dot(point - center, normal)) <= slack)
        return m;
    return std::nullopt;
  }
} // namespace bragg::internal
