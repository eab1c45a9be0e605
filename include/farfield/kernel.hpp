#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace farfield {

/// What a user's kernel declares. Nothing is required, and set-up spot-checks what is declared.
/// For a tensor kernel, the two symmetries are those of the whole matrix: k(y, x) = ±k(x, y)ᵀ.
struct KernelTraits {
  bool symmetric = false;              ///< k(y, x) = k(x, y)
  bool antisymmetric = false;          ///< k(y, x) = -k(x, y)
  bool translation_invariant = false;  ///< depends on x - y alone
  std::optional<double> homogeneity;   ///< the degree q in k(s x, s y) = s^q k(x, y)
  bool smooth = false;                 ///< smooth where x = y
  bool singular = false;               ///< NaN where x = y stands for 0, as infinity always does
  bool thread_safe = false;            ///< a callback may be called from several threads at once
  int dimension = 0;                   ///< the one dimension that it takes, or 0 for any
  bool symmetric_blocks = false;       ///< each block of a tensor kernel is a symmetric matrix
};

/// What a kernel gives for each pair of points: a row for each component of the result, and a
/// column for each of the weights.
struct BlockShape {
  static constexpr int largest = 16;

  int rows = 1;
  int columns = 1;

  bool is_scalar() const { return rows == 1 && columns == 1; }
};

/// The parameters of the built-in kernels. Each kernel reads only its own.
struct KernelParameters {
  double nu = 1.5;               ///< `matern`: above 0, or infinity
  double power = 2;              ///< p of `inverse_power` and `polynomial`
  double polynomial_scale = 1;   ///< h of `polynomial`
  double polynomial_offset = 1;  ///< c of `polynomial`
  double poisson = 0.3;          ///< ν of `kelvin`: above -1, and at most 0.5
};

/// Sets block[i * n + j] = k(target i, source j) for m targets and n sources, whose coordinates
/// come point after point. An exception that it throws reaches the caller of the Operator.
using KernelCallback = std::function<void(int dimension, int m, const double* targets, int n,
                                          const double* sources, double* block)>;

namespace detail {

class Evaluator;
struct InnerPolynomial;
struct KernelAccess;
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
  /// The scalar transfers that one of its own takes.
  int transfers = 1;
  /// Unless it is negative, the kernel is odd along the axes whose bits are set, and even along the
  /// others.
  int odd_axes = -1;
  /// For a kernel of the distance that has no `profile`: what it differs by from a polynomial,
  /// within that polynomial's radius.
  std::function<std::shared_ptr<const Evaluator>(const InnerPolynomial&)> short_part = nullptr;
};

using KernelBinder = std::function<BoundKernel(const std::vector<double>& length_scales)>;

}  // namespace detail

/// A kernel with its length scales. Cheap to copy. It comes from `builtin_kernel`,
/// `callback_kernel`, `tensor_callback_kernel`, or one of the functions in functor.hpp.
class Kernel {
 public:
  Kernel(std::string name, bool symmetric, detail::KernelBinder binder,
         const KernelParameters& parameters = {}, BlockShape shape = {})
      : name_(std::move(name)),
        symmetric_(symmetric),
        binder_(std::move(binder)),
        parameters_(parameters),
        shape_(shape) {}

  /// The kernel of coordinates divided by `scale`, in place of any earlier scale.
  Kernel with_length_scale(double scale) const { return with_length_scales({scale}); }
  /// The same with one scale for each dimension.
  Kernel with_length_scales(std::vector<double> scales) const;

  /// ∂k/∂x in one dimension, where x is the target. A product with it is that component of the
  /// sums' gradient, and keeps the tolerance relative to the whole gradient. Coincident points give
  /// 0 where the kernel has no derivative. Callbacks and tensor kernels have none at all.
  Kernel derivative(int axis) const;

  const std::string& name() const { return name_; }
  bool symmetric() const { return symmetric_; }
  const KernelParameters& parameters() const { return parameters_; }
  BlockShape block_shape() const { return shape_; }
  /// Empty if none was given, which stands for 1.
  const std::vector<double>& length_scales() const { return length_scales_; }

 private:
  friend struct detail::KernelAccess;

  std::string name_;
  bool symmetric_;
  detail::KernelBinder binder_;
  KernelParameters parameters_;
  BlockShape shape_;
  std::vector<double> length_scales_;
};

/// `gaussian`, `exponential`, `matern`, `laplace`, `inverse_power`, `multiquadric`,
/// `inverse_multiquadric`, `cauchy`, `thin_plate`, `spherical` or `polynomial`; or, with
/// blocks of 3 by 3, `stokeslet` or `kelvin`.
Kernel builtin_kernel(const std::string& name, const KernelParameters& parameters = {});

/// A kernel whose entries come from a function on the host.
Kernel callback_kernel(KernelCallback callback, const KernelTraits& traits = {});

/// The same for a tensor kernel. The callback sets entry (a, b) of target i and source j at
/// block[((i * n + j) * shape.rows + a) * shape.columns + b], and may leave out zeros.
Kernel tensor_callback_kernel(KernelCallback callback, BlockShape shape,
                              const KernelTraits& traits = {});

}  // namespace farfield
