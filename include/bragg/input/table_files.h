#ifndef bragg_input_table_files_h
#define bragg_input_table_files_h

#include <bragg/numerics/types.h>

#include <map>
#include <string_view>
#include <vector>

/** The two kinds of table that parameter files refer to. An Error gives the line, but not the file.
 */
namespace bragg::internal
{
  /** Positions in metres. */
  std::vector<Vector3>
  parse_receiver_list(std::string_view text);

  /** A surface's normalised impedance or admittance over frequency. */
  class SurfaceTable
  {
  public:
    enum class Quantity
    {
      from_header,
      impedance,
      admittance
    };

    /** @p medium_impedance normalises values whose header gives a unit. */
    SurfaceTable(std::string_view text, Quantity quantity, double medium_impedance);

    double
    lowest_frequency() const;

    double
    highest_frequency() const;

    /** Interpolates the tabulated quantity linearly. */
    Complex
    admittance(double frequency) const;

  private:
    std::map<double, Complex> values;
    bool                      holds_impedance = false;
  };
} // namespace bragg::internal

#endif
