#pragma once

#include "distributed/exchange.hpp"
#include "geometry/sorted_points.hpp"

namespace farfield {

/// Copies of other ranks' sources that act directly on this rank's targets or nodes. Their
/// coordinates come once, and their weights with each product.
class Ghosts {
 public:
  Ghosts() = default;
  Ghosts(const Communicator& comm, const Tree& tree, const SortedPoints& sources,
         const std::vector<bool>& wanted_boxes);

  /// For each box, its slots here.
  const std::vector<Range>& cells() const { return cells_; }
  detail::Operand operand() const {
    return {points_of(coordinates_), weights_.data(), unused_sums_.data()};
  }

  /// From the sorted weights of the sources to `weights()`.
  const Exchange& exchange() const { return exchange_; }
  const Columns& weights() const { return weights_; }

  void reserve(int columns) {
    weights_.reserve(columns);
    unused_sums_.reserve(columns);
    exchange_.reserve(columns);
  }

 private:
  std::vector<Range> cells_;
  Exchange exchange_;
  Coordinates coordinates_;
  Columns weights_;
  /// Where mutual sums leave what the ghosts' owners compute too.
  Columns unused_sums_;
};

}  // namespace farfield
