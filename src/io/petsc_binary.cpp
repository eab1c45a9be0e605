#include "io/petsc_binary.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "base/fail.hpp"
#include "io/numbers.hpp"

namespace farfield::io {
namespace {

constexpr std::int64_t vec_class = 1211214;
constexpr std::int64_t mat_class = 1211216;
/// In the place of the number of entries.
constexpr std::int64_t dense_format = -1;

NumberType big_endian(char kind, std::size_t size) {
  return NumberType::of(kind, size, little_endian).value();
}

/// The bytes of an integer, if the bytes start with the class of a Vec or a Mat; or else 0.
std::size_t index_size(std::string_view bytes) {
  for (const std::size_t size : {4, 8}) {
    const double id = bytes.size() < size ? 0 : big_endian('i', size).read(bytes.data());
    if (id == vec_class || id == mat_class) return size;
  }
  return 0;
}

class PetscReader {
 public:
  explicit PetscReader(std::string_view bytes)
      : rest_(bytes), index_(big_endian('i', index_size(bytes))) {}

  Array read(std::int64_t block) {
    if (integer() == vec_class) return read_vectors(block);
    const std::int64_t rows = integer();
    const std::int64_t columns = integer();
    const std::int64_t entries = integer();
    Array array = entries == dense_format ? Array(take(rows, columns, real_), false)
                                          : read_sparse(rows, columns, entries);
    if (!rest_.empty()) reject_rest();
    return array;
  }

 private:
  std::int64_t integer() {
    if (rest_.size() < index_.size) reject("it is cut short in its header");
    const double value = take(1, 1, index_).at(0, 0);
    if (std::abs(value) > 1e15) reject("its header has a damaged shape");
    return static_cast<std::int64_t>(value);
  }

  RawArray take(std::int64_t rows, std::int64_t columns, const NumberType& type) {
    const std::string_view data = claimed_bytes(rest_, rows, columns, type.size);
    rest_.remove_prefix(data.size());
    return {rows, columns, false, type, data};
  }

  [[noreturn]] void reject_rest() const {
    if (index_size(rest_) == index_.size)
      reject("it has several objects, and a table is one Mat, or Vecs of one length");
    reject(rest_.size(), " bytes follow its values; a table has real doubles, and no other object");
  }

  Array read_vectors(std::int64_t block) {
    const std::int64_t length = integer();
    std::vector<RawArray> vectors{take(length, 1, real_)};
    while (!rest_.empty()) {
      PetscReader ahead = *this;
      if (index_size(rest_) != index_.size || ahead.integer() != vec_class ||
          ahead.integer() != length) {
        reject_rest();
      }
      *this = ahead;
      vectors.push_back(take(length, 1, real_));
    }
    if (block > 1 && vectors.size() > 1)
      reject("it has several Vecs with blocks of ", block, "; save each in a file of its own");
    if (length % block != 0)
      reject("its .info file has blocks of ", block, ", and it has ", length, " values");
    if (vectors.size() == 1)
      return {{length / block, block, false, real_, vectors[0].data}, block == 1};
    Array array;
    array.rows = length;
    array.columns = static_cast<std::int64_t>(vectors.size());
    array.read = [vectors](Slice wanted, const std::vector<std::int64_t>& chosen, double* values) {
      for (std::int64_t row = wanted.begin; row < wanted.end; ++row) {
        for (const std::int64_t column : chosen) *values++ = vectors[column].at(row, 0);
      }
    };
    return array;
  }

  /// The length of each row, then the column of each entry, then the values. MatView writes a dense
  /// matrix so too, unless its format is PETSC_VIEWER_NATIVE.
  Array read_sparse(std::int64_t rows, std::int64_t columns, std::int64_t entries) {
    if (columns < 1) reject("it has no columns");
    const RawArray lengths = take(rows, 1, index_);
    const RawArray places = take(entries, 1, index_);
    const RawArray values = take(entries, 1, real_);
    const auto starts = std::make_shared<std::vector<std::int64_t>>(1, 0);
    for (std::int64_t row = 0; row < rows; ++row) {
      const double length = lengths.at(row, 0);
      if (length < 0 || length > static_cast<double>(entries - starts->back()))
        reject("row ", row, " has a damaged length");
      double before = -1;
      const std::int64_t end = starts->back() + static_cast<std::int64_t>(length);
      for (std::int64_t k = starts->back(); k < end; before = places.at(k++, 0)) {
        if (places.at(k, 0) <= before || places.at(k, 0) >= static_cast<double>(columns))
          reject("row ", row, " has a damaged column index");
      }
      starts->push_back(end);
    }
    if (starts->back() != entries)
      reject("its rows do not have the ", entries, " entries that its header claims");
    const double all = static_cast<double>(rows) * static_cast<double>(columns);
    if (all == static_cast<double>(entries))
      return {{rows, columns, false, real_, values.data}, false};
    if (all > 100 * static_cast<double>(entries) + 1e4) {
      reject("its header claims ", rows, " by ", columns, " values, and it holds ", entries,
             "; a table is not that sparse");
    }
    Array array;
    array.rows = rows;
    array.columns = columns;
    array.read = [=](Slice wanted, const std::vector<std::int64_t>& chosen, double* result) {
      for (std::int64_t row = wanted.begin; row < wanted.end; ++row) {
        std::vector<double> whole(columns);
        for (std::int64_t k = (*starts)[row]; k < (*starts)[row + 1]; ++k)
          whole[static_cast<std::size_t>(places.at(k, 0))] = values.at(k, 0);
        for (const std::int64_t column : chosen) *result++ = whole[column];
      }
    };
    return array;
  }

  std::string_view rest_;
  NumberType index_;
  NumberType real_ = big_endian('f', 8);
};

std::int64_t block_size_in(std::string_view info) {
  constexpr std::string_view key = "vecload_block_size ";
  const std::size_t at = info.find(key);
  if (at == std::string_view::npos) return 1;
  info.remove_prefix(at + key.size());
  const auto size = parse_integer(trimmed(info.substr(0, info.find_first_of("\r\n"))));
  if (!size || *size < 1) reject("its .info file has a damaged block size");
  return *size;
}

}  // namespace

bool is_petsc_binary(std::string_view bytes) { return index_size(bytes) != 0; }

Array describe_petsc_binary(std::string_view bytes, std::string_view info) {
  if (!is_petsc_binary(bytes)) reject("it is no Vec or Mat in PETSc's binary format");
  return PetscReader(bytes).read(block_size_in(info));
}

std::string petsc_binary_header(std::int64_t rows, std::int64_t columns, bool flat) {
  constexpr int size = FARFIELD_PETSC_INDEX_BYTES;
  if (size < 8 && std::max(rows, columns) > INT32_MAX)
    reject(rows, " by ", columns, " values need a PETSc with 64-bit indices");
  std::string header;
  for (const std::int64_t value :
       flat ? std::vector{vec_class, rows} : std::vector{mat_class, rows, columns, dense_format}) {
    for (int k = size - 1; k >= 0; --k)
      header += static_cast<char>(static_cast<std::uint64_t>(value) >> 8 * k);
  }
  return header;
}

std::string big_endian_bytes(const std::vector<double>& values) {
  std::string bytes(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double));
  for (auto value = bytes.begin(); little_endian && value != bytes.end(); value += sizeof(double))
    std::reverse(value, value + sizeof(double));
  return bytes;
}

}  // namespace farfield::io
