#include "io/selection.hpp"

#include <algorithm>
#include <numeric>

#include "base/fail.hpp"
#include "base/spelling.hpp"
#include "io/encoding.hpp"
#include "io/numbers.hpp"

namespace farfield::io {
namespace {

/// "3" or "0-7", as its first and last index.
std::optional<std::pair<std::int64_t, std::int64_t>> as_range(std::string_view item) {
  const std::size_t dash = item.find('-');
  const auto first = parse_integer(item.substr(0, dash));
  const auto last = dash == std::string_view::npos ? first : parse_integer(item.substr(dash + 1));
  if (!first || !last) return std::nullopt;
  return std::pair{*first, *last};
}

std::int64_t find_name(const std::string& name, const std::vector<std::string>& names) {
  if (names.empty())
    reject("there is no header to find the column '", name, "' in; give its index");
  for (const bool exactly : {true, false}) {
    const auto matches = [&](const std::string& other) {
      return exactly ? other == name : folded(other) == folded(name);
    };
    const auto count = std::count_if(names.begin(), names.end(), matches);
    if (count > 1) reject(count, " columns are named '", name, "'; give an index");
    if (count == 1) return std::find_if(names.begin(), names.end(), matches) - names.begin();
  }
  reject_unknown("column", name, names);
}

}  // namespace

Selection::Selection(const std::string& list) {
  for (const std::string_view item : split(list, ',')) {
    if (item.empty()) reject("the list of columns '", list, "' has an empty entry");
    items_.emplace_back(item);
  }
}

std::vector<std::string> Selection::names() const {
  std::vector<std::string> result;
  for (const std::string& item : items_) {
    if (!as_range(item)) result.push_back(item);
  }
  return result;
}

bool Selection::is_named_in(const std::vector<std::string>& header) const {
  const std::vector<std::string> wanted = names();
  return std::all_of(wanted.begin(), wanted.end(), [&](const std::string& name) {
    return std::any_of(header.begin(), header.end(),
                       [&](const std::string& other) { return folded(other) == folded(name); });
  });
}

std::vector<std::int64_t> Selection::resolve(std::int64_t count,
                                             const std::vector<std::string>& names) const {
  std::vector<std::int64_t> columns(takes_all() ? count : 0);
  std::iota(columns.begin(), columns.end(), 0);
  for (const std::string& item : items_) {
    const auto range = as_range(item);
    if (!range) {
      columns.push_back(find_name(item, names));
      continue;
    }
    const auto [first, last] = *range;
    if (first > last) reject("the range of columns ", item, " runs backward");
    if (last >= count) reject("there is no column ", last, "; they run from 0 to ", count - 1);
    for (std::int64_t column = first; column <= last; ++column) columns.push_back(column);
  }
  return columns;
}

}  // namespace farfield::io
