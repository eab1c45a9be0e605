#include "io/table.hpp"

#include <filesystem>

#include "io/files.hpp"
#include "io/formats.hpp"
#include "io/numbers.hpp"
#include "io/vtk.hpp"
#include "support/fail.hpp"

namespace farfield::io {
namespace {

/// Formats that their extension promises, and that must not be taken for text.
void reject_other_formats(const std::string& path) {
  const std::string extension = extension_of(path);
  for (const char* other : {".h5", ".hdf5", ".bin", ".petsc", ".npz", ".gz", ".xls", ".xlsx"}) {
    if (extension == other) {
      fail(Error::Kind::unsupported, path, ": ", extension,
           " files are not supported; use .csv, .tsv, .txt or .npy");
    }
  }
}

/// Where the file's name ends. It may hold colons itself.
std::size_t end_of_path(const std::string& argument) {
  std::error_code ignored;
  if (std::filesystem::exists(argument, ignored)) return std::string::npos;
  for (auto colon = argument.find(':'); colon != std::string::npos;
       colon = argument.find(':', colon + 1)) {
    if (std::filesystem::exists(argument.substr(0, colon), ignored)) return colon;
  }
  return argument.rfind(':');
}

}  // namespace

RowChoice even_rows(const Communicator& comm) {
  if (comm.size() == 1) return {};
  return [comm](std::int64_t rows) { return even_slice(rows, comm.rank(), comm.size()); };
}

std::string extension_of(const std::string& path) {
  return lower_case(std::filesystem::path(path).extension().string());
}

std::string file_of(const std::string& argument) {
  return argument.substr(0, end_of_path(argument));
}

void open_table(const std::string& argument, const TableParser& parse) {
  const std::size_t colon = end_of_path(argument);
  const std::string path = argument.substr(0, colon);
  reject_other_formats(path);
  try {
    const Selection selection =
        colon == std::string::npos ? Selection() : Selection(argument.substr(colon + 1));
    const auto file = std::make_shared<FileContents>(path);
    parse(
        file, selection,
        extension_of(path) == ".npy" || file->bytes().compare(0, npy_magic.size(), npy_magic) == 0);
  } catch (const Error& error) {
    fail(error.kind(), path, ": ", error.what());
  }
}

Table read_table(const std::string& argument, const RowChoice& choice) {
  Table table;
  open_table(argument, [&](const auto& file, const Selection& selection, bool is_npy) {
    table = (is_npy ? parse_npy : parse_text)(file->bytes(), selection, choice);
  });
  return table;
}

void check_table_output(const std::string& path) {
  reject_other_formats(path);
  if (is_vtk(path)) reject(path, ": VTK is for fields, eigenvectors and singular vectors alone");
  check_writable(path);
}

char delimiter_of(const std::string& path) {
  const std::string extension = extension_of(path);
  return extension == ".csv" ? ',' : (extension == ".tsv" ? '\t' : ' ');
}

std::string table_header(const std::string& path, const Table& table, std::int64_t total_rows) {
  return extension_of(path) == ".npy" ? npy_header(table, total_rows) : "";
}

std::string table_bytes(const std::string& path, const Table& table) {
  if (extension_of(path) != ".npy") return format_text(table, delimiter_of(path));
  return {reinterpret_cast<const char*>(table.values.data()), table.values.size() * sizeof(double)};
}

void write_table(const std::string& path, const Table& table, const Communicator& comm) {
  comm.collectively([&] {
    check_table_output(path);
    const std::int64_t rows = comm.reduced(table.rows, MPI_SUM);
    OutputFile file(path, comm);
    file.append(comm.rank() == 0 ? table_header(path, table, rows) : "");
    file.append(table_bytes(path, table));
    file.commit();
  });
}

}  // namespace farfield::io
