#include <bragg/base/text.h>
#include <bragg/input/entry_values.h>

namespace bragg::plugins
{
  using namespace internal;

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
      std::vector<unsigned int> result;
      for (const std::string_view word : split(value, ','))
        result.push_back(parse_count(word, least, most));
      if (result.size() != size)
        throw Error(size == 1 ? "Give one whole number." :
                                "Give " + std::to_string(size) + " whole numbers between commas.");
      return result;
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
    const std::string        value = prm->get(entry);
    std::vector<std::string> items;
    for (const std::string_view item : split_list(value, ','))
      {
        if (item.empty())
          refuse(entry, "An item between two commas is empty.");
        items.emplace_back(item);
      }
    return items;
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
} // namespace bragg::plugins
