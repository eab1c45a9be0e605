#include "distributed/neighbour_search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/random.hpp"
#include "base/views.hpp"
#include "geometry/neighbour_walk.hpp"

namespace farfield {
namespace {

/// Deals `own` out to some ranks, by halving a sample that all ranks share.
void bisect(PointList sample, std::vector<int> drawn, PointList points, std::vector<int> own,
            Range ranks, ByRank<int>& dealt) {
  if (ranks.size() == 1 || drawn.empty()) {
    dealt[ranks.begin] = std::move(own);
    return;
  }
  const int d =
      widest_dimension(sample, sample.step - 1, drawn.data(), drawn.data() + drawn.size());
  // The times part the copies of one point.
  const auto key = [d](PointList list, int k) { return std::pair(list[k][d], list[k + 1][-1]); };
  const int middle = ranks.begin + ranks.size() / 2;
  const auto cut =
      drawn.begin() + std::int64_t{count_of(drawn)} * (ranks.size() / 2) / ranks.size();
  std::nth_element(drawn.begin(), cut, drawn.end(),
                   [&](int a, int b) { return key(sample, a) < key(sample, b); });
  const auto upper = std::stable_partition(
      own.begin(), own.end(), [&](int k) { return key(points, k) < key(sample, *cut); });
  bisect(sample, {drawn.begin(), cut}, points, {own.begin(), upper}, {ranks.begin, middle}, dealt);
  bisect(sample, {cut, drawn.end()}, points, {upper, own.end()}, {middle, ranks.end}, dealt);
}

std::vector<int> first_integers(int count) {
  std::vector<int> result(count);
  std::iota(result.begin(), result.end(), 0);
  return result;
}

/// The indices of the points in this rank's region.
std::vector<std::int64_t> own_region(const SpreadRows& points, std::uint64_t seed) {
  const Communicator& comm = points.comm();
  const std::vector<double> values = points.sample(256 * comm.size(), seed);
  const PointList sample = list_of(values, points.width());
  ByRank<int> dealt(comm.size());
  bisect(sample, first_integers(sample.count), points.list(), first_integers(points.count()),
         {0, comm.size()}, dealt);
  ByRank<std::int64_t> indices(comm.size());
  for (int rank = 0; rank < comm.size(); ++rank) {
    for (const int k : dealt[rank]) indices[rank].push_back(points.first() + k);
  }
  std::vector<std::int64_t> own;
  for (const auto& list : comm.deliver(indices)) own.insert(own.end(), list.begin(), list.end());
  return own;
}

/// A neighbour that a rank has found for another's query.
struct Answer {
  double distance;
  std::int64_t index;

