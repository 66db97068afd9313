#include <bragg/base/text.h>
#include <bragg/input/section.h>

#include <boost/property_tree/xml_parser.hpp>

#include <sstream>

namespace bragg::internal
{
  std::vector<std::string>
  Declaration::choices() const
  {
    constexpr std::string_view start = "[Selection ";
    if (pattern == "[Bool]")
      return {"true", "false"};
    if (pattern.rfind(start, 0) != 0)
      return {};
    const std::vector<std::string_view> words =
      split(std::string_view(pattern).substr(start.size(), pattern.size() - start.size() - 1), '|');
    return {words.begin(), words.end()};
  }

  std::string
  Declaration::path() const
  {
    return joined(sections, "/") + (sections.empty() ? "" : "/") + entry;
  }

  std::vector<Declaration>
  list_declarations(const dealii::ParameterHandler &prm)
  {
    // Printing is the only way to ask a ParameterHandler what it has declared.
    using Tree = boost::property_tree::ptree;
    std::stringstream xml;
    prm.print_parameters(xml, dealii::ParameterHandler::XML |
                                dealii::ParameterHandler::KeepDeclarationOrder);
    Tree tree;
    boost::property_tree::read_xml(xml, tree);

    std::vector<Declaration>                                       declarations;
    std::vector<std::pair<std::vector<std::string>, const Tree *>> sections = {
      {{}, &tree.get_child("ParameterHandler")}};
    for (std::size_t s = 0; s < sections.size(); ++s)
      for (const auto &[key, node] : *sections[s].second)
        {
          std::vector<std::string> path = sections[s].first;
          if (node.count("value") > 0)
            declarations.push_back({path, demangled(key), node.get("default_value", ""),
                                    node.get("documentation", ""),
                                    node.get("pattern_description", "")});
          else
            {
              path.push_back(demangled(key));
              sections.emplace_back(std::move(path), &node);
            }
        }
    return declarations;
  }
} // namespace bragg::internal
