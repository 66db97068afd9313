#ifndef bragg_run_output_grids_h
#define bragg_run_output_grids_h

#include <bragg/run/output/results.h>

namespace bragg::internal::output
{
  /** What a file says of its field as a whole. */
  struct FieldLabel
  {
    double frequency = 0;
    bool   converged = false;
    double error_db  = not_a_number;

    /** If so, the field is a sum of energies and has no phase. */
    bool is_energy_sum = false;
  };

  /** The file that a rank writes for a .pvtu file. */
  std::filesystem::path
  piece_path(std::filesystem::path index, int rank);

  /**
   * The wetted surface as ParaView gets it: one Lagrange cell for each element, with points of its
   * own because the pressure is discontinuous. It only refers to what it is made from.
   */
  struct SurfaceGrid
  {
    /** The size of a file of write() before compression. */
    std::size_t
    field_bytes() const;

    /**
     * Without pressures, the file gets normals in place of a field. For a .pvtu file, each rank of
     * the team writes the piece of its own sites.
     */
    void
    write(const std::filesystem::path                       &path,
          const FieldLabel                                  &label         = {},
          const std::vector<ComplexVector>                  &pressures     = {},
          const std::optional<std::array<ComplexVector, 3>> &displacements = {}) const;

    /** For the names of parts and surfaces. */
    const Job            &job;
    const Discretization &discretization;

  private:
    /** Returns the text of a .pvtu file with the given pieces. */
    std::string
    write_own(const std::filesystem::path                       &path,
              const FieldLabel                                  &label,
              const std::vector<ComplexVector>                  &pressures,
              const std::optional<std::array<ComplexVector, 3>> &displacements,
              const std::vector<std::string>                    &pieces) const;
  };

  /**
   * Writes a set as a VTU file whose point numbers are the set's indices. A plane is a surface,
   * without the cells that touch a blocked point.
   */
  void
  write_receiver_field(const std::filesystem::path &path,
                       const ReceiverSet           &set,
                       const ReceiverValues        &values,
                       const FieldLabel            &label);
} // namespace bragg::internal::output

#endif
