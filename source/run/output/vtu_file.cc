#include <bragg/error.h>
#include <bragg/numerics/parallel.h>
#include <bragg/run/output/text.h>
#include <bragg/run/output/vtu_file.h>

#include <deal.II/base/exceptions.h>

#include <libdeflate.h>
#include <omp.h>

#include <algorithm>
#include <limits>
#include <memory>

namespace bragg::internal::output
{
  namespace
  {
    /** In zlib's format, which libdeflate writes three times as fast as zlib. */
    std::string
    compressed(const std::string &plain)
    {
      const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor *)> compressor(
        libdeflate_alloc_compressor(1), libdeflate_free_compressor);
      if (!compressor)
        throw std::bad_alloc();
      std::string result(libdeflate_zlib_compress_bound(compressor.get(), plain.size()), '\0');
      result.resize(libdeflate_zlib_compress(compressor.get(), plain.data(), plain.size(),
                                             result.data(), result.size()));
      return result;
    }
  } // namespace

  VtuFile::VtuFile(const std::filesystem::path &path,
                   const std::size_t            n_points,
                   const std::size_t            n_cells)
    : n_points(n_points)
    , n_cells(n_cells)
    , file(path)
  {
    if (n_points > std::numeric_limits<std::uint32_t>::max())
      throw Error("A ParaView file would have " + std::to_string(n_points) +
                  " points, which is too many. Set Output/Surface fields = none.");
  }

  void
  VtuFile::add_number(const std::string &name, const double value)
  {
    field_data += "<DataArray type=\"Float64\"" + xml_attribute("Name", name) +
                  " NumberOfTuples=\"1\" format=\"ascii\">" + number(value) + "</DataArray>\n";
  }

  void
  VtuFile::add_names(const std::string &name, const std::vector<std::string> &values)
  {
    field_data += "<Array type=\"String\"" + xml_attribute("Name", name) +
                  xml_attribute("NumberOfTuples", std::to_string(values.size())) +
                  " format=\"ascii\">";
    for (const std::string &value : values)
      {
        for (const char character : value)
          field_data += std::to_string(static_cast<unsigned char>(character)) + ' ';
        field_data += "0 ";
      }
    field_data += "</Array>\n";
  }

  void
  VtuFile::declare(const std::string &section,
                   const std::string &name,
                   const std::string &type,
                   const std::size_t  n_components)
  {
    // The XML comes first but is known last. This is room for it with forty arrays.
    if (file.size() == 0)
      {
        file.append(std::string(field_data.size() + 5000, ' ') +
                    "\n<AppendedData encoding=\"raw\">\n_");
        data_start = file.size();
      }
    const std::string kind = xml_attribute("type", type) + xml_attribute("Name", name) +
                             xml_attribute("NumberOfComponents", std::to_string(n_components));
    index_sections['P' + section] += "<PDataArray" + kind + "/>\n";
    sections[section] += "<DataArray" + kind + xml_attribute("format", "appended") +
                         xml_attribute("offset", std::to_string(file.size() - data_start)) + "/>\n";
  }

  void
  VtuFile::append(const std::size_t                                      size,
                  const std::size_t                                      entry_bytes,
                  const std::function<void(std::size_t, std::string &)> &fill)
  {
    // VTK wants a table of the blocks' sizes, and then the blocks.
    constexpr std::size_t      block_size = 1 << 14;
    const std::size_t          n_blocks   = (size + block_size - 1) / block_size;
    std::vector<std::uint64_t> table      = {n_blocks, block_size * entry_bytes,
                                             size % block_size * entry_bytes};
    table.resize(3 + n_blocks);
    const std::size_t table_position = file.size();
    file.append(bytes_of(table));

    std::vector<std::string> batch(8 * static_cast<std::size_t>(omp_get_max_threads()));
    for (std::size_t done = 0; done < n_blocks; done += batch.size())
      {
        batch.resize(std::min(batch.size(), n_blocks - done));
        parallel_for(batch.size(), [&](const std::size_t b) {
          const std::size_t first = (done + b) * block_size;
          std::string       plain(std::min(block_size, size - first) * entry_bytes, '\0');
          fill(first, plain);
          batch[b]            = compressed(plain);
          table[3 + done + b] = batch[b].size();
        });
        for (const std::string &block : batch)
          file.append(block);
      }
    file.overwrite(table_position, bytes_of(table));
  }

  void
  VtuFile::commit()
  {
    std::string xml =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\"" +
      xml_attribute("byte_order",
                    __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian") +
      " header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n<UnstructuredGrid>\n"
      "<FieldData>\n" +
      field_data + "</FieldData>\n<Piece" +
      xml_attribute("NumberOfPoints", std::to_string(n_points)) +
      xml_attribute("NumberOfCells", std::to_string(n_cells)) + ">\n";
    for (const std::string tag : {"PointData", "CellData", "Points", "Cells"})
      xml += '<' + tag + ">\n" + sections[tag] + "</" + tag + ">\n";
    xml += "</Piece>\n</UnstructuredGrid>";
    Assert(xml.size() + 32 < data_start, dealii::ExcMessage("There are too many arrays."));
    file.overwrite(0, xml);
    file.append("\n</AppendedData>\n</VTKFile>\n");
    file.commit(false);
  }

  std::string
  VtuFile::index_of(const std::vector<std::string> &pieces) const
  {
    std::string xml = "<?xml version=\"1.0\"?>\n<VTKFile type=\"PUnstructuredGrid\" "
                      "version=\"1.0\">\n<PUnstructuredGrid GhostLevel=\"0\">\n";
    for (const auto &[tag, arrays] : index_sections)
      if (tag != "PCells")
        xml += '<' + tag + ">\n" + arrays + "</" + tag + ">\n";
    for (const std::string &piece : pieces)
      xml += "<Piece" + xml_attribute("Source", piece) + "/>\n";
    return xml + "</PUnstructuredGrid>\n</VTKFile>\n";
  }
} // namespace bragg::internal::output
