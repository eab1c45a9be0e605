#include "regression/variances.hpp"

#include <cmath>

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "base/supervisor.hpp"
#include "base/views.hpp"
#include "pc/covariance.hpp"

namespace farfield::regression {
namespace {

/// Dense work up to this is done without a thought of the other ways.
constexpr double little_work = 2e10;
/// Some minutes on a few cores.
constexpr double long_work = 2e13;
/// A kernel's value and its copies, in the flops of a matrix product.
constexpr double entry_cost = 100;

double factor_cost(double size) { return size * size * (size / 3 + entry_cost); }

const Model& with_variances(const Model& model) {
  if (model.has_centres)
    fail(Error::Kind::unsupported, "a model that was fitted with centers has no variances");
  return model;
}

}  // namespace

Variances::Variances(const Solver& solver, const Products& products, const Model& model)
    : model_(with_variances(model)),
      points_(model.expansion.points),
      kernel_(model.kernel, points_.width()),
      system_(solver, products, points_, degree_of(model.trend), model.ridges) {
  const petsc::Covariance covariance(model.kernel, points_, products.settings.seed);
  if (!covariance.is_definite_beyond(degree_of(model.trend))) {
    fail(Error::Kind::unsupported, "variances need a positive definite kernel, and ",
         model.kernel.name(), " with this trend is none");
  }
}

double Variances::dense_cost(double count) const {
  const auto size = static_cast<double>(points_.total());
  const int copies = system_.basis().size() > 0 ? 2 : 1;
  if (points_.comm().any(8 * copies * size * size > memory_for_each_rank() / 3)) return HUGE_VAL;
  return (dense_ ? 0 : copies * points_.comm().size() * factor_cost(size)) +
         2 * size * size * count;
}

// Some 25 iterations and a check.
double Variances::iterative_cost(double count) const {
  const auto size = static_cast<double>(points_.total());
  const double direct = size * entry_cost / 2;
  const double product =
      points_.width() > 3 ? direct : std::min(direct, points_.width() == 3 ? 3e5 : 6e4);
  return 30 * size * product * count;
}

void Variances::prepare_system() {
  if (system_.matrix() == nullptr) system_.set_ridges(model_.ridges);
}

// The neighbourhoods double for as long as a round costs well below what the other ways would.
void Variances::settle_locally(PointList targets, std::vector<int>& pending,
                               std::vector<double>& result) {
  const Communicator& comm = points_.comm();
  std::optional<std::vector<double>> probed;
  double systems_per_target = 1;
  for (int count = 64; count <= 4096 && count <= points_.total() / 3; count *= 2) {
    const auto left = static_cast<double>(comm.reduced(std::int64_t{count_of(pending)}, MPI_SUM));
    const double otherwise = std::min(dense_cost(left), iterative_cost(left));
    const double size = LocalVariances::system_size(count);
    const double cost = left * (systems_per_target * factor_cost(size) + 2 * size * size);
    if (left == 0 || otherwise < little_work || cost > otherwise / 3) return;
    prepare_system();
    if (!local_) local_.emplace(system_, kernel_, points_, model_.ridges);
    if (!probed) probed = local_->probe(targets);
    comm.collectively([&] {
      systems_per_target =
          static_cast<double>(local_->settle(targets, *probed, count, pending, result)) / left;
    });
  }
}

void Variances::settle_densely(PointList targets, const std::vector<int>& pending,
                               std::vector<double>& result) {
  if (!dense_) {
    all_points_ =
        points_.comm().all_gather(side_by_side(points_.list(), list_of(model_.ridges, 1)));
    dense_.emplace(kernel_, system_.basis(), list_of(all_points_, points_.width() + 1));
  }
  if (dense_->is_singular())
    reject("the model's matrix is singular, so variances need a ridge above 0");
  constexpr int run = 512;
  petsc::Dense weights;
  for (int first = 0; first < count_of(pending); first += run) {
    std::vector<double> places;
    for (int k = first; k < std::min(first + run, count_of(pending)); ++k)
      places.insert(places.end(), targets[pending[k]], targets[pending[k] + 1]);
    const std::vector<double> found = dense_->variances(list_of(places, targets.step), weights);
    for (int k = 0; k < count_of(found); ++k) result[pending[first + k]] = found[k];
  }
}

// The variance of any weights x that reproduce the trend is k(t, t) - 2 xᵀ k + xᵀ A x. The best x
// makes that least, so an error in it counts only squared.
double Variances::by_iteration(const double* target) {
  const PointList one{target, 1, points_.width()};
  std::vector<double> values;
  points_.comm().collectively(
      [&] { values = petsc::kernel_block(kernel_, points_.list(), one).values; });
  std::vector<double> weights =
      product(system_.basis().at_points(), system_.basis().at(one)).values;
  std::vector<double> step = values;
  if (system_.basis().size() > 0) {
    const std::vector<double> sums = system_.multiply(weights);
    for (std::size_t i = 0; i < step.size(); ++i) step[i] -= sums[i];
  }
  outcome_.include(system_.solve(step));
  for (std::size_t i = 0; i < step.size(); ++i) weights[i] += step[i];
  const std::vector<double> sums = system_.multiply(weights);
  double change = 0;
  for (std::size_t i = 0; i < step.size(); ++i) change += weights[i] * (sums[i] - 2 * values[i]);
  return kernel_.diagonal(target) + points_.comm().reduced(change, MPI_SUM);
}

std::vector<double> Variances::at(PointList targets) {
  const Communicator& comm = points_.comm();
  std::vector<double> result(targets.count, NAN);
  std::vector<int> pending = order_by_place(targets, targets.step);
  settle_locally(targets, pending, result);
  const std::vector<std::int64_t> offsets = comm.offsets(count_of(pending));
  const auto left = static_cast<double>(offsets.back());
  if (left > 0 && dense_cost(left) < std::max(little_work, iterative_cost(left))) {
    comm.collectively([&] { settle_densely(targets, pending, result); });
  } else {
    if (iterative_cost(left) > long_work && comm.rank() == 0) {
      warn(text("the variances at ", offsets.back(),
                " targets depend on distant points, and each takes a solve like the fit's"));
    }
    for (std::int64_t index = 0; index < offsets.back(); ++index) {
      const std::int64_t k = index - offsets[comm.rank()];
      const bool own = k >= 0 && k < count_of(pending);
      const double* place = own ? targets[pending[k]] : nullptr;
      prepare_system();
      const double variance = by_iteration(
          comm.all_gather(std::vector(place, own ? place + targets.step : place)).data());
      if (own) result[pending[k]] = variance;
    }
  }
  for (double& variance : result) variance = std::max(variance, 0.0);
  return result;
}

}  // namespace farfield::regression
