// On the host, the first product marks for each row the packs around it that have a point within
// the radius. The kernel and the polynomial run over the marked packs of several rows at once.
#include "methods/split/short_sums.hpp"

#include "base/fail.hpp"
#include "base/subnormals.hpp"
#include "methods/split/fit.hpp"
#include "methods/split/pairs.hpp"
#include "near/sweep.hpp"

namespace farfield::split {
namespace {

using Marks = ShortSums::Marks;

/// Of the listed pairs, for the count of flops.
constexpr double usual_marked_share = 0.45;

#ifdef FARFIELD_DETAIL_SIMD

/// Coordinates count from the middle of a cluster. A pair closer than this share of the cluster's
/// radius would lose digits, and is computed alone.
constexpr double close_share = 1.0 / 16;

template <class Value, int Dimension>
class ClusterSums {
 public:
  ClusterSums(const ShortSums::Part& part, const detail::Operand& slots, int columns,
              std::vector<Marks>& marks)
      : part_(part),
        marks_(marks),
        slots_(slots),
        columns_(columns),
        limit_(static_cast<Value>(part.inner.squared_radius)) {
    std::fill_n(squares_, std::size(squares_), limit_);
  }

  void add(const detail::Task& task, const Range* ranges) {
    for_each_sweep(task, ranges, [&](int packs, bool is_triangle) { sweep(packs, is_triangle); });
    for (int c = 0; c < columns_ && task.triangle; ++c) {
      for (int slot = rows_.begin; slot < rows_.end; ++slot)
        sums(c)[slot] += part_.at_origin * weights(c)[slot];
    }
  }

 private:
  using Real = PackOf<Value>;
  static constexpr int packs_a_word = 64;
  static constexpr int width = width_of<Value>;
  static constexpr int own_packs = cluster_size / width;
  /// The packs of a sweep, and those that rows keep before their values are computed. Together they
  /// stay in the first-level cache.
  static constexpr int most_packs = 4096 / sizeof(Real);
  static constexpr int enough_kept = 3072 / sizeof(Real);
  /// The packs that go through the polynomial together.
  static constexpr int chains = 6;
  static constexpr int most_kept =
      enough_kept + most_packs + chains + detail::tile_rows * detail::single_lanes / width;

  const double* coordinates(int d) const {
    return slots_.points.coordinates + d * slots_.points.stride;
  }
  const double* weights(int c) const { return slots_.weights + c * slots_.points.stride; }
  double* sums(int c) const { return slots_.sums + c * slots_.points.stride; }

  void start(Range rows) {
    rows_ = rows;
    double squared_radius = 0;
    for (int d = 0; d < Dimension; ++d) {
      const double* x = coordinates(d) + rows.begin;
      double low = x[0];
      double high = low;
      for (int i = 1; i < rows.size(); ++i) {
        low = std::min(low, x[i]);
        high = std::max(high, x[i]);
      }
      middle_[d] = (low + high) / 2;
      factors_[d] = part_.profile->factors[d];
      squared_radius += std::pow((high - low) / 2 * factors_[d], 2);
      for (int i = 0; i < cluster_size; ++i)
        own_[d][i] = static_cast<Value>((x[i] - middle_[d]) * factors_[d]);
    }
    close_ = static_cast<Value>(
        std::max(squared_radius * close_share * close_share,
                 part_.inner.squared_radius * least_resolved_distance * least_resolved_distance));
  }

  /// Copies as many of a task's columns as fit, and calls visit(their packs, whether the first are
  /// the rows themselves).
  template <class Visit>
  void for_each_sweep(const detail::Task& task, const Range* ranges, const Visit& visit) {
    start(task.rows);
    bool is_triangle = task.triangle;
    int packs = 0;
    for (int k = task.columns.begin; k < task.columns.end; ++k) {
      for (Range rest = ranges[k]; rest.size() > 0;) {
        const int count = std::min(rest.size() / width, most_packs - packs);
        for (int i = 0; i < count; ++i) slot_of_pack_[packs + i] = rest.begin + i * width;
        rest.begin += count * width;
        packs += count;
        if (packs < most_packs) break;
        load(packs);
        visit(std::exchange(packs, 0), std::exchange(is_triangle, false));
      }
    }
    load(packs);
    if (packs > 0) visit(packs, is_triangle);
  }

