#pragma once

#include <string>
#include <vector>

#include "base/communicator.hpp"

enum class Cloud { cube, sphere, rotated_cube, clusters, normal, terrain, grid };

/// What a product is timed beside.
enum class Rival { none, direct, dgemm };

struct Workload {
  std::string name;
  /// A short name, by which the benchmark of every earlier commit knows it too.
  std::string code;
  std::string kernel;
  double length_scale;
  double tolerance;
  Cloud cloud;
  int dimension;
  std::int64_t points;
  int columns;
  /// The others take minutes, or much memory.
  bool by_default;
  /// Any other -mat_fmm_ options.
  std::string options = {};
  Rival rival = Rival::none;
};

const std::vector<Workload>& workloads();

/// Some of the points, point after point. They are the same on any number of ranks.
std::vector<double> make_points(const Workload& workload, farfield::Slice slice);
