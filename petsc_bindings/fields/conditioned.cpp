// Matheron's rule: a free field at the targets, less what the model would predict from that field's
// own noisy values at the data, has the covariance of the predictions' errors.
#include "fields/conditioned.hpp"

#include <cmath>
#include <numeric>

#include "base/fail.hpp"
#include "base/random.hpp"
#include "base/views.hpp"
#include "mat/context.hpp"
#include "regression/kriging.hpp"
#include "regression/system.hpp"

namespace farfield::fields {
namespace {

using petsc::call;

std::vector<std::int64_t> run_of(std::int64_t first, std::int64_t count) {
  std::vector<std::int64_t> indices(std::max<std::int64_t>(count, 0));
  std::iota(indices.begin(), indices.end(), first);
  return indices;
}

/// All the data's points and then all targets, so that a draw is the same on any number of ranks.
SpreadRows joined(const SpreadRows& data, const SpreadRows& targets) {
  const Communicator& comm = data.comm();
  const Slice own = even_slice(data.total() + targets.total(), comm.rank(), comm.size());
  const std::int64_t middle = std::clamp(data.total(), own.begin, own.end);
  std::vector<double> points = data.fetch(run_of(own.begin, middle - own.begin));
  const std::vector<double> more = targets.fetch(run_of(middle - data.total(), own.end - middle));
  points.insert(points.end(), more.begin(), more.end());
  return {comm, data.width(), std::move(points)};
}

class Conditioned : public Sampler {
 public:
  Conditioned(const Posterior& posterior, const Wanted& wanted)
      : posterior_(posterior),
        model_(posterior.model),
        data_(model_.expansion.points),
        seed_(wanted.seed),
        solver_(posterior.products.comm, wanted.prefix.c_str()) {
    regression::Products products = posterior.products;
    products.settings.precision = Precision::automatic;
    petsc::OwnedMat joint;
    products.create_matrix(joined(data_, posterior.targets), joint);
    petsc::context_of(joint).tolerance_is_given = products.tolerance_is_given;
    // The free field's error stays as it is, while the data take most of the variance away.
    Wanted free = wanted;
    const double share = std::min(1.0, std::max(posterior.least_share, 1e-8 / wanted.accuracy));
    free.accuracy *= share;
    free_ = choose_root(data_.comm(), joint, free);
    summary = free_->summary;
    summary.error /= share;
    if (!posterior.means_are_accurate) summary.failure = "the fields' mean misses its accuracy";
    if (wanted.reads_options) solver_.read_options();
    prepare_prediction(wanted.count);
  }

  void draw(std::int64_t first, DenseView fields) override {
    const SpreadRows& targets = posterior_.targets;
    const int columns = model_.expansion.weights.width();
    const auto widest = static_cast<int>(std::clamp<std::int64_t>(
        8'000'000 / (data_.total() + targets.total()) / 16 * 16, 16, 1024));
    for (int done = 0; done < fields.columns; done += widest) {
      const int width = std::min(widest, fields.columns - done);
      Dense drawn(summary.operand->rows().rows, width);
      free_->draw(first + done, drawn);
      const SpreadRows free(data_.comm(), width, transpose(drawn).values);
      Dense measured(width, data_.count());
      measured.values = free.fetch(run_of(data_.first(), data_.count()));
      add_noise(first + done, measured);
      const Dense predicted = weights_ ? predict_densely(measured) : predict_by_solves(measured);
      const std::vector<double> own =
          free.fetch(run_of(data_.total() + targets.first(), targets.count()));
      for (int j = 0; j < width; ++j) {
        const std::int64_t column = (first + done + j) % columns;
        const double* mean = posterior_.means.data() + column;
        const double deviation = std::sqrt(model_.signal_variances.of_column(column));
        for (std::int64_t i = 0; i < fields.rows; ++i) {
          const double error = own[i * width + j] - predicted.values[i * width + j];
          fields.column(done + j)[i] = mean[i * columns] + deviation * error;
        }
      }
    }
  }

 private:
  /// A small model has each target's weights, where that is cheaper than a solve for each field.
  void prepare_prediction(double count) {
    const SpreadRows& targets = posterior_.targets;
    const int degree = regression::degree_of(model_.trend);
    const auto size = static_cast<double>(data_.total());
    const auto places = static_cast<double>(targets.total());
    if (size > 4096 || size * places > 3e7 ||
        size / 3 + 2 * places > 300 * count + 1e9 / size / size) {
      system_.emplace(solver_, posterior_.products, data_, degree, model_.ridges);
      system_->set_ridges(model_.ridges);
      to_targets_ = posterior_.products.with_tolerance(model_.tolerance)
                        .for_blocks(1, count)
                        .plan(targets.list(), data_.list());
      return;
    }
    const petsc::PolynomialBasis basis(data_, degree);
    const std::vector<double> points =
        data_.comm().all_gather(side_by_side(data_.list(), list_of(model_.ridges, 1)));
    data_.comm().collectively([&] {
      const HostEntries kernel(model_.kernel, data_.width());
      const regression::Kriging kriging(kernel, basis, list_of(points, data_.width() + 1));
      if (kriging.is_singular())
        reject("the model's matrix is singular, so its fields need a ridge above 0");
      kriging.variances(targets.list(), weights_.emplace());
    });
  }

