// Skeletonization from the leaves up (the ASKIT paper, section 2).
//
// A node that does not compress keeps its children's skeletons, or its points, and is summed with
// those. That is the paper's level restriction, node by node, in place of a cap on the rank.
#include "base/fail.hpp"
#include "methods/cluster_method.hpp"
#include "methods/skeleton/compress.hpp"
#include "methods/skeleton/forecast.hpp"
#include "methods/skeleton/neighbours.hpp"
#include "methods/skeleton/side.hpp"
#include "methods/skeleton/sorting.hpp"

namespace farfield::skeleton {
namespace {

constexpr double most_skeleton_points = 2e8;

/// On more ranks, skeletons must be asked for, by name or by the number of products.
constexpr int few_ranks = 4;
/// A node with more candidates is not decomposed.
constexpr int most_candidates = 3000;

/// In up to three dimensions, each level may make this share of the squared error of the level
/// below, which has twice the nodes to pay for.
constexpr double level_error_share = 0.7;
/// There, so many levels from the leaves up may hold their values and coefficients in floats. They
/// have most of the work, and their weights are too small to magnify the rounding much.
constexpr int rounded_levels = 3;

bool has_few_dimensions(const Problem& problem) {
  return problem.dimension() <= max_tree_dimension;
}

Forecast forecast_for(const ClusterGoal& goal) {
  return {goal, filled_dimension(goal.request.problem, goal.request.settings.seed)};
}

int leaf_size_for(const ClusterGoal& goal) {
  if (has_few_dimensions(goal.request.problem)) return forecast_for(goal).leaf_size;
  const int size = goal.request.problem.dimension() < 32 ? 200 : 300;
  return goal.request.settings.leaf_size.value_or(goal.request.problem.one_set ? size : 2 * size);
}

double point_count(const Problem& problem) {
  return static_cast<double>(problem.sources.total() +
                             (problem.one_set ? 0 : problem.targets.total()));
}

/// The cloud and its slots, and the neighbours and the proxies.
double bytes_on_each_rank(const Problem& problem) {
  return point_count(problem) * (32.0 * problem.dimension() + 300);
}

const Problem& with_room(const Problem& problem) {
  require_memory_on_each_rank(bytes_on_each_rank(problem),
                              "the method skeleton, which has all points on each rank,");
  if (point_count(problem) > most_skeleton_points)
    fail(Error::Kind::unsupported, "the method skeleton takes up to ", most_skeleton_points,
         " points");
  return problem;
}

class Skeleton {
 public:
  Skeleton(const ClusterGoal& goal, int leaf_size)
      : goal_(goal),
        problem_(with_room(goal.request.problem)),
        mirrored_(problem_.mirror() != 0),
        leaf_size_(leaf_size),
        cloud_(problem_),
        tree_(sort_into_tree(cloud_, leaf_size)),
        kernels_{{problem_.kernel.evaluator->transposed(), cloud_.dimension},
                 {problem_.kernel.evaluator, cloud_.dimension}} {
    shapes_ = measure_shapes(cloud_, tree_);
    lists_ = find_lists(problem_, cloud_, tree_, shapes_, goal.request.settings.seed,
                        (problem_.one_set ? 2 : 4) * goal.useless_cost / goal.near_value_cost);
  }

  /// False if the near field alone costs too much.
  bool is_promising() const { return lists_.has_value(); }

