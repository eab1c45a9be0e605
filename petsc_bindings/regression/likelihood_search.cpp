// The search for the greatest likelihood. It scans a wide range of length scales, and climbs from
// the best of them with Tao, in the logarithms of the length scales and the ridge. While the
// preconditioner is frozen and the probes are the same, the estimated likelihood is a smooth
// function of those, and differences give its gradient for any kernel.
#include <petsctao.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "base/fail.hpp"
#include "host_vector.hpp"
#include "kernels/binding.hpp"
#include "pc/vecchia.hpp"
#include "regression/selection.hpp"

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
/// The scan also tries this ridge, with which a weak signal shows in strong noise.
constexpr double noisy_ridge = 10;
/// The ratio of one length scale of the scan to the next.
constexpr double scan_ratio = 2;
constexpr std::size_t most_climbs = 2;
/// Of the log-determinant, for each point. Differences need far more digits than the scan does.
constexpr double scan_accuracy = 1e-4;
constexpr double climb_accuracy = 1e-9;
/// Two more parameters raise the logarithm by about this much in one of twenty sets of pure noise.
constexpr double gain_by_chance = 3;

/// The logarithms of the length scales, and then that of the ridge.
using Place = std::vector<double>;

[[noreturn]] void reject_start() {
  fail(Error::Kind::tolerance_missed,
       "there is no likelihood at the start of its search, where "
       "the solve fails; start from a larger ridge or a shorter length scale");
}

Place place_of(const Likelihood& found) {
  Place place = found.length_scales;
  place.push_back(found.ridge);
  for (double& value : place) value = std::log(value);
  return place;
}

/// Tao's search for the maximum that is nearest to a start.
class LocalSearch {
 public:
  LocalSearch(const Solver& solver, const LikelihoodProfile& profile, const Communicator& comm,
              double mean_factor, const char* prefix)
      : solver_(solver),
        profile_(profile),
        comm_(comm),
        mean_factor_(mean_factor),
        prefix_(prefix),
        count_(profile.count()) {}

  // A search that goes far leaves its preconditioner behind, so another starts where it ends.
  Maximum climb_from(const Likelihood& first) {
    constexpr int most_rounds = 6;
    best_ = first;
    for (int round = 0; round < most_rounds; ++round) {
      const Place start = place_of(best_);
      const bool converged = search_around(start);
      const Place end = place_of(best_);
      bool near = true;
      for (std::size_t k = 0; k < end.size(); ++k)
        near = near && std::abs(end[k] - start[k]) < 0.8 * range_of(k, start);
      if (near) return {best_, converged};
    }
    return {best_, false};
  }

 private:
  static double range_of(std::size_t k, const Place& place) {
    return std::log(k + 1 < place.size() ? scale_range : ridge_range);
  }

  /// With the preconditioner as it is at the start. Returns whether it converged.
  bool search_around(const Place& start) {
    solver_.reset();
    best_.logarithm = -HUGE_VAL;
    best_slope_ = HUGE_VAL;
    MPI_Comm ranks = PetscObjectComm(petsc::object(solver_.ksp()));
    Place low = start;
    Place high = start;
    for (std::size_t k = 0; k < start.size(); ++k) {
      const double range = range_of(k, start);
      low[k] -= range;
      high[k] += range;
    }
    low.back() = std::max(low.back(), std::log(lowest_ridge / mean_factor_));
    high.back() = std::min(high.back(), std::log(highest_ridge / mean_factor_));
    petsc::OwnedVec vectors[3];
    const Place* places[] = {&start, &low, &high};
    for (int k = 0; k < 3; ++k) petsc::create_vector(ranks, on_first(*places[k]), vectors[k]);
    petsc::Owned<Tao, TaoDestroy> tao;
    call(TaoCreate(ranks, tao.out()));
    call(TaoSetOptionsPrefix(tao, prefix_));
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
    return reason > 0 ? best_slope_ < HUGE_VAL
                      : reason == TAO_DIVERGED_LS_FAILURE && best_slope_ < 1 / std::sqrt(count_);
  }

  Place on_first(const Place& place) const { return comm_.rank() == 0 ? place : Place(); }

  Likelihood evaluate(Place place) const {
    for (double& value : place) value = std::exp(value);
    const double ridge = place.back();
    place.pop_back();
    return profile_.at(place, {ridge}, climb_accuracy)[0];
  }

  /// For each value, so that it has the same scale for any number of them.
  double descend(const Place& place, Place& gradient) {
    const Likelihood here = evaluate(place);
    if (here.logarithm == -HUGE_VAL) {
      if (best_.logarithm > -HUGE_VAL) return 10 - best_.logarithm / count_;
      reject_start();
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
      best_slope_ =
          std::sqrt(std::inner_product(gradient.begin(), gradient.end(), gradient.begin(), 0.0));
      if (!has_gradient) best_slope_ = HUGE_VAL;
    }
    return -here.logarithm / count_;
  }

  static PetscErrorCode objective(Tao /*tao*/, Vec x, PetscReal* value, Vec slope, void* context) {
    return petsc::guard([&] {
      LocalSearch& climb = *static_cast<LocalSearch*>(context);
      const Place place = climb.comm_.all_gather(petsc::local_values(x));
      Place gradient(place.size());
      *value = climb.descend(place, gradient);
      petsc::set_local_values(slope, climb.on_first(gradient));
    });
  }

