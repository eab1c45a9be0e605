#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace farfield::io {

/// The part of a table's name after the colon: names, 0-based indices and ranges, with commas.
class Selection {
 public:
  Selection() = default;
  explicit Selection(const std::string& list);

  bool takes_all() const { return items_.empty(); }
  /// The items that are no indices.
  std::vector<std::string> names() const;
  bool has_names() const { return !names().empty(); }
  /// Whether a header has all of those.
  bool is_named_in(const std::vector<std::string>& header) const;
  /// The chosen columns of a file with `count` of them. `names` is its header, or empty.
  std::vector<std::int64_t> resolve(std::int64_t count,
                                    const std::vector<std::string>& names) const;

 private:
  std::vector<std::string> items_;
};

}  // namespace farfield::io
