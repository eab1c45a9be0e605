#include "methods/f3m/passes.hpp"

#include "near/sweep.hpp"

namespace farfield::f3m {
namespace {

/// The packs of points that go through the polynomials together.
constexpr int run_packs = 8;
constexpr int run_size = run_packs * pack_width;

/// Some of a box's points, for one thread.
struct Task {
  int box;
  Range points;
};

class SparseBasis : public Basis {
 public:
  SparseBasis(Communicator comm, const PointSet& points,
              std::shared_ptr<const std::vector<int>> order, std::vector<Exposed> exposed,
              std::vector<GridLevel> levels)
      : comm_(std::move(comm)),
        points_(points.host),
        order_(std::move(order)),
        exposed_(std::move(exposed)),
        levels_(std::move(levels)) {
    for (const GridLevel& level : levels_) {
      std::vector<Task>& tasks = tasks_.emplace_back();
      const int most_parts = 1 + 64 / count_of(level.boxes);
      for (int box = 0; box < count_of(level.boxes); ++box) {
        const Range own = level.boxes[box].own;
        const int size = (own.size() / most_parts / 256 + 1) * 256;
        for (int first = own.begin; first < own.end; first += size)
          tasks.push_back({box, {first, std::min(own.end - size, first) + size}});
        flops += 3.0 * own.size() * level.grid->size();
      }
      moments_.resize(std::max(moments_.size(), tasks.size() * level.grid->size()));
    }
  }

  void upward(const detail::Input& weights, const detail::Output& slots) const override {
    for (int c = 0; c < weights.columns; ++c) {
      const detail::Input column = weights.column(c);
      double* values = slots.column(c).data;
      for_each_exposed(
          [&](int point, int slot) { values[slot] = column.data[point * column.row_stride]; });
      for (std::size_t l = 0; l < levels_.size(); ++l)
        add_moments(levels_[l], tasks_[l], column, values);
    }
    sum_over_ranks(comm_, slots, {0, static_cast<int>(slots.rows)});
  }

  void downward(const detail::Output& slots, const detail::Output& result) const override {
    sum_over_ranks(comm_, slots, {0, static_cast<int>(slots.rows)});
    for (int c = 0; c < result.columns; ++c) {
      const detail::Output column = result.column(c);
      double* values = slots.column(c).data;
      for_each_exposed(
          [&](int point, int slot) { column.data[point * column.row_stride] = values[slot]; });
      for (std::size_t l = 0; l < levels_.size(); ++l)
        evaluate(levels_[l], tasks_[l], values, column);
    }
  }

 private:
  int point_at(int place) const { return order_ ? (*order_)[place] : place; }

  template <class Visit>
  void for_each_exposed(const Visit& visit) const {
    host_for("farfield::f3m::exposed", count_of(exposed_), [&](int k) {
      const Exposed& run = exposed_[k];
      for (int i = 0; i < run.own.size(); ++i)
        visit(point_at(run.own.begin + i), run.first_slot + i);
    });
  }

  /// Newton's polynomials of each axis, at a run of points.
  void fill_polynomials(const GridLevel& level, const Place& centre, Range run,
                        Buffer<double>& rows) const {
    const SparseGrid& grid = *level.grid;
    rows.shape(grid.first_row(grid.dimension()), run_size);
    for (int d = 0; d < grid.dimension(); ++d) {
      if (grid.order(d) == 1) continue;
      alignas(64) double coordinates[run_size];
      const double* all = &points_(d, 0);
      if (order_) {
        for (int i = 0; i < run.size(); ++i) coordinates[i] = all[(*order_)[run.begin + i]];
      } else {
        std::copy_n(all + run.begin, run.size(), coordinates);
      }
      std::fill(coordinates + run.size(), coordinates + run_size, centre[d]);
      const double scale = 2 / level.half_widths[d];
      const double* nodes = leja_nodes().data();
      for (int p = 0; p < run_size; p += pack_width) {
        const Pack x = (load<Pack>(coordinates + p) - centre[d]) * scale;
        Pack value = 1;
        for (int k = 1; k < grid.order(d); ++k)
          store(rows[grid.first_row(d) + k] + p, value *= x - 2 * nodes[k - 1]);
      }
    }
  }

  /// Calls `visit` with each polynomial's values at the run times `start`, but for the constant's.
  template <class Visit>
  static void for_each_term(const SparseGrid& grid, const Buffer<double>& rows, const double* start,
                            const Visit& visit) {
    Pack stack[max_dimension + 1][run_packs];
    for (int p = 0; p < run_packs; ++p) stack[0][p] = load<Pack>(start + p * pack_width);
    const SparseGrid::Term* terms = grid.terms().data();
    const double* first_row = rows[0];
    for (int t = 1, size = grid.size(); t < size; ++t) {
      const SparseGrid::Term term = terms[t];
      const double* row = first_row + term.row * run_size;
      Pack values[run_packs];
      FARFIELD_DETAIL_UNROLL
      for (int p = 0; p < run_packs; ++p)
        values[p] = stack[term.depth - 1][p] * load<Pack>(row + p * pack_width);
      visit(t, values);
      if (!term.has_children) continue;
      FARFIELD_DETAIL_UNROLL
      for (int p = 0; p < run_packs; ++p) stack[term.depth][p] = values[p];
    }
  }