  FARFIELD_DETAIL_FLATTEN void load(std::size_t packs) {
    const double* from[Dimension];
    Pack middle[Dimension];
    Pack factors[Dimension];
    for (int d = 0; d < Dimension; ++d) {
      from[d] = coordinates(d);
      middle[d] = Pack(middle_[d]);
      factors[d] = Pack(factors_[d]);
    }
    for (std::size_t pack = 0; pack < packs; ++pack) {
      const std::ptrdiff_t slot = slot_of_pack_[pack];
      FARFIELD_DETAIL_UNROLL
      for (int d = 0; d < Dimension; ++d) {
        for (int k = 0; k < width; k += pack_width) {
          store_narrowed(others_[d] + pack * width + k,
                         (farfield::load<Pack>(from[d] + slot + k) - middle[d]) * factors[d]);
        }
      }
    }
  }

  /// The squared distances from one row to the packs of a sweep.
  class Distances {
   public:
    Distances(const ClusterSums& sums, int row) : sums_(sums), row_(static_cast<Value>(row)) {
      for (int d = 0; d < Dimension; ++d) x_[d] = Real(sums.own_[d][row]);
    }

    Real to(std::size_t pack) const {
      Real step = load_pack(sums_.others_[0] + pack * width) - x_[0];
      Real squared = step * step;
      FARFIELD_DETAIL_UNROLL
      for (int d = 1; d < Dimension; ++d) {
        step = load_pack(sums_.others_[d] + pack * width) - x_[d];
        squared += step * step;
      }
      return squared;
    }

    /// Within its own cluster, a row takes the later points alone.
    Real to_own(std::size_t pack) const {
      return pick(load_pack(lane_numbers<Value> + pack * width) > Real(row_), to(pack),
                  Real(sums_.limit_));
    }

   private:
    const ClusterSums& sums_;
    Value row_;
    Real x_[Dimension];
  };

  FARFIELD_DETAIL_FLATTEN Marks marks_of(int row, Range packs, bool is_triangle) const {
    const Distances distances(*this, row);
    const Real limit(limit_);
    const int own = is_triangle && packs.begin == 0 ? own_packs : 0;
    Marks marks = 0;
    const auto add = [&](const Real& squared) {
      marks = 2 * marks + Marks{lane_bits(squared < limit) != 0};
    };
    for (std::ptrdiff_t pack = packs.end - 1; pack >= packs.begin + own; --pack)
      add(distances.to(pack));
    for (int pack = own - 1; pack >= 0; --pack) add(distances.to_own(pack));
    return marks;
  }

  void sweep(int packs, bool is_triangle) {
    int first_row = 0;
    int kept = 0;
    for (int row = 0; row < rows_.size(); ++row) {
      const std::size_t first_mark = next_mark_;
      for (int first = 0; first < packs; first += packs_a_word) {
        if (next_mark_++ == marks_.size())
          marks_.push_back(
              marks_of(row, {first, std::min(packs, first + packs_a_word)}, is_triangle));
      }
      ends_[row] = kept = keep_marked(row, packs, is_triangle, &marks_[first_mark], kept);
      if (kept < enough_kept && row + 1 < rows_.size()) continue;
      const Range rows{std::exchange(first_row, row + 1), row + 1};
      if (evaluate(std::exchange(kept, 0)) <= close_) add_close_pairs(rows);
      for (int c = 0; c < columns_; ++c) multiply(rows, weights(c), sums(c));
    }
  }

  /// Appends the squared distances of a row's marked packs, and returns where they end.
  FARFIELD_DETAIL_FLATTEN int keep_marked(int row, int packs, bool is_triangle, const Marks* marks,
                                          std::size_t kept) {
    const Distances distances(*this, row);
    const Real limit(limit_);
    const auto keep = [&](std::size_t pack, const Real& squared) {
      store(squares_ + kept * width, xsimd::min(squared, limit));
      kept_slots_[kept++] = slot_of_pack_[pack];
    };
    for (std::size_t first = 0; first < static_cast<std::size_t>(packs); first += packs_a_word) {
      Marks rest = marks[first / packs_a_word];
      for (int pack = 0; pack < own_packs && is_triangle && first == 0; ++pack) {
        if ((rest >> pack & 1) != 0) keep(pack, distances.to_own(pack));
        rest &= ~(Marks{1} << pack);
      }
      for (; rest != 0; rest &= rest - 1) {
        const std::size_t pack = first + __builtin_ctzll(rest);
        keep(pack, distances.to(pack));
      }
    }
    return static_cast<int>(kept);
  }

