// For model files: HDF5 files with attributes and two-dimensional arrays of doubles, all in the
// root group.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/communicator.hpp"
#include "io/hdf5_handles.hpp"

namespace farfield::io {

/// Builds a file in memory, so that `write_file` can put it in place whole. Arrays get checksums.
class Hdf5Writer {
 public:
  Hdf5Writer();

  void add_integer(const std::string& name, std::int64_t value);
  void add_number(const std::string& name, double value);
  void add_text(const std::string& name, const std::string& value);
  void add_array(const std::string& name, const std::vector<double>& values, std::int64_t columns);
  void add_texts(const std::string& name, const std::vector<std::string>& values);

  std::string bytes() const;

 private:
  QuietHdf5 quiet_;
  Handle file_;
};

/// Its errors lack the file's name.
class Hdf5Reader {
 public:
  struct Shape {
    std::int64_t rows;
    std::int64_t columns;
  };

  explicit Hdf5Reader(const std::string& path);

  bool has_attribute(const std::string& name) const;
  bool has_dataset(const std::string& name) const;
  double number(const std::string& name) const;
  std::string text_of(const std::string& name) const;
  std::vector<std::string> texts(const std::string& name) const;

  /// Refuses an array that claims more than the file can hold.
  Shape shape(const std::string& name) const;
  /// Some rows of an array that must have that shape, and finite values.
  std::vector<double> rows(const std::string& name, Shape expected, Slice wanted) const;

 private:
  QuietHdf5 quiet_;
  Handle file_;
};

}  // namespace farfield::io
