#include <hdf5.h>

#include <filesystem>

#include "base/fail.hpp"
#include "io/hdf5_handles.hpp"
#include "io/hdf5_table.hpp"

namespace farfield::io {
namespace {

bool has_hdf5_file(const std::string& path) {
  std::error_code unknown;
  return std::filesystem::is_regular_file(path, unknown) && is_hdf5(FileContents(path).bytes());
}

/// H5I_BADID if there is nothing of that name.
H5I_type_t type_at(hid_t file, const std::string& name) {
  const hid_t object = H5Oopen(file, name.c_str(), H5P_DEFAULT);
  if (object < 0) return H5I_BADID;
  return H5Iget_type(Handle(object, H5Oclose, ""));
}

}  // namespace

void check_hdf5_output(const std::string& path, const std::string& dataset) {
  if (std::error_code unknown; std::filesystem::is_other(path, unknown))
    reject(path, ": cannot write: HDF5 needs a file, and no pipe");
  if (dataset.back() == '/' || dataset.find_first_of(":,") != std::string::npos)
    reject(path, ": '", dataset, "' is no name for a dataset");
  if (!has_hdf5_file(path)) return;
  const QuietHdf5 quiet;
  const Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT), H5Fclose,
                    path + ": cannot add to it: it is damaged, or another program is writing it");
  if (type_at(file, dataset) == H5I_GROUP) reject(path, ": its '", dataset, "' is a group");
  for (auto slash = dataset.find('/', 1); slash != std::string::npos;
       slash = dataset.find('/', slash + 1)) {
    const std::string parent = dataset.substr(0, slash);
    if (type_at(file, parent) == H5I_DATASET) reject(path, ": its '", parent, "' is no group");
    // The write would go to the file at its other end.
    if (H5L_info_t link{}; H5Lget_info(file, parent.c_str(), &link, H5P_DEFAULT) >= 0 &&
                           link.type == H5L_TYPE_EXTERNAL) {
      reject(path, ": its '", parent, "' is a link to another file");
    }
  }
}

std::int64_t reserve_hdf5_dataset(const std::string& path, const std::string& copy,
                                  const std::string& dataset, std::int64_t rows,
                                  std::int64_t columns, bool flat) {
  const auto fail_to_add = [&](const std::string& cause) {
    fail(Error::Kind::failed, path, ": cannot write: ", cause);
  };
  const bool extends = has_hdf5_file(path);
  std::error_code failed;
  if (extends)
    std::filesystem::copy_file(path, copy, std::filesystem::copy_options::overwrite_existing,
                               failed);
  if (failed) fail_to_add(failed.message());
  const QuietHdf5 quiet;
  const std::string failure = path + ": cannot write: HDF5 could not add '" + dataset + "'";
  const Handle file(extends ? H5Fopen(copy.c_str(), H5F_ACC_RDWR, H5P_DEFAULT)
                            : H5Fcreate(copy.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT),
                    H5Fclose, failure);
  H5Ldelete(file, dataset.c_str(), H5P_DEFAULT);  // if it is there
  const hsize_t extents[] = {static_cast<hsize_t>(rows), static_cast<hsize_t>(columns)};
  const Handle space(H5Screate_simple(flat ? 1 : 2, extents, nullptr), H5Sclose, failure);
  const Handle link(H5Pcreate(H5P_LINK_CREATE), H5Pclose, failure);
  H5Pset_create_intermediate_group(link, 1);
  H5Pset_char_encoding(link, H5T_CSET_UTF8);
  const Handle layout(H5Pcreate(H5P_DATASET_CREATE), H5Pclose, failure);
  H5Pset_obj_track_times(layout, false);
  H5Pset_alloc_time(layout, H5D_ALLOC_TIME_EARLY);
  H5Pset_fill_time(layout, H5D_FILL_TIME_NEVER);
  const Handle values(
      H5Dcreate2(file, dataset.c_str(), H5T_NATIVE_DOUBLE, space, link, layout, H5P_DEFAULT),
      H5Dclose, failure);
  const haddr_t offset = rows == 0 ? 0 : H5Dget_offset(values);
  if (offset == HADDR_UNDEF || H5Fflush(file, H5F_SCOPE_GLOBAL) < 0)
    fail_to_add("HDF5 could not make room for '" + dataset + "'");
  return static_cast<std::int64_t>(offset);
}

}  // namespace farfield::io
