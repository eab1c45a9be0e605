// What all users of HDF5 share.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace farfield::io {

/// An open HDF5 object.
class Handle {
 public:
  using Close = int (*)(std::int64_t);

  /// Throws if `id` tells of a failure.
  Handle(std::int64_t id, Close close, const std::string& failure);
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { close_(id_); }

  operator std::int64_t() const { return id_; }  // implicit, to pass it to HDF5

 private:
  std::int64_t id_;
  Close close_;
};

/// Keeps HDF5 from printing its errors, for the length of a scope.
class QuietHdf5 {
 public:
  QuietHdf5();
  QuietHdf5(const QuietHdf5&) = delete;
  QuietHdf5& operator=(const QuietHdf5&) = delete;
  ~QuietHdf5();

 private:
  int (*printer_)(std::int64_t, void*) = nullptr;
  void* data_ = nullptr;
};

/// Throws `failure` unless there is success.
void require(bool success, const std::string& failure);

std::string damage_in(const std::string& name);

/// Reads `count` texts of that type, fixed or variable in length, by `read(buffer)`.
std::vector<std::string> read_texts(std::int64_t type, std::size_t count, const std::string& name,
                                    const std::function<int(void*)>& read);

}  // namespace farfield::io
