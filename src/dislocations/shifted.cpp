// A polynomial's derivative is its own interpolant. So an expansion in the derivatives of the
// polynomials is a small matrix times the usual one, and the upward pass stays as it is.
#include "dislocations/shifted.hpp"

namespace farfield::dislocations {
namespace {

/// [node][polynomial]: the slopes in a box of that half width, and then their negatives.
Vector<double> slopes_at_nodes(const Grid& grid, double half_width) {
  const int size = grid.order * grid.row_length;
  std::vector<double> slopes(std::size_t{2} * size);
  for (int node = 0; node < grid.order; ++node) {
    double* row = &slopes[node * grid.row_length];
    for (int j = 0; j < grid.order; ++j) {
      if (j == node) continue;
      row[j] = grid.normalisers[j] / grid.normalisers[node] / (grid.nodes[node] - grid.nodes[j]) /
               half_width;
      row[node] -= row[j];
    }
  }
  for (int k = 0; k < size; ++k) slopes[size + k] = -slopes[k];
  return to_device("farfield::dislocations::slopes", slopes);
}

void shift_level(const Space& space, const Grid& grid, const double* slopes,
                 const Expansions::Node* nodes, int count, const detail::Input& from,
                 const detail::Output& to) {
  const int order = grid.order;
  const int size = order * grid.row_length;
  for_each_team(
      "farfield::dislocations::shift", space, count, 0,
      KOKKOS_LAMBDA(const Team& team, int item, double* /*scratch*/) {
        for (int term = 0; term < 18; ++term) {
          const int m = term % 3;
          const int i = term / 3 % 3;
          const int odd = term / 9;  // ε(j, m, k) = -1
          const int k = (m + 1 + odd) % 3;
          const int j = 3 - m - k;
          apply_along(team, 3, m, order, order, slopes + (1 - odd) * size,
                      from.data + (3 * k + i) * from.column_stride + nodes[item].start,
                      to.data + voigt(i, j) * to.column_stride + nodes[item].start, Store::add);
        }
      });
}

class ShiftedTransfer : public Transfer {
 public:
  ShiftedTransfer(const TransferInput& input, std::unique_ptr<Transfer> inner)
      : grids_(input.grids), shifted_(input.multipoles), inner_(std::move(inner)) {
    shifted_.values = Columns("farfield::dislocations::shifted", shifted_.values.rows());
    shifted_.values.reserve(6);
    for (int level = 0; level < count_of(shifted_.levels); ++level)
      slopes_.push_back(slopes_at_nodes(grids_.at(level), input.layout.tree.half_width(level, 0)));
  }

  void apply(Run& run, const Expansions& multipoles, const Expansions& locals) const override {
    shifted_.values.clear(run.space, 6);
    for (int level = 0; level < count_of(slopes_); ++level) {
      const Range boxes = multipoles.levels[level];
      shift_level(run.space, grids_.at(level), slopes_[level].data(),
                  multipoles.nodes.data() + boxes.begin, boxes.size(), multipoles.values.in(9),
                  shifted_.values.out(6));
    }
    inner_->apply(run, shifted_, locals);
  }

  double flops(int columns) const override { return inner_->flops(columns); }

 private:
  Grids grids_;
  Expansions shifted_;
  std::vector<Vector<double>> slopes_;
  std::unique_ptr<Transfer> inner_;
};

class ShiftedScheme : public TransferScheme {
 public:
  explicit ShiftedScheme(std::shared_ptr<TransferScheme> inner) : inner_(std::move(inner)) {}

  std::unique_ptr<Transfer> bind(const TransferInput& input) override {
    return std::make_unique<ShiftedTransfer>(input, inner_->bind(input));
  }

 private:
  std::shared_ptr<TransferScheme> inner_;
};

}  // namespace

std::shared_ptr<TransferScheme> shifted_scheme(std::shared_ptr<TransferScheme> inner) {
  return std::make_shared<ShiftedScheme>(std::move(inner));
}

}  // namespace farfield::dislocations
