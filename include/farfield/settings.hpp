#pragma once

#include <cstdint>
#include <functional>
#include <optional>

namespace farfield {

enum class Method {
  automatic,  ///< the cheapest one that keeps the tolerance
  direct,     ///< the exact sum, in quadratic time and linear memory
  uniform,    ///< the fast multipole method on equispaced nodes
};

/// What set-up does when it cannot reach the tolerance. The Report tells in every case.
enum class OnMiss {
  warn,    ///< print the error reached on standard error, and keep the best plan
  error,   ///< throw an Error of kind `tolerance_missed`
  report,  ///< keep the best plan; the caller reads the Report
};

/// Tells a monitor how far a phase has come.
struct Event {
  /// "setup", or of a product: "gather", "upward", "transfer", "downward", "near_field", "scatter",
  /// and "exchange" for waits on other ranks. A phase may come several times in one product.
  const char* phase;
  /// Exactly 0 at the start of the phase and 1 at its end, even if it fails. Long phases send
  /// fractions in between.
  double done;
  /// At the end, the floating-point operations of the phase.
  double flops;
};

/// All ranks give the same.
struct Settings {
  /// The relative error of a product in the 2-norm, from 1e-12 to 1e-2.
  double tolerance = 1e-6;
  Method method = Method::automatic;
  /// For experts: interpolation nodes a dimension, from 1 to 20.
  std::optional<int> order;
  /// For experts: a box with more targets or more sources than this is split.
  std::optional<int> leaf_size;
  /// Fixes the rows and weights of the error check.
  std::uint64_t seed = 0;
  OnMiss on_miss = OnMiss::warn;
  /// Is told of the phases on this rank. It must not throw.
  std::function<void(const Event&)> monitor;
};

/// What set-up chose and measured.
struct Report {
  Method method = Method::direct;
  /// The larger of the sampled relative errors for normal and for constant weights, with a margin
  /// of a half for the sampling. 0 for an exact sum.
  double estimated_error = 0;
  bool tolerance_met = true;
  double setup_seconds = 0;
  /// These four are 0 for `direct`.
  int order = 0;
  int leaf_size = 0;
  int levels = 0;
  std::int64_t boxes = 0;

  /// What the busiest rank sends in a product with one column.
  struct Traffic {
    std::int64_t bytes = 0;
    std::int64_t messages = 0;
  };

  int ranks = 1;
  /// The flops of the busiest rank over the mean.
  double imbalance = 1;
  /// The most boxes that a rank knows of, its own and others'.
  std::int64_t most_boxes_held = 0;
  Traffic neighbour_traffic;
  /// Between the caller's layout and the library's.
  Traffic layout_traffic;
};

/// "auto", "direct" or "uniform".
const char* method_name(Method method);

}  // namespace farfield
