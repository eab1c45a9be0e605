// Runs one launch. Each lane of each thread of a team is a fiber.
#pragma once

#include "mock.hpp"

namespace mock {

/// CUDA's limit on the threads times the lanes of a team.
constexpr int most_fibers = 1024;

struct Launch {
  /// In the device's memory.
  char* closure;
  std::size_t bytes;
  Shape shape;
  Kernel kernel;
};

/// Returns the counts of its thread loops. The device's memory must be open.
KernelCounts run_launch(const Launch& launch);

}  // namespace mock
