#include "io/names.hpp"

#include <filesystem>

#include "base/fail.hpp"
#include "io/numbers.hpp"

namespace farfield::io {
namespace {

bool is_hdf5_extension(const std::string& extension) {
  return extension == ".h5" || extension == ".hdf5";
}

std::size_t end_of_path(const std::string& argument) {
  std::error_code ignored;
  if (std::filesystem::exists(argument, ignored)) return std::string::npos;
  for (auto colon = argument.find(':'); colon != std::string::npos;
       colon = argument.find(':', colon + 1)) {
    const std::string path = argument.substr(0, colon);
    if (std::filesystem::exists(path, ignored) || is_hdf5_extension(extension_of(path)))
      return colon;
  }
  return argument.rfind(':');
}

}  // namespace

TableName input_name(const std::string& argument) {
  const std::size_t colon = end_of_path(argument);
  if (colon == std::string::npos) return {argument};
  return {argument.substr(0, colon), argument.substr(colon + 1)};
}

TableName output_name(const std::string& argument) {
  for (auto colon = argument.find(':'); colon != std::string::npos;
       colon = argument.find(':', colon + 1)) {
    if (!is_hdf5_extension(extension_of(argument.substr(0, colon)))) continue;
    const std::string dataset = argument.substr(colon + 1);
    return {argument.substr(0, colon), dataset.rfind('/', 0) == 0 ? dataset : "/" + dataset};
  }
  return {argument};
}

std::string extension_of(const std::string& path) {
  return lower_case(std::filesystem::path(path).extension().string());
}

std::string inner_extension(const std::string& path) {
  return extension_of(extension_of(path) == ".gz" ? path.substr(0, path.size() - 3) : path);
}

Format format_of(const std::string& path) {
  const std::string extension = inner_extension(path);
  for (const char* other : {".npz", ".xls", ".xlsx"}) {
    if (extension == other) {
      fail(Error::Kind::unsupported, path, ": ", extension,
           " files are not supported; use .csv, .tsv, .txt, .npy, .h5 or .petsc");
    }
  }
  if (is_hdf5_extension(extension)) return Format::hdf5;
  if (extension == ".bin" || extension == ".petsc") return Format::petsc;
  return extension == ".npy" ? Format::npy : Format::text;
}

}  // namespace farfield::io
