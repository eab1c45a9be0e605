#pragma once

#include <memory>
#include <set>

#include "base/fail.hpp"
#include "io/array.hpp"
#include "io/encoding.hpp"
#include "io/files.hpp"
#include "io/selection.hpp"

namespace farfield::io {

struct ReadOptions {
  /// Of text without a byte-order mark. If empty, it is UTF-8 where the bytes allow.
  std::string encoding = {};
  /// Follows the message on a gap.
  const char* gap_advice = "";
  /// For one rank alone.
  bool warns = true;
  /// The warnings so far. Tables that are opened with copies of one ReadOptions give each only
  /// once.
  std::shared_ptr<std::set<std::string>> warned = std::make_shared<std::set<std::string>>();
};

/// Unpacked, if it is compressed with gzip. An error names the file.
std::shared_ptr<const FileContents> open_unpacked(const std::string& path);

/// An open table, with the columns that its name selects. Its first bytes tell its format, or else
/// its extension does.
class TableFile {
 public:
  /// `known` saves opening the file again, which a pipe does not allow.
  explicit TableFile(const std::string& argument, ReadOptions how = {},
                     std::shared_ptr<const FileContents> known = nullptr);

  /// Runs `work`, and adds the file's name to its errors.
  template <class Work>
  auto naming_errors(const Work& work) const {
    try {
      return work();
    } catch (const Error& error) {
      if (!looks_foreign()) fail(error.kind(), path, ": ", error.what());
      fail(error.kind(), path, ": ", refusal_, " (read as a table: ", error.what(), ")");
    }
  }

  /// Whether it looks like a file in a format that is not read. Its errors then name that format.
  bool looks_foreign() const { return !refusal_.empty(); }

  /// Unless the doubt is empty.
  void warn_of(const std::string& doubt) const;

  std::string path;
  ReadOptions options;
  std::shared_ptr<const FileContents> contents;
  Selection selection;
  /// Of any text file.
  std::optional<DecodedText> decoded;
  /// Of any file but a plain text table.
  std::optional<Array> array;

 private:
  void open_text();

  std::string refusal_;
};

}  // namespace farfield::io
