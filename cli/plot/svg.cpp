#include "plot/svg.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>

namespace farfield::plot {
namespace {

using Rgb = std::array<int, 3>;

template <class... Values>
std::string printed(const char* format, Values... values) {
  char buffer[256];
  std::snprintf(buffer, sizeof buffer, format, values...);
  return buffer;
}

/// The bytes of the character at the start, or 0 if XML has no such character.
std::size_t character_length(std::string_view bytes) {
  const auto byte = [&](std::size_t k) { return static_cast<unsigned char>(bytes[k]); };
  if (byte(0) < 0x80) return byte(0) >= ' ' ? 1 : 0;
  const std::size_t length = byte(0) >= 0xF0 ? 4 : (byte(0) >= 0xE0 ? 3 : 2);
  if (byte(0) < 0xC2 || byte(0) > 0xF4 || bytes.size() < length) return 0;
  unsigned code = byte(0) & 0x7FU >> length;
  for (std::size_t k = 1; k < length; ++k) {
    if ((byte(k) & 0xC0) != 0x80) return 0;
    code = code << 6 | (byte(k) & 0x3FU);
  }
  const unsigned least = length == 4 ? 0x10000 : (length == 3 ? 0x800 : 0x80);
  const bool excluded = (code >= 0xD800 && code < 0xE000) || code == 0xFFFE || code == 0xFFFF;
  return code < least || code > 0x10FFFF || excluded ? 0 : length;
}

std::string escaped(std::string_view words) {
  std::string result;
  while (!words.empty()) {
    const std::size_t length = character_length(words);
    switch (words[0]) {
      case '&':
        result += "&amp;";
        break;
      case '<':
        result += "&lt;";
        break;
      case '>':
        result += "&gt;";
        break;
      case '"':
        result += "&quot;";
        break;
      default:
        result += length == 0 ? " " : words.substr(0, length);
    }
    words.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

std::string blend(const std::vector<Rgb>& stops, double fraction) {
  const double place = std::clamp(fraction, 0.0, 1.0) * static_cast<double>(stops.size() - 1);
  const auto k = std::min(static_cast<std::size_t>(place), stops.size() - 2);
  const auto channel = [&](int c) {
    return static_cast<int>(stops[k][c] +
                            (place - static_cast<double>(k)) * (stops[k + 1][c] - stops[k][c]));
  };
  return printed("#%02x%02x%02x", channel(0), channel(1), channel(2));
}

std::string with_opacity(const char* name, double opacity) {
  return opacity < 1 ? printed(" %s-opacity=\"%.2f\"", name, opacity) : "";
}

}  // namespace

Svg::Svg(double width, double height, const std::string& title)
    : body_(printed("<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%.0f\" height=\"%.0f\" "
                    "viewBox=\"0 0 %.0f %.0f\" font-family=\"sans-serif\">\n",
                    width, height, width, height)) {
  rectangle({0, 0, width, height}, "#fff");
  text(width / 2, 24, title, "middle", 15);
}

void Svg::line(double x1, double y1, double x2, double y2, const std::string& colour) {
  path({x1, y1, x2, y2}, colour, 1);
}

void Svg::rectangle(const Box& box, const std::string& colour, double opacity) {
  body_ += printed(R"(<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="%s"%s/>)"
                   "\n",
                   box.left, box.top, box.width, box.height, colour.c_str(),
                   with_opacity("fill", opacity).c_str());
}

void Svg::dot(double x, double y, double radius, const std::string& colour, double opacity) {
  body_ += printed(R"(<circle cx="%.1f" cy="%.1f" r="%.1f" fill="%s"%s/>)"
                   "\n",
                   x, y, radius, colour.c_str(), with_opacity("fill", opacity).c_str());
}

void Svg::path(const std::vector<double>& points, const std::string& colour, double width,
               double opacity) {
  body_ += "<polyline points=\"";
  for (std::size_t k = 0; k < points.size(); k += 2)
    body_ += printed(k == 0 ? "%.1f,%.1f" : " %.1f,%.1f", points[k], points[k + 1]);
  body_ += printed(R"(" fill="none" stroke="%s" stroke-width="%.1f"%s/>)"
                   "\n",
                   colour.c_str(), width, with_opacity("stroke", opacity).c_str());
}

void Svg::text(double x, double y, const std::string& words, const char* anchor, int size,
               bool upright) {
  body_ += printed(R"(<text x="%.1f" y="%.1f" text-anchor="%s" font-size="%d" fill="#222")", x, y,
                   anchor, size);
  if (upright) body_ += printed(" transform=\"rotate(-90 %.1f %.1f)\"", x, y);
  body_ += ">" + escaped(words) + "</text>\n";
}

Range Range::of(const double* values, std::size_t count, std::size_t step, double margin) {
  if (count == 0) return {};
  Range range{values[0], values[0]};
  for (std::size_t k = 0; k < count; ++k) {
    range.low = std::min(range.low, values[k * step]);
    range.high = std::max(range.high, values[k * step]);
  }
  const double size = std::max(std::abs(range.low), std::abs(range.high));
  const bool is_point = range.width() <= 1e-12 * size;
  return range.widened_to(is_point ? (size > 0 ? size : 1e-9) : range.width() * (1 + 2 * margin));
}

std::vector<double> Range::ticks() const {
  const double power = std::pow(10, std::floor(std::log10(width() / 6)));
  double step = 10 * power;
  for (const double multiple : {5, 2, 1})
    step = width() / (multiple * power) <= 6 ? multiple * power : step;
  std::vector<double> result;
  for (int k = 0; (std::ceil(low / step) + k) * step <= high; ++k)
    result.push_back((std::ceil(low / step) + k) * step + 0.0);
  return result;
}

Frame Frame::to_scale(const Box& box, Range x, Range y) {
  const double unit = std::max(x.width() / box.width, y.width() / box.height);
  return {box, x.widened_to(unit * box.width), y.widened_to(unit * box.height)};
}

void Frame::draw_axes(Svg& svg, const std::string& x_name, const std::string& y_name,
                      bool powers) const {
  const double right = box.left + box.width;
  const double bottom = box.top + box.height;
  for (const double tick : x.ticks()) {
    if (powers && tick != std::round(tick)) continue;
    svg.line(px(tick), box.top, px(tick), bottom, "#e8e8e8");
    svg.text(px(tick), bottom + 15, number(tick), "middle", 10);
  }
  for (const double tick : y.ticks()) {
    if (powers && std::abs(tick - std::round(tick)) > 1e-6) continue;
    svg.line(box.left, py(tick), right, py(tick), "#e8e8e8");
    svg.text(box.left - 5, py(tick) + 3, number(powers ? std::pow(10, std::round(tick)) : tick),
             "end", 10);
  }
  svg.path({box.left, box.top, right, box.top, right, bottom, box.left, bottom, box.left, box.top},
           "#888", 1);
  svg.text(box.left + box.width / 2, bottom + 33, x_name, "middle");
  svg.text(box.left - 48, box.top + box.height / 2, y_name, "middle", 12, true);
}

std::string number(double value) { return printed("%g", value); }

std::string class_colour(int index) {
  constexpr const char* colours[class_colours] = {"#0072b2", "#e69f00", "#009e73", "#cc79a7",
                                                  "#56b4e9", "#d55e00", "#332288", "#999933",
                                                  "#882255", "#222222"};
  return index < class_colours ? colours[index] : "#aaaaaa";
}

std::string signed_colour(double fraction) {
  return blend({{24, 60, 130}, {90, 155, 205}, {240, 238, 232}, {235, 135, 95}, {150, 20, 40}},
               fraction);
}

std::string rising_colour(double fraction) {
  return blend({{235, 205, 70}, {90, 180, 120}, {40, 120, 150}, {50, 30, 110}}, fraction);
}

void draw_colour_bar(Svg& svg, const Box& box, Range range, std::string (*colour)(double)) {
  constexpr int steps = 48;
  const Frame frame{box, {}, range};
  for (int k = 0; k < steps; ++k) {
    svg.rectangle({box.left, box.top + box.height * k / steps, box.width, box.height / steps + 0.7},
                  colour(1 - (k + 0.5) / steps));
  }
  for (const double tick : range.ticks())
    svg.text(box.left + box.width + 4, frame.py(tick) + 3, number(tick), "start", 10);
}

}  // namespace farfield::plot