  const Solver& solver_;
  const LikelihoodProfile& profile_;
  Communicator comm_;
  double mean_factor_;
  const char* prefix_;
  double count_;
  Likelihood best_;
  double best_slope_ = HUGE_VAL;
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

/// The factors on the given length scales that the scan tries, in rising order: 1, and those that
/// reach from the spacing of evenly spread points to the median distance.
std::vector<double> factors_to_scan(const SpreadRows& points, const Products& products) {
  const InputScaling scaling{std::vector<double>(points.width()),
                             scales_by_dimension(products.kernel, points.width())};
  const double median = median_distance(
      {points.comm(), points.width(), scaling.applied_to(points.list())}, products.settings.seed);
  const double spacing =
      median / std::pow(static_cast<double>(points.total()), 1.0 / points.width());
  const auto power_near = [](double factor) {
    return static_cast<int>(
        std::lround(std::clamp(std::log(factor) / std::log(scan_ratio), -400.0, 400.0)));
  };
  std::set<int> powers{0};
  for (int power = power_near(spacing); power <= power_near(median); ++power) powers.insert(power);
  std::vector<double> factors;
  factors.reserve(powers.size());
  for (const int power : powers) factors.push_back(std::pow(scan_ratio, power));
  return factors;
}

bool is_less_likely(const Likelihood& a, const Likelihood& b) { return a.logarithm < b.logarithm; }

/// The best ridge at each length scale of the scan.
std::vector<Likelihood> scan(const Solver& solver, const LikelihoodProfile& profile,
                             const std::vector<double>& given_scales,
                             const std::vector<double>& factors, const std::set<double>& ridges) {
  std::vector<Likelihood> row;
  for (const double factor : factors) {
    std::vector<double> scales = given_scales;
    for (double& scale : scales) scale *= factor;
    solver.reset();
    const std::vector<Likelihood> tried =
        profile.at(scales, {ridges.rbegin(), ridges.rend()}, scan_accuracy);
    row.push_back(*std::max_element(tried.begin(), tried.end(), is_less_likely));
  }
  return row;
}

/// The scan's highest peaks, the best first. Only the best may be no more likely than noise.
std::vector<Likelihood> starts_among(const std::vector<Likelihood>& row, double of_noise) {
  std::vector<Likelihood> peaks;
  for (std::size_t k = 0; k < row.size(); ++k) {
    if ((k == 0 || is_less_likely(row[k - 1], row[k])) &&
        (k + 1 == row.size() || !is_less_likely(row[k], row[k + 1])))
      peaks.push_back(row[k]);
  }
  std::sort(peaks.rbegin(), peaks.rend(), is_less_likely);
  if (peaks[0].logarithm == -HUGE_VAL) reject_start();
  while (peaks.size() > most_climbs ||
         (peaks.size() > 1 && peaks.back().logarithm <= of_noise + gain_by_chance))
    peaks.pop_back();
  return peaks;
}

std::string doubt_about(const Likelihood& best, double mean_factor, double of_noise) {
  constexpr double margin = 1.05;
  const double ridge = best.ridge * mean_factor;
  if (ridge * margin > highest_ridge) {
    return text("the likelihood is greatest at the upper bound of the ridge, ", best.ridge,
                ", so the model takes the values for noise; try another kernel or other points");
  }
  if (best.logarithm < of_noise + gain_by_chance) {
    return "the most likely model explains the values no better than independent noise does, so "
           "its length scale and ridge mean little; try another kernel or other points";
  }
  if (ridge < lowest_ridge * margin) {
    return text(
        "the likelihood is greatest at the lower bound of the ridge, ", best.ridge,
        ", so the values seem free of noise, and the noise variance is only an upper bound");
  }
  return "";
}

}  // namespace

Maximum maximize_likelihood(const Solver& solver, const Products& products, const Training& data,
                            const LikelihoodSearch& wanted) {
  if (data.centres > 0)
    fail(Error::Kind::unsupported, "a fit with centers has no likelihood; use cross-validation");
  const double factor = std::abs(column_means({data.points.comm(), 1, data.ridge_factors})[0]);
  if (factor == 0) reject("all the points' ridges are 0, so there is no ridge to choose");
  std::set<double> ridges{first_ridge / factor, noisy_ridge / factor};
  if (wanted.ridge)
    ridges.insert(std::clamp(*wanted.ridge, lowest_ridge / factor, highest_ridge / factor));
  const LikelihoodProfile profile(solver, products, data, wanted.shares_variance);
  const double of_noise = profile.of_noise();
  const Frozen frozen(solver.vecchia());
  const std::vector<Likelihood> row = scan(solver, profile, products.kernel.length_scales(),
                                           factors_to_scan(data.points, products), ridges);
  LocalSearch search(solver, profile, data.points.comm(), factor, wanted.prefix);
  Maximum best;
  for (const Likelihood& start : starts_among(row, of_noise)) {
    const Maximum found = search.climb_from(start);
    if (is_less_likely(best.likelihood, found.likelihood)) best = found;
  }
  best.doubt = doubt_about(best.likelihood, factor, of_noise);
  return best;
}

}  // namespace farfield::regression
