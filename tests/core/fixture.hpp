// farfield::Operator on the tests' plain vectors.
#pragma once

#include "operator_access.hpp"
#include "support/catch.hpp"
#include "support/ranks.hpp"
#include "support/reference.hpp"

namespace test {

using farfield::Method;
using farfield::Settings;

Settings with(Method method, double tolerance = 1e-6, std::optional<int> leaf_size = std::nullopt);

/// For tests that compare to a double's rounding.
Settings in_double(Settings settings);

farfield::Kernel kernel_of(const Formula& formula);

using Flops = std::map<std::string, double>;

/// What the bindings tell the planner.
struct Hints {
  farfield::Usage usage;
  farfield::Earlier earlier;
};

/// Takes and gives whole clouds and vectors on every rank, and hands the library each rank's part.
class Matrix {
 public:
  /// The same cloud twice gives the matrix on one point set.
  Matrix(const Cloud& targets, const Cloud& sources, const farfield::Kernel& kernel,
         Settings settings = {}, const Hints& hints = {});
  Matrix(const Cloud& targets, const Cloud& sources, const Formula& formula,
         const Settings& settings = {}, const Hints& hints = {});

  /// `weights` may hold several columns, one after another.
  Values operator*(const Values& weights) const { return multiply(weights, false); }
  Values transposed_times(const Values& weights) const { return multiply(weights, true); }

  /// As the accuracy promise measures it.
  double error(const Entry& entry, int rows = 300) const;
  double error(int rows = 300) const { return error(entry_, rows); }
  double transposed_error(const Entry& entry) const;

  /// Of one product, on all ranks. Tests of cost count these, and never time.
  double flops(int columns = 1, const std::string& phase = "") const;

  farfield::Earlier reusable() const {
    return farfield::detail::OperatorAccess::reusable_parts(operator_);
  }
  const farfield::Operator* operator->() const { return &operator_; }

 private:
  Values multiply(const Values& weights, bool transpose) const;

  Cloud targets_;
  Cloud sources_;
  Entry entry_;
  farfield::BlockShape shape_;
  Part rows_ = own_part(targets_.size());
  Part columns_ = own_part(sources_.size());
  /// By phase, and for all under no name.
  std::shared_ptr<Flops> flops_ = std::make_shared<Flops>();
  farfield::Operator operator_;
};

template <class Value>
using HostView =
    Kokkos::View<Value, Kokkos::LayoutLeft, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>;

}  // namespace test
