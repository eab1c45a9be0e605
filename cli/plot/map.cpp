#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "io/numbers.hpp"
#include "plot/pictures.hpp"
#include "plot/svg.hpp"

namespace farfield::plot {
namespace {

/// More items than this are drawn as a density, and fewer than that get their names.
constexpr int crowd = 4000;
constexpr int few = 60;

std::string shortened(const std::string& words) {
  std::size_t end = 24;
  if (words.size() <= end + 2) return words;
  while (end > 0 && (words[end] & 0xC0) == 0x80) --end;  // not within a character
  return words.substr(0, end) + "…";
}

/// The most frequent classes get a colour each. Many that are all numbers get a scale of colours.
class Colours {
 public:
  explicit Colours(const MapPicture& picture) : indices_(picture.coordinates.count) {
    std::map<std::string, int> counts;
    for (const std::string& name : picture.classes) ++counts[name];
    std::vector<double> numbers;
    for (const std::string& name : picture.classes) {
      const auto value = io::parse_real(name);
      if (value && std::abs(*value) < 1e300) numbers.push_back(*value);
    }
    if (counts.size() > class_colours && numbers.size() == picture.classes.size()) {
      scale_ = Range::of(numbers.data(), numbers.size(), 1, 0);
      for (std::size_t i = 0; i < numbers.size(); ++i)
        indices_[i] = static_cast<int>(std::lround(scale_->fraction(numbers[i]) * shades));
      return;
    }
    for (const auto& entry : counts) names_.push_back(entry.first);
    std::stable_sort(names_.begin(), names_.end(),
                     [&](const auto& a, const auto& b) { return counts[a] > counts[b]; });
    has_others_ = names_.size() > class_colours;
    names_.resize(std::min<std::size_t>(names_.size(), class_colours));
    std::sort(names_.begin(), names_.end());
    for (std::size_t i = 0; i < picture.classes.size(); ++i)
      indices_[i] = static_cast<int>(std::find(names_.begin(), names_.end(), picture.classes[i]) -
                                     names_.begin());
  }

  int index_of(int item) const { return indices_[item]; }
  std::string colour(int index) const {
    return scale_ ? rising_colour(1.0 * index / shades) : class_colour(index);
  }
  std::string of(int item) const { return colour(indices_[item]); }

  void draw_key(Svg& svg, double left) const {
    if (scale_) return draw_colour_bar(svg, {left, 55, 12, 250}, *scale_, rising_colour);
    for (std::size_t k = 0; k < names_.size() + int{has_others_}; ++k) {
      const double y = 58 + 19 * static_cast<double>(k);
      svg.dot(left + 4, y, 4.5, class_colour(static_cast<int>(k)));
      svg.text(left + 14, y + 4, k < names_.size() ? shortened(names_[k]) : "others");
    }
  }