  FARFIELD_DETAIL_FLATTEN void sum_task(const GridLevel& level, const Task& task,
                                        const detail::Input& weights, double* moments) const {
    thread_local Buffer<double> rows;
    std::fill_n(moments, level.grid->size(), 0.0);
    for (int first = task.points.begin; first < task.points.end; first += run_size) {
      const Range run{first, first + std::min(run_size, task.points.end - first)};
      fill_polynomials(level, level.boxes[task.box].centre, run, rows);
      alignas(64) double start[run_size] = {};
      for (int i = 0; i < run.size(); ++i)
        start[i] = weights.data[point_at(first + i) * weights.row_stride];
      const auto add = [&](int t, const Pack(&v)[run_packs]) {
        moments[t] +=
            detail::lane_sum(((v[0] + v[1]) + (v[2] + v[3])) + ((v[4] + v[5]) + (v[6] + v[7])));
      };
      Pack constant[run_packs];
      for (int p = 0; p < run_packs; ++p) constant[p] = load<Pack>(start + p * pack_width);
      add(0, constant);
      for_each_term(*level.grid, rows, start, add);
    }
  }

  FARFIELD_DETAIL_FLATTEN void evaluate_task(const GridLevel& level, const Task& task,
                                             const double* coefficients,
                                             const detail::Output& result) const {
    thread_local Buffer<double> rows;
    for (int first = task.points.begin; first < task.points.end; first += run_size) {
      const Range run{first, first + std::min(run_size, task.points.end - first)};
      fill_polynomials(level, level.boxes[task.box].centre, run, rows);
      alignas(64) double values[run_size];
      std::fill_n(values, run_size, 1.0);
      Pack sums[run_packs];
      for (Pack& sum : sums) sum = coefficients[0];
      for_each_term(*level.grid, rows, values, [&](int t, const Pack(&terms)[run_packs]) {
        const Pack coefficient = coefficients[t];
        FARFIELD_DETAIL_UNROLL
        for (int p = 0; p < run_packs; ++p) sums[p] += coefficient * terms[p];
      });
      FARFIELD_DETAIL_UNROLL
      for (int p = 0; p < run_packs; ++p) store(values + p * pack_width, sums[p]);
      for (int i = 0; i < run.size(); ++i)
        result.data[point_at(first + i) * result.row_stride] += values[i];
    }
  }

  void add_moments(const GridLevel& level, const std::vector<Task>& tasks,
                   const detail::Input& weights, double* slots) const {
    const std::size_t size = level.grid->size();
    host_for("farfield::f3m::upward", count_of(tasks),
             [&](int k) { sum_task(level, tasks[k], weights, &moments_[k * size]); });
    host_for("farfield::f3m::weights", count_of(tasks), [&](int first) {
      const int box = tasks[first].box;
      if (first > 0 && tasks[first - 1].box == box) return;
      double* nodes = slots + level.boxes[box].first_slot;
      for (std::size_t k = first; k < tasks.size() && tasks[k].box == box; ++k) {
        for (std::size_t t = 0; t < size; ++t) nodes[t] += moments_[k * size + t];
      }
      level.grid->to_weights(nodes);
    });
  }

  void evaluate(const GridLevel& level, const std::vector<Task>& tasks, double* slots,
                const detail::Output& result) const {
    host_for("farfield::f3m::coefficients", count_of(level.boxes), [&](int box) {
      if (level.boxes[box].own.size() > 0)
        level.grid->to_coefficients(slots + level.boxes[box].first_slot);
    });
    host_for("farfield::f3m::downward", count_of(tasks), [&](int k) {
      evaluate_task(level, tasks[k], slots + level.boxes[tasks[k].box].first_slot, result);
    });
  }

  Communicator comm_;
  HostCoordinates points_;
  std::shared_ptr<const std::vector<int>> order_;
  std::vector<Exposed> exposed_;
  std::vector<GridLevel> levels_;
  std::vector<std::vector<Task>> tasks_;
  /// Of each task of a level.
  mutable std::vector<double> moments_;
};

}  // namespace

std::shared_ptr<Basis> make_basis(const Communicator& comm, const PointSet& points,
                                  std::shared_ptr<const std::vector<int>> order,
                                  std::vector<Exposed> exposed, std::vector<GridLevel> levels) {
  return std::make_shared<SparseBasis>(comm, points, std::move(order), std::move(exposed),
                                       std::move(levels));
}

}  // namespace farfield::f3m
