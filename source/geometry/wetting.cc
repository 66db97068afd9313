#include <bragg/geometry/wetting.h>

#include <algorithm>

namespace bragg::internal
{
  Wettings::Wettings(const unsigned int n_declared)
  {
    for (unsigned int s = 0; s < n_declared; ++s)
      list.push_back({s});
  }

  unsigned int
  Wettings::number(const Wetting &wetting)
  {
    if (wetting.front == 0 && !wetting.back)
      return wetting.declared;
    const auto known  = std::find_if(list.begin(), list.end(), [&](const Wetting &other) {
      return other.declared == wetting.declared && other.front == wetting.front &&
             other.back == wetting.back;
    });
    const auto result = static_cast<unsigned int>(known - list.begin());
    if (known != list.end())
      return result;
    list.push_back(wetting);
    if (wetting.has_twin())
      list.emplace_back(wetting).is_twin = true;
    return result;
  }

  bool
  Wettings::has_sheets() const
  {
    return std::any_of(list.begin(), list.end(),
                       [](const Wetting &each) { return each.is_sheet(); });
  }

  std::vector<std::array<std::size_t, 2>>
  Wettings::twins(const Piece &piece) const
  {
    std::vector<std::array<std::size_t, 2>> pairs;
    for (std::size_t e = 0, n_found = 0; e < piece.elements.size(); ++e)
      if (const Wetting wetting = (*this)[piece.surfaces[e]]; wetting.has_twin())
        pairs.push_back({e, 0});
      else if (wetting.is_twin)
        pairs[n_found++][1] = e;
    return pairs;
  }

  Structure
  Wettings::with_twins(Structure structure) const
  {
    structure = without_twins(std::move(structure));
    for (Piece &piece : structure.pieces)
      {
        for (std::size_t e = 0, size = piece.elements.size(); e < size; ++e)
          if ((*this)[piece.surfaces[e]].has_twin())
            {
              piece.elements.push_back(piece.elements[e]);
              piece.spaces.push_back(piece.spaces[e]);
              piece.surfaces.push_back(piece.surfaces[e] + 1);
            }
        for (std::size_t e = 0; e < piece.elements.size(); ++e)
          piece.spaces[e].collocation = (*this)[piece.surfaces[e]].collocation(0);
      }
    return structure;
  }

  Structure
  Wettings::without_twins(Structure structure) const
  {
    for (Piece &piece : structure.pieces)
      {
        while ((*this)[piece.surfaces.back()].is_twin)
          piece.surfaces.pop_back();
        piece.elements.resize(piece.surfaces.size());
        piece.spaces.resize(piece.surfaces.size());
      }
    return structure;
  }
} // namespace bragg::internal
