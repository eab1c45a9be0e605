#include "io/numbers.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <charconv>

namespace farfield::io {
namespace {

constexpr std::string_view no_break_space = "\xC2\xA0";
constexpr std::string_view minus_sign = "\xE2\x88\x92";

std::optional<double> parse_plain(std::string_view text, char decimal_mark) {
  double value = 0;
  const char* end = text.data() + text.size();
  const auto result = fast_float::from_chars_advanced(
      text.data(), end, value,
      fast_float::parse_options(fast_float::chars_format::general, decimal_mark));
  if (result.ptr != end || result.ec == std::errc::invalid_argument) return std::nullopt;
  return value;
}

}  // namespace

std::optional<double> parse_real(std::string_view text, char decimal_mark) {
  if (const auto value = parse_plain(text, decimal_mark)) return value;
  std::string plain(text);
  if (plain.size() > 1 && plain[0] == '+' && plain[1] != '-') plain.erase(0, 1);
  for (std::size_t at = 0; (at = plain.find(minus_sign)) != std::string::npos;) {
    plain.replace(at, minus_sign.size(), "-");
  }
  std::replace_if(
      plain.begin(), plain.end(), [](char c) { return c == 'd' || c == 'D'; }, 'e');
  // Before an exponent of three digits, Fortran leaves the letter out.
  if (const std::size_t sign = plain.find_last_of("+-");
      sign != std::string::npos && sign + 4 == plain.size() && plain.find(decimal_mark) < sign &&
      plain.find_first_of("eE") == std::string::npos && sign > plain.find(decimal_mark) + 3) {
    plain.insert(sign, "e");
  }
  return parse_plain(plain, decimal_mark);
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
  std::int64_t value = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ptr != end || result.ec != std::errc()) return std::nullopt;
  return value;
}

std::string_view trimmed(std::string_view text) {
  const auto is_blank = [](char c) { return c == ' ' || c == '\t'; };
  for (std::size_t before = 0; before != text.size() && !text.empty();) {
    before = text.size();
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    if (text.substr(0, 2) == no_break_space) text.remove_prefix(2);
    if (text.size() >= 2 && text.substr(text.size() - 2) == no_break_space) text.remove_suffix(2);
  }
  return text;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t first = 0; first <= text.size();) {
    const std::size_t end = std::min(text.find(separator, first), text.size());
    parts.push_back(trimmed(text.substr(first, end - first)));
    first = end + 1;
  }
  return parts;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

}  // namespace farfield::io
