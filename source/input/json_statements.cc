#include <bragg/base/text.h>
#include <bragg/error.h>
#include <bragg/input/limits.h>
#include <bragg/input/statements.h>
#include <bragg/input/text_file.h>

#define BOOST_BIND_GLOBAL_PLACEHOLDERS
#include <boost/property_tree/json_parser.hpp>

#include <algorithm>
#include <functional>
#include <sstream>

namespace bragg::internal
{
  namespace
  {
    using Tree = boost::property_tree::ptree;

    /**
     * The line of every key, in their order, which Boost does not keep. It also refuses nesting
     * that would overflow the stack of Boost's parser.
     */
    std::vector<std::size_t>
    lines_of_keys(const std::string_view text, const std::filesystem::path &file)
    {
      std::vector<std::size_t> lines;
      std::size_t              line         = 1;
      long                     depth        = 0;
      bool                     is_in_string = false;
      for (std::size_t i = 0; i < text.size(); ++i)
        if (text[i] == '\n')
          ++line;
        else if (text[i] == '"')
          is_in_string = !is_in_string;
        else if (is_in_string)
          i += text[i] == '\\' ? 1 : 0;
        else if (text[i] == ':')
          lines.push_back(line);
        else if (text[i] == '}' || text[i] == ']')
          --depth;
        else if ((text[i] == '{' || text[i] == '[') && ++depth > limits::subsection_depth)
          throw Error(place_text(file, line) + ": JSON nests deeper than the limit of " +
                      std::to_string(limits::subsection_depth) + ".");
      if (lines.size() > limits::statements)
        throw Error(file.string() + ": The limit is " + std::to_string(limits::statements) +
                    " statements.");
      return lines;
    }

    bool
    is_object(const Tree &node)
    {
      return std::any_of(node.begin(), node.end(),
                         [](const Tree::value_type &child) { return !child.first.empty(); });
    }

    /** An array has commas between its items, and an array of arrays semicolons. */
    std::string
    value_text(const Tree &node, const std::string &place)
    {
      const auto leaf_text = [&](const Tree &leaf) {
        if (!leaf.empty() || leaf.data().find('\0') != std::string::npos)
          throw Error(place + ": A value is a string, a number, a list, or a list of lists.");
        std::string text(trimmed(leaf.data()));
        std::replace_if(
          text.begin(), text.end(), [](const char c) { return c == '\n' || c == '\r'; }, ' ');
        return text;
      };
      const auto list_text = [&](const Tree &list) {
        std::vector<std::string> items;
        for (const auto &[key, item] : list)
          items.push_back(leaf_text(key.empty() ? item : list));
        return list.empty() ? leaf_text(list) : joined(items);
      };
      if (node.empty() || node.front().second.empty() || is_object(node))
        return list_text(node);
      std::vector<std::string> rows;
      for (const auto &row : node)
        rows.push_back(list_text(row.second));
      return joined(rows, "; ");
    }

    Tree
    read_tree(const std::string_view text, const std::filesystem::path &file)
    {
      Tree               tree;
      std::istringstream stream{std::string(text)};
      try
        {
          boost::property_tree::read_json(stream, tree);
        }
      catch (const boost::property_tree::json_parser_error &error)
        {
          throw Error(place_text(file, error.line()) +
                      ": This is not valid JSON: " + error.message() + ".");
        }
      return tree;
    }
  } // namespace

  std::vector<Statement>
  parse_json_statements(const std::string_view text, const std::filesystem::path &file)
  {
    const std::vector<std::size_t> lines            = lines_of_keys(text, file);
    const Tree                     tree             = read_tree(text, file);
    const std::filesystem::path    directory        = directory_of(file);
    const bool                     keys_are_mangled = text.find("_20") != std::string_view::npos;

    std::vector<Statement> statements;
    std::size_t            keys_seen = 0;

    using Sections                                                = std::vector<std::string>;
    const std::function<void(const Tree &, const Sections &)> add = [&](const Tree     &object,
                                                                        const Sections &sections) {
      for (const auto &[key, node] : object)
        {
          const std::string place = place_text(file, lines.at(keys_seen++));
          // ParameterHandler writes a space as _20, and an underscore as _5f.
          const std::string name =
            squeezed(keys_are_mangled && key.find(' ') == std::string::npos ? demangled(key) : key);
          if (name.empty())
            throw Error(place + ": A name is empty.");

          // ParameterHandler's long form holds an entry's value next to its documentation.
          const bool is_long_form = node.count("value") > 0;
          if (is_object(node) && !is_long_form)
            {
              Sections inner = sections;
              inner.push_back(name);
              statements.push_back({inner, "", "", place, directory, false});
              add(node, inner);
              continue;
            }
          keys_seen += is_long_form ? node.size() : 0;
          statements.push_back({sections, name,
                                value_text(is_long_form ? node.get_child("value") : node, place),
                                place, directory, false});
        }
    };
    add(tree, {});
    return statements;
  }
} // namespace bragg::internal
