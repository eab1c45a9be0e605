// The signal variance that is best for given length scales and ridge has a closed form. Tao
// searches the logarithms of the others. While the preconditioner is frozen and the probes are the
// same, the estimated likelihood is a smooth function of them, and differences give its gradient
// for any kernel.
#include <petsctao.h>

#include <cmath>
#include <numeric>

#include "host_vector.hpp"
#include "pc/vecchia.hpp"
#include "regression/fitter.hpp"
#include "regression/log_determinant.hpp"
#include "regression/selection.hpp"
#include "support/fail.hpp"

namespace farfield::regression {
namespace {

using petsc::call;

constexpr double difference_step = 2e-4;
/// How far one search may take a length scale and the ridge, as factors.
constexpr double scale_range = 8;
constexpr double ridge_range = 100;
/// The range and the usual start of the points' mean ridge.
constexpr double lowest_ridge = 1e-6;
constexpr double highest_ridge = 1e4;
constexpr double first_ridge = 0.1;

/// The logarithms of the length scales, and then that of the ridge.
using Place = std::vector<double>;

class Climb {
 public:
  Climb(const Solver& solver, const Products& products, const Training& data, double mean_factor)
      : solver_(solver),
        products_(products),
        data_(data),
        mean_factor_(mean_factor),
        count_(static_cast<double>(data.values.total() * data.values.width())) {}

  /// One search around `start`, with the preconditioner as it is there. Returns the best place.
  Place search(const Place& start, const char* prefix) {
    solver_.reset();
    best_ = {{}, 0, 1, -HUGE_VAL};
    best_place_ = start;
    Place low = start;
    Place high = start;
    for (std::size_t k = 0; k < start.size(); ++k) {
      const double range = std::log(k + 1 < start.size() ? scale_range : ridge_range);
      low[k] -= range;
      high[k] += range;
    }
    low.back() = std::max(low.back(), std::log(lowest_ridge / mean_factor_));
    high.back() = std::min(high.back(), std::log(highest_ridge / mean_factor_));
    petsc::OwnedVec vectors[3];
    const Place* places[] = {&start, &low, &high};
    for (int k = 0; k < 3; ++k)
      petsc::create_vector(products_.comm, on_first(*places[k]), vectors[k]);
    petsc::Owned<Tao, TaoDestroy> tao;
    call(TaoCreate(products_.comm, tao.out()));
    call(TaoSetOptionsPrefix(tao, prefix));
    call(TaoSetType(tao, TAOBLMVM));
    call(TaoSetSolution(tao, vectors[0]));
    call(TaoSetVariableBounds(tao, vectors[1], vectors[2]));
    call(TaoSetObjectiveAndGradient(tao, nullptr, objective, this));
    // Well within the parameters' statistical error.
    call(TaoSetTolerances(tao, 0.02 / std::sqrt(count_), 0, 0));
    call(TaoSetMaximumIterations(tao, 50));
    call(TaoSetFromOptions(tao));
    call(TaoSolve(tao));
    TaoConvergedReason reason = TAO_CONTINUE_ITERATING;
    call(TaoGetConvergedReason(tao, &reason));
    // A line search fails where the gradient is down to its own error.
    best_.converged =
        reason > 0 ? best_slope_ < HUGE_VAL
                   : reason == TAO_DIVERGED_LS_FAILURE && best_slope_ < 1 / std::sqrt(count_);
    return best_place_;
  }

  const Likelihood& best() const { return best_; }

 private:
  Place on_first(const Place& place) const {
    return data_.points.comm().rank() == 0 ? place : Place();
  }

  /// The logarithm is minus infinity where the matrix cannot be solved.
  Likelihood evaluate(const Place& place) const {
    Likelihood result{{}, std::exp(place.back()), 1, -HUGE_VAL};
    for (std::size_t k = 0; k + 1 < place.size(); ++k)
      result.length_scales.push_back(std::exp(place[k]));
    Products products = products_;
    products.kernel = products.kernel.with_length_scales(result.length_scales);
    Fitter fitter(solver_, products, data_, result.ridge / 10);
    Outcome outcome;
    const Expansion fit = fitter.fit(result.ridge, outcome);
    if (!outcome.converged) return result;
    RidgeSystem& system = *fitter.system();
    // yᵀ A⁻¹ y, in the form whose error is the square of the residual's.
    double squares = 0;
    const int columns = data_.values.width();
    for (int c = 0; c < columns; ++c) {
      const std::vector<double> values = data_.column(c);
      std::vector<double> weights(values.size());
      for (std::size_t i = 0; i < values.size(); ++i) weights[i] = fit.weights[i][c];
      const std::vector<double> sums = system.multiply(weights);
      for (std::size_t i = 0; i < values.size(); ++i)
        squares += weights[i] * (2 * values[i] - sums[i]);
    }
    const double determinant = log_determinant(system, 1e-9);
    result.signal_variance = data_.points.comm().reduced(squares, MPI_SUM) / count_;
    if (result.signal_variance == 0)
      reject("the values do not vary, so no parameters are the most likely");
    const double value =
        -(count_ * (1 + std::log(2 * M_PI * result.signal_variance)) + columns * determinant) / 2;
    result.logarithm = data_.points.comm().reduced(std::isnan(value) ? -HUGE_VAL : value, MPI_MIN);
    return result;
  }

