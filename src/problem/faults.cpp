#include "problem/faults.hpp"

#include <cfloat>
#include <climits>

#include "base/fail.hpp"
#include "near/entries.hpp"

namespace farfield {
namespace {

constexpr std::int64_t none = INT64_MAX;

bool coincide(const PointSet& point, const PointSet& set, int index) {
  for (int d = 0; d < set.dimension(); ++d) {
    if (point.host(d, 0) != set.host(d, index)) return false;
  }
  return true;
}

}  // namespace

int first_non_finite(const double* values, std::int64_t count, std::int64_t stride) {
  int first = INT_MAX;
  Kokkos::parallel_reduce(
      "farfield::check_finite", Kokkos::RangePolicy<Space>(0, count),
      KOKKOS_LAMBDA(int i, int& least) {
        if (!(std::abs(values[i * stride]) <= DBL_MAX) && i < least) least = i;
      },
      Kokkos::Min<int>(first));
  return first == INT_MAX ? -1 : first;
}

void explain_non_finite_row(const Problem& problem, int target) {
  const Communicator& comm = problem.comm;
  const std::int64_t first =
      comm.checkpoint(target < 0 ? none : problem.targets.offsets[comm.rank()] + target).least;
  if (first == none) return;
  explain_non_finite_row(problem, fetch_points(comm, problem.targets, {first, first + 1}), first);
}

void explain_non_finite_row(const Problem& problem, const PointSet& point, std::int64_t target) {
  const Communicator& comm = problem.comm;
  if (target < 0) {
    int own = 0;
    while (own < problem.targets.count && !coincide(point, problem.targets, own)) ++own;
    target = comm.reduced(
        own < problem.targets.count ? problem.targets.offsets[comm.rank()] + own : none, MPI_MIN);
  }
  const HostBlock row = exact_block(*problem.kernel.evaluator, point, problem.sources);
  for (int j = 0; j < problem.sources.count; ++j) {
    if (std::isfinite(row(0, j))) continue;
    const std::int64_t source = problem.sources.offsets[comm.rank()] + j;
    fail(Error::Kind::not_finite, "the kernel is ", std::isnan(row(0, j)) ? "NaN" : "infinite",
         " for target ", problem.exchanged ? source : target, " and source ",
         problem.exchanged ? target : source,
         coincide(point, problem.sources, j)
             ? ", which coincide; declare it singular if that entry should be 0"
             : "");
  }
  comm.checkpoint();  // another rank may have found the entry
  fail(Error::Kind::not_finite, "entry ", target,
       " of the product is not finite: the sum overflows, or the kernel fails between its points");
}

}  // namespace farfield
