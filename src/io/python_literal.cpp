#include "io/python_literal.hpp"

#include <algorithm>

#include "base/fail.hpp"

namespace farfield::io {
namespace {

constexpr int deepest_literal = 8;

char next_sign(std::string_view& source) {
  source.remove_prefix(std::min(source.size(), source.find_first_not_of(" \t\r\n,:")));
  if (source.empty()) reject("its header is damaged");
  return source[0];
}

Literal take_literal(std::string_view& source, int depth) {
  const char first = next_sign(source);
  Literal result;
  if (first == '(' || first == '[' || first == '{') {
    if (depth == deepest_literal) reject("its header is damaged");
    const char last = first == '(' ? ')' : (first == '[' ? ']' : '}');
    result.is_sequence = true;
    for (source.remove_prefix(1); next_sign(source) != last;)
      result.items.push_back(take_literal(source, depth + 1));
    source.remove_prefix(1);
    return result;
  }
  const std::size_t quotes = first == '\'' || first == '"' ? 1 : 0;
  const std::size_t end = quotes ? source.find(first, 1) : source.find_first_of(" ,:)]}");
  if (end == std::string_view::npos || end == 0) reject("its header is damaged");
  result.text = source.substr(quotes, end - quotes);
  source.remove_prefix(end + quotes);
  return result;
}

}  // namespace

const Literal& Literal::operator[](std::string_view key) const {
  for (std::size_t k = 0; k + 1 < items.size(); k += 2) {
    if (items[k].text == key) return items[k + 1];
  }
  reject("its header has no '", key, "'");
}

Literal parse_literal(std::string_view source) { return take_literal(source, 0); }

}  // namespace farfield::io