  bool operator<(const Answer& other) const {
    return std::tie(distance, index) < std::tie(other.distance, other.index);
  }
};

constexpr Answer no_answer{HUGE_VAL, -1};

}  // namespace

NeighbourSearch::NeighbourSearch(const SpreadRows& points, std::vector<double> scales,
                                 std::uint64_t seed)
    : comm_(points.comm()), dimension_(points.width()), scales_(std::move(scales)) {
  constexpr std::uint64_t stream = 2001;
  const int width = dimension_ + 1;
  scales_.resize(dimension_, scales_.empty() ? 1 : scales_[0]);
  std::vector<double> values = scaled(points.list());
  for (std::size_t k = 0; k < values.size() / width; ++k)
    values[k * width + dimension_] = random_uniform(seed, stream, points.first() + k);
  const SpreadRows timed(comm_, width, std::move(values));
  const std::vector<std::int64_t> own = own_region(timed, seed);
  const SpreadRows region(comm_, width, timed.fetch(own));
  const std::vector<int> order = order_by_place(region.list(), dimension_);
  origins_.reserve(order.size());
  for (const int k : order) origins_.push_back(own[k]);
  placed_ = SpreadRows(comm_, width, region.select(order));

  for (int d = 0; d < dimension_; ++d) {
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (int k = 0; k < placed_.count(); ++k) {
      low = std::min(low, placed_[k][d]);
      high = std::max(high, placed_[k][d]);
    }
    bounds_.insert(bounds_.end(), {low, high});
  }
  bounds_ = comm_.all_gather(bounds_);
  trees_ = std::make_unique<NeighbourTrees>(placed_.list());
}

std::vector<double> NeighbourSearch::scaled(PointList points) const {
  std::vector<double> result;
  result.reserve(static_cast<std::size_t>(points.count) * (dimension_ + 1));
  for (int k = 0; k < points.count; ++k) {
    for (int d = 0; d < dimension_; ++d) result.push_back(points[k][d] / scales_[d]);
    result.push_back(2);
  }
  return result;
}

double NeighbourSearch::squared_distance_to_rank(const double* point, int rank) const {
  const double* bounds = &bounds_[2UL * rank * dimension_];
  double sum = 0;
  for (int d = 0; d < dimension_; ++d, bounds += 2)
    sum += std::pow(std::max({bounds[0] - point[d], point[d] - bounds[1], 0.0}), 2);
  return sum;
}

std::vector<std::int64_t> NeighbourSearch::earlier(int first, int size, int count) const {
  return search(placed_.list().part(first, size), count,
                dimension_ <= NeighbourWalk::most_dimensions);
}

std::vector<std::int64_t> NeighbourSearch::nearest(PointList queries, int count) const {
  return search(list_of(scaled(queries), dimension_ + 1), count, false);
}

// Each query first searches here, and then on the ranks whose regions its neighbours reach.
std::vector<std::int64_t> NeighbourSearch::search(PointList queries, int count, bool walks) const {
  const int run = walks ? 256 : 1;
  const std::size_t length = count;
  const auto answer = [&](PointList list, bool has_radius) {
    std::vector<Answer> answers(list.count * length, no_answer);
    guarded_for("farfield::neighbours::search", (list.count + run - 1) / run, [&](int part) {
      NeighbourTrees::Found found;
      NeighbourWalk walk(*trees_, count);
      for (int k = part * run; k < std::min(list.count, (part + 1) * run); ++k) {
        if (walks && !has_radius) {
          walk.find(list[k], found);
        } else {
          trees_->find(list[k], count, has_radius ? list[k + 1][-1] : HUGE_VAL, found);
        }
        // With too few, the last place stays empty and the radius infinite.
        for (std::size_t j = 0; j < found.size(); ++j)
          answers[k * length + j] = {found[j].first, placed_.first() + found[j].second};
      }
    });
    return answers;
  };
  std::vector<Answer> best = answer(queries, false);
  if (comm_.size() > 1 && count > 0) {
    ByRank<int> asked(comm_.size());
    ByRank<double> questions(comm_.size());
    for (int k = 0; k < queries.count; ++k) {
      const double radius = best[(k + 1) * length - 1].distance;
      for (int rank = 0; rank < comm_.size(); ++rank) {
        if (rank == comm_.rank() || squared_distance_to_rank(queries[k], rank) >= radius) continue;
        asked[rank].push_back(k);
        questions[rank].insert(questions[rank].end(), queries[k], queries[k + 1]);
        questions[rank].push_back(radius);
      }
    }
    ByRank<Answer> answers;
    for (const auto& list : comm_.deliver(questions))
      answers.push_back(answer(list_of(list, dimension_ + 2), true));
    answers = comm_.deliver(answers);
    std::vector<Answer> both(2 * length);
    for (int rank = 0; rank < comm_.size(); ++rank) {
      for (std::size_t k = 0; k < asked[rank].size(); ++k) {
        Answer* own = &best[asked[rank][k] * length];
        std::copy_n(&answers[rank][k * length], length, std::copy_n(own, length, both.begin()));
        std::partial_sort_copy(both.begin(), both.end(), own, own + length);
      }
    }
  }
  std::vector<std::int64_t> indices(best.size());
  std::transform(best.begin(), best.end(), indices.begin(), [](Answer a) { return a.index; });
  return indices;
}

}  // namespace farfield
