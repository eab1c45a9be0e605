#pragma once

#include <cstdint>
#include <functional>
#include <optional>

namespace farfield {

enum class Method {
  automatic,  ///< the cheapest one that keeps the tolerance
  direct,     ///< the exact sum, in quadratic time and linear memory
  uniform,    ///< the fast multipole method on equispaced nodes
  chebyshev,  ///< the same on Chebyshev nodes; it also serves kernels that are not
              ///< translation-invariant
  smooth,     ///< for kernels that are smooth at the origin: no near field
  f3m,        ///< sparse grids, in up to 7 dimensions
  skeleton,   ///< interpolative decompositions, in any dimension
  lattice,    ///< one convolution by FFT, for points on a regular grid
  split,      ///< for kernels of the distance: a smooth part by FFT, and a short part directly
};

/// Of the transfers in Fourier space, and the direct sums beside them. Input and output are always
/// double.
enum class Precision {
  automatic,  ///< single, or kernel values alone in single, where the tolerance allows it
  single,
  full,  ///< double, which keeps the matrix linear and symmetric to a double's rounding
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
  Precision precision = Precision::automatic;
  /// How many products will follow, to weigh set-up against them. Without it, 100 are assumed.
  std::optional<int> products;
  /// What each rank may spend on stored near-field values. They are stored only if `products` is
  /// given, and the kernel is costly enough for that to pay.
  double storage_megabytes = 1000;
  /// For experts: the level of the tree at which the method `smooth` lets touching boxes
  /// interpolate.
  std::optional<int> smooth_level;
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
  bool single_precision = false;
  /// Of near-field values, on the rank that has most.
  std::int64_t stored_bytes = 0;
  /// -1 unless the method is `smooth`, or `f3m` with a smooth kernel.
  int smooth_level = -1;
  /// Boxes of this level or above that do not touch are left out. Up to level 1 there are none.
  int dropped_level = 0;
  /// The order at most leaves, and the highest. These five are 0 for `direct`, and the orders for
  /// `skeleton`.
  int top_order = 0;
  int order = 0;
  int leaf_size = 0;
  int levels = 0;
  /// For `lattice` and `split`, the nodes of their grids.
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
  /// The most points that stand for a box: the nodes of `f3m`, or a skeleton. 0 for other methods.
  int largest_rank = 0;
  /// As the check estimates it; 0 for an exact sum. It is the usual ‖Kw‖₂ for normal weights.
  double frobenius_norm = 0;
  /// Whether the method and its parameters were kept from earlier points or length scales, and only
  /// checked.
  bool plan_was_kept = false;
  /// Whether the near field's kernel values alone are floats, which keeps the matrix linear and
  /// symmetric to a double's rounding.
  bool float_values = false;
};

/// Its name in `-mat_fmm_method`.
const char* method_name(Method method);

}  // namespace farfield
