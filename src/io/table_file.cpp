#include "io/table_file.hpp"

#include <filesystem>

#include "base/supervisor.hpp"
#include "io/formats/foreign.hpp"
#include "io/formats/formats.hpp"
#include "io/gzip.hpp"
#include "io/hdf5_table.hpp"
#include "io/names.hpp"
#include "io/npy.hpp"
#include "io/petsc_binary.hpp"

namespace farfield::io {
namespace {

std::string info_beside(const std::string& path) {
  const std::string stem = extension_of(path) == ".gz" ? path.substr(0, path.size() - 3) : path;
  std::error_code unknown;
  if (!std::filesystem::is_regular_file(stem + ".info", unknown)) return "";
  return std::string(FileContents(stem + ".info").bytes());
}

/// Throws on a binary format that is not read.
Format format_in(std::string_view bytes, const std::string& path, Format by_name) {
  if (is_npy(bytes)) return Format::npy;
  if (is_petsc_binary(bytes)) return Format::petsc;
  if (is_hdf5(bytes)) return Format::hdf5;
  if (const auto refusal = binary_refusal(bytes, inner_extension(path)))
    fail(Error::Kind::unsupported, *refusal);
  return by_name;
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
    const Format format = format_in(bytes, path, by_name);
    if (format == Format::npy) array = describe_npy(bytes);
    if (format == Format::petsc) array = describe_petsc_binary(bytes, info_beside(path));
    if (format == Format::hdf5) array = describe_hdf5(path, *contents, name.part);
    if (name.part) selection = Selection(*name.part);
    if (format == Format::text) array = describe_binary_ply(bytes);
    if (!array) open_text();
  });
}

void TableFile::open_text() {
  const std::string_view content =
      decoded.emplace(contents->bytes(), options.encoding, selection.names()).utf8();
  const std::string extension = inner_extension(path);
  const auto foreign = foreign_text_format(content, extension);
  if (foreign && !foreign->may_be_table) fail(Error::Kind::unsupported, foreign->refusal);
  array = describe_text_format({content, extension, selection});
  if (foreign && !array) refusal_ = foreign->refusal;
}

void TableFile::warn_of(const std::string& doubt) const {
  if (!options.warns || doubt.empty()) return;
  const std::string message = text(path, ": ", doubt);
  if (options.warned->insert(message).second) warn(message);
}

}  // namespace farfield::io
