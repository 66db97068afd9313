#include <bragg/assembly/own_dofs.h>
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
    checksum(const std::string_view bytes)
    {
      return static_cast<std::uint32_t>(
        crc32_z(0, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size()));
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

    /** Of a body of which each rank has some stretches. A CRC is linear in them. */
    class SharedChecksum
    {
    public:
      explicit SharedChecksum(const std::size_t n_bytes)
        : n_bytes(n_bytes)
      {
      }

      void
      add(const std::size_t position, const std::string_view bytes)
      {
        own ^= crc32_combine(checksum(bytes), 0,
                             static_cast<z_off_t>(n_bytes - position - bytes.size()));
      }

      std::uint32_t
      of_all(const Team &team) const
      {
        std::uint32_t result = 0;
        for (const double part : team.gather(own))
          result ^= static_cast<std::uint32_t>(part);
        return result;
      }

    private:
      const std::size_t n_bytes;
      std::uint32_t     own = 0;
    };

    /**
     * Calls visit(position in the record's body, address, length), in bytes, for each run of this
     * rank's unknowns. Returns the bytes of all ranks.
     */
    template <typename Field, typename Visitor>
    std::size_t
    for_each_run(Field &field, const Visitor &visit)
    {
      std::size_t n_before = 0;
      for (auto *part : {&field.main, field.companion ? &*field.companion : nullptr})
        if (part != nullptr)
          {
            const Discretization     &mesh = *part->problem.discretization;
            const std::vector<OwnRun> runs = own_runs(mesh);
            for (std::size_t j = 0; j < part->unknowns.n_columns(); ++j, n_before += mesh.n_dofs())
              for (const OwnRun &run : runs)
                visit((n_before + run.start) * sizeof(Complex), &part->unknowns(run.own_start, j),
                      run.length * sizeof(Complex));
          }
      return n_before * sizeof(Complex);
    }

    std::size_t
    bytes_of_unknowns(const SolvedField &field)
    {
      return for_each_run(field, [](auto...) {});
    }

    void
    read_body(std::ifstream    &file,
              const std::size_t position,
              void             *data,
              const std::size_t n_bytes)
    {
      file.seekg(static_cast<std::streamoff>(sizeof(Header) + position));
      file.read(static_cast<char *>(data), static_cast<std::streamsize>(n_bytes));
    }

    /** Each rank reads an equal share. */
    bool
    is_body_intact(std::ifstream    &file,
                   const std::size_t n_bytes,
                   const Header     &header,
                   const Team       &team)
    {
      SharedChecksum    sum(n_bytes);
      std::string       chunk;
      const std::size_t end = n_bytes * (team.rank + 1) / team.size;
      for (std::size_t position = n_bytes * team.rank / team.size; position < end;
           position += chunk.size())
        {
          chunk.resize(std::min<std::size_t>(1 << 20, end - position));
          read_body(file, position, chunk.data(), chunk.size());
          sum.add(position, chunk);
        }
      return team.all(sum.of_all(team) == header.unknowns_checksum && file);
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
    const SolveStatistics    &statistics = field.statistics;
    const Team               &team       = field.main.problem.discretization->team();
    const bool                is_kept    = statistics.converged && bytes_of_unknowns(field) <= room;
    const std::size_t         n_bytes    = is_kept ? bytes_of_unknowns(field) : 0;
    const std::vector<double> description = is_kept ? describe_field(field) : std::vector<double>();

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

    const fs::path path = output_directory / file_name(header.frequency, subdirectory);
    std::optional<output::AtomicFile> file;
    team.together([&]() {
      if (team.rank == 0)
        file.emplace(path);
    });
    SharedChecksum sum(n_bytes + description.size() * sizeof(double));
    const auto     write = [&](output::File &own, const std::size_t position,
                           const std::string_view bytes) {
      own.overwrite(sizeof(header) + position, bytes);
      sum.add(position, bytes);
    };
    const auto write_unknowns = [&](output::File &own) {
      for_each_run(field,
                   [&](const std::size_t position, const Complex *data, const std::size_t length) {
                     write(own, position, {reinterpret_cast<const char *>(data), length});
                   });
    };
    if (is_kept)
      team.together([&]() {
        if (file)
          {
            write_unknowns(*file);
            write(*file, n_bytes, output::bytes_of(description));
            return;
          }
        output::File joined = output::File::join(output::AtomicFile::temporary_path(path));
        write_unknowns(joined);
        joined.synchronize();
        joined.close();
      });

    header.unknowns_checksum = sum.of_all(team);
    header.header_checksum   = checksum(header);
    team.together([&]() {
      if (!file)
        return;
      file->overwrite(0, bytes_of(header));
      file->commit();
    });
    return n_bytes;
  }

  std::optional<SolvedField>
  Store::load(const std::shared_ptr<const ModelData> &model,
              const double                            frequency,
              const Fingerprinter                    &fingerprinter,
              const Team                             &team) const
  {
    const fs::path path = output_directory / file_name(frequency, subdirectory);
    std::ifstream  file;
    Header         header;
    if (!team.all(read_header(path, file, header) == State::readable &&
                  header.fingerprint == fingerprinter(frequency, header.version) &&
                  header.n_unknowns > 0))
      return {};

    header.method.back() = 0;
    const auto method = std::find(method_names.begin(), method_names.end(), header.method.data());
    const std::size_t   n_bytes = header.n_unknowns * sizeof(Complex);
    std::vector<double> description((fs::file_size(path) - sizeof(header) - n_bytes) /
                                    sizeof(double));
    read_body(file, n_bytes, description.data(), description.size() * sizeof(double));
    if (method == method_names.end() ||
        !is_body_intact(file, n_bytes + description.size() * sizeof(double), header, team))
      return {};

    std::optional<SolvedField> field = restore_field(model, frequency, description, team);
    if (!field || bytes_of_unknowns(*field) > n_bytes)
      return {};
    for_each_run(*field, [&](const std::size_t position, Complex *data, const std::size_t length) {
      read_body(file, position, data, length);
    });
    if (!team.all(file.good()))
      return {};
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
