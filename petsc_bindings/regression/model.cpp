#include "regression/model.hpp"

#include <algorithm>
#include <numeric>

#include "base/fail.hpp"
#include "base/spelling.hpp"

namespace farfield::regression {

const std::vector<std::string>& trend_names() {
  static const std::vector<std::string> names{"none",   "mean",      "constant",
                                              "linear", "quadratic", "cubic"};
  return names;
}

Trend trend_named(const std::string& name) {
  const auto found = std::find(trend_names().begin(), trend_names().end(), name);
  if (found == trend_names().end()) reject_unknown("trend", name, trend_names());
  return static_cast<Trend>(found - trend_names().begin());
}

double SignalVariances::mean() const {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

void SignalVariances::check_count(int columns) const {
  if (!suit(columns)) {
    reject("there are ", values.size(), " signal variances for ", columns,
           columns == 1 ? " column" : " columns", " of values; give one, or one for each column");
  }
}

std::vector<double> InputScaling::applied_to(PointList points) const {
  std::vector<double> result;
  result.reserve(points.count * scales.size());
  for (int i = 0; i < points.count; ++i) {
    for (std::size_t d = 0; d < scales.size(); ++d)
      result.push_back((points[i][d] - offsets[d]) / scales[d]);
  }
  return result;
}

}  // namespace farfield::regression
