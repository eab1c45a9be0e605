#include "pc/landmarks.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/random.hpp"
#include "base/views.hpp"

namespace farfield::petsc {
namespace {

/// Pivots are drawn this many at a time, so that most work is in matrix products.
constexpr int pivots_at_once = 32;

/// Without replacement, and with chances in proportion to the weights: the first to arrive of
/// exponential waits.
std::vector<int> draw_by_weight(const std::vector<double>& weights, int count, std::uint64_t seed,
                                std::uint64_t round) {
  constexpr std::uint64_t stream = 3000;
  std::vector<std::pair<double, int>> waits;
  for (int i = 0; i < count_of(weights); ++i) {
    if (weights[i] > 0)
      waits.emplace_back(-std::log(random_uniform(seed, stream, round << 32 | i)) / weights[i], i);
  }
  std::vector<int> drawn(std::min(count, count_of(waits)));
  std::partial_sort(waits.begin(), waits.begin() + count_of(drawn), waits.end());
  for (std::size_t k = 0; k < drawn.size(); ++k) drawn[k] = waits[k].second;
  return drawn;
}

class PivotedCholesky {
 public:
  PivotedCholesky(const Covariance& covariance, PointList points, int most)
      : covariance_(covariance), points_(points), factor_(points.count, most), left_(points.count) {
    for (int i = 0; i < points.count; ++i)
      left_[i] = covariance.block(points.part(i, 1), points.part(i, 1))(0, 0);
    least_pivot_ = 1e-11 * *std::max_element(left_.begin(), left_.end());
  }

  double mean_left() const {
    return std::accumulate(left_.begin(), left_.end(), 0.0) / points_.count;
  }

  /// False if there was no pivot to add.
  bool grow(std::uint64_t seed) {
    const int done = rank_;
    const std::vector<int> drawn =
        draw_by_weight(left_, std::min(pivots_at_once, factor_.columns() - done), seed, done);
    std::vector<double> coordinates;
    std::vector<double> before;
    Dense known(done, count_of(drawn));
    for (int c = 0; c < count_of(drawn); ++c) {
      coordinates.insert(coordinates.end(), points_[drawn[c]], points_[drawn[c] + 1]);
      before.push_back(left_[drawn[c]]);
      for (int k = 0; k < done; ++k) known(k, c) = factor_(drawn[c], k);
    }
    Dense block = covariance_.block(points_, list_of(coordinates, points_.step));
    add_product(-1, factor_.part(0, done), known, block);
    for (int c = 0; c < count_of(drawn); ++c) {
      // One that the others of its round have explained would be wasted.
      const double pivot = block(drawn[c], c);
      if (!(pivot > std::max(least_pivot_, 0.1 * before[c]))) continue;
      double* column = factor_.column(rank_++);
      for (int i = 0; i < points_.count; ++i) {
        column[i] = block(i, c) / std::sqrt(pivot);
        left_[i] = std::max(0.0, left_[i] - column[i] * column[i]);
      }
      for (int later = c + 1; later < count_of(drawn); ++later) {
        const double share = column[drawn[later]];
        for (int i = 0; i < points_.count; ++i) block(i, later) -= share * column[i];
      }
      landmarks.insert(landmarks.end(), points_[drawn[c]],
                       points_[drawn[c]] + covariance_.dimension());
    }
    return rank_ > done;
  }

  std::vector<double> landmarks;

 private:
  const Covariance& covariance_;
  PointList points_;
  Dense factor_;
  int rank_ = 0;
  /// The diagonal of what the factor leaves.
  std::vector<double> left_;
  double least_pivot_;
};

/// The Cholesky factor of the landmarks' own matrix, with a nugget.
///
/// Without a nugget or a ridge, L would explain all the variance at the landmarks. The factor of
/// the rest would divide by nearly 0 there, and Woodbury's formula would lose all digits. So they
/// keep a small share of the variance that other points keep, which is about that of the last
/// pivots.
Dense landmark_factor(const Dense& among, double least_ridge) {
  constexpr double kept_share = 1e-3;
  const double jitter = 1e-14 * among.rows() * among.largest_on_diagonal();
  Dense factor = cholesky_with_jitter(among, jitter);
  const int last = std::min(pivots_at_once, (factor.rows() + 1) / 2);
  double variance = 0;
  for (int k = factor.rows() - last; k < factor.rows(); ++k)
    variance += factor(k, k) * factor(k, k) / last;
  const double nugget = kept_share * variance - least_ridge;
  return nugget > jitter ? cholesky_with_jitter(among, nugget) : factor;
}

}  // namespace

std::vector<double> choose_landmarks(const Covariance& covariance, const SpreadRows& points,
                                     int most, bool forced, std::uint64_t seed) {
  if (most == 0) return {};
  const std::vector<double> values = points.sample(std::int64_t{6} * most, seed);
  std::vector<double> landmarks;
  if (points.comm().rank() == 0) {
    const PointList sample = list_of(values, points.width());
    double ridge = 0;
    for (int i = 0; i < sample.count; ++i)
      ridge += sample[i][covariance.dimension()] / sample.count;
    PivotedCholesky cholesky(covariance, sample, most);
    const double whole = cholesky.mean_left();
    const double enough = forced ? 0 : 10 * ridge / static_cast<double>(points.total());
    while (cholesky.mean_left() > enough && cholesky.grow(seed)) {
    }
    if (forced || cholesky.mean_left() < whole / 2) landmarks = std::move(cholesky.landmarks);
  }
  return points.comm().all_gather(landmarks);
}

Dense landmark_features(const Covariance& covariance, PointList landmarks, PointList points,
                        double least_ridge) {
  const Dense factor = landmark_factor(covariance.block(landmarks, landmarks), least_ridge);
  Dense features(factor.rows(), points.count);
  constexpr int run = 256;
  guarded_for("farfield::vecchia::features",
              factor.rows() == 0 ? 0 : (points.count + run - 1) / run, [&](int k) {
                const int count = std::min(run, points.count - k * run);
                Dense block = covariance.block(landmarks, points.part(k * run, count));
                solve_triangular(factor, block);
                std::copy(block.values.begin(), block.values.end(), features.column(k * run));
              });
  return features;
}

}  // namespace farfield::petsc
