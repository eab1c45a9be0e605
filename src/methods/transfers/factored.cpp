// Transfers for a kernel that is a product over the dimensions, as the Gaussian is. An operator is
// then a Kronecker product of small matrices, applied one dimension at a time.
#include "methods/transfers/samples.hpp"
#include "methods/transfers/schemes.hpp"

namespace farfield {
namespace {

constexpr int max_directions = power_of(3, max_tree_dimension);

/// Where a local expansion starts, and those of its sources by direction, or -1. Dimension 0 runs
/// fastest.
struct Target {
  std::int64_t local;
  std::int64_t sources[max_directions];
};

/// [dimension][step + 1][source node][target node], with padded rows.
std::vector<double> factors_of(const Layout& layout, const Grid& grid, int level) {
  const int order = grid.order;
  std::vector<double> factors;
  for (int axis = 0; axis < grid.dimension; ++axis) {
    const auto difference = [&](int d, int k) {
      const int step = k / grid.row_length / order - 1;
      const double nodes =
          grid.nodes[k / grid.row_length % order] - grid.nodes[k % grid.row_length];
      return d == axis ? (2 * step + nodes) * layout.tree.half_width(level, d) : 0;
    };
    const std::vector<double> values =
        sample_kernel(*layout.kernel.evaluator,
                      make_point_set(grid.dimension, 3 * order * grid.row_length, difference));
    for (int k = 0; k < count_of(values); ++k) {
      // Three factors multiply, and must not make a subnormal number.
      factors.push_back(k % grid.row_length < order && std::abs(values[k]) > 1e-80 ? values[k] : 0);
    }
  }
  return factors;
}

/// Sums over the steps of one dimension before it turns to the next. In three dimensions that takes
/// 27 + 9 + 3 products along an axis, and not 81.
void add_factored(const Space& space, const Grid& grid, const Vector<Target>& targets,
                  const double* factors, const double* multipoles, double* locals) {
  const int dimension = grid.dimension;
  const int order = grid.order;
  const int size = grid.size();
  const int directions = power_of(3, dimension);
  for_each_team(
      "farfield::transfer::factored", space, count_of(targets), (dimension - 1) * size,
      KOKKOS_LAMBDA(const Team& team, int item, double* scratch) {
        const Target& target = targets(item);
        bool has_terms[max_tree_dimension] = {};
        for (int k = 0; k < directions; ++k) {
          const double* term = target.sources[k] < 0 ? nullptr : multipoles + target.sources[k];
          for (int d = 0, rest = k; d < dimension; ++d, rest /= 3) {
            const bool last = d + 1 == dimension;
            double* sum = last ? locals + target.local : scratch + d * size;
            if (term != nullptr) {
              apply_along(team, dimension, d, order, order,
                          factors + (3 * d + rest % 3) * order * padded(order), term, sum,
                          last || has_terms[d] ? Store::add : Store::set);
              has_terms[d] = true;
            }
            if (rest % 3 != 2) break;
            term = has_terms[d] ? sum : nullptr;
            has_terms[d] = false;
          }
        }
      });
}

class FactoredTransfer : public Transfer {
 public:
  explicit FactoredTransfer(const TransferInput& input)
      : grid_(input.grids.at(input.list.rule.smooth_level)) {
    const Tree& tree = input.layout.tree;
    std::vector<Target> targets;
    input.list.for_each(tree, [&](int target, int source, const Offset& offset) {
      const std::int64_t local = input.locals.start_of_box[target];
      if (targets.empty() || targets.back().local != local) {
        targets.push_back({local, {}});
        std::fill_n(targets.back().sources, max_directions, -1);
      }
      int direction = 0;
      for (int d = tree.dimension - 1; d >= 0; --d) direction = 3 * direction + offset[d] + 1;
      targets.back().sources[direction] = input.multipoles.start_of_box[source];
      flops_ += 1.44 * 2 * grid_.node_count() * grid_.order;
    });
    targets_ = to_device("farfield::transfer::targets", targets);
    factors_ = to_device("farfield::transfer::factors",
                         factors_of(input.layout, grid_, input.list.rule.smooth_level));
  }

  void apply(Run& run, const Expansions& multipoles, const Expansions& locals) const override {
    for (int c = 0; c < run.columns; ++c) {
      add_factored(run.space, grid_, targets_, factors_.data(), multipoles.values.data(c),
                   locals.values.data(c));
    }
  }

  double flops(int columns) const override { return flops_ * columns; }

 private:
  Grid grid_;
  Vector<Target> targets_;
  Vector<double> factors_;
  double flops_ = 0;
};

class FactoredScheme : public TransferScheme {
 public:
  std::unique_ptr<Transfer> bind(const TransferInput& input) override {
    return std::make_unique<FactoredTransfer>(input);
  }
};

}  // namespace

std::shared_ptr<TransferScheme> factored_scheme() { return std::make_shared<FactoredScheme>(); }

}  // namespace farfield
