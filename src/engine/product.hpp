#pragma once

#include "base/phase.hpp"
#include "distributed/exchange.hpp"
#include "near/pair_list.hpp"

namespace farfield {

/// A planned product. It holds its work space, so that it allocates nothing.
class Product {
 public:
  Product() = default;
  Product(const Product&) = delete;
  Product& operator=(const Product&) = delete;
  virtual ~Product() = default;

  /// Of its direct sums.
  virtual detail::Accuracy accuracy() const = 0;

  /// How many columns this rank can take at once within a bound on memory.
  virtual int block_width() const = 0;
  /// Makes room for that many columns. There is room for one at first.
  virtual void reserve(int columns) = 0;
  /// Keeps kernel values in at most `bytes` of memory, and returns how many bytes they take.
  virtual std::int64_t store_near_field(std::int64_t bytes) = 0;

  /// Takes arrays in Space's memory, which may be the same. Collective, and only right after a
  /// checkpoint.
  virtual void apply(const Space& space, const detail::Input& weights, const detail::Output& result,
                     const Monitor& monitor) const = 0;

  /// What this rank does and sends in a product: among neighbours, and to and from the caller's
  /// layout.
  virtual double flops() const = 0;
  virtual Traffic neighbour_traffic() const = 0;
  virtual Traffic layout_traffic() const = 0;
};

/// The widest block within the bound on memory, where a column takes that many values.
inline int block_width_for(std::int64_t values) {
  constexpr std::int64_t budget = std::int64_t{1} << 27;  // doubles: a gigabyte
  const auto fitting =
      static_cast<int>(std::min<std::int64_t>(budget / (values + 1), max_block_width));
  return std::min(fitting < 4 ? std::max(fitting, 2) : fitting / 4 * 4, max_block_width);
}

}  // namespace farfield
