#include <bragg/geometry/box_tree.h>

namespace bragg::internal
{
  Box
  Box::around(const std::vector<Vector3> &points)
  {
    Box box;
    for (const Vector3 &point : points)
      box.include({point, point});
    return box;
  }

  // Boost's R-tree is no slower, but finds the boxes in another order. That order decides how a
  // partly covered face is meshed, and so whether a stored solution still fits.
  BoxTree::BoxTree(const std::vector<Box> &boxes)
  {
    std::vector<Node> leaves;
    leaves.reserve(boxes.size());
    for (unsigned int i = 0; i < boxes.size(); ++i)
      leaves.push_back({boxes[i], 1, i});
    if (leaves.empty())
      return;

    nodes.reserve(2 * leaves.size());
    std::vector ranges{std::pair(leaves.begin(), leaves.end())};
    while (!ranges.empty())
      {
        const auto [first, last] = ranges.back();
        ranges.pop_back();
        Node node{{}, static_cast<unsigned int>(2 * (last - first) - 1), first->index};
        Box  centers;
        for (auto leaf = first; leaf != last; ++leaf)
          {
            node.box.include(leaf->box);
            centers.include({leaf->box.center(), leaf->box.center()});
          }
        nodes.push_back(node);
        if (node.n_nodes == 1)
          continue;

        const Vector3 extent = centers.upper - centers.lower;
        unsigned int  axis   = extent.x > extent.y ? 0 : 1;
        if (extent.z > extent[axis])
          axis = 2;
        const auto middle = first + (last - first) / 2;
        std::nth_element(first, middle, last, [axis](const Node &a, const Node &b) {
          return a.box.center()[axis] < b.box.center()[axis];
        });
        ranges.emplace_back(middle, last);
        ranges.emplace_back(first, middle);
      }
  }

  std::vector<unsigned int>
  BoxTree::overlapping(const Box &box) const
  {
    std::vector<unsigned int> found;
    search([&](const Box &other) { return box.overlaps(other); },
           [&](const unsigned int index) { found.push_back(index); });
    return found;
  }
} // namespace bragg::internal
