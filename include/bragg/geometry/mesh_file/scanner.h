#ifndef bragg_geometry_mesh_file_scanner_h
#define bragg_geometry_mesh_file_scanner_h

#include <bragg/base/text.h>
#include <bragg/numerics/types.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

namespace bragg::internal::mesh_file
{
  /** Keywords, between blanks. A * at the start or end of one stands for anything. */
  class NameList
  {
  public:
    /** The text must outlive this object. */
    explicit NameList(std::string_view names);

    bool
    contains(std::string_view name) const;

  private:
    std::vector<std::string_view> patterns;
  };

  /** Reads words, lines and binary numbers. Whatever is missing or malformed throws an Error. */
  class Scanner
  {
  public:
    explicit Scanner(std::string_view contents);

    /** Whether only white space is left. */
    bool
    at_end() const;

    std::string_view
    word();

    /** The next word in upper case, left in place. Empty at the end. */
    std::string
    peek() const;

    /** Reads a word that must be @p keyword, in any letter case. */
    void
    expect(std::string_view keyword);

    /** The rest of the line, without its ending. */
    std::string_view
    line();

    /** The next line that is not blank. */
    std::string_view
    filled_line();

    void
    skip_past(std::string_view marker);

    std::string_view
    bytes(std::size_t count);

    template <typename Number>
    Number
    binary(const bool is_big_endian)
    {
      std::array<char, sizeof(Number)> raw{};
      bytes(raw.size()).copy(raw.data(), raw.size());
      if (is_big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__))
        std::reverse(raw.begin(), raw.end());
      Number number{};
      std::memcpy(&number, raw.data(), raw.size());
      return number;
    }

    std::int64_t
    integer();

    Vector3
    point();

    std::int64_t
    to_integer(std::string_view text) const;

    /** A number that was read as a real, but must be whole. */
    std::int64_t
    whole(double number) const;

    /** Also takes Fortran's exponents: 1.5D-3 and 1.5-3. */
    double
    to_real(std::string_view text) const;

    /** A number of things that the file announces, unless it is more than @p limit. */
    std::size_t
    checked_count(std::int64_t count, const std::string &things, std::size_t limit) const;

    /** Throws an Error that says where in the file the last thing read stands. */
    [[noreturn]] void
    fail(const std::string &reason) const;

  private:
    [[noreturn]] void
    fail_to_find(const std::string &expected, std::string_view found) const;

    std::string_view contents;
    std::size_t      position   = 0;
    std::size_t      last_start = 0;
    bool             is_binary  = false;
  };
} // namespace bragg::internal::mesh_file

#endif
