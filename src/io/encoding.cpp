#include "io/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cstring>
#include <cwctype>

#include "base/fail.hpp"
#include "io/numbers.hpp"

namespace farfield::io {
namespace {

using namespace std::string_view_literals;

constexpr const char* code_pages[] = {"cp1252", "cp1250", "cp1251", "cp1253", "cp1254",
                                      "cp1255", "cp1256", "cp1257", "cp1258", "cp874",
                                      "cp932",  "cp936",  "cp949",  "cp950"};

class Recoder {
 public:
  Recoder(const char* from, const char* to) : state_(iconv_open(to, from)) {}
  Recoder(const Recoder&) = delete;
  Recoder& operator=(const Recoder&) = delete;
  ~Recoder() {
    if (exists()) iconv_close(state_);
  }

  bool exists() const { return reinterpret_cast<std::intptr_t>(state_) != -1; }

  /// Appends to any `result`, and returns how many bytes were valid.
  std::size_t run(std::string_view bytes, std::string* result) const {
    char* in = const_cast<char*>(bytes.data());
    std::size_t left = bytes.size();
    for (bool more = exists(); more;) {
      char buffer[1 << 14];
      char* out = buffer;
      std::size_t room = sizeof buffer - 16;
      more = left > 0 && iconv(state_, &in, &left, &out, &room) == SIZE_MAX && errno == E2BIG;
      room += 16;
      if (!more) iconv(state_, nullptr, nullptr, &out, &room);  // a letter may wait for its accent
      if (result != nullptr) result->append(buffer, out);
    }
    return bytes.size() - left;
  }

 private:
  iconv_t state_;
};

/// A byte that the code page lacks becomes the replacement character.
std::string from_code_page(std::string_view bytes, const char* code_page) {
  const Recoder recoder(code_page, "UTF-8");
  if (!recoder.exists()) return std::string(bytes);
  std::string result;
  for (bytes.remove_prefix(recoder.run(bytes, &result)); !bytes.empty();) {
    result += "\xEF\xBF\xBD";
    bytes.remove_prefix(1);
    bytes.remove_prefix(recoder.run(bytes, &result));
  }
  return result;
}

const char* code_page_with(std::string_view bytes, const std::vector<std::string>& names) {
  if (std::all_of(names.begin(), names.end(), is_ascii)) return code_pages[0];
  for (const char* code_page : code_pages) {
    const std::string head = folded(from_code_page(bytes.substr(0, 1 << 20), code_page));
    const auto is_there = [&](const std::string& name) {
      return head.find(folded(name)) != std::string::npos;
    };
    if (std::all_of(names.begin(), names.end(), is_there)) return code_page;
  }
  return code_pages[0];
}

/// Without a mark, it shows in zeros beside the line ends, or anywhere in a single line.
const char* unmarked_utf16(std::string_view bytes) {
  const std::string_view head = bytes.substr(0, 1024);
  const std::size_t zero = head.find('\0');
  if (bytes.size() % 2 != 0 || zero == std::string_view::npos) return nullptr;
  int ends = 0;
  int wide_ends = 0;
  for (std::size_t at = 0; at < head.size(); ++at) {
    if (head[at] != '\n' && head[at] != '\r') continue;
    ++ends;
    wide_ends += int{head[at ^ 1] == '\0'};
  }
  const auto zeros = static_cast<std::size_t>(std::count(head.begin(), head.end(), '\0'));
  if (2 * wide_ends < ends && 4 * zeros < head.size()) return nullptr;
  return zero % 2 == 1 ? "UTF-16LE" : "UTF-16BE";
}

/// By a byte-order mark, or by its zeros. Null if there are neither.
const char* marked_encoding(std::string_view bytes) {
  const std::pair<std::string_view, const char*> marks[] = {{"\xEF\xBB\xBF"sv, "UTF-8"},
                                                            {"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                                            {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                                            {"\xFF\xFE"sv, "UTF-16LE"},
                                                            {"\xFE\xFF"sv, "UTF-16BE"}};
  for (const auto& [mark, encoding] : marks) {
    if (bytes.substr(0, mark.size()) == mark) return encoding;
  }
  return unmarked_utf16(bytes);
}

}  // namespace

void check_encoding(const std::string& name) {
  if (name.find('/') != std::string::npos || !Recoder(name.c_str(), "UTF-8").exists())
    reject("there is no encoding '", name, "'; `iconv -l` lists them, such as cp1251");
}

DecodedText::DecodedText(std::string_view bytes, const std::string& encoding,
                         const std::vector<std::string>& names)
    : utf8_(bytes) {
  const char* marked = marked_encoding(bytes);
  const bool is_wide = marked != nullptr && marked != "UTF-8"sv;
  const auto is_utf8 = [&] {
    return is_ascii(bytes) || Recoder("UTF-8", "UTF-8").run(bytes, nullptr) == bytes.size();
  };
  if (is_wide || (marked == nullptr && !encoding.empty())) {
    const char* name = is_wide ? marked : encoding.c_str();
    if (Recoder(name, "UTF-8").run(bytes, &converted_) != bytes.size()) {
      reject("line ", 1 + std::count(converted_.begin(), converted_.end(), '\n'), " is not valid ",
             name, is_wide ? "; the file is cut short, or is no text" : "");
    }
    utf8_ = converted_;
  } else if (!is_utf8()) {
    if (marked != nullptr) bytes.remove_prefix(3);
    assumed_ = code_page_with(bytes, names);
    utf8_ = converted_ = from_code_page(bytes, assumed_);
  }
  if (const std::size_t zero = utf8_.find('\0'); zero != std::string_view::npos) {
    reject("it is not .npy, HDF5 or PETSc binary, and as text it has a zero byte in line ",
           1 + std::count(utf8_.begin(), utf8_.begin() + zero, '\n'));
  }
  if (utf8_.substr(0, 3) == "\xEF\xBB\xBF") utf8_.remove_prefix(3);
  if (!utf8_.empty() && utf8_.back() == '\x1A') utf8_.remove_suffix(1);  // the end mark of DOS
}

bool is_ascii(std::string_view text) {
  return std::none_of(text.begin(), text.end(), [](char c) { return (c & 0x80) != 0; });
}

std::string folded(std::string_view utf8) {
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  std::string wide;
  if (is_ascii(utf8) || unicode == nullptr ||
      Recoder("UTF-8", "WCHAR_T").run(utf8, &wide) != utf8.size()) {
    return lower_case(utf8);
  }
  for (std::size_t at = 0; at < wide.size(); at += sizeof(wchar_t)) {
    wchar_t letter = 0;
    std::memcpy(&letter, &wide[at], sizeof letter);
    letter = static_cast<wchar_t>(towlower_l(letter, unicode));
    std::memcpy(&wide[at], &letter, sizeof letter);
  }
  std::string result;
  Recoder("WCHAR_T", "UTF-8").run(wide, &result);
  return result;
}

}  // namespace farfield::io
