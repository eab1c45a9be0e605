#include "io/columns.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <utility>

#include "base/fail.hpp"
#include "io/files.hpp"
#include "io/output.hpp"
#include "io/vtk.hpp"

namespace farfield::io {
namespace {

/// The values that are in memory at a time.
constexpr std::int64_t in_memory = 4'000'000;

[[noreturn]] void fail_to_spool(const std::string& destination) {
  fail(Error::Kind::failed, destination,
       ": cannot keep the columns beside it: ", std::strerror(errno));
}

}  // namespace

void check_column_output(const std::string& path, std::int64_t dimension) {
  if (!is_vtk(path)) return check_table_output(path);
  check_writable(path);
  if (dimension > 3) reject(path, ": VTK takes points in up to 3 dimensions, not ", dimension);
}

ColumnStore::ColumnStore(std::string destination, int rows, std::int64_t columns,
                         const Communicator& comm)
    : destination_(std::move(destination)), rows_(rows), columns_(columns), comm_(comm) {
  const std::int64_t most = std::max(1, comm.reduced(rows, MPI_MAX));
  const auto total = static_cast<double>(comm.reduced(std::int64_t{rows}, MPI_SUM));
  run_ = static_cast<int>(std::clamp<std::int64_t>(in_memory / most / 16 * 16, 16, 1 << 16));
  is_large_ = most * columns > in_memory;
  if (!is_large_) return;
  comm.collectively([&] {
    const std::string path = output_name(destination_).path;
    const std::filesystem::path folder = folder_for_scratch(path);
    const double bytes =
        total * static_cast<double>(columns) * (format_of(path) == Format::text ? 28 : 16);
    std::error_code unknown;
    const auto available = static_cast<double>(std::filesystem::space(folder, unknown).available);
    if (!unknown && bytes > available) {
      fail(Error::Kind::out_of_memory, destination_, ": writing it would take ",
           std::ceil(bytes / 1e9), " GB of the disk, and ", std::floor(available / 1e9),
           " GB are free");
    }
    std::string name = folder / ".farfield-XXXXXX";
    const int descriptor = mkstemp(name.data());
    if (descriptor < 0) fail_to_spool(destination_);
    unlink(name.c_str());
    file_.reset(fdopen(descriptor, "w+"));
    if (!file_) fail_to_spool(destination_);
  });
}

void ColumnStore::append(std::vector<double> rows, int columns) {
  const std::int64_t offset = std::exchange(stored_, stored_ + std::int64_t{rows_} * columns);
  if (file_ && (std::fwrite(rows.data(), sizeof(double), rows.size(), file_.get()) != rows.size() ||
                std::fflush(file_.get()) != 0)) {
    fail_to_spool(destination_);
  }
  chunks_.push_back({columns, offset, file_ ? std::vector<double>() : std::move(rows)});
}

std::vector<double> ColumnStore::read(const Chunk& chunk, Slice rows) const {
  std::vector<double> values(rows.size() * chunk.columns);
  const std::int64_t start = rows.begin * chunk.columns;
  if (!file_) {
    std::copy_n(chunk.values.begin() + start, values.size(), values.begin());
  } else if (fseeko(file_.get(), static_cast<off_t>((chunk.offset + start) * sizeof(double)),
                    SEEK_SET) != 0 ||
             std::fread(values.data(), sizeof(double), values.size(), file_.get()) !=
                 values.size()) {
    fail_to_spool(destination_);
  }
  return values;
}

Table ColumnStore::band(Slice rows) const {
  Table table{rows.size(), columns_, std::vector<double>(rows.size() * columns_)};
  std::int64_t first = 0;
  for (const Chunk& chunk : chunks_) {
    const std::vector<double> values = read(chunk, rows);
    for (std::int64_t i = 0; i < rows.size(); ++i)
      std::copy_n(&values[i * chunk.columns], chunk.columns, &table.values[i * columns_ + first]);
    first += chunk.columns;
  }
  return table;
}

// The ranks take turns, since none knows how long the text of the others will be.
void ColumnStore::write_in_bands() const {
  const std::vector<std::int64_t> offsets = comm_.offsets(rows_);
  const std::int64_t height = std::max<std::int64_t>(1, in_memory / 2 / columns_);
  TableWriter output(destination_, offsets.back(), columns_, false, comm_);
  for (int turn = 0; turn < comm_.size(); ++turn) {
    const std::int64_t count = offsets[turn + 1] - offsets[turn];
    for (std::int64_t first = 0; first < count; first += height) {
      output.append(turn == comm_.rank() ? band({first, std::min(count, first + height)})
                                         : Table());
    }
  }
  output.commit();
}

void ColumnStore::write(PointList points, const std::string& name) {
  comm_.collectively([&] {
    if (!is_vtk(destination_))
      return is_large_ ? write_in_bands() : write_table(destination_, band({0, rows_}), comm_);
    VtkWriter writer(destination_, points, comm_);
    std::int64_t index = 0;
    for (const Chunk& chunk : chunks_) {
      const std::vector<double> values = read(chunk, {0, rows_});
      for (int j = 0; j < chunk.columns; ++j)
        writer.add(text(name, "_", index++), {values.data() + j, rows_, chunk.columns});
    }
    writer.finish();
  });
}

}  // namespace farfield::io