  /// Sets the values of the kept packs, and returns their least squared distance.
  FARFIELD_DETAIL_FLATTEN Value evaluate(int kept) {
    for (int k = 0; k < chains; ++k) store(squares_ + (kept + k) * width, Real(limit_));
    if constexpr (std::is_same_v<Value, float>) {
      part_.profile->apply_in_floats(squares_, values_, kept * width);
    } else {
      const int length = padded((kept * width + detail::tile_rows - 1) / detail::tile_rows);
      std::copy_n(squares_, detail::tile_rows * length, values_);
      part_.profile->apply(values_, length, length);
    }
    const int terms = part_.inner.terms;
    Value coefficients[InnerPolynomial::most_terms];
    for (int k = 0; k < terms; ++k)
      coefficients[k] = static_cast<Value>(part_.inner.coefficients[k]);
    const Real limit(limit_);
    const Real scale(static_cast<Value>(2 / part_.inner.squared_radius));
    Real least = limit;
    for (int at = 0; at < kept * width; at += chains * width) {
      Real s[chains];
      Real inner[chains];
      FARFIELD_DETAIL_UNROLL
      for (int k = 0; k < chains; ++k) {
        s[k] = load_pack(squares_ + at + k * width) * scale - Value{1};
        inner[k] = Real(coefficients[terms - 1]);
      }
      for (int term = terms - 2; term >= 0; --term) {
        FARFIELD_DETAIL_UNROLL
        for (int k = 0; k < chains; ++k) inner[k] = inner[k] * s[k] + coefficients[term];
      }
      FARFIELD_DETAIL_UNROLL
      for (int k = 0; k < chains; ++k) {
        const Real squared = load_pack(squares_ + at + k * width);
        Value* values = values_ + at + k * width;
        store(values, pick(squared < limit, load_pack(values) - inner[k], Real(Value{0})));
        least = xsimd::min(least, squared);
      }
    }
    Value by_lane[width];
    store(by_lane, least);
    return *std::min_element(by_lane, by_lane + width);
  }

  void add_close_pairs(Range rows) {
    for (int row = rows.begin, pack = 0; row < rows.end; ++row) {
      for (; pack < ends_[row]; ++pack) {
        for (auto close = lane_bits(load_pack(squares_ + pack * width) <= Real(close_)); close != 0;
             close &= close - 1) {
          const int lane = __builtin_ctzll(close);
          values_[pack * width + lane] = 0;
          add_pair(rows_.begin + row, kept_slots_[pack] + lane);
        }
      }
    }
  }

  void add_pair(int a, int b) const {
    double squared = 0;
    for (int d = 0; d < Dimension; ++d)
      squared += std::pow((coordinates(d)[a] - coordinates(d)[b]) * factors_[d], 2);
    const int first = b / lanes * lanes;
    double values[lanes];
    const auto from = [&](int slot) {
      return detail::Points{coordinates(0) + slot, slots_.points.stride, Dimension};
    };
    part_.kernel->fill_here({from(a), 1, from(first), lanes, values, lanes});
    const double value = values[b - first] - part_.inner(squared);
    for (int c = 0; c < columns_; ++c) {
      sums(c)[a] += value * weights(c)[b];
      sums(c)[b] += value * weights(c)[a];
    }
  }

