#pragma once

#include <string>
#include <vector>

#include "distributed/communicator.hpp"

enum class Cloud { cube, sphere, rotated_cube, clusters, normal, terrain };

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
  /// Of the others, most take hours, or more memory than most machines have, at their full size.
  bool by_default;
};

const std::vector<Workload>& workloads();

/// Some of the points, point after point. They are the same on any number of ranks.
std::vector<double> make_points(const Workload& workload, farfield::Slice slice);
