#include <bragg/base/text.h>
#include <bragg/input/limits.h>
#include <bragg/input/values.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    const std::string decimal_hint = " Decimals take a point, not a comma.";

    /** Makes the 0.30000000000000004 of a range the 0.3 that the user would type. */
    double
    without_round_off(const double value)
    {
      return to_number(number_text(value, 14)).value_or(value);
    }

    /** A list would read "62,5" as 62 and 5, but "100,200" is plainly a list. */
    void
    refuse_decimal_comma(const std::string_view text)
    {
      constexpr std::string_view digits = "0123456789";
      for (std::size_t comma = text.find(',', 1); comma != std::string_view::npos;
           comma             = text.find(',', comma + 1))
        {
                      const std::size_t start = text.find_last_not_of(digits, comma - 1) + 1;
                      const std::size_t end = std::min(text.find_first_not_of(digits, comma + 1), text.size());
                      const std::string_view after = text.substr(comma + 1, end - comma - 1);
                      if (!after.empty() && after.size() <= 2 && text.substr(end, 1) != "." &&
              to_number(after) < to_number(text.substr(start, comma - start)))
            throw Error(in_quotes(text.substr(start, end - start)) +
                                    " may be one value or two. Write decimals with a point, and a space after "
                                                "each comma of a list.");
        }
    }

    struct Range
    {
      double start = 0;
      double step  = 0;
      double count = 1;
    };

    Range
    parse_range(const std::string_view text)
    {
      const std::vector<std::string_view> words = split(text, ':');
      if (words.size() <= 1)
        return {parse_number(text), 0, 1};
      if (words.size() != 3)
        throw Error(in_quotes(text) + " is no range. Write start:step:end, such as 100:5:500.");
      const double start = parse_number(words[0]);
      const double step  = parse_number(words[1]);
      const double end   = parse_number(words[2]);
      if (step <= 0 || end < start)
        throw Error("The range " + in_quotes(text) +
                    " must rise. Write start:step:end with a positive step.");
      if (end > start && step > (end - start) * (1 + 1e-9))
        throw Error("The step of " + in_quotes(text) +
                    " is longer than the range. The order is start:step:end.");
      return {start, step, std::floor((end - start) / step + 1e-7) + 1};
    }
  } // namespace

  EntryError::EntryError(const std::string     &entry,
                         const std::string_view value,
                         const std::string     &reason)
    : Error(entry + (value.empty() ? "" : " = " + in_quotes(value)) + ": " + reason)
    , entry(entry)
  {
  }

  double
  parse_number(const std::string_view text)
  {
    const std::optional<double> value = to_number(text);
    if (trimmed(text).empty())
      throw Error("A number is missing.");
    if (!value)
      throw Error(in_quotes(text) + " is not a finite number." +
                  (text.find(',') != std::string_view::npos ?
                     " Give one number." + decimal_hint :
                     " Write it like 0.25 or 2.5e-1, in SI units and without the unit."));
    if (std::abs(*value) > limits::magnitude)
      throw Error(in_quotes(text) + " is beyond the limit of " + number_text(limits::magnitude) +
                  ".");
    return *value;
  }

  unsigned int
  parse_count(const std::string_view text, const unsigned int least, const unsigned int most)
  {
    const std::optional<double> value = to_number(text);
    if (!value || *value != std::floor(*value) || *value < least || *value > most)
      throw Error(in_quotes(text) + " is not a whole number from " + std::to_string(least) +
                  " to " + std::to_string(most) + ".");
    return static_cast<unsigned int>(*value);
  }

  std::vector<unsigned int>
  parse_counts(const std::string_view text,
               const std::size_t      size,
               const unsigned int     least,
               const unsigned int     most)
  {
    std::vector<unsigned int> result;
    for (const std::string_view word : split(text, ','))
      result.push_back(parse_count(word, least, most));
    if (result.size() != size)
      throw Error(size == 1 ? "Give one whole number." :
                              "Give " + std::to_string(size) + " whole numbers between commas.");
    return result;
  }

  std::array<unsigned int, 3>
  parse_cells(const std::string_view text)
  {
    std::vector<std::string> counts;
    std::vector<bool>        is_infinite;
    for (const std::string_view item : split(text, ','))
      {
        is_infinite.push_back(folded(item) == "infinite");
        counts.emplace_back(is_infinite.back() ? "1" : item);
      }
    const std::vector<unsigned int> cells = parse_counts(joined(counts), 3, 1, limits::cells);
    is_infinite.resize(3);
    return {is_infinite[0] ? 0 : cells[0], is_infinite[1] ? 0 : cells[1],
            is_infinite[2] ? 0 : cells[2]};
  }

  std::vector<std::string>
  parse_list(const std::string_view text)
  {
    const std::vector<std::string_view> items = split_list(text, ',');
    if (std::count(items.begin(), items.end(), "") > 0)
      throw Error("An item between two commas is empty.");
    return {items.begin(), items.end()};
  }

  Complex
  parse_complex(const std::string_view text)
  {
    const std::vector<std::string_view> words = split(text, ',');
    if (words.empty() || words.size() > 2 || text.back() == 'i' || text.back() == 'j')
      throw Error("Write a complex value as 'real, imaginary', or as one real number." +
                  decimal_hint);
    // Nobody means 0 + 5i by "0,5" or 1 + 05i by "1,05", but many mean a half.
    const bool looks_decimal = words.size() == 2 && words[1] != "0" &&
                               text.find_first_not_of("-0123456789,") == std::string_view::npos &&
                               text.find(",-") == std::string_view::npos;
    if (looks_decimal && !words[1].empty())
      throw Error("This may be a decimal comma or a complex value. Write " +
                  in_quotes(std::string(words[0]) + "." + std::string(words[1])) + " or " +
                  in_quotes(std::string(words[0]) + ", " + std::string(words[1])) + ".");
    return {parse_number(words[0]), words.size() == 2 ? parse_number(words[1]) : 0.};
  }

  Vector3
  checked_position(const Vector3 &position)
  {
    if (!(norm(position) <= limits::coordinate))
      throw Error(vector_text(position) + " is beyond the limit of " +
                  number_text(limits::coordinate) + " m from the origin.");
    return position;
  }

  Vector3
  parse_vector(const std::string_view text)
  {
    const std::vector<std::string_view> words = split(text, ',');
    if (words.size() != 3)
      throw Error(in_quotes(text) + " is not three numbers 'x, y, z'." +
                  (words.size() > 3 ? decimal_hint : ""));
    return checked_position(
      {parse_number(words[0]), parse_number(words[1]), parse_number(words[2])});
  }

  std::vector<Vector3>
  parse_vectors(const std::string_view text)
  {
    if (std::count(text.begin(), text.end(), ';') > limits::receivers)
      throw Error("The limit is " + std::to_string(limits::receivers) + " points.");
    std::vector<Vector3> vectors;
    for (const std::string_view item : split_list(text, ';'))
      vectors.push_back(parse_vector(item));
    return vectors;
  }

  Vector3
  unit_vector(const Vector3 &vector)
  {
    if (!(norm(vector) > 1 / limits::magnitude))
      throw Error("A direction cannot be zero. Any other length will do.");
    return normalized(vector);
  }

  std::vector<double>
  parse_ranges(const std::string_view text, const std::size_t most)
  {
    refuse_decimal_comma(text);
    std::vector<double> values;
    for (const std::string_view item : split_list(text, ','))
      {
        const Range range = parse_range(item);
        if (static_cast<double>(values.size()) + range.count > static_cast<double>(most))
          throw Error("These are more values than the limit of " + std::to_string(most) +
                      ". Take a longer step, or split the run.");
        values.push_back(range.start);
        for (std::size_t i = 1; i < static_cast<std::size_t>(range.count); ++i)
          values.push_back(without_round_off(range.start + static_cast<double>(i) * range.step));
      }
    return values;
  }

  std::size_t
  parse_bytes(const std::string_view text)
  {
    const std::string word  = folded(text);
    const std::size_t digit = word.find_last_of("0123456789.");
    const std::size_t split = digit == std::string::npos ? 0 : digit + 1;
    const std::string unit(trimmed(std::string_view(word).substr(split)));

    double factor = unit == "b" || unit == "bytes" ? 1 : 0;
    int    power  = 0;
    for (const std::string prefix : {"k", "m", "g", "t"})
      {
        ++power;
        if (unit == prefix + "b")
          factor = std::pow(1000., power);
        // A bare letter is binary, as in Slurm and Docker.
        else if (unit == prefix || unit == prefix + "ib")
          factor = std::pow(1024., power);
      }
    const std::optional<double> value = to_number(word.substr(0, split));
    if (value && *value == 0 && unit.empty())
      return 0;
    if (!value || *value < 0 || factor == 0)
      throw Error("Give a size with its unit, such as 500 MB, 8 GB or 1.5 GiB.");
    return static_cast<std::size_t>(std::min(*value * factor, 1e18));
  }
} // namespace bragg::internal
