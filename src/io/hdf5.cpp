#include "io/hdf5.hpp"

#include <hdf5.h>

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "io/files.hpp"

namespace farfield::io {
namespace {

const std::string cannot_build = "HDF5 could not build the file";

hid_t create_in_memory() {
  const Handle access(H5Pcreate(H5P_FILE_ACCESS), H5Pclose, cannot_build);
  H5Pset_fapl_core(access, std::size_t{1} << 24, false);
  // HDF5 looks for a file of this name first, which must not be there.
  return H5Fcreate("/dev/null/farfield.h5", H5F_ACC_TRUNC, H5P_DEFAULT, access);
}

hid_t open_to_read(const std::string& path) {
  constexpr std::string_view signature = "\x89HDF\r\n\x1a\n";
  const FileContents contents(path);
  const std::string_view start = contents.bytes().substr(0, signature.size());
  if (start.empty()) reject("it is empty");
  if (start != signature.substr(0, start.size())) reject("it is no HDF5 file");
  return H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
}

/// UTF-8 of a fixed length, padded with zeros.
hid_t text_type(std::size_t length) {
  const hid_t type = H5Tcopy(H5T_C_S1);
  H5Tset_size(type, length);
  H5Tset_cset(type, H5T_CSET_UTF8);
  H5Tset_strpad(type, H5T_STR_NULLPAD);
  return type;
}

void add_attribute(hid_t file, const std::string& name, hid_t type, const void* value) {
  const Handle space(H5Screate(H5S_SCALAR), H5Sclose, cannot_build);
  const Handle attribute(H5Acreate2(file, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT),
                         H5Aclose, cannot_build);
  require(H5Awrite(attribute, type, value) >= 0, cannot_build);
}

void add_dataset(hid_t file, const std::string& name, hid_t type, std::vector<hsize_t> extents,
                 const void* values) {
  const auto rank = static_cast<int>(extents.size());
  const Handle space(H5Screate_simple(rank, extents.data(), nullptr), H5Sclose, cannot_build);
  const Handle layout(H5Pcreate(H5P_DATASET_CREATE), H5Pclose, cannot_build);
  H5Pset_obj_track_times(layout, false);
  if (extents[0] > 0) {
    extents[0] = std::min<hsize_t>(extents[0], 1 + 32768 / (rank > 1 ? extents[1] : 1));
    H5Pset_chunk(layout, rank, extents.data());
    H5Pset_fletcher32(layout);
  }
  const Handle dataset(
      H5Dcreate2(file, name.c_str(), type, space, H5P_DEFAULT, layout, H5P_DEFAULT), H5Dclose,
      cannot_build);
  require(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0, cannot_build);
}

/// The extents of a space of that rank, whose items of `item_size` bytes the file can hold.
std::vector<hsize_t> extents_in(hid_t file, hid_t space, int rank, std::size_t item_size,
                                const std::string& name) {
  require(H5Sget_simple_extent_ndims(space) == rank, damage_in(name));
  std::vector<hsize_t> extents(rank);
  H5Sget_simple_extent_dims(space, extents.data(), nullptr);
  auto bytes = static_cast<double>(item_size);
  for (const hsize_t extent : extents) bytes *= static_cast<double>(std::max<hsize_t>(extent, 1));
  hsize_t size = 0;
  H5Fget_filesize(file, &size);
  // Another program may have compressed it.
  require(bytes <= 1000 * static_cast<double>(size), damage_in(name));
  return extents;
}

}  // namespace

Hdf5Writer::Hdf5Writer() : file_(create_in_memory(), H5Fclose, cannot_build) {}

void Hdf5Writer::add_integer(const std::string& name, std::int64_t value) {
  add_attribute(file_, name, H5T_NATIVE_INT64, &value);
}

void Hdf5Writer::add_number(const std::string& name, double value) {
  add_attribute(file_, name, H5T_NATIVE_DOUBLE, &value);
}

void Hdf5Writer::add_text(const std::string& name, const std::string& value) {
  add_attribute(file_, name, Handle(text_type(value.size()), H5Tclose, cannot_build), value.data());
}

void Hdf5Writer::add_array(const std::string& name, const std::vector<double>& values,
                           std::int64_t columns) {
  const auto width = static_cast<hsize_t>(columns);
  add_dataset(file_, name, H5T_NATIVE_DOUBLE, {values.size() / width, width}, values.data());
}

void Hdf5Writer::add_texts(const std::string& name, const std::vector<std::string>& values) {
  std::size_t length = 1;
  for (const std::string& value : values) length = std::max(length, value.size());
  std::string all;
  for (const std::string& value : values) all.append(value).append(length - value.size(), '\0');
  add_dataset(file_, name, Handle(text_type(length), H5Tclose, cannot_build), {values.size()},
              all.data());
}

std::string Hdf5Writer::bytes() const {
  require(H5Fflush(file_, H5F_SCOPE_GLOBAL) >= 0, cannot_build);
  const ssize_t size = H5Fget_file_image(file_, nullptr, 0);
  require(size > 0, cannot_build);
  std::string image(size, '\0');
  require(H5Fget_file_image(file_, image.data(), image.size()) == size, cannot_build);
  return image;
}

Hdf5Reader::Hdf5Reader(const std::string& path)
    : file_(open_to_read(path), H5Fclose, "it is cut short or damaged") {}

bool Hdf5Reader::has_attribute(const std::string& name) const {
  return H5Aexists(file_, name.c_str()) > 0;
}

bool Hdf5Reader::has_dataset(const std::string& name) const {
  const htri_t found = H5Lexists(file_, name.c_str(), H5P_DEFAULT);
  require(found >= 0, damage_in(name));
  return found > 0;
}

double Hdf5Reader::number(const std::string& name) const {
  const Handle attribute(H5Aopen(file_, name.c_str(), H5P_DEFAULT), H5Aclose, damage_in(name));
  const Handle space(H5Aget_space(attribute), H5Sclose, damage_in(name));
  double value = 0;
  require(H5Sget_simple_extent_npoints(space) == 1 &&
              H5Aread(attribute, H5T_NATIVE_DOUBLE, &value) >= 0 && !std::isnan(value),
          damage_in(name));
  return value;
}

std::string Hdf5Reader::text_of(const std::string& name) const {
  const Handle attribute(H5Aopen(file_, name.c_str(), H5P_DEFAULT), H5Aclose, damage_in(name));
  const Handle space(H5Aget_space(attribute), H5Sclose, damage_in(name));
  const Handle type(H5Aget_type(attribute), H5Tclose, damage_in(name));
  require(H5Sget_simple_extent_npoints(space) == 1, damage_in(name));
  return read_texts(type, 1, name, [&](void* to) { return H5Aread(attribute, type, to); })[0];
}

std::vector<std::string> Hdf5Reader::texts(const std::string& name) const {
  const Handle dataset(H5Dopen2(file_, name.c_str(), H5P_DEFAULT), H5Dclose, damage_in(name));
  const Handle space(H5Dget_space(dataset), H5Sclose, damage_in(name));
  const Handle type(H5Dget_type(dataset), H5Tclose, damage_in(name));
  return read_texts(
      type, extents_in(file_, space, 1, H5Tget_size(type), name)[0], name,
      [&](void* to) { return H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, to); });
}