  FARFIELD_DETAIL_FLATTEN void multiply(Range rows, const double* weights, double* sums) const {
    constexpr int parts = width / pack_width;
    for (int row = rows.begin, pack = 0; row < rows.end; ++row) {
      const Pack weight(weights[rows_.begin + row]);
      Pack own[parts];
      for (Pack& sum : own) sum = Pack(0.0);
      for (const int end = ends_[row]; pack < end; ++pack) {
        const std::ptrdiff_t slot = kept_slots_[pack];
        FARFIELD_DETAIL_UNROLL
        for (int k = 0; k < parts; ++k) {
          const Pack value = in_register(load_widened(values_ + pack * width + k * pack_width));
          double* theirs = sums + slot + k * pack_width;
          own[k] += value * farfield::load<Pack>(weights + slot + k * pack_width);
          store(theirs, farfield::load<Pack>(theirs) + value * weight);
        }
      }
      sums[rows_.begin + row] += detail::lane_sum(parts == 1 ? own[0] : own[0] + own[parts - 1]);
    }
  }

  const ShortSums::Part& part_;
  /// Those of a batch, which are added as they are first needed.
  std::vector<Marks>& marks_;
  std::size_t next_mark_ = 0;
  detail::Operand slots_;
  int columns_;
  /// The squared radius.
  Value limit_;

  Range rows_;
  double middle_[Dimension] = {};
  double factors_[Dimension] = {};
  Value close_ = 0;
  Value own_[Dimension][cluster_size] = {};
  alignas(64) Value others_[Dimension][most_packs * width];
  int slot_of_pack_[most_packs];

  /// Of the kept packs. Those of each row end where `ends_` says.
  alignas(64) Value squares_[most_kept * width];
  alignas(64) Value values_[most_kept * width] = {};
  int kept_slots_[most_kept];
  int ends_[cluster_size] = {};
};

template <class Value, int Dimension = 1>
void add_batch(const ShortSums::Part& part, const PairList& list, Range batch, const Run& run,
               std::vector<Marks>& marks) {
  if constexpr (Dimension < max_tree_dimension) {
    if (run.sources.points.dimension > Dimension)
      return add_batch<Value, Dimension + 1>(part, list, batch, run, marks);
  }
  const WithoutSubnormals mode(std::is_same_v<Value, float>);
  // Threads that grow neighbouring vectors would fight over their cache line.
  std::vector<Marks> own = std::move(marks);
  ClusterSums<Value, Dimension> sums(part, run.sources, run.columns, own);
  for (int k = batch.begin; k < batch.end; ++k) sums.add(list.tasks.data()[k], list.ranges.data());
  own.shrink_to_fit();
  marks = std::move(own);
}

#else

template <class Value>
void add_batch(const ShortSums::Part& /*part*/, const PairList& /*list*/, Range /*batch*/,
               const Run& /*run*/, std::vector<Marks>& /*marks*/) {
  fail(Error::Kind::unsupported, "the kernel was compiled for SIMD packs, and the library was not");
}

#endif

}  // namespace

ShortSums::ShortSums(const Problem& problem, const Patch& patch, const Pillars& pillars)
    : part_{problem.kernel.evaluator, problem.kernel.profile, patch.inner,
            values_at(problem, {0.0})[0] - patch.inner(0)},
      has_float_values_(patch.has_float_values),
      evaluator_(part_.profile ? nullptr : problem.kernel.short_part(patch.inner)),
      list_(evaluator_ ? one_way_pairs(pillars, patch) : mutual_pairs(pillars, patch)),
      marks_(list_.batches.size()),
      operations_(problem.kernel.operations + 2 * patch.inner.terms) {
  if (!evaluator_) list_.values *= usual_marked_share;
}

void ShortSums::add_round(const Run& run, Range round) {
  if (evaluator_)
    return add_direct_sums(run.space, {*evaluator_, detail::Accuracy::full, run.columns}, list_,
                           round, run.targets, run.sources);
  const auto add = has_float_values_ ? add_batch<float> : add_batch<double>;
  guarded_for("farfield::split::short_sums", round.size(), [&](int k) {
    add(part_, list_, list_.batches[round.begin + k], run, marks_[round.begin + k]);
  });
}

void ShortSums::add_to(Run& run) {
  const Phase phase(run.monitor, "near_field", flops(run.columns));
  for (const Range round : list_.rounds) {
    phase.progress(1.0 * round.begin / count_of(list_.batches));
    run.defer_failure([&] { add_round(run, round); });
  }
}

}  // namespace farfield::split
