#pragma once

/// What this rank's threads can do at best.
struct MachineLimits {
  /// In double precision, by fused multiplications and additions in registers.
  double flops;
  /// Read from main memory.
  double bytes;
};

/// Both are rates a second, the best of several short runs.
MachineLimits measure_limits();
