// The nodal data files of ParaDiS, from version 4 on. Parameters of the form `name = values` come
// first, and after `nodalData =` each node has these lines:
//
//   domain,index  x y z  arms constraint
//     domain,index  bx by bz      for each arm: its other node, and its Burgers vector
//                   nx ny nz      and the normal of its glide plane
//
// So each segment is listed twice, with opposite Burgers vectors.
#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <memory>

#include "base/fail.hpp"
#include "io/formats/formats.hpp"
#include "io/lines.hpp"
#include "io/numbers.hpp"

namespace farfield::io {
namespace {

using NodeTag = std::pair<std::int64_t, std::int64_t>;
using Triple = std::array<double, 3>;

/// The two listings of a Burgers vector may differ by this share of its length, from rounding.
constexpr double burgers_rounding = 1e-4;

struct ParadisArm {
  NodeTag neighbour;
  Triple burgers;
  std::int64_t line;
};

struct ParadisNode {
  NodeTag tag;
  Triple position;
  std::vector<ParadisArm> arms;
};

std::string tag_name(const NodeTag& tag) { return text(tag.first, ",", tag.second); }

/// The fields of the present line, which blanks, commas, brackets and equals signs separate.
class ParadisFields {
 public:
  explicit ParadisFields(const Lines& lines) : line_(lines.number()) {
    constexpr const char* separators = " \t,=[]";
    const std::string_view content = trimmed(lines.line().substr(0, lines.line().find('#')));
    for (auto at = content.find_first_not_of(separators); at != content.npos;) {
      fields_.push_back(content.substr(at, content.find_first_of(separators, at) - at));
      at = content.find_first_not_of(separators, at + fields_.back().size());
    }
  }

  const Cells& all() const { return fields_; }
  void require(std::size_t least, std::size_t most, const char* meaning) const {
    if (fields_.size() < least || fields_.size() > most)
      reject("line ", line_, " should have ", meaning);
  }
  std::int64_t count(std::size_t field) const {
    const auto value = parse_count(fields_[field]);
    if (!value) reject("line ", line_, ": ", quote(fields_[field]), " is not a whole number");
    return *value;
  }
  NodeTag tag() const { return {count(0), count(1)}; }
  Triple triple(std::size_t first) const {
    Triple values{};
    for (std::size_t k = 0; k < values.size(); ++k) {
      values[k] = parse_real(fields_[first + k]).value_or(NAN);
      if (!std::isfinite(values[k]))
        reject("line ", line_, ": ", quote(fields_[first + k]), " is not a finite number");
    }
    return values;
  }

 private:
  std::int64_t line_;
  Cells fields_;
};

/// The numbers that follow each name in the header.
class ParadisParameters {
 public:
  /// Leaves the lines at `nodalData =`.
  explicit ParadisParameters(Lines& lines) {
    std::string name;
    while (lines.next_filled()) {
      const ParadisFields fields(lines);
      for (const std::string_view field : fields.all()) {
        if (const auto value = parse_real(field)) {
          values_[name].push_back(*value);
          continue;
        }
        name = lower_case(field);
        if (name == "nodaldata") return;
      }
    }
    reject("it has ParaDiS's parameters, and no line 'nodalData ='");
  }

  double get(const char* name, std::size_t index = 0) const {
    const auto found = values_.find(lower_case(name));
    if (found == values_.end() || index >= found->second.size() ||
        !std::isfinite(found->second[index]))
      reject("its parameter ", name, " is missing or damaged");
    return found->second[index];
  }

