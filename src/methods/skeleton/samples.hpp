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
  /// The masses before each node, and then their sum.
  std::vector<double> masses_before;

  Range of(int node, int levels_up = 0) const {
    return {starts[node << levels_up], starts[(node + 1) << levels_up]};
  }
  double mass_of(int node, int levels_up) const {
    return masses_before[(node + 1) << levels_up] - masses_before[node << levels_up];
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
    /// Whether the rows follow the node's view of its far field. That needs the nodes' bounds, and
    /// suits a kernel that varies on the scale of the distance, as a rough one does.
    bool by_view;
  };

  /// `others` have the opposite role to the node's own.
  FarField(const Setting& setting, int node, const Proxies& others);

  /// Without the work of making it.
  static bool is_empty(const Setting& setting, int node, const Proxies& others);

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
  /// A far node, or a descendant of one.
  struct Part {
    Range proxies;
    double mass;
    /// Of the draws, beside those by view.
    double share;
    /// By view: its squared diagonal, its distance from the node, and its share.
    double area = 0;
    double squared_distance = 1;
    double view = 0;
  };
  struct Draw {
    Row row;
    int part;
    /// How much of that part it stands for.
    double fraction;
  };

  void add_parts(int other, int up, double share);
  /// A part expects these numbers times its two shares. The offset is in [0, 1).
  std::vector<Draw> draw_pool(double by_view, double by_others, double offset) const;
  /// The share of the rows for each of a pool, from the node's bounds or from its centre. The
  /// factor raises the shares that do not go by view.
  std::vector<double> shares_by_view(const std::vector<Draw>& pool, double others_factor) const;
  std::vector<double> shares_by_distance(const std::vector<Draw>& pool) const;

  const Setting& setting_;
  int node_;
  const Proxies& others_;
  /// Of squared distances from the node.
  double widening_;
  std::vector<Part> parts_;
  std::int64_t size_ = 0;
};

}  // namespace farfield::skeleton
