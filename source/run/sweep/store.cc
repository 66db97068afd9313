#include <bragg/run/output/file.h>
#include <bragg/run/output/text.h>
#include <bragg/run/sweep/record.h>
#include <bragg/run/sweep/store.h>

#include <zlib.h>

#include <algorithm>
#include <cstddef>
#include <fstream>

namespace bragg::internal::sweep
{
  namespace
  {
    namespace fs = std::filesystem;
    using State  = RecordSummary::State;

    constexpr const char *extension = ".solution";

    /** Format versions 1 and 2, byte for byte. */
    struct Header
    {
      std::array<char, 8>  magic             = {'B', 'R', 'A', 'G', 'G', 'S', 'O', 'L'};
      std::uint64_t        version           = Store::version;
      double               frequency         = 0;
      Fingerprint          fingerprint       = {};
      std::array<char, 16> method            = {};
      std::uint64_t        iterations        = 0;
      std::uint64_t        converged         = 0;
      double               residual          = 0;
      double               assembly_seconds  = 0;
      double               product_seconds   = 0;
      double               solve_seconds     = 0;
      std::uint64_t        operator_bytes    = 0;
      std::uint64_t        n_unknowns        = 0;
      std::uint32_t        unknowns_checksum = 0;
      std::uint32_t        header_checksum   = 0;
    };
    static_assert(sizeof(Header) == 168);

    std::uint32_t
    checksum(const std::string_view bytes, const std::uint32_t so_far = 0)
    {
      if (bytes.empty())
        return so_far;
      return static_cast<std::uint32_t>(
        crc32_z(so_far, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size()));
    }

    std::string_view
    bytes_of(const Header &header)
    {
      return {reinterpret_cast<const char *>(&header), sizeof(header)};
    }

    std::uint32_t
    checksum(const Header &header)
    {
      return checksum(bytes_of(header).substr(0, offsetof(Header, header_checksum)));
    }

    State
    read_header(const fs::path &path, std::ifstream &file, Header &header)
    {
      file.open(path, std::ios::binary);
      file.read(reinterpret_cast<char *>(&header), sizeof(header));
      if (file.gcount() < static_cast<std::streamsize>(offsetof(Header, frequency)) ||
          header.magic != Header().magic)
        return State::damaged;
      if (header.version == 0 || header.version > Store::version)
        return State::unknown_version;
      const bool is_intact =
        file && header.header_checksum == checksum(header) &&
        header.n_unknowns <= (fs::file_size(path) - sizeof(header)) / sizeof(Complex);
      return is_intact ? State::readable : State::damaged;
    }

    std::vector<fs::path>
    files_in(const fs::path &directory, const fs::path &wanted_extension)
    {
      std::vector<fs::path> paths;
      if (fs::is_directory(directory))
        for (const fs::directory_entry &entry : fs::directory_iterator(directory))
          if (entry.path().extension() == wanted_extension && entry.is_regular_file())
            paths.push_back(entry.path());
      std::sort(paths.begin(), paths.end());
      return paths;
    }
  } // namespace

  Store::Store(fs::path output_directory, std::string subdirectory)
    : output_directory(std::move(output_directory))
    , subdirectory(std::move(subdirectory))
  {
  }

  std::string
  Store::file_name(const double frequency, const std::string &subdirectory)
  {
    return subdirectory + '/' + output::number(frequency) + "Hz" + extension;
  }

  std::vector<RecordSummary>
  Store::records() const
  {
    std::vector<RecordSummary> result;
    for (const fs::path &path : files_in(output_directory / subdirectory, extension))
      {
        std::ifstream file;
        Header        header;
        const State   state = read_header(path, file, header);
        result.push_back({(subdirectory / path.filename()).string(), state,
                          state == State::readable ? static_cast<unsigned int>(header.version) : 0,
                          header.frequency, header.fingerprint, header.n_unknowns});
      }
    return result;
  }

  void
  Store::prepare() const
  {
    fs::create_directories(output_directory / subdirectory);
    for (const fs::path &path : files_in(output_directory / subdirectory,
                                         output::AtomicFile::temporary_path("any").extension()))
      fs::remove(path);
  }

  std::size_t
  Store::save(const SolvedField &field,
              const Fingerprint &fingerprint,
              const std::size_t  room) const
  {
    const SolveStatistics        &statistics = field.statistics;
    std::vector<std::string_view> content;
    std::size_t                   n_bytes = 0;
    for (const Approximation *part : {&field.main, field.companion ? &*field.companion : nullptr})
      if (part != nullptr)
        n_bytes +=
          content
            .emplace_back(reinterpret_cast<const char *>(part->unknowns.view().data),
                          part->unknowns.n_rows() * part->unknowns.n_columns() * sizeof(Complex))
            .size();
    const std::vector<double> description = describe_field(field);
    content.push_back(output::bytes_of(description));
    if (!statistics.converged || n_bytes > room)
      {
        content.clear();
        n_bytes = 0;
      }

    Header header;
    header.frequency   = field.main.problem.frequency;
    header.fingerprint = fingerprint;
    method_names[static_cast<std::size_t>(statistics.method)].copy(header.method.data(),
                                                                   header.method.size() - 1);
    header.iterations       = statistics.iterations;
    header.converged        = statistics.converged ? 1 : 0;
    header.residual         = statistics.residual;
    header.assembly_seconds = statistics.assembly_seconds;
    header.product_seconds  = statistics.product_seconds;
    header.solve_seconds    = statistics.solve_seconds;
    header.operator_bytes   = statistics.operator_bytes;
    header.n_unknowns       = n_bytes / sizeof(Complex);
    for (const std::string_view bytes : content)
      header.unknowns_checksum = checksum(bytes, header.unknowns_checksum);
    header.header_checksum = checksum(header);

    output::AtomicFile file(output_directory / file_name(header.frequency, subdirectory));
    file.append(bytes_of(header));
    for (const std::string_view bytes : content)
      file.append(bytes);
    file.commit();
    return n_bytes;
  }

  std::optional<SolvedField>
  Store::load(const std::shared_ptr<const ModelData> &model,
              const double                            frequency,
              const Fingerprinter                    &fingerprinter) const
  {
    const fs::path path = output_directory / file_name(frequency, subdirectory);
    std::ifstream  file;
    Header         header;
    if (read_header(path, file, header) != State::readable ||
        header.fingerprint != fingerprinter(frequency, header.version) || header.n_unknowns == 0)
      return {};

    header.method.back() = 0;
    const auto method = std::find(method_names.begin(), method_names.end(), header.method.data());
    ComplexVector unknowns(header.n_unknowns);
    file.read(reinterpret_cast<char *>(unknowns.data()),
              static_cast<std::streamsize>(unknowns.size() * sizeof(Complex)));
    std::vector<double> description(
      (fs::file_size(path) - sizeof(header) - unknowns.size() * sizeof(Complex)) / sizeof(double));
    file.read(reinterpret_cast<char *>(description.data()),
              static_cast<std::streamsize>(description.size() * sizeof(double)));
    if (!file || method == method_names.end() ||
        checksum(output::bytes_of(description), checksum(output::bytes_of(unknowns))) !=
          header.unknowns_checksum)
      return {};
    std::optional<SolvedField> field = restore_field(model, frequency, description, unknowns);
    if (field)
      field->statistics = {static_cast<Method>(method - method_names.begin()),
                           static_cast<unsigned int>(header.iterations),
                           header.residual,
                           header.converged != 0,
                           header.assembly_seconds,
                           header.product_seconds,
                           header.solve_seconds,
                           header.operator_bytes};
    return field;
  }
} // namespace bragg::internal::sweep
