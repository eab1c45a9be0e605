#include "methods/f3m/sparse_grid.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace farfield::f3m {
namespace {

using Square = std::array<std::array<double, max_order>, max_order>;

/// newton[i][k] is the polynomial of degree k at node i. It is 0 for k > i.
const Square& newton_at_nodes() {
  static const Square table = [] {
    Square result{};
    for (int i = 0; i < max_order; ++i) {
      result[i][0] = 1;
      for (int k = 1; k <= i; ++k)
        result[i][k] = result[i][k - 1] * 2 * (leja_nodes()[i] - leja_nodes()[k - 1]);
    }
    return result;
  }();
  return table;
}

/// Substitution, forward or for the transpose backward.
void solve_newton(double* values, int count, bool transposed) {
  const Square& newton = newton_at_nodes();
  for (int i = 1; i < count && !transposed; ++i)
    values[i] =
        (values[i] - std::inner_product(values, values + i, newton[i].begin(), 0.0)) / newton[i][i];
  for (int i = count - 1; i > 0 && transposed; --i) {
    values[i] /= newton[i][i];
    for (int k = 0; k < i; ++k) values[k] -= newton[i][k] * values[i];
  }
}

int count_from(const Decay& decay, std::size_t axis, double threshold, int most) {
  if (axis == decay.size()) return 1;
  int count = 0;
  for (int k = 0; k < max_order && (k == 0 || decay[axis][k] >= threshold) && count <= most; ++k)
    count += count_from(decay, axis + 1, threshold / decay[axis][k], most - count);
  return count;
}

}  // namespace

// Each is where the polynomial that vanishes at the earlier ones is largest. The weight keeps the
// first few away from the ends, where they would double the mean square error of a sparse grid.
const std::array<double, max_order>& leja_nodes() {
  static const std::array<double, max_order> nodes = [] {
    constexpr int half = 1024;
    std::vector<double> candidates;
    std::vector<double> sizes;
    for (int k = -half; k <= half; ++k) {
      candidates.push_back(std::sin(M_PI / 2 * k / half));
      sizes.push_back(std::pow(1 - candidates.back() * candidates.back(), 0.25) *
                      (1 + 1e-9 * k / half));
    }
    std::array<double, max_order> result{};
    for (double& node : result) {
      node = candidates[std::max_element(sizes.begin(), sizes.end()) - sizes.begin()];
      for (std::size_t k = 0; k < sizes.size(); ++k) sizes[k] *= 2 * std::abs(candidates[k] - node);
    }
    return result;
  }();
  return nodes;
}

void to_newton(std::array<double, max_order>& values) {
  solve_newton(values.data(), max_order, false);
}

int count_nodes(const Decay& decay, double threshold, int most) {
  return std::min(most + 1, count_from(decay, 0, threshold, most));
}

SparseGrid::SparseGrid(const Decay& decay, double threshold)
    : terms_{{0, false, 0}}, degrees_{{}}, lines_(decay.size()) {
  for (int axis = 0; axis < dimension(); ++axis) {
    const auto ends = [&](double term) { return term < threshold; };
    orders_[axis] = static_cast<int>(
        std::find_if(decay[axis].begin() + 1, decay[axis].end(), ends) - decay[axis].begin());
    first_rows_[axis + 1] = first_rows_[axis] + orders_[axis];
  }
  add_children(decay, threshold, 0, 0, 1);
  for (int axis = 0; axis < dimension(); ++axis) lines_[axis] = lines_along(axis);
}

// Rounding is monotone, so a node's lower neighbours pass the threshold if it does.
void SparseGrid::add_children(const Decay& decay, double threshold, int parent, int first_axis,
                              double size) {
  for (int axis = first_axis; axis < dimension(); ++axis) {
    for (int k = 1; k < max_order && size * decay[axis][k] >= threshold; ++k) {
      terms_[parent].has_children = true;
      terms_.push_back({static_cast<std::uint8_t>(terms_[parent].depth + 1), false,
                        static_cast<std::uint16_t>(first_rows_[axis] + k)});
      degrees_.push_back(degrees_[parent]);
      degrees_.back()[axis] = static_cast<std::uint8_t>(k);
      add_children(decay, threshold, this->size() - 1, axis + 1, size * decay[axis][k]);
    }
  }
}

SparseGrid::Lines SparseGrid::lines_along(int axis) const {
  std::vector<std::pair<std::uint64_t, int>> keys;
  for (int index = 0; index < size(); ++index) {
    std::uint64_t key = 0;
    for (int d = 0; d < dimension(); ++d) key = key << 8 | (d == axis ? 0 : degrees_[index][d]);
    keys.emplace_back(key << 8 | degrees_[index][axis], index);
  }
  std::sort(keys.begin(), keys.end());
  Lines lines;
  for (const auto& [key, index] : keys) {
    if (key % 256 == 0) lines.ends.push_back(0);
    lines.nodes.push_back(index);
    lines.ends.back() = static_cast<int>(lines.nodes.size());
  }
  return lines;
}

void SparseGrid::transform(double* values, bool transposed) const {
  double line[max_order];
  for (const Lines& lines : lines_) {
    int first = 0;
    for (const int end : lines.ends) {
      for (int k = first; k < end; ++k) line[k - first] = values[lines.nodes[k]];
      solve_newton(line, end - first, transposed);
      for (int k = first; k < end; ++k) values[lines.nodes[k]] = line[k - first];
      first = end;
    }
  }
}

}  // namespace farfield::f3m
