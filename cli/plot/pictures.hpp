// The pictures of -plot, as SVG.
#pragma once

#include <string>
#include <vector>

#include "geometry/point_list.hpp"

namespace farfield::plot {

/// More rows than this are sampled for a picture.
constexpr int most_rows = 200'000;
constexpr int most_fields = 3;
constexpr int most_axes = 12;

/// The magnitudes on a logarithmic scale. `name` is in the plural.
std::string spectrum(const std::vector<double>& values, const std::string& name);

/// Curves in one dimension, and colours in two. More show their first three, from above and aside.
std::string fields(PointList points, PointList values);

struct MapPicture {
  PointList coordinates;
  /// The columns that those are, counted from 1. The first `paired` of them are drawn in pairs.
  std::vector<int> axes;
  int paired;
  /// For each item, or none: what to colour it by, and what to write beside it.
  std::vector<std::string> classes;
  std::vector<std::string> names;
  std::string title;
};

std::string map(const MapPicture& picture);

}  // namespace farfield::plot
