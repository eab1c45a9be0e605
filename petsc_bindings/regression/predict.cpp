#include "regression/predict.hpp"

#include <cmath>

#include "base/fail.hpp"
#include "operator_access.hpp"
#include "regression/variances.hpp"

namespace farfield::regression {
namespace {

constexpr int checked_targets = 128;

/// For the worst column, the root mean square of the sums' errors on some rows, over that of the
/// sums or over the column's least scale.
double sampled_error(const Products& products, const Expansion& expansion,
                     const SpreadRows& targets, const std::vector<double>& sums,
                     const std::vector<double>& least_scales) {
  const ExactRows rows(products, targets, expansion.points, checked_targets);
  const std::vector<double> exact = rows.sums(expansion.weights.list());
  const std::size_t columns = expansion.weights.width();
  std::vector<double> errors(columns);
  std::vector<double> sizes(columns);
  for (std::size_t k = 0; k < exact.size(); ++k) {
    const std::size_t c = k % columns;
    errors[c] += std::pow(sums[rows.rows()[k / columns] * columns + c] - exact[k], 2);
    sizes[c] += std::pow(std::max(std::abs(exact[k]), least_scales[c]), 2);
  }
  targets.comm().reduce(errors, MPI_SUM);
  targets.comm().reduce(sizes, MPI_SUM);
  double worst = 0;
  for (std::size_t c = 0; c < columns; ++c) {
    if (errors[c] > 0) worst = std::max(worst, std::sqrt(errors[c] / sizes[c]));
  }
  return worst;
}

}  // namespace

void add_trend(const Expansion& expansion, PointList targets, double* sums) {
  const int columns = expansion.weights.width();
  const int terms = expansion.monomials.count();
  const petsc::DenseView coefficients{const_cast<double*>(expansion.coefficients.data()), columns,
                                      terms, columns};
  constexpr int run = 4096;
  for (int first = 0; first < targets.count; first += run) {
    const int count = std::min(run, targets.count - first);
    add_product(1, coefficients, expansion.monomials.at(targets.part(first, count)),
                {sums + std::int64_t{first} * columns, columns, count, columns});
  }
}

PredictionReport predict(const Solver& solver, Products products, const Model& model,
                         PointList targets, const ValueSink& values, double* variances) {
  const Expansion& expansion = model.expansion;
  const Communicator& comm = expansion.points.comm();
  const int columns = expansion.weights.width();
  products.kernel = model.kernel;
  std::optional<Variances> spread;
  if (comm.any(variances != nullptr)) spread.emplace(solver, products, model);
  const bool wants_values = comm.any(values != nullptr);
  products = products.with_tolerance(model.tolerance).for_blocks(1, columns);
  // Each batch pays for a tree on the model's points, so it is no smaller than they are.
  const auto batch = static_cast<int>(
      std::max<std::int64_t>(std::min(1'000'000, 8'000'000 / (columns + targets.step)),
                             expansion.points.total() / comm.size()));
  PredictionReport report;
  double seconds = 0;
  Earlier earlier;
  const std::int64_t most = comm.reduced(targets.count, MPI_MAX);
  for (std::int64_t done = 0; done < most; done += batch) {
    const auto first = static_cast<int>(std::min<std::int64_t>(done, targets.count));
    const SpreadRows some(
        comm, targets.step,
        model.inputs.applied_to(targets.part(first, std::min(batch, targets.count - first))));
    if (spread) {
      const std::vector<double> own = spread->at(some.list());
      if (variances != nullptr) std::copy(own.begin(), own.end(), variances + first);
    }
    if (!wants_values) continue;
    const Operator matrix = products.plan(some.list(), expansion.points.list(), std::move(earlier));
    earlier = detail::OperatorAccess::reusable_parts(matrix);
    std::vector<double> sums = multiply(matrix, expansion.weights.list());
    report.plan = matrix.report();
    report.plan.setup_seconds = seconds += report.plan.setup_seconds;
    if (report.plan.method != Method::direct)
      report.error = std::max(report.error,
                              sampled_error(products, expansion, some, sums, model.value_scales));
    add_trend(expansion, some.list(), sums.data());
    if (values != nullptr) values(first, sums);
  }
  // Large weights of both signs magnify the product's error, as they did in the fit.
  const double allowed = std::max({1e-5, 10 * model.outcome.residual,
                                   products.tolerance_is_given ? products.settings.tolerance : 0});
  if (!(report.error <= allowed)) {
    report.reason = text("the predictions have a relative error of ", report.error,
                         "; lower the product's tolerance, or use the method direct");
  } else if (spread && !spread->outcome().converged) {
    report.reason = text("a solve for the variances stopped at a residual of ",
                         spread->outcome().residual, ": ", spread->outcome().reason);
  }
  report.met = report.reason.empty();
  return report;
}

}  // namespace farfield::regression
