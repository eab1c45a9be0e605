#include "io/hdf5_handles.hpp"

#include <hdf5.h>

#include <algorithm>

#include "base/fail.hpp"

namespace farfield::io {

static_assert(std::is_same_v<hid_t, std::int64_t> && std::is_same_v<herr_t, int>);

Handle::Handle(std::int64_t id, Close close, const std::string& failure) : id_(id), close_(close) {
  require(id >= 0, failure);
}

QuietHdf5::QuietHdf5() {
  H5Eget_auto2(H5E_DEFAULT, &printer_, &data_);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

QuietHdf5::~QuietHdf5() { H5Eset_auto2(H5E_DEFAULT, printer_, data_); }

std::string damage_in(const std::string& name) {
  return "its '" + name + "' is missing or damaged";
}

void require(bool success, const std::string& failure) {
  if (!success) reject(failure);
}

std::vector<std::string> read_texts(std::int64_t type, std::size_t count, const std::string& name,
                                    const std::function<int(void*)>& read) {
  require(H5Tget_class(type) == H5T_STRING && H5Tget_size(type) < (1 << 20), damage_in(name));
  std::vector<std::string> result(count);
  if (H5Tis_variable_str(type) > 0) {
    std::vector<char*> pointers(count);
    require(read(pointers.data()) >= 0, damage_in(name));
    for (std::size_t k = 0; k < count; ++k) {
      result[k] = pointers[k] == nullptr ? "" : pointers[k];
      H5free_memory(pointers[k]);
    }
    return result;
  }
  const std::size_t length = H5Tget_size(type);
  std::string all(count * length, '\0');
  require(read(all.data()) >= 0, damage_in(name));
  for (std::size_t k = 0; k < count; ++k) {
    result[k] = all.substr(k * length, length);
    result[k].resize(std::min(length, result[k].find('\0')));
  }
  return result;
}

}  // namespace farfield::io
