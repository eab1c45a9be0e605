#include "fields/root.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"

namespace farfield::fields {

const std::vector<std::string>& root_names() {
  static const std::vector<std::string> names{"auto", "low_rank", "krylov", "circulant"};
  return names;
}

const std::string& name_of(RootKind kind) { return root_names()[static_cast<int>(kind)]; }

void reject_indefinite() {
  fail(Error::Kind::unsupported,
       "a field needs a positive semi-definite covariance, and this matrix is none, to within the "
       "error of its products");
}

// One point's variance is more sensitive to the product's error than the Frobenius norm is.
Covariance::Covariance(const Communicator& comm, Mat given, double accuracy)
    : matrix(comm, given, lowrank::many_blocks, accuracy / 100) {
  matrix.require_symmetric("a field needs");
  variances = matrix.diagonal();
  for (const double variance : variances) largest = std::max(largest, variance);
  largest = comm.reduced(largest, MPI_MAX);
  const bool possible = std::all_of(variances.begin(), variances.end(),
                                    [&](double variance) { return variance >= -1e-12 * largest; });
  if (comm.any(!possible || largest == 0)) reject_indefinite();
}

std::unique_ptr<Sampler> choose_root(const Communicator& comm, Mat given, const Wanted& wanted) {
  const Covariance covariance(comm, given, wanted.accuracy);
  std::unique_ptr<Sampler> root;
  if (wanted.kind == RootKind::automatic || wanted.kind == RootKind::circulant)
    root = circulant_root(covariance, wanted);
  if (!root && wanted.kind != RootKind::krylov) root = low_rank_root(covariance, wanted);
  if (!root) root = krylov_root(given, covariance, wanted);
  Summary& summary = root->summary;
  const Report& plan = summary.operand->plan();
  summary.error = std::max(summary.error, plan.estimated_error);
  if (summary.error > wanted.accuracy) {
    summary.failure =
        text("the covariance of the fields has an error of ", summary.error, ", and not ",
             wanted.accuracy, ": ",
             plan.estimated_error > wanted.accuracy ? "the product is too coarse for that"
             : summary.kind == RootKind::circulant
                 ? "the kernel is too long or too smooth for its grid; let the solver be auto"
             : summary.kind == RootKind::krylov
                 ? "the Krylov space has reached its limit"
                 : "no low rank is enough; let the solver be auto or krylov");
  }
  return root;
}

}  // namespace farfield::fields
