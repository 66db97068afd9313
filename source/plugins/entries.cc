#include <bragg/base/text.h>
#include <bragg/input/entry_values.h>
#include <bragg/input/limits.h>

namespace bragg::plugins
{
  using namespace internal;

  Pattern::Pattern(std::string form, Check check)
    : form(std::move(form))
    , check(std::move(check))
  {
  }

  Pattern
  Pattern::number()
  {
    Pattern pattern("a number", parse_number);
    pattern.standard_description =
      dealii::Patterns::Double(-limits::magnitude, limits::magnitude).description();
    return pattern;
  }

  Pattern
  Pattern::counts(const std::size_t size, const unsigned int least, const unsigned int most)
  {
    Pattern pattern((size == 1 ? "a whole number" : count_of(size, "whole number")) + " from " +
                      std::to_string(least) + " to " + std::to_string(most),
                    [=](const std::string &text) { parse_counts(text, size, least, most); });
    if (size == 1 && most <= std::numeric_limits<int>::max())
      pattern.standard_description =
        dealii::Patterns::Integer(static_cast<int>(least), static_cast<int>(most)).description();
    return pattern;
  }

  Pattern
  Pattern::complex_number()
  {
    return {"a complex number", parse_complex};
  }

  Pattern
  Pattern::point()
  {
    return {"a vector", parse_vector};
  }

  Pattern
  Pattern::points()
  {
    return {"vectors", parse_vectors};
  }

  Pattern
  Pattern::list()
  {
    return {"a list", parse_list};
  }

  Pattern
  Pattern::or_one_of(const std::vector<std::string> &keywords) const
  {
    const std::string wider = joined(keywords) + (keywords.size() > 1 ? ", or " : " or ") + form;
    return {wider, [keywords, wider, check = check](const std::string &text) {
              try
                {
                  if (!find_name(text, keywords))
                    check(text);
                }
              catch (const Error &error)
                {
                  throw Error("Give " + wider + ". " + error.what());
                }
            }};
  }

  bool
  Pattern::match(const std::string &text) const
  {
    try
      {
        if (!trimmed(text).empty())
          check(std::string(trimmed(text)));
        return true;
      }
    catch (const Error &error)
      {
        pattern_complaint = error.what();
        return false;
      }
  }

  std::string
  Pattern::description(const OutputStyle style) const
  {
    if (style != Machine)
      return form;
    return standard_description.empty() ? "[" + form + "]" : standard_description;
  }

  std::unique_ptr<dealii::Patterns::PatternBase>
  Pattern::clone() const
  {
    return std::make_unique<Pattern>(*this);
  }

  Entries::Entries(const dealii::ParameterHandler &prm)
    : prm(&prm)
  {
  }

  std::string
  Entries::text(const std::string &entry) const
  {
    std::string value(trimmed(prm->get(entry)));
    if (value.empty())
      refuse(entry, "This entry needs a value: add 'set " + entry + " = ...'.");
    return value;
  }

  bool
  Entries::is(const std::string &entry, const std::string &keyword) const
  {
    return folded(prm->get(entry)) == folded(keyword);
  }

  double
  Entries::number(const std::string &entry) const
  {
    return parse_entry(*this, entry, parse_number);
  }

  double
  Entries::positive_number(const std::string &entry) const
  {
    const double value = number(entry);
    if (value < 1e-30)
      refuse(entry, "It must be greater than zero.");
    return value;
  }

  std::vector<unsigned int>
  Entries::counts(const std::string &entry,
                  const std::size_t  size,
                  const unsigned int least,
                  const unsigned int most) const
  {
    return parse_entry(*this, entry, [&](const std::string &value) {
      return parse_counts(value, size, least, most);
    });
  }

  std::complex<double>
  Entries::complex_number(const std::string &entry) const
  {
    return parse_entry(*this, entry, parse_complex);
  }

  dealii::Point<3>
  Entries::point(const std::string &entry) const
  {
    return to_point(parse_entry(*this, entry, parse_vector));
  }

  dealii::Tensor<1, 3>
  Entries::direction(const std::string &entry) const
  {
    return to_point(parse_entry(
      *this, entry, [](const std::string &value) { return unit_vector(parse_vector(value)); }));
  }

  std::vector<dealii::Point<3>>
  Entries::points(const std::string &entry) const
  {
    std::vector<dealii::Point<3>> result;
    for (const Vector3 &vector : parse_entry(*this, entry, parse_vectors))
      result.push_back(to_point(vector));
    return result;
  }

  std::vector<std::string>
  Entries::list(const std::string &entry) const
  {
    return is(entry, "") ? std::vector<std::string>() : parse_entry(*this, entry, parse_list);
  }

  std::filesystem::path
  Entries::file(const std::string &entry, const Context &context) const
  {
    std::filesystem::path path = context.directory / text(entry);
    std::error_code       fault;
    if (!std::filesystem::is_regular_file(path, fault))
      refuse(entry, "There is no file " + path.string() +
                      ". Paths count from the parameter file that gives them.");
    return path;
  }

  void
  Entries::refuse(const std::string &entry, const std::string &reason) const
  {
    throw EntryError(entry, prm->get(entry), reason);
  }

  std::string
  to_text(const double number)
  {
    return number_text(number);
  }

  std::string
  to_text(const dealii::Tensor<1, 3> &point)
  {
    return vector_text(point);
  }
} // namespace bragg::plugins