Hdf5Reader::Shape Hdf5Reader::shape(const std::string& name) const {
  const Handle dataset(H5Dopen2(file_, name.c_str(), H5P_DEFAULT), H5Dclose, damage_in(name));
  const Handle space(H5Dget_space(dataset), H5Sclose, damage_in(name));
  const std::vector<hsize_t> extents = extents_in(file_, space, 2, sizeof(double), name);
  return {static_cast<std::int64_t>(extents[0]), static_cast<std::int64_t>(extents[1])};
}

std::vector<double> Hdf5Reader::rows(const std::string& name, Shape expected, Slice wanted) const {
  if (const Shape found = shape(name);
      found.rows != expected.rows || found.columns != expected.columns) {
    reject("its '", name, "' is ", found.rows, " by ", found.columns, ", and should be ",
           expected.rows, " by ", expected.columns);
  }
  std::vector<double> values(wanted.size() * expected.columns);
  if (values.empty()) return values;
  const Handle dataset(H5Dopen2(file_, name.c_str(), H5P_DEFAULT), H5Dclose, damage_in(name));
  const Handle space(H5Dget_space(dataset), H5Sclose, damage_in(name));
  const hsize_t start[] = {static_cast<hsize_t>(wanted.begin), 0};
  const hsize_t count[] = {static_cast<hsize_t>(wanted.size()),
                           static_cast<hsize_t>(expected.columns)};
  const Handle memory(H5Screate_simple(2, count, nullptr), H5Sclose, damage_in(name));
  require(H5Sselect_hyperslab(space, H5S_SELECT_SET, start, nullptr, count, nullptr) >= 0 &&
              H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values.data()) >= 0 &&
              std::all_of(values.begin(), values.end(), [](double v) { return std::isfinite(v); }),
          damage_in(name));
  return values;
}

}  // namespace farfield::io
