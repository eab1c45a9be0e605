#include "dislocations/near.hpp"

#include "base/team.hpp"
#include "dislocations/kernels.hpp"
#include "dislocations/lanes.hpp"
#include "near/pair_list.hpp"

namespace farfield::dislocations {
namespace {

using detail::Operand;

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Triple<Real> spread(const Triple<double>& v) {
  return {v.x, v.y, v.z};
}

/// A target beside a source that is close. Along the target, from -1 to 1, the source's field is
/// singular at three complex places and their conjugates: R = 0 at its ends, and on its line.
class ClosePair {
 public:
  KOKKOS_FUNCTION ClosePair(const Segment<double>& target, const Segment<double>& source,
                            double core_radius)
      : middle_(split(target.middle - source.middle, source.tangent)) {
    // On a segment's own line the stress changes by its whole size within the core. So the drift
    // from that line must be exactly 0 where the two have one direction.
    const double cosine = target.tangent.dot(source.tangent);
    const Triple<double> turn = target.tangent - source.tangent * (cosine < 0 ? -1.0 : 1.0);
    step_ = {cosine * target.half_length, split(turn, source.tangent).across * target.half_length};

    const double a2 = core_radius * core_radius;
    const double unit = 1 / target.half_length;
    for (int k = 0; k < 2; ++k) {
      const Place<double> end =
          split(source.middle - target.middle + source.tangent * ((2 * k - 1) * source.half_length),
                target.tangent);
      real_[k] = end.along * unit;
      imaginary2_[k] = (end.across.dot(end.across) + a2) * unit * unit;
    }
    const double drift2 = step_.across.dot(step_.across) + 1e-40 * a2;  // which is never 0
    real_[2] = -middle_.across.dot(step_.across) / drift2;
    const Triple<double> least = middle_.across + step_.across * real_[2];
    imaginary2_[2] = (least.dot(least) + a2) / drift2;
  }

  KOKKOS_FORCEINLINE_FUNCTION Place<Lanes> at(const Lanes& node) const {
    return {middle_.along + step_.along * node,
            spread<Lanes>(middle_.across) + spread<Lanes>(step_.across) * node};
  }

  /// Of the longest panel from `start` on that leaves the singularities outside its ellipse.
  KOKKOS_FUNCTION double widest_panel(double start, double room) const {
    double least = HUGE_VAL;
    for (int k = 0; k < 3; ++k) {
      const double along = real_[k] - start;
      const double bound = room * std::sqrt(along * along + imaginary2_[k]) - along;
      if (bound < least) least = bound;
    }
    return 2 * least / (room * room - 1);
  }

 private:
  Place<double> middle_;
  Place<double> step_;
  double real_[3];
  double imaginary2_[3];
};

template <Quantity Kind>
struct PairSums {
  static constexpr int width = width_of(Kind);

  Medium medium;
  Quadrature quadrature;
  detail::PairSums job;

  KOKKOS_FORCEINLINE_FUNCTION void add_field(const Place<Lanes>& place,
                                             const Segment<Lanes>& target,
                                             const Segment<Lanes>& source, Lanes* field) const {
    if constexpr (Kind == Quantity::energy) {
      field[0] += energy_density(medium, place, target.burgers, target.tangent, source);
    } else {
      add_stress(medium, place, source, field);
    }
  }

  /// The lanes hold the nodes of two panels.
  FARFIELD_DETAIL_FLATTEN KOKKOS_FUNCTION __attribute__((noinline)) void add_close_pair(
      int row, int column, Lanes* sums) const {
    constexpr int count = GaussRule::most_nodes;
    const ClosePair pair(segment_at<double>(job.rows, row), segment_at<double>(job.columns, column),
                         medium.core_radius);
    const Segment<Lanes> target = segment_at<Lanes>(job.rows, row);
    const Segment<Lanes> source = segment_at<Lanes>(job.columns, column);
    const GaussRule& rule = quadrature.panel;
    for (double start = -1; start < 1;) {
      double nodes[2 * count];
      double weights[2 * count];
      for (int first = 0; first < 2 * count; first += count) {
        const double widest = start < 1 ? start + pair.widest_panel(start, rule.room) : 1;
        const double half = ((widest < 1 ? widest : 1) - start) / 2;
        for (int k = 0; k < count; k += pack_width) {
          store(nodes + first + k, (start + half) + half * load<Pack>(rule.nodes + k));
          store(weights + first + k, half * load<Pack>(rule.weights + k));
        }
        start = widest < 1 ? widest : 1;
      }
      for (int k = 0; k < 2 * count; k += lane_count) {
        const Lanes node = load_lanes(nodes + k, nodes + k + pack_width);
        Lanes field[width] = {};
        add_field(pair.at(node), target, source, field);
        add_node<Kind>(target, node, load_lanes(weights + k, weights + k + pack_width), field,
                       sums);
      }
    }
  }