  // Here and below, a column is a point and a row is a field.
  void add_noise(std::int64_t first, Dense& values) const {
    Dense noise(values.columns(), values.rows());
    lowrank::Noise::of(seed_, lowrank::Noise::Use::measurement, first).fill(noise, data_.first());
    for (int i = 0; i < values.columns(); ++i) {
      for (int j = 0; j < values.rows(); ++j)
        values(j, i) += std::sqrt(model_.ridges[i]) * noise(i, j);
    }
  }

  Dense predict_densely(const Dense& values) const {
    Dense all(values.rows(), static_cast<int>(data_.total()));
    all.values = data_.comm().all_gather(values.values);
    all.widen(weights_->rows());  // the rows of the polynomials get zeros
    return product(all, *weights_);
  }

  Dense predict_by_solves(const Dense& values) {
    const int width = values.rows();
    regression::Expansion trend{
        data_, {data_.comm(), width, std::vector<double>()}, model_.expansion.monomials, {}};
    trend.coefficients.resize(std::size_t(trend.monomials.count()) * width);
    Dense weights = values;
    for (int j = 0; j < width; ++j) {
      std::vector<double> column(data_.count());
      std::vector<double> coefficients;
      for (int i = 0; i < data_.count(); ++i) column[i] = values(j, i);
      const regression::Outcome outcome = system_->solve(column, &coefficients);
      if (!outcome.converged && summary.failure.empty()) {
        summary.failure = text("a solve for the fields stopped at a residual of ", outcome.residual,
                               ": ", outcome.reason);
      }
      for (int i = 0; i < data_.count(); ++i) weights(j, i) = column[i];
      for (std::size_t k = 0; k < coefficients.size(); ++k)
        trend.coefficients[k * width + j] = coefficients[k];
    }
    Dense sums(width, posterior_.targets.count());
    sums.values = regression::multiply(*to_targets_, list_of(weights.values, width));
    regression::add_trend(trend, posterior_.targets.list(), sums.values.data());
    return sums;
  }

  const Posterior& posterior_;
  const regression::Model& model_;
  const SpreadRows& data_;
  std::uint64_t seed_;
  regression::Solver solver_;
  std::unique_ptr<Sampler> free_;
  /// Either the first, or the other two.
  std::optional<Dense> weights_;
  std::optional<regression::RidgeSystem> system_;
  std::optional<Operator> to_targets_;
};

const regression::Model& model_with_fields(KRR krr) {
  if (krr == nullptr) reject("the KRR is NULL");
  if (krr->fitted().has_centres)
    fail(Error::Kind::unsupported, "a model that was fitted with centers has no fields");
  return krr->fitted();
}

}  // namespace

Posterior::Posterior(KRR krr, PetscInt count, const double* coordinates)
    : model(model_with_fields(krr)), products(regression::Products::of(krr->matrix)) {
  const Communicator& comm = krr->comm;
  const int dimension = model.expansion.points.width();
  products.kernel = model.kernel;
  means.resize(std::max<std::size_t>(1, std::max<PetscInt>(count, 0)) *
               model.expansion.weights.width());
  call(KRRPredict(krr, count, coordinates, means.data(), nullptr));
  means_are_accurate = krr->prediction.met;
  const PointList given{coordinates, static_cast<int>(count), dimension};
  targets = {comm, dimension, model.inputs.applied_to(given)};
  if (targets.total() == 0) reject("there are no targets");

  const std::vector<int> rows = targets.draw(16, 0);
  std::vector<double> places;
  for (const int row : rows) places.insert(places.end(), given[row], given[row + 1]);
  std::vector<double> variances(rows.size() + 1);
  call(KRRPredict(krr, count_of(rows), places.data(), nullptr, variances.data()));
  const HostEntries kernel(model.kernel, dimension);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const double prior = model.signal_variances.mean() * kernel.diagonal(targets[rows[k]]);
    if (prior > 0) least_share = std::min(least_share, variances[k] / prior);
  }
  // The weights of a prediction magnify white noise by up to the variance over the ridge.
  for (int i = 0; i < model.expansion.points.count(); ++i)
    least_share = std::min(
        least_share, 30 * model.ridges[i] / std::abs(kernel.diagonal(model.expansion.points[i])));
  // A power of two, which any number of ranks arrives at.
  least_share = std::exp2(std::floor(std::log2(comm.reduced(least_share, MPI_MIN))));
}

std::unique_ptr<Sampler> conditioned_sampler(const Posterior& posterior, const Wanted& wanted) {
  return std::make_unique<Conditioned>(posterior, wanted);
}

}  // namespace farfield::fields
