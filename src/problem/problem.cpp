#include "problem/problem.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "base/staging.hpp"
#include "kernels/binding.hpp"
#include "kernels/tensor_evaluator.hpp"
#include "near/gram.hpp"
#include "problem/declarations.hpp"

namespace farfield {
namespace {

/// Beyond this, a squared distance overflows.
constexpr double largest_coordinate = 1e150;

/// Also widens the bounds to hold them.
HostCoordinates read_points(const detail::Input& input, const char* role, std::int64_t first,
                            Problem& problem) {
  const int count = static_cast<int>(input.rows);
  auto result = allocate<HostCoordinates>("farfield::points", input.columns, padded(count));
  for (int d = 0; d < input.columns && count > 0; ++d) {
    double* row = &result(d, 0);
    read_column(input.column(d), row);
    const double limit = largest_coordinate * std::min(1.0, problem.aspect[d]);
    double low = problem.low[d];
    double high = problem.high[d];
    for (int i = 0; i < count; ++i) {
      low = std::min(low, row[i]);
      high = std::max(high, row[i]);
      if (std::abs(row[i]) <= limit) continue;
      const std::string what = text("coordinate ", d, " of ", role, " ", first + i, " is ", row[i]);
      if (!std::isfinite(row[i])) fail(Error::Kind::not_finite, what);
      reject(what, ", past the limit of ", limit);
    }
    problem.low[d] = low;
    problem.high[d] = high;
    std::fill(row + count, row + padded(count), row[count - 1]);
  }
  return result;
}

/// An offset whose subtraction is exact and brings the points to the origin. By Sterbenz's lemma
/// there is one if they all lie within a factor of two, and otherwise they are close enough.
double exact_offset(double low, double high) {
  if (low > 0 && low <= high && high <= 2 * low) return low;
  if (high < 0 && low <= high && low >= 2 * high) return high;
  return 0;
}

void transform(const HostCoordinates& set, int d, double offset, double scale) {
  if (offset == 0 && scale == 1) return;
  for (std::size_t i = 0; i < set.extent(1); ++i) set(d, i) = (set(d, i) - offset) / scale;
}

bool same_array(const detail::Input& a, const detail::Input& b) {
  return a.rows == b.rows && (a.rows == 0 || (a.data == b.data && a.row_stride == b.row_stride &&
                                              a.column_stride == b.column_stride));
}

}  // namespace

Problem::Problem(Communicator communicator, const detail::Input& target_points,
                 const detail::Input& source_points, const Kernel& user_kernel, double tolerance)
    : comm(std::move(communicator)), one_set(!comm.any(!same_array(target_points, source_points))) {
  const std::int64_t dimension = source_points.columns;
  if (dimension < 1) reject("the points have no coordinates");
  if (target_points.columns != dimension) {
    reject("the targets have ", target_points.columns, " coordinates and the sources ", dimension);
  }
  if (const auto most = comm.reduced(dimension, MPI_MAX); most != dimension) {
    reject("the points have ", dimension, " coordinates on one rank and ", most, " on another");
  }
  check_point_count(source_points.rows + (one_set ? 0 : target_points.rows), dimension);
  aspect = scales_by_dimension(user_kernel, dimension);
  kernel = with_profile(bind_kernel(user_kernel, aspect));
  check_point_count(
      std::max(source_points.rows * shape().columns, target_points.rows * shape().rows), 1);

  const auto source_offsets = comm.offsets(source_points.rows);
  const auto target_offsets = comm.offsets(target_points.rows);
  low.assign(dimension, HUGE_VAL);
  high.assign(dimension, -HUGE_VAL);
  std::vector<HostCoordinates> sets{
      read_points(source_points, one_set ? "point" : "source", source_offsets[comm.rank()], *this)};
  if (!one_set)
    sets.push_back(read_points(target_points, "target", target_offsets[comm.rank()], *this));
  comm.reduce(low, MPI_MIN);
  comm.reduce(high, MPI_MAX);
  check_declarations(kernel, sets.back(), sets.front(), aspect, tolerance);
  for (int d = 0; d < dimension; ++d) {
    const double offset = kernel.traits.translation_invariant ? exact_offset(low[d], high[d]) : 0;
    const double scale = kernel.scales_itself ? 1 : std::exchange(aspect[d], 1.0);
    for (const auto& set : sets) transform(set, d, offset, scale);
    for (double* end : {&low[d], &high[d]}) *end = (*end - offset) / scale;
  }
  sources = {{sets.front(), static_cast<int>(source_points.rows)}, source_offsets};
  targets = one_set
                ? sources
                : SpreadPoints{{sets.back(), static_cast<int>(target_points.rows)}, target_offsets};
}

Problem Problem::transposed() const {
  Problem result = *this;
  std::swap(result.targets, result.sources);
  result.kernel = transposed_kernel(kernel);
  result.exchanged = !exchanged;
  return result;
}

Problem Problem::on_targets(const std::vector<int>& own) const {
  Problem result = *this;
  const auto coordinate = [&](int d, int k) { return targets.host(d, own[k]); };
  result.targets = {make_point_set(dimension(), count_of(own), coordinate),
                    comm.offsets(count_of(own))};
  result.one_set = false;
  return result;
}

Bounds Problem::bounds() const {
  Bounds result;
  std::copy(low.begin(), low.end(), result.low.begin());
  std::copy(high.begin(), high.end(), result.high.begin());
  return result;
}

std::optional<double> Problem::stretch_from(const std::vector<double>& earlier) const {
  const double stretch = aspect[0] / earlier[0];
  for (int d = 0; d < dimension(); ++d) {
    if (std::abs(aspect[d] / earlier[d] / stretch - 1) > 1e-12) return std::nullopt;
  }
  return stretch;
}

BlockShape Problem::shape() const { return shape_of(*kernel.evaluator); }

double Problem::mirror() const {
  if (!one_set) return 0;
  if (kernel.traits.symmetric) return 1;
  return kernel.traits.antisymmetric ? -1 : 0;
}

}  // namespace farfield