  /// For each value, so that it has the same scale for any number of them.
  double descend(const Place& place, Place& gradient) {
    const Likelihood here = evaluate(place);
    if (here.logarithm == -HUGE_VAL) {
      if (best_.logarithm > -HUGE_VAL) return 10 - best_.logarithm / count_;
      fail(Error::Kind::tolerance_missed,
           "there is no likelihood at the start of its search, where "
           "the solve fails; start from a larger ridge or a shorter length scale");
    }
    bool has_gradient = true;
    for (std::size_t k = 0; k < place.size(); ++k) {
      Place beside = place;
      beside[k] += difference_step;
      const double rise = evaluate(beside).logarithm - here.logarithm;
      has_gradient = has_gradient && std::isfinite(rise);
      gradient[k] = std::isfinite(rise) ? -rise / difference_step / count_ : 0;
    }
    if (here.logarithm > best_.logarithm) {
      best_ = here;
      best_place_ = place;
      best_slope_ =
          std::sqrt(std::inner_product(gradient.begin(), gradient.end(), gradient.begin(), 0.0));
      if (!has_gradient) best_slope_ = HUGE_VAL;
    }
    return -here.logarithm / count_;
  }

  static PetscErrorCode objective(Tao /*tao*/, Vec x, PetscReal* value, Vec slope, void* context) {
    return petsc::guard([&] {
      Climb& climb = *static_cast<Climb*>(context);
      const Place place = climb.data_.points.comm().all_gather(petsc::local_values(x));
      Place gradient(place.size());
      *value = climb.descend(place, gradient);
      petsc::set_local_values(slope, climb.on_first(gradient));
    });
  }

  const Solver& solver_;
  const Products& products_;
  const Training& data_;
  double mean_factor_;
  double count_;
  Likelihood best_{{}, 0};
  Place best_place_;
  double best_slope_ = 0;
};

class Frozen {
 public:
  explicit Frozen(PC pc) : pc_(pc) { petsc::freeze_vecchia(pc, true); }
  Frozen(const Frozen&) = delete;
  Frozen& operator=(const Frozen&) = delete;
  ~Frozen() {
    (void)petsc::guard([&] { petsc::freeze_vecchia(pc_, false); });
  }

 private:
  PC pc_;
};

}  // namespace

// A search that goes far leaves its preconditioner behind, so another starts where it ends.
Likelihood maximize_likelihood(const Solver& solver, const Products& products, const Training& data,
                               std::optional<double> ridge, const char* prefix) {
  if (data.centres > 0)
    fail(Error::Kind::unsupported, "a fit with centers has no likelihood; use cross-validation");
  Place place = products.kernel.length_scales();
  const double factor = std::abs(column_means({data.points.comm(), 1, data.ridge_factors})[0]);
  if (factor == 0) reject("all the points' ridges are 0, so there is no ridge to choose");
  place.push_back(std::clamp(ridge ? *ridge * factor : first_ridge, lowest_ridge, highest_ridge) /
                  factor);
  for (double& value : place) value = std::log(value);
  const Frozen frozen(solver.vecchia());
  Climb climb(solver, products, data, factor);
  for (int round = 0; round < 6; ++round) {
    const Place start = std::exchange(place, climb.search(place, prefix));
    bool near = true;
    for (std::size_t k = 0; k < place.size(); ++k) {
      const double range = k + 1 < place.size() ? scale_range : ridge_range;
      near = near && std::abs(place[k] - start[k]) < 0.8 * std::log(range);
    }
    if (near) return climb.best();
  }
  Likelihood unfinished = climb.best();
  unfinished.converged = false;
  return unfinished;
}

}  // namespace farfield::regression