 private:
  std::map<std::string, std::vector<double>> values_;
};

/// From the present line on.
ParadisNode read_paradis_node(Lines& lines) {
  const ParadisFields primary(lines);
  primary.require(6, SIZE_MAX, "a node: its tag, x, y, z and its number of arms");
  ParadisNode node{primary.tag(), primary.triple(2), {}};
  const auto next_line = [&] {
    if (!lines.next_filled()) reject("it ends within the arms of node ", tag_name(node.tag));
    return ParadisFields(lines);
  };
  for (std::int64_t left = primary.count(5); left > 0; --left) {
    const ParadisFields arm = next_line();
    arm.require(5, 5, "an arm: a node's tag and a Burgers vector");
    node.arms.push_back({arm.tag(), arm.triple(2), lines.number()});
    next_line().require(3, 3, "the normal of a glide plane");
  }
  return node;
}

std::vector<ParadisNode> read_paradis_nodes(Lines& lines, const ParadisParameters& parameters) {
  const double claimed = parameters.get("nodeCount");
  std::vector<ParadisNode> nodes;
  while (lines.next_filled()) nodes.push_back(read_paradis_node(lines));
  const auto held = static_cast<double>(nodes.size());
  if (held != claimed) {
    reject("its nodeCount is ", format_real(claimed), ", and it holds ", nodes.size(), " nodes",
           held < claimed && parameters.get("numFileSegments") > 1
               ? "; it is the first of several files, so join them in their order with cat"
               : "");
  }
  return nodes;
}

void require_arm_back(const ParadisNode& from, const ParadisArm& arm, const ParadisNode& to) {
  const Triple& b = arm.burgers;
  const auto is_opposite = [&](const ParadisArm& back) {
    const Triple& c = back.burgers;
    return back.neighbour == from.tag && std::hypot(b[0] + c[0], b[1] + c[1], b[2] + c[2]) <=
                                             burgers_rounding * std::hypot(b[0], b[1], b[2]);
  };
  if (std::none_of(to.arms.begin(), to.arms.end(), is_opposite)) {
    reject("line ", arm.line, ": node ", tag_name(to.tag), " has no arm back to node ",
           tag_name(from.tag), " with the opposite Burgers vector");
  }
}

/// Each segment runs from the one of its nodes that comes first in the file.
std::vector<double> paradis_segments(const std::vector<ParadisNode>& nodes) {
  std::map<NodeTag, const ParadisNode*> by_tag;
  for (const ParadisNode& node : nodes) {
    if (!by_tag.emplace(node.tag, &node).second)
      reject("two nodes have the tag ", tag_name(node.tag));
  }
  std::vector<double> segments;
  for (const ParadisNode& node : nodes) {
    for (const ParadisArm& arm : node.arms) {
      const auto found = by_tag.find(arm.neighbour);
      if (found == by_tag.end() || found->second == &node)
        reject("line ", arm.line, ": there is no other node ", tag_name(arm.neighbour));
      require_arm_back(node, arm, *found->second);
      if (found->second < &node) continue;
      for (const Triple& part : {node.position, found->second->position, arm.burgers})
        segments.insert(segments.end(), part.begin(), part.end());
    }
  }
  return segments;
}

/// ParaDiS folds the nodes into its periodic box, and joins each to the nearest image of its
/// neighbour. Moves a segment's second end to that image, and returns whether it has moved.
bool unfold_segment(double* segment, const Triple& box) {
  bool has_moved = false;
  for (std::size_t axis = 0; axis < box.size(); ++axis) {
    double& end = segment[box.size() + axis];
    const double periods = box[axis] > 0 ? std::nearbyint((end - segment[axis]) / box[axis]) : 0;
    if (periods == 0) continue;
    end -= periods * box[axis];
    has_moved = true;
  }
  return has_moved;
}

}  // namespace

std::optional<Array> describe_paradis(const NamedText& file) {
  Lines lines(file.text);
  Lines first = lines;
  if (!first.next_filled()) return std::nullopt;
  const std::size_t equals = first.line().find('=');
  if (equals == std::string_view::npos ||
      lower_case(trimmed(first.line().substr(0, equals))) != "datafileversion")
    return std::nullopt;

  const ParadisParameters parameters(lines);
  Triple box{};
  for (std::size_t axis = 0; axis < box.size(); ++axis)
    box[axis] = parameters.get("maxCoordinates", axis) - parameters.get("minCoordinates", axis);
  const auto segments = std::make_shared<std::vector<double>>(
      paradis_segments(read_paradis_nodes(lines, parameters)));

  Array array;
  array.names = as_names(words_of("x1 y1 z1 x2 y2 z2 bx by bz"));
  const auto width = static_cast<std::int64_t>(array.names.size());
  array.columns = width;
  array.rows = static_cast<std::int64_t>(segments->size()) / width;
  std::int64_t crossing = 0;
  for (std::int64_t row = 0; row < array.rows; ++row)
    crossing += int{unfold_segment(&(*segments)[row * width], box)};
  if (crossing > 0) {
    array.doubt = text("its box is taken to be periodic, so ", crossing, " of its ", array.rows,
                       " segments end at the nearest image of their second node; no periodic "
                       "images of the network are summed");
  }
  array.read = [segments, width](Slice rows, const std::vector<std::int64_t>& chosen,
                                 double* values) {
    for (std::int64_t row = rows.begin; row < rows.end; ++row) {
      for (const std::int64_t column : chosen) *values++ = (*segments)[row * width + column];
    }
  };
  return array;
}

}  // namespace farfield::io
