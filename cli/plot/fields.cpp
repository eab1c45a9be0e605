#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "plot/pictures.hpp"
#include "plot/svg.hpp"

namespace farfield::plot {
namespace {

std::string curves(PointList points, PointList values) {
  std::vector<int> order(points.count);
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](int a, int b) { return *points[a] < *points[b]; });
  const Frame frame{{75, 45, 700, 320},
                    Range::of(points.data, points.count, 1, 0.01),
                    Range::of(values.data, std::size_t(values.count) * values.step)};
  Svg svg(800, 415, "Gaussian random fields");
  frame.draw_axes(svg, "x", "value");
  for (int j = 0; j < values.step; ++j) {
    std::vector<double> path;
    for (int k = 0; k < points.count; k += 1 + points.count / 5000)
      path.insert(path.end(), {frame.px(*points[order[k]]), frame.py(values[order[k]][j])});
    svg.path(path, class_colour(j), 1.2);
  }
  return svg.finished();
}

/// Across, up and toward the eye, for each point.
std::vector<double> seen(PointList points) {
  std::vector<double> result;
  for (int i = 0; i < points.count; ++i) {
    const double* p = points[i];
    if (points.step == 2) {
      result.insert(result.end(), {p[0], p[1], 0});
      continue;
    }
    const double near = 0.5 * p[0] - 0.866 * p[1];  // turned by 30 degrees, and tilted by as much
    result.insert(result.end(), {0.866 * p[0] + 0.5 * p[1], 0.866 * p[2] - 0.5 * near,
                                 0.5 * p[2] + 0.866 * near});
  }
  return result;
}

/// The nearest point in each cell of a grid of pixels, the farthest first.
std::vector<int> visible(PointList view, const Frame& frame, double cell) {
  std::map<std::pair<int, int>, int> nearest;
  for (int i = 0; i < view.count; ++i) {
    const std::pair key(static_cast<int>(frame.px(view[i][0]) / cell),
                        static_cast<int>(frame.py(view[i][1]) / cell));
    int& best = nearest.emplace(key, i).first->second;
    if (view[i][2] > view[best][2]) best = i;
  }
  std::vector<int> result;
  result.reserve(nearest.size());
  for (const auto& entry : nearest) result.push_back(entry.second);
  std::stable_sort(result.begin(), result.end(),
                   [&](int a, int b) { return view[a][2] < view[b][2]; });
  return result;
}

}  // namespace

std::string fields(PointList points, PointList values) {
  if (points.step == 1) return curves(points, values);
  constexpr double side = 300;
  const bool is_flat = points.step == 2;
  const double margin = is_flat ? 65 : 10;
  const std::vector<double> places = seen(points);
  const PointList view = list_of(places, 3);
  const Range across = Range::of(view.data, view.count, 3, 0.02);
  const Range up = Range::of(view.data + 1, view.count, 3, 0.02);
  Range colours = Range::of(values.data, std::size_t(values.count) * values.step, 1, 0);
  const bool is_signed = colours.low < 0 && colours.high > 0;
  const double reach = std::max(-colours.low, colours.high);
  if (is_signed) colours = {-reach, reach};
  const auto colour = is_signed ? signed_colour : rising_colour;

  const double right = values.step * (side + margin);
  Svg svg(right + 90, side + (is_flat ? 90 : 55),
          values.step > 1 ? "Gaussian random fields" : "A Gaussian random field");
  for (int j = 0; j < values.step; ++j) {
    const Frame frame = Frame::to_scale({margin + j * (side + margin), 42, side, side}, across, up);
    if (is_flat) frame.draw_axes(svg, "x", "y");
    // Dots as large as the gaps between the points, which coarse cells show the area of.
    const double area = 15 * 15 * static_cast<double>(visible(view, frame, 15).size());
    const double radius =
        std::clamp((is_flat ? 1.7 : 3.0) * std::sqrt(area / view.count), 3.6, 8.0);
    for (const int i : visible(view, frame, 4))
      svg.dot(frame.px(view[i][0]), frame.py(view[i][1]), radius,
              colour(colours.fraction(values[i][j])));
  }
  draw_colour_bar(svg, {right + 18, 52, 12, side - 20}, colours, colour);
  return svg.finished();
}

}  // namespace farfield::plot
