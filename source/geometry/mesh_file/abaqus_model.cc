#include <bragg/geometry/mesh_file/abaqus_model.h>

namespace bragg::internal::mesh_file::abaqus
{
  namespace
  {
    /** A line with the shift, and one with two points on the axis and the angle in degrees. */
    Placement
    read_placement(const Block &instance)
    {
      Placement    placement;
      unsigned int n_lines   = 0;
      bool         is_turned = false;
      instance.for_each_line([&](const Fields &fields, const Scanner &place) {
        const bool is_shift = ++n_lines == 1 && fields.size() <= 3;
        if (!is_shift && (fields.size() != 7 || is_turned))
          place.fail("An instance takes a line of 3 numbers that moves it, and then one of 7 that "
                     "turns it. Export the model again.");
        std::array<double, 7> n{};
        for (std::size_t i = 0; i < fields.size(); ++i)
          n[i] = fields[i].empty() ? 0. : place.to_real(fields[i]);
        (is_shift ? placement.shift : placement.pivot) = Vector3{n[0], n[1], n[2]};
        if (is_shift)
          return;
        is_turned       = true;
        placement.axis  = normalized(Vector3{n[3], n[4], n[5]} - placement.pivot);
        placement.angle = n[6] * pi / 180;
        if (placement.angle != 0 && !std::isfinite(norm(placement.axis)))
          place.fail("The instance's axis has no direction. Give two different points on it.");
      });
      return placement;
    }

    /** Follows *PART, *ASSEMBLY and *INSTANCE to their ends. */
    class Nesting
    {
    public:
      /** Returns whether the block starts or ends one of them. */
      bool
      follow(const Block &block)
      {
        const std::string &keyword = block.keyword;
        const bool         is_end  = starts_with(keyword, "END");
        if (!is_end && keyword != "PART" && keyword != "ASSEMBLY" && keyword != "INSTANCE")
          return false;
        if (!open.empty() && keyword == "END" + open.back()->keyword)
          open.pop_back();
        else if (!open.empty() && !(keyword == "INSTANCE" && is_in("ASSEMBLY")))
          refuse_open_end();
        else if (!is_end)
          open.push_back(&block);
        return true;
      }

      bool
      is_in(const std::string &keyword) const
      {
        return !open.empty() && open.back()->keyword == keyword;
      }

      void
      refuse_open_end() const
      {
        if (!open.empty())
          open.back()->place.fail("No *END " + open.back()->keyword +
                                  " closes this, so the file may be truncated. Export it again.");
      }

    private:
      std::vector<const Block *> open;
    };
  } // namespace

  Vector3
  Placement::operator()(Vector3 point) const
  {
    if (norm(shift) != 0)
      point += shift;
    if (angle == 0)
      return point;
    const Vector3 arm   = point - pivot;
    const Vector3 along = dot(arm, axis) * axis;
    return pivot + along + std::cos(angle) * (arm - along) + std::sin(angle) * cross(axis, arm);
  }

  Model::Model(const std::vector<Block> &blocks)
    : scopes(1)
  {
    struct Part
    {
      const Block               *start = nullptr;
      std::vector<const Block *> blocks;
      bool                       is_placed = false;
    };
    std::map<std::string, Part> parts;
    Part                       *part = nullptr;
    Nesting                     nesting;
    for (const Block &block : blocks)
      {
        const std::string name         = block.option("NAME");
        const bool        is_structure = nesting.follow(block);
        if (block.keyword == "INSTANCE")
          {
            const auto placed = parts.find(upper_case(block.option("PART")));
            if (placed == parts.end())
              block.place.fail("No part " + in_quotes(block.option("PART")) +
                               " comes before this instance. Export the whole model as one file.");
            add_instance(name, placed->first, placed->second.blocks, block.place);
            scopes.back().placement  = read_placement(block);
            placed->second.is_placed = true;
          }
        else if (is_structure || block.keyword == "SYSTEM")
          block.for_each_line([&](const Fields &, const Scanner &place) {
            place.fail("Data under *" + block.keyword +
                       " are not supported. Export every node in global coordinates.");
          });
        else if (nesting.is_in("PART"))
          part->blocks.push_back(&block);
        else
          contents.emplace_back(&block, nesting.is_in("INSTANCE") ? scopes.size() - 1 : 0);

        if (block.keyword == "PART")
          {
            part = &parts[upper_case(name)];
            if (part->start != nullptr)
              block.place.fail("A second part is called " + in_quotes(name) + ". Rename it.");
            part->start = &block;
          }
      }

    // Meshers write a single part, and leave its placing to the user.
    const bool is_lone_part = parts.size() == 1 && scopes.size() == 1;
    if (!is_lone_part || !nesting.is_in("PART"))
      nesting.refuse_open_end();
    if (is_lone_part)
      {
        const auto n_outside = static_cast<std::ptrdiff_t>(contents.size());
        add_instance("", parts.begin()->first, part->blocks, part->start->place);
        std::rotate(contents.begin(), contents.begin() + n_outside, contents.end());
        return;
      }
    if (!parts.empty() && scopes.size() == 1)
      part->start->place.fail(
        "No *INSTANCE places the file's parts, so it may be truncated. Export "
        "the model with its assembly.");
    for (const auto &[key, other] : parts)
      if (!other.is_placed)
        notes.push_back("Left out part " + in_quotes(other.start->option("NAME")) +
                        ", which has no instance.");
  }

  void
  Model::add_instance(const std::string                &name,
                      const std::string                &part,
                      const std::vector<const Block *> &part_blocks,
                      const Scanner                    &place)
  {
    if (!instances.emplace(upper_case(name), scopes.size()).second)
      place.fail("A second instance is called " + in_quotes(name) + ". Rename it.");
    for (const Block *block : part_blocks)
      {
        contents.emplace_back(block, scopes.size());
        n_copied_bytes += block->n_bytes;
      }
    if (n_copied_bytes > max_file_bytes || contents.size() > max_cells)
      place.fail("The instances add up to more than a file may hold. Export one cell, and let the "
                 "lattice repeat it.");
    scopes.push_back({name, part, {}, {}, {}});
  }

  std::size_t
  Model::find_instance(const std::string &name, const Scanner &place) const
  {
    // The assembly's name may come first.
    for (const std::string &candidate : {name, name.substr(name.find('.') + 1)})
      if (const auto instance = instances.find(upper_case(candidate)); instance != instances.end())
        return instance->second;
    if (scopes.size() > 2 || !scopes.back().name.empty())
      place.fail("The file has no instance " + in_quotes(name) +
                 ". Export the whole model as one file.");
    return scopes.size() - 1;
  }

  std::pair<std::size_t, std::string>
  Model::resolve(const std::size_t scope, const std::string_view field, const Scanner &place) const
  {
    const std::string text = without_quotes(field);
    const std::size_t dot  = text.rfind('.');
    // A dot between digits is more likely a slip than the end of an instance's name.
    if (dot == std::string::npos || text.find_first_not_of("0123456789.") == std::string::npos)
      return {scope, text};
    return {find_instance(text.substr(0, dot), place), text.substr(dot + 1)};
  }

  std::size_t
  Model::fallback(const std::size_t scope) const
  {
    return scopes.size() == 2 ? 1 : scope;
  }
} // namespace bragg::internal::mesh_file::abaqus