  ClusterProduct build(double error) {
    std::vector<SideBuilder> sides{{cloud_, tree_, source}};
    if (!mirrored_) sides.emplace_back(cloud_, tree_, target);
    CellPairs pairs;
    add_pairs(lists_->near.back(), sides, pairs.near);
    spent_ = 0;
    for (int level = tree_.depth; level > 0; --level) {
      if (cost_of(pairs, sides) >= goal_.useless_cost) return {};
      if (error > 0) compress_level(level, error, sides);
      add_pairs(lists_->far[level], sides, is_rounded(level) ? pairs.near : pairs.far);
      for (SideBuilder& side : sides) side.climb();
    }
    const double cost = cost_of(pairs, sides);
    if (cost >= goal_.useless_cost) return {};
    Report report;
    report.largest_rank = std::max(sides.front().largest_rank, sides.back().largest_rank);
    report.leaf_size = leaf_size_;
    report.levels = tree_.depth + 1;
    report.boxes = report.most_boxes_held = (std::int64_t{2} << tree_.depth) - 1;
    const auto finish = [&](SideBuilder& side, const SpreadPoints& points) {
      return side.finish(problem_.comm, {points.offsets[problem_.comm.rank()],
                                         points.offsets[problem_.comm.rank() + 1]});
    };
    const ClusterSide sources = finish(sides.front(), problem_.sources);
    return {cluster_product(problem_.comm, problem_.kernel, problem_.mirror(), goal_.accuracy,
                            mirrored_ ? sources : finish(sides.back(), problem_.targets), sources,
                            pairs),
            cost, report,
            cloud_.dimension == max_tree_dimension && !problem_.kernel.traits.smooth &&
                cost > costly_product};
  }

 private:
  /// The far pairs of such a level count as near, which lets them take values in floats.
  bool is_rounded(int level) const {
    return goal_.accuracy == detail::Accuracy::mixed && has_few_dimensions(problem_) &&
           tree_.depth - level < rounded_levels;
  }

  /// A level's share of the squared error. Those of all levels and both sides add up, with room for
  /// the rows that a decomposition has not seen.
  double error_share(int level) const {
    if (!has_few_dimensions(problem_)) return 1.0 / (6 * tree_.depth);
    return (1 - level_error_share) * std::pow(level_error_share, tree_.depth - level) / 4;
  }

  void add_pairs(const Adjacency& nodes, const std::vector<SideBuilder>& sides,
                 std::vector<Pair>& pairs) const {
    for (int node = 0; node + 1 < count_of(nodes.starts); ++node) {
      for (const int other : nodes[node]) {
        if (mirrored_ && other < node) continue;
        for (const int row : sides.back().cells_of(node)) {
          for (const int column : sides.front().cells_of(other)) {
            if (sides.back().cells()[row].size() > 0 && sides.front().cells()[column].size() > 0)
              pairs.push_back({row, column});
          }
        }
      }
    }
  }

  double cost_of(const CellPairs& pairs, const std::vector<SideBuilder>& sides) const {
    double cost = goal_.request.prices.skeleton_coefficient *
                  (sides.front().coefficient_count + sides.back().coefficient_count);
    for (const std::vector<Pair>* list : {&pairs.near, &pairs.far}) {
      cost += (list == &pairs.near ? goal_.near_value_cost : goal_.value_cost) *
                  count_values(*list, sides.back().cells(), sides.front().cells(), mirrored_) +
              goal_.request.prices.skeleton_pair * static_cast<double>(list->size());
    }
    return cost;
  }

  /// Of the far pairs of a level and all above it, if its nodes keep all their points.
  double far_cost_from(int level, const Proxies& own, const Proxies& others) const {
    double values = 0;
    for (int up = 0; up < level; ++up) {
      for (int node = 0; node < 1 << (level - up); ++node) {
        for (const int other : lists_->far[level - up][node])
          values += 1.0 * own.of(node, up).size() * others.of(other, up).size();
      }
    }
    return goal_.value_cost * values / (mirrored_ ? 2 : 1);
  }

