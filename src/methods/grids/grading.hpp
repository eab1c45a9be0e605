// An order for each level of the method uniform. Most boxes are in the last levels, which for most
// kernels and points make the least of the error.
#pragma once

#include <map>

#include "methods/grids/census.hpp"
#include "methods/grids/recipe.hpp"
#include "methods/method.hpp"
#include "problem/row_check.hpp"

namespace farfield::grids {

struct Grading {
  /// From the root down. They never rise.
  std::vector<int> orders;
  /// As the model predicts it.
  double error = 0;
  /// Of the level with the most boxes.
  int bulk_order = 0;
};

/// Predicts the error of each level, from its pairs of points and a probe of the kernel.
class Grader {
 public:
  Grader(const Request& request, const ProductNorms& norms) : request_(request), norms_(norms) {}

  /// The cheapest orders found with a predicted error of at most `error`. Nothing, if that takes
  /// orders well above the recipe's.
  std::optional<Grading> grade(const Recipe& recipe, const Root& root,
                               const std::vector<LevelCounts>& counts, int dropped_level,
                               double error);

 private:
  double squared_error(const Root& root, const std::vector<LevelCounts>& counts, int first_level,
                       int level, int order);

  const Request& request_;
  ProductNorms norms_;
  /// The results of `shell_errors`, by half width and order.
  std::map<std::pair<Position, int>, std::vector<double>> probes_;
};

}  // namespace farfield::grids