 private:
  static constexpr int shades = 24;
  std::vector<int> indices_;
  std::vector<std::string> names_;
  bool has_others_ = false;
  std::optional<Range> scale_;
};

/// Each cell has the colour of most of its items, and is the darker the more it has.
void draw_density(Svg& svg, const Frame& frame, PointList xy, const Colours& colours) {
  constexpr double cell = 4;
  std::map<std::pair<int, int>, std::vector<int>> cells;
  std::size_t fullest = 1;
  for (int i = 0; i < xy.count; ++i) {
    std::vector<int>& own = cells[{static_cast<int>(frame.px(xy[i][0]) / cell),
                                   static_cast<int>(frame.py(xy[i][1]) / cell)}];
    own.push_back(colours.index_of(i));
    fullest = std::max(fullest, own.size());
  }
  for (const auto& [place, indices] : cells) {
    std::vector<int> votes(*std::max_element(indices.begin(), indices.end()) + 1);
    for (const int index : indices) ++votes[index];
    const auto winner =
        static_cast<int>(std::max_element(votes.begin(), votes.end()) - votes.begin());
    const double share = std::log(indices.size()) / std::log(fullest + 1);
    svg.rectangle({place.first * cell, place.second * cell, cell, cell}, colours.colour(winner),
                  0.2 + 0.8 * share);
  }
}

/// An axis beyond the columns stands for zeros.
void draw_pair(Svg& svg, const Box& box, const MapPicture& picture, int across, int up,
               const Colours& colours) {
  const PointList all = picture.coordinates;
  std::vector<double> values;
  for (int i = 0; i < all.count; ++i)
    values.insert(values.end(), {all[i][across], up < all.step ? all[i][up] : 0});
  const PointList xy = list_of(values, 2);
  const bool has_names = !picture.names.empty() && xy.count <= few;
  const double margin = has_names ? 0.12 : 0.05;
  const Frame frame = Frame::to_scale(box, Range::of(xy.data, xy.count, 2, margin),
                                      Range::of(xy.data + 1, xy.count, 2, margin));
  frame.draw_axes(svg, "axis " + number(picture.axes[across]),
                  up < all.step ? "axis " + number(picture.axes[up]) : "");
  if (xy.count > crowd) return draw_density(svg, frame, xy, colours);
  for (int i = 0; i < xy.count; ++i)
    svg.dot(frame.px(xy[i][0]), frame.py(xy[i][1]), xy.count > 500 ? 1.8 : 3, colours.of(i), 0.8);
  for (int i = 0; i < xy.count && has_names; ++i)
    svg.text(frame.px(xy[i][0]), frame.py(xy[i][1]) - 6, shortened(picture.names[i]), "middle", 10);
}

/// All axes have one scale, which shows how much each adds.
void draw_parallel(Svg& svg, const Box& box, const MapPicture& picture, const Colours& colours) {
  const PointList all = picture.coordinates;
  const Frame frame{
      box, {0, all.step - 1.0}, Range::of(all.data, std::size_t(all.count) * all.step)};
  const int lines = std::min(all.count, 600);
  for (int k = 0; k < lines; ++k) {
    // Steps of the golden ratio fall in with no order that the items may have.
    const int i =
        lines == all.count ? k : static_cast<int>(std::fmod(k * 0.6180339887, 1) * all.count);
    std::vector<double> path;
    for (int j = 0; j < all.step; ++j) path.insert(path.end(), {frame.px(j), frame.py(all[i][j])});
    svg.path(path, colours.of(i), 1, std::clamp(60.0 / lines, 0.2, 0.8));
  }
  for (int j = 0; j < all.step; ++j) {
    svg.line(frame.px(j), box.top, frame.px(j), box.top + box.height, "#888");
    svg.text(frame.px(j), box.top + box.height + 18, "axis " + number(picture.axes[j]), "middle");
  }
  for (const double tick : frame.y.ticks())
    svg.text(box.left - 5, frame.py(tick) + 3, number(tick), "end", 10);
}

}  // namespace

std::string map(const MapPicture& picture) {
  std::vector<std::pair<int, int>> pairs;
  for (int up = 1; up < std::max(2, picture.paired); ++up) {
    for (int across = 0; across < up; ++across) pairs.emplace_back(across, up);
  }
  const auto count = static_cast<int>(pairs.size());
  const double side = count == 1 ? 560 : 320;
  const int rows = (count + 2) / 3;
  const double right = std::min(count, 3) * (side + 70);
  const double bottom = 45 + rows * (side + 55);
  const bool has_parallel = picture.coordinates.step > 2;
  const Colours colours(picture);
  Svg svg(right + (picture.classes.empty() ? 30 : 200), bottom + (has_parallel ? 260 : 0),
          picture.title);
  for (int k = 0; k < count; ++k) {
    const int row = k / 3;
    draw_pair(svg, {70 + k % 3 * (side + 70), 45 + row * (side + 55), side, side}, picture,
              pairs[k].first, pairs[k].second, colours);
  }
  if (has_parallel) draw_parallel(svg, {70, bottom + 5, right - 70, 220}, picture, colours);
  colours.draw_key(svg, right + 18);
  return svg.finished();
}

}  // namespace farfield::plot
