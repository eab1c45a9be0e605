#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace farfield {

/// What a user's kernel declares. Nothing is required, and set-up spot-checks what is declared.
struct KernelTraits {
  bool symmetric = false;              ///< k(y, x) = k(x, y)
  bool antisymmetric = false;          ///< k(y, x) = -k(x, y)
  bool translation_invariant = false;  ///< depends on x - y alone
  std::optional<double> homogeneity;   ///< the degree q in k(s x, s y) = s^q k(x, y)
  bool smooth = false;                 ///< smooth where x = y
  bool singular = false;               ///< NaN where x = y stands for 0, as infinity always does
  bool thread_safe = false;            ///< a callback may be called from several threads at once
  int dimension = 0;                   ///< the one dimension that it takes, or 0 for any
};

/// The parameters of the built-in kernels. Each kernel reads only its own.
struct KernelParameters {
  double nu = 1.5;               ///< `matern`: above 0, or infinity
  double power = 2;              ///< p of `inverse_power` and `polynomial`
  double polynomial_scale = 1;   ///< h of `polynomial`
  double polynomial_offset = 1;  ///< c of `polynomial`
};

/// Sets block[i * n + j] = k(target i, source j) for m targets and n sources, whose coordinates
/// come point after point. An exception that it throws reaches the caller of the Operator.
using KernelCallback = std::function<void(int dimension, int m, const double* targets, int n,
                                          const double* sources, double* block)>;

namespace detail {

class Evaluator;
struct TileProfile;

/// Gives the derivative with respect to one coordinate of the target.
using Differentiator = std::function<std::shared_ptr<const Evaluator>(int axis)>;

/// A kernel made ready for one dimension and its length scales.
struct BoundKernel {
  std::shared_ptr<const Evaluator> evaluator = nullptr;
  KernelTraits traits = {};
  /// Arithmetic operations for one value, for the cost model and the flop counts.
  double operations = 40;
  Differentiator differentiate = nullptr;
  /// The evaluator applies the length scales. Otherwise it gets coordinates divided by them.
  bool scales_itself = false;
  /// A function of the distance.
  bool radial = false;
  /// The product of its values along the axes.
  bool separable = false;
  /// For one component of a gradient: the others, since its error is relative to the whole.
  std::vector<std::shared_ptr<const Evaluator>> companions = {};
  /// The operations that a value saves if it need not have full accuracy.
  double saved_operations = 0;
  /// Null if it has none, as on a device.
  std::shared_ptr<const TileProfile> profile = nullptr;
};

using KernelBinder = std::function<BoundKernel(const std::vector<double>& length_scales)>;

}  // namespace detail

/// A kernel with its length scales. Cheap to copy. It comes from `builtin_kernel`,
/// `callback_kernel`, `radial_kernel` or `functor_kernel`.
class Kernel {
 public:
  Kernel(std::string name, bool symmetric, detail::KernelBinder binder,
         const KernelParameters& parameters = {})
      : name_(std::move(name)),
        symmetric_(symmetric),
        binder_(std::move(binder)),
        parameters_(parameters) {}

  /// The kernel of coordinates divided by `scale`, in place of any earlier scale.
  Kernel with_length_scale(double scale) const { return with_length_scales({scale}); }
  /// The same with one scale for each dimension.
  Kernel with_length_scales(std::vector<double> scales) const;

  /// ∂k/∂x in one dimension, where x is the target. A product with it is that component of the
  /// sums' gradient, and keeps the tolerance relative to the whole gradient. Coincident points give
  /// 0 where the kernel has no derivative. Callbacks have none at all.
  Kernel derivative(int axis) const;

  const std::string& name() const { return name_; }
  bool symmetric() const { return symmetric_; }
  const KernelParameters& parameters() const { return parameters_; }
  /// Empty if none was given, which stands for 1.
  const std::vector<double>& length_scales() const { return length_scales_; }

 private:
  friend class Problem;

  std::string name_;
  bool symmetric_;
  detail::KernelBinder binder_;
  KernelParameters parameters_;
  std::vector<double> length_scales_;
};

/// `gaussian`, `exponential`, `matern`, `laplace`, `inverse_power`, `multiquadric`,
/// `inverse_multiquadric`, `cauchy`, `thin_plate`, `spherical` or `polynomial`.
Kernel builtin_kernel(const std::string& name, const KernelParameters& parameters = {});

/// A kernel whose entries come from a function on the host.
Kernel callback_kernel(KernelCallback callback, const KernelTraits& traits = {});

}  // namespace farfield
