#ifndef bragg_input_entry_values_h
#define bragg_input_entry_values_h

#include <bragg/input/values.h>
#include <bragg/plugins/entries.h>

namespace bragg::internal
{
  /** Why a plugins::Pattern last refused a value, which ParameterHandler has no way to pass on. */
  inline thread_local std::string pattern_complaint;

  /** Applies a parser to an entry's value, and lays its complaint at the entry's door. */
  template <typename Parser>
  auto
  parse_entry(const plugins::Entries &entries, const std::string &entry, const Parser &parse)
  {
    const std::string text = entries.text(entry);
    try
      {
        return parse(text);
      }
    catch (const Error &error)
      {
        entries.refuse(entry, error.what());
      }
  }

  inline Vector3
  to_vector(const dealii::Tensor<1, 3> &tensor)
  {
    return {tensor[0], tensor[1], tensor[2]};
  }

  inline dealii::Point<3>
  to_point(const Vector3 &vector)
  {
    return {vector.x, vector.y, vector.z};
  }
} // namespace bragg::internal

#endif
