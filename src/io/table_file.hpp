#pragma once

#include <memory>

#include "io/array.hpp"
#include "io/encoding.hpp"
#include "io/files.hpp"
#include "io/selection.hpp"
#include "support/fail.hpp"

namespace farfield::io {

struct ReadOptions {
  /// Of text without a byte-order mark. If empty, it is UTF-8 where the bytes allow.
  std::string encoding = {};
  /// Follows the message on a gap.
  const char* gap_advice = "";
  /// For one rank alone.
  bool warns = true;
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
      fail(error.kind(), path, ": ", error.what());
    }
  }

  /// Unless the doubt is empty.
  void warn_of(const std::string& doubt) const;

  std::string path;
  ReadOptions options;
  std::shared_ptr<const FileContents> contents;
  Selection selection;
  /// It has one of these two.
  std::optional<Array> array;
  std::optional<DecodedText> decoded;
};

}  // namespace farfield::io