  /// A few nodes go first, to show whether the level is worth its set-up.
  std::vector<std::optional<NodeSkeleton>> compress_side(const Compressor& compressor,
                                                         const SideBuilder& side, double error) {
    const Communicator& comm = problem_.comm;
    const int level = compressor.setting.level;
    std::vector<int> nodes;
    for (int node = 0; node < 1 << level; ++node) {
      const int size = side.proxies().of(node).size();
      if (size > 0 && size <= most_candidates &&
          !FarField::is_empty(compressor.setting, node, compressor.others))
        nodes.push_back(node);
    }
    std::vector<std::optional<NodeSkeleton>> found(1 << level);
    int likely_rank = most_candidates;
    // Whole numbers, so that any ranks sum to the same bits: the cost, the coefficients, and the
    // points before and after.
    const auto run = [&](const std::vector<int>& some) {
      std::vector<double> costs(some.size());
      guarded_for("farfield::skeleton::compress",
                  (count_of(some) + comm.size() - 1 - comm.rank()) / comm.size(), [&](int item) {
                    const int k = item * comm.size() + comm.rank();
                    const double share =
                        1.0 * side.points_in(level, some[k]) / side.points_in(0, 0);
                    Compressor::Result result =
                        compressor.compress(some[k], error * std::sqrt(share), likely_rank);
                    costs[k] = std::round(result.cost);
                    if (result.decomposition)
                      found[some[k]] = skeleton_of(
                          *result.decomposition,
                          &compressor.own.all[compressor.own.of(some[k]).begin], is_rounded(level));
                  });
      std::vector<double> sums(4);
      for (std::size_t k = 0; k < some.size(); ++k) {
        const std::optional<NodeSkeleton>& own = found[some[k]];
        const int size =
            k % comm.size() == std::size_t(comm.rank()) ? side.proxies().of(some[k]).size() : 0;
        sums = {sums[0] + costs[k],
                sums[1] + (own ? 1.0 * count_of(own->points) * (size - count_of(own->points)) : 0),
                sums[2] + size, sums[3] + (own ? count_of(own->points) : size)};
      }
      int largest = 0;
      for (const int node : some)
        largest = std::max(largest, found[node] ? count_of(found[node]->points) : 0);
      likely_rank = comm.reduced(largest, MPI_MAX);
      comm.reduce(sums, MPI_SUM);
      spent_ += sums[0];
      return sums;
    };
    const int pilot_count = std::min(count_of(nodes), std::clamp(count_of(nodes) / 64 * 2, 2, 16));
    std::vector<int> pilots;
    for (int k = pilot_count - 1; k >= 0; --k) {
      const auto place = nodes.begin() + (2 * k + 1) *
                                             std::int64_t{count_of(nodes) + count_of(pilots)} /
                                             (2 * pilot_count);
      pilots.push_back(*place);
      nodes.erase(place);
    }
    if (pilots.empty() || spent_ > goal_.setup_budget) return found;
    const std::vector<double> sums = run(pilots);
    const double others = 1.0 * count_of(nodes) / pilot_count;
    const double bytes = 16 * (side.coefficient_count + others * sums[1]) / comm.size();
    const double saving = (1 - std::pow(sums[3] / sums[2], mirrored_ ? 2 : 1)) *
                          far_cost_from(level, compressor.own, compressor.others);
    // A method that was asked for compresses all that it can.
    const bool pays =
        goal_.setup_budget == HUGE_VAL || others * sums[0] < saving * goal_.request.products();
    if (saving > 0 && pays && spent_ + others * sums[0] <= goal_.setup_budget &&
        !comm.any(bytes > memory_for_each_rank() / 2))
      run(nodes);
    return found;
  }

  void compress_level(int level, double error, std::vector<SideBuilder>& sides) {
    const FarField::Setting setting{
        cloud_,  tree_, shapes_,
        *lists_, level, has_few_dimensions(problem_) && !problem_.kernel.traits.smooth};
    std::vector<std::vector<std::optional<NodeSkeleton>>> found;
    for (std::size_t role = 0; role < sides.size(); ++role) {
      const Compressor compressor{setting,
                                  static_cast<Role>(role),
                                  kernels_[role],
                                  sides[role].proxies(),
                                  sides[sides.size() - 1 - role].proxies(),
                                  goal_.request.settings.seed,
                                  goal_.value_cost + 60};
      found.push_back(
          compress_side(compressor, sides[role], error * std::sqrt(error_share(level))));
    }
    for (std::size_t role = 0; role < sides.size(); ++role)
      sides[role].adopt(problem_.comm, std::move(found[role]));
  }

