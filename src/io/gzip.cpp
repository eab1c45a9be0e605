#include "io/gzip.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <memory>
#include <new>

#include "base/fail.hpp"
#include "base/machine.hpp"

namespace farfield::io {
namespace {

constexpr int gzip_window = 16 + MAX_WBITS;

using StreamGuard = std::unique_ptr<z_stream, int (*)(z_stream*)>;

/// Moves some bytes through zlib, which counts them in 32 bits. `step` is told of the last ones.
template <class Step>
int pump(z_stream& stream, std::string_view& input, std::string& output, const Step& step) {
  unsigned char buffer[1 << 16];
  const auto offered = static_cast<uInt>(std::min<std::size_t>(input.size(), 1 << 30));
  stream.next_in = reinterpret_cast<const Bytef*>(input.data());
  stream.avail_in = offered;
  stream.next_out = buffer;
  stream.avail_out = sizeof buffer;
  const int status = step(offered == input.size());
  input.remove_prefix(offered - stream.avail_in);
  output.append(reinterpret_cast<const char*>(buffer), sizeof buffer - stream.avail_out);
  return status;
}

}  // namespace

bool is_gzip(std::string_view bytes) { return bytes.substr(0, 2) == "\x1F\x8B"; }

std::string gunzip(std::string_view bytes) {
  z_stream stream{};
  if (inflateInit2(&stream, gzip_window) != Z_OK) throw std::bad_alloc();
  const StreamGuard guard(&stream, inflateEnd);
  std::string result;
  for (std::size_t checked = 1 << 26;;) {
    if (result.size() > checked) {
      checked *= 2;
      require_memory_on_each_rank(2.0 * static_cast<double>(checked), "unpacking it");
    }
    const int status =
        pump(stream, bytes, result, [&](bool /*last*/) { return inflate(&stream, Z_NO_FLUSH); });
    if (status == Z_BUF_ERROR) reject("its gzip data are cut short");
    if (status != Z_OK && status != Z_STREAM_END) reject("its gzip data are damaged");
    if (status == Z_OK) continue;
    if (bytes.find_first_not_of('\0') == std::string_view::npos) return result;
    inflateReset(&stream);
  }
}

std::string gzip(std::string_view bytes) {
  z_stream stream{};
  // Digits hardly gain from more effort.
  if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, gzip_window, 8, Z_DEFAULT_STRATEGY) != Z_OK)
    throw std::bad_alloc();
  const StreamGuard guard(&stream, deflateEnd);
  std::string result;
  const auto step = [&](bool last) { return deflate(&stream, last ? Z_FINISH : Z_NO_FLUSH); };
  while (pump(stream, bytes, result, step) != Z_STREAM_END) {
  }
  return result;
}

}  // namespace farfield::io
