#pragma once

#include <string>
#include <vector>

enum class Cloud { cube, sphere, rotated_cube };

struct Workload {
  std::string name;
  std::string kernel;
  double length_scale;
  double tolerance;
  Cloud cloud;
  int dimension;
  int points;
  int columns;
  /// The Y that it should stay within, or 0 where the target is not given in Y.
  double target;
  /// The others take hours, or more memory than most machines have, at their full size.
  bool by_default;
};

const std::vector<Workload>& workloads();

/// Seeded, and point after point.
std::vector<double> make_points(const Workload& workload);