  const ClusterGoal& goal_;
  const Problem& problem_;
  bool mirrored_;
  int leaf_size_;
  Cloud cloud_;
  Halving tree_;
  /// For each role, with a point of that role first.
  HostEntries kernels_[2];
  std::vector<Shapes> shapes_;
  std::optional<Lists> lists_;
  /// On the decompositions of the present attempt.
  double spent_ = 0;
};

ClusterBuilder start_skeleton(const ClusterGoal& goal) {
  const auto builder = std::make_shared<Skeleton>(goal, leaf_size_for(goal));
  if (!builder->is_promising()) return nullptr;
  return [builder](double error) { return builder->build(error); };
}

bool fits_on_each_rank(const Problem& problem) {
  return !problem.comm.any(bytes_on_each_rank(problem) > memory_for_each_rank() / 2) &&
         point_count(problem) <= most_skeleton_points;
}

/// What set-up takes even where the ranks are small, as on a surface.
double least_setup_cost(const ClusterGoal& goal) {
  const Problem& problem = goal.request.problem;
  if (has_few_dimensions(problem))
    return Forecast(goal, std::min(problem.dimension(), 2)).setup_cost;
  return goal.least_setup_cost() +
         point_count(problem) *
             ((problem.kernel.traits.smooth ? 0 : neighbour_cost(problem.dimension())) +
              6.0 * leaf_size_for(goal) * (goal.value_cost + setup_price::skeleton_value));
}

/// Whether skeletons may take the place of a fast method without the user's word on the products.
/// Short products are not worth their memory. Each rank holds all the points, so skeletons suit
/// neither many ranks nor very many points, nor a device. A gradient is mostly wanted once.
bool may_go_unasked(const Request& request, double bar) {
  return runs_on_host && bar > costly_product && !request.is_short_lived &&
         request.problem.comm.size() <= few_ranks &&
         request.problem.mean_point_count() <= many_points &&
         request.problem.kernel.companions.empty();
}

/// Against a fast method in up to three dimensions. The forecast for a curve is the most hopeful,
/// and needs no look at the points.
bool is_forecast_to_win(const ClusterGoal& goal) {
  const auto wins = [&](const Forecast& forecast) {
    return forecast.setup_cost <= goal.setup_budget &&
           forecast.cost + forecast.setup_cost / goal.request.products() < goal.useless_cost;
  };
  return wins(Forecast(goal, 1)) && wins(forecast_for(goal));
}

void check(const Request& request) {
  if (request.settings.method != Method::skeleton) return;
  if (!request.problem.shape().is_scalar()) request.refuse("needs a scalar kernel");
  if (request.settings.order)
    request.refuse("has ranks that follow from the tolerance, and no order");
}

// Skeletons take some products to pay for. So they compete with a fast method only if those come.
Approaches offer(const Request& request, double bar) {
  const Settings& settings = request.settings;
  const Problem& problem = request.problem;
  ClusterGoal goal(request, Method::skeleton,
                   settings.tolerance >= 1e-6 ? request.linear_accuracy() : detail::Accuracy::full,
                   bar);
  if (settings.method == Method::skeleton) return cluster_approach(goal, start_skeleton, false);
  const bool is_open =
      has_few_dimensions(problem) ? is_left_open(settings) : settings.method == Method::automatic;
  if (!is_open || !problem.shape().is_scalar()) return {};
  bool competes = false;
  if (has_few_dimensions(problem) && bar < request.direct_cost()) {
    goal.assumes_products = !request.stated_products();
    if (goal.assumes_products)
      goal.setup_budget = std::min(default_skeleton_setup * bar,
                                   default_skeleton_point * problem.mean_point_count());
    competes = (settings.products || may_go_unasked(request, bar)) && is_forecast_to_win(goal);
  } else {
    competes = (request.stated_products() || bar >= request.direct_cost() / 10) &&
               least_setup_cost(goal) <= goal.setup_budget;
  }
  if (!competes || !fits_on_each_rank(problem)) return {};
  return cluster_approach(goal, start_skeleton, false);
}

}  // namespace
}  // namespace farfield::skeleton

const farfield::MethodFamily farfield::skeleton_family{skeleton::check, skeleton::offer};
