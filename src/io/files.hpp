#pragma once

#include <string>
#include <string_view>

#include "base/communicator.hpp"

namespace farfield::io {

/// A file mapped into memory, so that only what is used of it is read. A pipe is read whole.
class FileContents {
 public:
  struct InMemory {
    std::string bytes;
  };

  explicit FileContents(const std::string& path);
  explicit FileContents(InMemory given) : copied_(std::move(given.bytes)) {}
  FileContents(const FileContents&) = delete;
  FileContents& operator=(const FileContents&) = delete;
  ~FileContents();

  std::string_view bytes() const { return mapped_.empty() ? std::string_view(copied_) : mapped_; }
  bool is_mapped() const { return !mapped_.empty(); }
  /// Lets the system take a part of the bytes out of memory, until it is next read.
  void release(std::string_view part) const;

 private:
  std::string_view mapped_;
  std::string copied_;
};

/// Throws if `write_file` could not create or replace the file.
void check_writable(const std::string& path);

/// The path's own, or for a pipe or a device that of temporary files.
std::string folder_for_scratch(const std::string& path);

/// The ranks write beside the file and rename, so that a failure leaves the old one whole. A pipe,
/// a device or a descriptor such as /dev/stdout is written in place, by the first rank. All of it
/// is collective, within `collectively`.
class OutputFile {
 public:
  OutputFile(std::string path, const Communicator& comm);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  /// Before any bytes, lets the first rank fill the file by its own means, under the name that it
  /// has until it is whole. `prepare` returns where the bytes are to go. Not for a pipe.
  void start_from(const std::function<std::int64_t(const std::string&)>& prepare);
  /// Each rank's bytes go after those of the ranks before it.
  void append(std::string_view bytes);
  void commit();

 private:
  void discard();

  std::string path_;
  Communicator comm_;
  /// Empty for a pipe or a device.
  std::string partial_;
  int descriptor_ = -1;
  std::int64_t size_ = 0;
};

/// An OutputFile of one piece. Collective.
void write_file(const std::string& path, std::string_view bytes, const Communicator& comm = {});

}  // namespace farfield::io