  /// Calls visit(sources, first column of each of their packs) for all of a task's.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_source(const detail::Task& task,
                                                   const Visit& visit) const {
    int k = task.columns.begin;
    int next = job.ranges[k].begin;
    const auto take = [&] {
      const int column = next;
      next += pack_width;
      if (next >= job.ranges[k].end && ++k < task.columns.end) next = job.ranges[k].begin;
      return column;
    };
    while (k < task.columns.end) {
      const int first = take();
      const bool has_second = lane_count > pack_width && k < task.columns.end;
      const int second = has_second ? take() : first;
      Segment<Lanes> sources = read_segment<Lanes>(
          job.columns, [&](const double* row) { return load_lanes(row + first, row + second); });
      const double none[pack_width] = {};
      const double* lengths =
          job.columns.weights + (half_length_row - tangent_row) * job.columns.points.stride;
      sources.half_length = load_lanes(lengths + first, has_second ? lengths + second : none);
      if (Kind == Quantity::energy)  // whose logarithm rounds to nearly 0 for no length
        sources.burgers =
            sources.burgers * select(sources.half_length > Lanes(0.0), Lanes(1.0), Lanes(0.0));
      visit(sources, first, second);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void add_segment(const detail::Task& task, int row,
                                               Lanes* sums) const {
    const Segment<Lanes> target = segment_at<Lanes>(job.rows, row);
    const GaussRule& rule = quadrature.whole;
    // The core keeps all singularities that far from the real line.
    const double room = rule.room * segment_at<double>(job.rows, row).half_length;
    const double left = room * room - medium.core_radius * medium.core_radius;
    const double reach = left > 0 ? std::sqrt(left) : -HUGE_VAL;
    for (int q = 0; q < rule.count; ++q) {
      const Triple<Lanes> offset = target.tangent * (rule.nodes[q] * target.half_length);
      Lanes field[width] = {};
      for_each_source(task, [&](Segment<Lanes> sources, int first, int second) {
        const Triple<Lanes> apart = target.middle - sources.middle;
        const Lanes least = sources.half_length + reach;
        const auto is_far = apart.dot(apart) >= least * abs(least);
        if (!detail::all_lanes(is_far)) {
          double close[lane_count];
          store_lanes(close, select(is_far, Lanes(0.0), sources.half_length));
          for (int lane = 0; lane < lane_count && q == 0; ++lane) {
            if (close[lane] > 0)
              add_close_pair(row, (lane < pack_width ? first : second) + lane % pack_width, sums);
          }
          sources.burgers = sources.burgers * select(is_far, Lanes(1.0), Lanes(0.0));
        }
        add_field(split(apart + offset, sources.tangent), target, sources, field);
      });
      add_node<Kind>(target, Lanes(rule.nodes[q]), Lanes(rule.weights[q]), field, sums);
    }
  }

  FARFIELD_DETAIL_FLATTEN KOKKOS_FUNCTION void add_row(const detail::Task& task, int row) const {
    Lanes sums[width] = {};
    if constexpr (Kind == Quantity::stress) {
      const Point<double> x(job.rows.points, row, true);
      const Triple<Lanes> point = spread<Lanes>({x[0], x[1], x[2]});
      for_each_source(task, [&](const Segment<Lanes>& sources, int /*first*/, int /*second*/) {
        add_stress(medium, split(point - sources.middle, sources.tangent), sources, sums);
      });
    } else {
      add_segment(task, row, sums);
    }
    for (int c = 0; c < width; ++c)
      job.rows.sums[c * job.rows.points.stride + row] += total_of(sums[c]);
  }

  KOKKOS_FUNCTION void operator()(const Team& team, int item, double* /*scratch*/) const {
    const detail::Task task = job.tasks[item];
    team_for(team, task.rows.size(), [&](int k) { add_row(task, task.rows.begin + k); });
  }
};

template <Quantity Kind>
void add_round(const Medium& medium, const Quadrature& quadrature, const detail::PairSums& job) {
  for_each_team("farfield::dislocations::near", Space(), job.task_count, 0,
                PairSums<Kind>{medium, quadrature, job});
}

/// With no length and no Burgers vector in the padding.
Coordinates without_padding(const PointSet& segments) {
  const auto host = allocate<HostCoordinates>("farfield::dislocations::sources", field_count,
                                              padded(segments.count));
  Kokkos::deep_copy(host, segments.host);
  for (int k = half_length_row; k < field_count; ++k) {
    for (int j = segments.count; j < padded(segments.count); ++j) host(k, j) = 0;
  }
  return PointSet(host, segments.count).device;
}

}  // namespace

detail::BoundKernel pair_kernel(const Task& task, int nodes) {
  detail::BoundKernel kernel = density_kernel(task.quantity, task.medium);
  kernel.operations = (task.one_set() ? nodes : 1) * pair_operations;
  kernel.scales_itself = true;
  return kernel;
}

void add_pair_sums(const Task& task, const Quadrature& quadrature, const detail::PairSums& job) {
  const auto add = task.quantity == Quantity::stress
                       ? add_round<Quantity::stress>
                       : (task.quantity == Quantity::forces ? add_round<Quantity::forces>
                                                            : add_round<Quantity::energy>);
  add(task.medium, quadrature, job);
}

std::vector<double> sum_all_pairs(const Task& task, const Quadrature& quadrature,
                                  const PointSet& targets, const PointSet& sources,
                                  const Monitor& monitor) {
  const int width = width_of(task.quantity);
  const Coordinates sums("farfield::dislocations::sums", width, padded(targets.count));
  const Coordinates fields = without_padding(sources);
  const Phase phase(monitor, "near_field");
  for_all_pairs(targets.count, sources.count, [&](const PairList& list, Range round, double done) {
    phase.progress(done);
    add_pair_sums(task, quadrature,
                  list.job(round, operand_of(targets.device, sums.data()), operand_of(fields)));
  });
  return point_after_point(sums, targets.count);
}

}  // namespace farfield::dislocations
