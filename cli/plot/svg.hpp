// The parts that the pictures are made of.
#pragma once

#include <string>
#include <vector>

namespace farfield::plot {

/// In pixels, from the top left.
struct Box {
  double left;
  double top;
  double width;
  double height;
};

class Svg {
 public:
  Svg(double width, double height, const std::string& title);

  void line(double x1, double y1, double x2, double y2, const std::string& colour);
  void rectangle(const Box& box, const std::string& colour, double opacity = 1);
  void dot(double x, double y, double radius, const std::string& colour, double opacity = 1);
  /// Through points given as x, y, x, y, ...
  void path(const std::vector<double>& points, const std::string& colour, double width,
            double opacity = 1);
  /// Any bytes stay text. `anchor` is start, middle or end.
  void text(double x, double y, const std::string& words, const char* anchor = "start",
            int size = 12, bool upright = false);

  std::string finished() const { return body_ + "</svg>\n"; }

 private:
  std::string body_;
};

/// Values from `low` to `high`.
struct Range {
  double low = 0;
  double high = 1;

  /// Of every `step`-th value, with a margin.
  static Range of(const double* values, std::size_t count, std::size_t step = 1,
                  double margin = 0.05);
  double width() const { return high - low; }
  double fraction(double value) const { return (value - low) / width(); }
  /// About the same middle.
  Range widened_to(double span) const { return {(low + high - span) / 2, (low + high + span) / 2}; }
  /// Round values within it.
  std::vector<double> ticks() const;
};

/// A box with scales.
struct Frame {
  Box box;
  Range x;
  Range y;

  /// With one unit as long in both directions.
  static Frame to_scale(const Box& box, Range x, Range y);
  double px(double value) const { return box.left + x.fraction(value) * box.width; }
  double py(double value) const { return box.top + (1 - y.fraction(value)) * box.height; }
  /// With `powers`, y is the exponent of 10.
  void draw_axes(Svg& svg, const std::string& x_name, const std::string& y_name,
                 bool powers = false) const;
};

std::string number(double value);
/// One of `class_colours`, which people who confuse red and green can tell apart too; then grey.
std::string class_colour(int index);
constexpr int class_colours = 10;
/// From blue at 0 through white to red at 1.
std::string signed_colour(double fraction);
/// From light at 0 to dark at 1.
std::string rising_colour(double fraction);
void draw_colour_bar(Svg& svg, const Box& box, Range range, std::string (*colour)(double));

}  // namespace farfield::plot
