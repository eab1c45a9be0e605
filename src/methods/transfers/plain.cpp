// Transfers as direct sums between the nodes of two boxes. A kernel that is not
// translation-invariant has another operator for every pair of boxes, and those would take more
// memory than the matrix's near field, even when compressed. So each product computes them anew.
#include "engine/interpolation/node_points.hpp"
#include "methods/transfers/schemes.hpp"

namespace farfield {
namespace {

std::vector<int> boxes_in(const TransferList& list) {
  std::vector<int> boxes = list.targets;
  for (const TransferList::Cousin& cousin : list.cousins) boxes.push_back(cousin.box);
  std::sort(boxes.begin(), boxes.end());
  return boxes;
}

class PlainTransfer : public Transfer {
 public:
  explicit PlainTransfer(const TransferInput& input)
      : nodes_(input.layout.tree, boxes_in(input.list), input.grids, input.multipoles,
               input.locals),
        operations_(input.layout.operations()) {
    const Layout& layout = input.layout;
    std::vector<Pair> both_ways;
    std::vector<Pair> one_way;
    input.list.for_each(layout.tree, [&](int target, int source, const Offset& /*offset*/) {
      if (layout.mirror == 0 || target == source || !layout.tree.owns(source)) {
        one_way.push_back({target, source});
      } else if (target < source) {
        both_ways.push_back({target, source});
      }
    });
    mutual_ = schedule(both_ways, nodes_.target_cells(), nodes_.source_cells(), layout.mirror);
    one_way_ = schedule(one_way, nodes_.target_cells(), nodes_.source_cells(), 0);
  }

  void reserve(int columns) override { nodes_.reserve(columns); }

  void apply(Run& run, const Expansions& multipoles, const Expansions& locals) const override {
    nodes_.read(run.space, multipoles, run.most_columns());
    run.add_sums(mutual_, nodes_.operand(), nodes_.operand());
    run.add_sums(one_way_, nodes_.operand(), nodes_.operand());
    nodes_.add_to(run.space, locals, run.sum_columns);
  }

  double flops(int columns) const override {
    return mutual_.flops(operations_, columns) + one_way_.flops(operations_, columns);
  }

 private:
  NodePoints nodes_;
  double operations_;
  PairList mutual_;
  PairList one_way_;
};

class PlainScheme : public TransferScheme {
 public:
  std::unique_ptr<Transfer> bind(const TransferInput& input) override {
    return std::make_unique<PlainTransfer>(input);
  }
};

}  // namespace

std::shared_ptr<TransferScheme> plain_scheme() { return std::make_shared<PlainScheme>(); }

}  // namespace farfield
