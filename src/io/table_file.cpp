#include "io/table_file.hpp"

#include <filesystem>

#include "io/gzip.hpp"
#include "io/hdf5_table.hpp"
#include "io/names.hpp"
#include "io/npy.hpp"
#include "io/petsc_binary.hpp"
#include "support/supervisor.hpp"

namespace farfield::io {
namespace {

std::string info_beside(const std::string& path) {
  const std::string stem = extension_of(path) == ".gz" ? path.substr(0, path.size() - 3) : path;
  std::error_code unknown;
  if (!std::filesystem::is_regular_file(stem + ".info", unknown)) return "";
  return std::string(FileContents(stem + ".info").bytes());
}

Format format_in(std::string_view bytes, Format by_name) {
  if (is_npy(bytes)) return Format::npy;
  if (is_petsc_binary(bytes)) return Format::petsc;
  return is_hdf5(bytes) ? Format::hdf5 : by_name;
}

}  // namespace

std::shared_ptr<const FileContents> open_unpacked(const std::string& path) {
  try {
    auto contents = std::make_shared<const FileContents>(path);
    if (!is_gzip(contents->bytes())) return contents;
    return std::make_shared<const FileContents>(FileContents::InMemory{gunzip(contents->bytes())});
  } catch (const Error& error) {
    fail(error.kind(), path, ": ", error.what());
  }
}

TableFile::TableFile(const std::string& argument, ReadOptions how,
                     std::shared_ptr<const FileContents> known)
    : options(std::move(how)), contents(std::move(known)) {
  TableName name = input_name(argument);
  path = name.path;
  const Format by_name = format_of(path);
  if (!contents) contents = open_unpacked(path);
  naming_errors([&] {
    const std::string_view bytes = contents->bytes();
    const Format format = format_in(bytes, by_name);
    if (format == Format::npy) array = describe_npy(bytes);
    if (format == Format::petsc) array = describe_petsc_binary(bytes, info_beside(path));
    if (format == Format::hdf5) array = describe_hdf5(path, *contents, name.part);
    if (name.part) selection = Selection(*name.part);
    if (format == Format::text) decoded.emplace(bytes, options.encoding, selection.names());
  });
}

void TableFile::warn_of(const std::string& doubt) const {
  if (options.warns && !doubt.empty()) warn(text(path, ": ", doubt));
}

}  // namespace farfield::io
