#pragma once

#include <string>
#include <string_view>

#include "distributed/communicator.hpp"

namespace farfield::io {

/// A file mapped into memory, so that only what is used of it is read. A pipe is read whole.
class FileContents {
 public:
  explicit FileContents(const std::string& path);
  FileContents(const FileContents&) = delete;
  FileContents& operator=(const FileContents&) = delete;
  ~FileContents();

  std::string_view bytes() const { return mapped_.empty() ? std::string_view(copied_) : mapped_; }

 private:
  std::string_view mapped_;
  std::string copied_;
};

/// Throws if `write_file` could not create or replace the file.
void check_writable(const std::string& path);

/// Each rank writes its bytes after those of the ranks before it. They write beside the file and
/// rename, so that a failure leaves the old one whole. A pipe or a device is written by the first
/// rank. Collective.
void write_file(const std::string& path, std::string_view bytes, const Communicator& comm = {});

}  // namespace farfield::io
