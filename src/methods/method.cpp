#include "methods/method.hpp"

#include "base/fail.hpp"
#include "farfield/detail/pair_sums.hpp"

namespace farfield {

double Request::value_cost(detail::Accuracy accuracy, bool mutual) const {
  const bool has_floats = problem.kernel.evaluator->in_single() != nullptr;
  const bool float_sums = has_floats && accuracy == detail::Accuracy::single;
  const bool float_values = float_sums || (has_floats && accuracy == detail::Accuracy::mixed);
  // The right-hand sides of a block share a value.
  const int width = problem.shape().is_scalar() ? std::min(usage.block_width, max_block_width) : 1;
  return (operations_of(problem.kernel, accuracy) + prices.value) / (float_values ? 2 : 1) / width +
         (mutual ? 2 : 1) * prices.value_use / (float_sums ? 2 : 1);
}

double Request::pair_cost(detail::Accuracy accuracy) const {
  const bool mutual = problem.mirror() != 0 && detail::mutual_sums;
  return value_cost(accuracy, mutual) / (mutual ? 2 : 1);
}

double Request::direct_cost() const {
  return pair_cost(detail::Accuracy::full) * static_cast<double>(problem.targets.total()) *
         static_cast<double>(problem.sources.total());
}

// On a line, too many pairs are closer than floats resolve.
detail::Accuracy Request::linear_accuracy() const {
  if (goal() >= least_goal_for_floats && settings.precision == Precision::automatic &&
      problem.dimension() > 1 && problem.kernel.evaluator->in_single() != nullptr)
    return detail::Accuracy::mixed;
  return goal() >= least_goal_for_short_series ? detail::Accuracy::reduced : detail::Accuracy::full;
}

void Request::refuse(const std::string& reason) const {
  fail(Error::Kind::unsupported, "the method ", method_name(settings.method), " ", reason,
       "; use auto");
}

}  // namespace farfield
