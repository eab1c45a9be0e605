#include "io/array.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/fail.hpp"

namespace farfield::io {
namespace {

template <class Value>
double convert(const char* bytes) {
  Value value{};
  std::memcpy(&value, bytes, sizeof value);
  return static_cast<double>(value);
}

double convert_half(const char* bytes) {
  const auto bits = static_cast<int>(convert<std::uint16_t>(bytes));
  const int exponent = bits >> 10 & 31;
  const int fraction = bits & 1023;
  const double size =
      exponent == 31 ? (fraction == 0 ? HUGE_VAL : NAN)
                     : std::ldexp(fraction + (exponent > 0 ? 1024 : 0), std::max(exponent, 1) - 25);
  return bits >> 15 != 0 ? -size : size;
}

template <class Value>
NumberType native(char kind) {
  return {kind, sizeof(Value), false, convert<Value>};
}

}  // namespace

std::optional<NumberType> NumberType::of(char kind, std::size_t size, bool swapped) {
  for (NumberType type :
       {native<double>('f'), native<float>('f'), NumberType{'f', 2, false, convert_half},
        native<long double>('f'), native<std::int64_t>('i'), native<std::int32_t>('i'),
        native<std::int16_t>('i'), native<std::int8_t>('i'), native<std::uint64_t>('u'),
        native<std::uint32_t>('u'), native<std::uint16_t>('u'), native<std::uint8_t>('u'),
        native<std::uint8_t>('b')}) {
    type.swapped = swapped;
    if (type.kind == kind && type.size == size) return type;
  }
  return std::nullopt;
}

double NumberType::read(const char* bytes) const {
  if (!swapped) return converter(bytes);
  char reversed[sizeof(long double)] = {};
  for (std::size_t k = 0; k < std::min(size, sizeof reversed); ++k)
    reversed[k] = bytes[size - 1 - k];
  return converter(reversed);
}

Array::Array(const RawArray& numbers, bool has_one_axis)
    : rows(numbers.rows), columns(numbers.columns), flat(has_one_axis), raw(numbers) {
  read = [numbers](Slice wanted, const std::vector<std::int64_t>& chosen, double* values) {
    for (std::int64_t row = wanted.begin; row < wanted.end; ++row) {
      for (const std::int64_t column : chosen) *values++ = numbers.at(row, column);
    }
  };
}

std::string_view claimed_bytes(std::string_view bytes, std::int64_t rows, std::int64_t columns,
                               std::size_t size) {
  if (rows < 0 || columns < 0) reject("its header has a damaged shape");
  if (columns == 0 || size == 0) reject("it has no columns");
  const auto held = static_cast<std::int64_t>(bytes.size() / size);
  if (rows > held / columns)
    reject("its header claims ", rows, " by ", columns, " values, and it holds ", held);
  return bytes.substr(0, rows * columns * size);
}

}  // namespace farfield::io
