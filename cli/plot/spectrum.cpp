#include <algorithm>
#include <cmath>

#include "plot/pictures.hpp"
#include "plot/svg.hpp"

namespace farfield::plot {

std::string spectrum(const std::vector<double>& values, const std::string& name) {
  std::vector<double> powers;
  for (const double value : values) {
    if (value != 0) powers.push_back(std::log10(std::abs(value)));
  }
  const Range range = Range::of(powers.data(), powers.size(), 1, 0);
  const auto count = static_cast<double>(values.size());
  const Frame frame{{75, 45, 540, 330},
                    {1 - 0.03 * count - 0.5, 1.03 * count + 0.5},
                    {std::floor(range.low) - 0.1, std::ceil(range.high) + 0.1}};
  Svg svg(640, 425, "The " + number(count) + " leading " + name);
  const bool has_negative =
      std::any_of(values.begin(), values.end(), [](double v) { return v < 0; });
  frame.draw_axes(svg, "number", has_negative ? "magnitude" : "value", true);
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (values[k] == 0) continue;
    svg.dot(frame.px(static_cast<double>(k + 1)), frame.py(std::log10(std::abs(values[k]))),
            count > 100 ? 1.8 : 3.2, class_colour(values[k] < 0 ? 5 : 0));
  }
  for (int negative = 0; negative < 2 && has_negative; ++negative) {
    svg.dot(535, 62 + 18 * negative, 3.2, class_colour(5 * negative));
    svg.text(545, 66 + 18 * negative, negative == 1 ? "negative" : "positive");
  }
  return svg.finished();
}

}  // namespace farfield::plot
