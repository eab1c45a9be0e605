// The rows from which a node's skeleton is chosen.
#pragma once

#include "methods/skeleton/lists.hpp"

namespace farfield::skeleton {

/// A point that is still in play, and that stands for those of its node that are not.
struct Proxy {
  int point;
  int slot;
  /// The squared norm of its interpolation weights, which its errors count with.
  double mass;
};

/// The sources or the targets of the nodes of one level: the skeletons of their children, or the
/// points themselves where there are none.
struct Proxies {
  std::vector<Proxy> all;
  /// Where each node's start, and then their end.
  std::vector<int> starts{0};
  /// The masses before each, and then their sum.
  std::vector<double> masses_before;

  Range of(int node, int levels_up = 0) const {
    return {starts[node << levels_up], starts[(node + 1) << levels_up]};
  }
};

struct Row {
  int point;
  /// How much of the far field it stands for.
  double mass;
};

/// The far field of a node: its own far nodes and those of its ancestors.
class FarField {
 public:
  struct Setting {
    const Cloud& cloud;
    const Halving& tree;
    const std::vector<Shapes>& shapes;
    const Lists& lists;
    int level;
  };

  /// `others` have the opposite role to the node's own.
  FarField(const Setting& setting, int node, const Proxies& others);

  /// The proxies in it.
  std::int64_t size() const { return size_; }
  /// All of it, if it has not many more than `count`. Else a weighted sample that favours the
  /// nearest.
  std::vector<Row> draw(int count, std::uint64_t seed) const;
  bool is_drawn_whole(int count) const { return 10 * size_ <= std::int64_t{13} * count; }
  /// Adds up to `count` of the candidates' neighbours that lie in it and have that role.
  void add_neighbours(const Proxy* first, const Proxy* last, Role role, int count,
                      std::vector<Row>& rows) const;

 private:
  struct Part {
    Range proxies;
    /// Of the draws.
    double share;
    bool is_own;
  };

  /// In up to three dimensions from the node's bounds, widened a little; else from its centre.
  std::vector<double> squared_distances(const std::vector<Row>& rows) const;

  const Setting& setting_;
  int node_;
  const Proxies& others_;
  std::vector<Part> parts_;
  std::int64_t size_ = 0;
};

}  // namespace farfield::skeleton
