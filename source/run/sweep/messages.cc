#include <bragg/run/sweep/messages.h>

#include <cstring>
#include <type_traits>

// All ranks run the same program, so plain values travel as their bytes. Boost.Serialization,
// behind dealii::Utilities::pack(), has no support for std::optional in the versions that Bragg
// builds with.

namespace bragg::internal::sweep
{
  namespace
  {
    template <typename Value>
    constexpr bool is_optional = false;
    template <typename Value>
    constexpr bool is_optional<std::optional<Value>> = true;

    /** Calls @p copy with the address and length of each run of bytes, and resizes on the way. */
    template <typename Copy, typename Value>
    void
    visit(const Copy &copy, Value &value)
    {
      using Plain          = std::remove_const_t<Value>;
      const auto visit_all = [&](auto &...members) { (visit(copy, members), ...); };
      if constexpr (std::is_trivially_copyable_v<Plain>)
        copy(&value, sizeof(value));
      else if constexpr (std::is_same_v<Plain, Request>)
        visit_all(value.report, value.error);
      else if constexpr (std::is_same_v<Plain, Report>)
        visit_all(value.index, value.result, value.stored_bytes, value.seconds, value.notes,
                  value.near_surface);
      else if constexpr (std::is_same_v<Plain, FrequencyResult>)
        visit_all(value.frequency, value.statistics, value.quality, value.field_seconds,
                  value.n_ranks, value.peak_bytes, value.is_reused, value.surface_energy,
                  value.shares, value.receivers, value.diffuser.scattering, value.diffuser.energies,
                  value.diffuser.plate_energies, value.absorbed_powers);
      else if constexpr (std::is_same_v<Plain, ReceiverValues>)
        visit_all(value.pressure, value.incident, value.velocity, value.energy,
                  value.incident_energy);
      else if constexpr (is_optional<Plain>)
        {
          bool has_value = value.has_value();
          visit_all(has_value);
          if constexpr (!std::is_const_v<Value>)
            if (has_value)
              value.emplace();
          if (has_value)
            visit_all(*value);
        }
      else
        {
          std::size_t size = value.size();
          visit_all(size);
          if constexpr (!std::is_const_v<Value>)
            value.resize(size);
          for (auto &entry : value)
            visit_all(entry);
        }
    }
  } // namespace

  template <typename Message>
  std::string
  pack(const Message &message)
  {
    std::string bytes;
    visit(
      [&](const void *source, const std::size_t length) {
        bytes.append(static_cast<const char *>(source), length);
      },
      message);
    return bytes;
  }

  template <typename Message>
  Message
  unpack(const std::string &bytes)
  {
    Message     message;
    const char *next = bytes.data();
    visit(
      [&](void *destination, const std::size_t length) {
        std::memcpy(destination, next, length);
        next += length;
      },
      message);
    return message;
  }

  template std::string
  pack(const Request &);
  template std::string
  pack(const Reply &);
  template Request
  unpack(const std::string &);
  template Reply
  unpack(const std::string &);
} // namespace bragg::internal::sweep
