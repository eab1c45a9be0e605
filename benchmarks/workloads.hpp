#pragma once

#include <string>
#include <vector>

#include "distributed/communicator.hpp"

enum class Cloud { cube, sphere, rotated_cube, clusters, normal, terrain };

/// What a product is timed beside.
enum class Rival { none, direct, dgemm };

struct Workload {
  std::string name;
  std::string kernel;
  double length_scale;
  double tolerance;
  Cloud cloud;
  int dimension;
  std::int64_t points;
  int columns;
  /// The Y that it should stay within, or 0 where the target is not given in Y.
  double target;
  /// The others take minutes, or much memory.
  bool by_default;
  /// Any other -mat_fmm_ options.
  std::string options = {};
  Rival rival = Rival::none;
};

const std::vector<Workload>& workloads();

/// Some of the points, point after point. They are the same on any number of ranks.
std::vector<double> make_points(const Workload& workload, farfield::Slice slice);
