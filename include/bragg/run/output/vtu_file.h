#ifndef bragg_run_output_vtu_file_h
#define bragg_run_output_vtu_file_h

#include <bragg/numerics/types.h>
#include <bragg/run/output/file.h>

#include <cstdint>
#include <cstring>
#include <functional>
#include <map>
#include <string>

namespace bragg::internal::output
{
  /**
   * Writes an unstructured grid in VTK's compressed XML format, computing each array a block at a
   * time on all threads. dealii::DataOutBase holds a Patch for every element of every cell, and
   * has no double precision, no data on cells, no names and no triangles above the second order.
   */
  class VtuFile
  {
  public:
    enum CellType : std::uint8_t
    {
      vertex                 = 1,
      line                   = 3,
      triangle               = 5,
      quadrilateral          = 9,
      lagrange_triangle      = 69,
      lagrange_quadrilateral = 70
    };

    VtuFile(const std::filesystem::path &path, std::size_t n_points, std::size_t n_cells);

    /** Data of the grid as a whole, which must come before the arrays. */
    void
    add_number(const std::string &name, double value);

    void
    add_names(const std::string &name, const std::vector<std::string> &values);

    /**
     * Writes an array of a section, such as "PointData", whose entry i is `entry(i)`: a number or
     * a Vector3. Several threads call @p entry at once.
     */
    template <typename Number, typename Function>
    void
    add_array(const std::string &section,
              const std::string &name,
              const std::size_t  size,
              const Function    &entry)
    {
      constexpr bool is_vector = std::is_same_v<decltype(entry(size)), Vector3>;
      using Entry              = std::array<Number, is_vector ? 3 : 1>;
      const std::string type =
        (std::is_floating_point_v<Number> ? "Float" : "UInt") + std::to_string(8 * sizeof(Number));
      declare(section, name, type, sizeof(Entry) / sizeof(Number));
      append(size, sizeof(Entry), [&](const std::size_t first, std::string &bytes) {
        for (std::size_t i = 0; i < bytes.size() / sizeof(Entry); ++i)
          {
            const auto given = entry(first + i);
            Entry      value;
            if constexpr (is_vector)
              value = {Number(given.x), Number(given.y), Number(given.z)};
            else
              value = {Number(given)};
            std::memcpy(&bytes[i * sizeof(Entry)], &value, sizeof(Entry));
          }
      });
    }

    /** Cell c has the points `point(i)` for i from `end(c - 1)` up to `end(c)`. */
    template <typename Point, typename End, typename Type>
    void
    add_cells(const Point &point, const End &end, const Type &type)
    {
      add_array<std::uint32_t>("Cells", "connectivity", n_cells > 0 ? end(n_cells - 1) : 0, point);
      add_array<std::uint32_t>("Cells", "offsets", n_cells, end);
      add_array<std::uint8_t>("Cells", "types", n_cells, type);
    }

    /** Until then, the file does not appear. */
    void
    commit();

    /** The text of a .pvtu file that joins files with these same arrays. */
    std::string
    index_of(const std::vector<std::string> &pieces) const;

    const std::size_t n_points;
    const std::size_t n_cells;

  private:
    void
    declare(const std::string &section,
            const std::string &name,
            const std::string &type,
            std::size_t        n_components);

    /** @p fill gets the number of the first entry of a block, and the room for that block. */
    void
    append(std::size_t                                            size,
           std::size_t                                            entry_bytes,
           const std::function<void(std::size_t, std::string &)> &fill);

    AtomicFile                         file;
    std::size_t                        data_start = 0;
    std::string                        field_data;
    std::map<std::string, std::string> sections;
    std::map<std::string, std::string> index_sections;
  };
} // namespace bragg::internal::output

#endif
