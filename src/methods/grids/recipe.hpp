#pragma once

#include <climits>
#include <cmath>
#include <optional>

#include "farfield/settings.hpp"
#include "geometry/roots.hpp"

namespace farfield::grids {

constexpr int max_smooth_level = 40;

/// See methods/transfers/schemes.hpp.
enum class TransferKind { fourier, compressed, factored, plain };

/// The highest order whose Fourier transfers reach `error` in floats, or 0. Each order magnifies
/// the rounding of equispaced interpolation about threefold.
inline int single_orders_for(double error) {
  return error >= 2e-6 ? static_cast<int>(std::log(error / 6e-9) / std::log(3.0)) : 0;
}

/// The parameters of a method on the tree.
struct Recipe {
  Method method = Method::uniform;
  TransferKind transfer = TransferKind::fourier;
  /// At the last level. With factored transfers it is higher above, and a Grading replaces it.
  int order = 1;
  /// If empty, it follows from the order.
  std::optional<int> leaf_size = std::nullopt;
  /// If empty, the cheapest is taken.
  std::optional<Root> root = std::nullopt;
  int last_level = INT_MAX;
  int smooth_level = INT_MAX;
  /// Whether boxes beyond the kernel's reach are left out. Those where it is 0 always are.
  bool drops = true;
  /// The tree ends where the kernel's reach does, so that there is only a near field.
  bool near_only = false;
  /// Fourier transfers up to this order are in single precision.
  int single_orders = 0;
  /// Of the direct sums.
  detail::Accuracy accuracy = detail::Accuracy::full;
};

}  // namespace farfield::grids
