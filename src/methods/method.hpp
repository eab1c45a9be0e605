// What the planner and the methods tell each other. Costs are in the units of calibration.hpp, and
// they and the errors are the same on all ranks. Every function is collective.
#pragma once

#include "engine/product.hpp"
#include "methods/calibration.hpp"
#include "problem/hints.hpp"
#include "problem/problem.hpp"

namespace farfield {

/// Whether the settings leave the method to the planner.
inline bool is_left_open(const Settings& settings) {
  return settings.method == Method::automatic && !settings.order && !settings.leaf_size &&
         !settings.smooth_level;
}

/// A kernel that declares nothing may be anything, such as a table looked up by coordinate. So
/// `auto` evaluates it at the points alone.
inline bool may_leave_points(const KernelTraits& traits) {
  return traits.translation_invariant || traits.symmetric || traits.antisymmetric ||
         traits.homogeneity || traits.smooth || traits.singular;
}

struct Request {
  const Problem& problem;
  const Settings& settings;
  Usage usage = {};
  Prices prices = {};
  /// The latest geometry, for the next method on the tree to take.
  mutable std::shared_ptr<const Domain> geometry = nullptr;
  /// An earlier plan that counted on the assumed products sets this, when the matrix has changed.
  /// It may change again before a long set-up has paid.
  mutable bool is_short_lived = false;

  double goal() const { return settings.tolerance / check_safety; }
  std::optional<int> stated_products() const {
    return settings.products ? settings.products : usage.products;
  }
  int products() const { return stated_products().value_or(assumed_products); }

  /// The cheapest direct sums that may reach the goal and keep the matrix linear and symmetric.
  detail::Accuracy linear_accuracy() const;

  /// For one kernel value and one right-hand side, in one direction or both.
  double value_cost(detail::Accuracy accuracy, bool mutual) const;
  /// For one direction of one pair of points.
  double pair_cost(detail::Accuracy accuracy) const;
  /// Of the exact product.
  double direct_cost() const;

  /// Throws, since the method that the settings name cannot serve.
  [[noreturn]] void refuse(const std::string& reason) const;
};

/// A plan worked out on the points, and priced.
class Attempt {
 public:
  virtual ~Attempt() = default;

  /// Measures the relative error.
  virtual double check() = 0;

  /// Of one product, and of the set-up that it still needs.
  double cost = HUGE_VAL;
  double setup_cost = 0;
  /// If so, it is of no use as the most accurate plan that could be found.
  bool must_pass = false;
  /// The planner keeps the result of `check` here.
  double error = HUGE_VAL;
};

using AttemptPointer = std::unique_ptr<Attempt>;

/// One of a method's guesses, and its steps from there. Each gives null if it has nothing to offer.
class Approach {
 public:
  virtual ~Approach() = default;

  virtual AttemptPointer propose() = 0;
  /// The last attempt had this error, which is above the goal. If it has `stalled`, that is hardly
  /// less than the one before.
  virtual AttemptPointer tighten(double error, bool stalled) = 0;
  /// The last attempt had this error, which is below the goal.
  virtual AttemptPointer loosen(double /*error*/) { return nullptr; }

  /// The least that a product might come to, with its share of the set-up.
  double least_cost = 0;
  /// That of the first guess, which says how much is affordable. 0 if it is not known.
  double usual_cost = 0;
  /// Whether the next family is likely to do better, and so goes first.
  bool waits = false;
};

/// In the order in which to try them.
using Approaches = std::vector<std::unique_ptr<Approach>>;

inline Approaches only(std::unique_ptr<Approach> approach) {
  Approaches approaches;
  approaches.push_back(std::move(approach));
  return approaches;
}

/// What the planner knows of a folder of methods.
struct MethodFamily {
  /// Throws if the settings name one of its methods, and that cannot serve the problem.
  void (*check)(const Request&);
  /// Its approaches, given the cost that they have to beat.
  Approaches (*offer)(const Request&, double bar);
};

extern const MethodFamily f3m_family, grids_family, lattice_family, skeleton_family, split_family;

/// A matrix that is ready to multiply.
struct Planned {
  std::unique_ptr<Product> product;
  Report report;
  Earlier reusable = {};
};

/// An attempt at a matrix.
class MatrixAttempt : public Attempt {
 public:
  /// The report lacks what the planner knows: the error, and how the work falls on the ranks.
  virtual Planned finish() = 0;
};

/// A method's choices and operators, without any points.
struct Plan {
  /// Of a product, on the points that it was chosen for.
  double cost;
  /// Works them out on other points. Null if they cannot suit those.
  std::function<AttemptPointer(const Request&)> resume;
};

}  // namespace farfield
