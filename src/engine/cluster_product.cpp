#include "engine/cluster_product.hpp"

#include "base/staging.hpp"
#include "engine/run.hpp"
#include "farfield/detail/pair_sums.hpp"

namespace farfield {
namespace {

/// Long cells in parts, so that threads and ranks can share them.
struct Parts {
  Parts(const std::vector<Range>& whole, int longest) {
    for (const Range cell : whole) {
      const int first = count_of(cells);
      const int count = (cell.size() + longest - 1) / longest;
      const int size = padded((cell.size() + count - 1) / std::max(count, 1));
      for (int begin = cell.begin; begin < cell.end; begin += size)
        cells.push_back({begin, std::min(cell.end, begin + size)});
      of_cell.push_back({first, count_of(cells)});
    }
  }

  std::vector<Range> cells;
  std::vector<Range> of_cell;
};

double values_of(Pair pair, const std::vector<Range>& targets, const std::vector<Range>& sources,
                 bool mirrored) {
  return (mirrored && pair.first == pair.second ? 0.5 : 1.0) * targets[pair.first].size() *
         sources[pair.second].size();
}

/// This rank's run of the pairs.
PairList schedule_share(const Communicator& comm, const std::vector<Pair>& whole,
                        const ClusterSide& targets, const ClusterSide& sources, double mirror,
                        bool by_profile) {
  const double values = count_values(whole, targets.cells, sources.cells, mirror != 0);
  const auto longest = static_cast<int>(std::clamp(std::sqrt(values) / 32, 512.0, 1e6));
  const Parts rows(targets.cells, longest);
  const Parts columns(sources.cells, longest);
  const bool mutual = mirror != 0 && detail::mutual_sums;
  std::vector<Pair> pairs;
  double done = 0;
  for (const auto [a, b] : whole) {
    for (int i = rows.of_cell[a].begin; i < rows.of_cell[a].end; ++i) {
      for (int j = mirror != 0 && a == b ? i : columns.of_cell[b].begin; j < columns.of_cell[b].end;
           ++j) {
        const int rank = std::min(comm.size() - 1, static_cast<int>(done / values * comm.size()));
        done += values_of({i, j}, rows.cells, columns.cells, mirror != 0);
        if (rank != comm.rank()) continue;
        pairs.push_back(mutual && j < i ? Pair{j, i} : Pair{i, j});
        if (mirror != 0 && !mutual && i != j) pairs.push_back({j, i});
      }
    }
  }
  return schedule(pairs, rows.cells, columns.cells, mutual ? mirror : 0, by_profile);
}

template <class Value>
detail::Array<Value> on_host(Value* data, std::int64_t rows) {
  detail::Array<Value> array = columns_at(data, rows, 1);
  array.on_device = false;
  return array;
}

}  // namespace

double count_values(const std::vector<Pair>& pairs, const std::vector<Range>& targets,
                    const std::vector<Range>& sources, bool mirrored) {
  double values = 0;
  for (const Pair pair : pairs) values += values_of(pair, targets, sources, mirrored);
  return values;
}

void pad_cells(const HostCoordinates& slots, const std::vector<Range>& cells) {
  for (std::size_t d = 0; d < slots.extent(0); ++d) {
    for (const Range cell : cells) {
      for (int slot = cell.end; slot < padded(cell.end); ++slot)
        slots(d, slot) = slots(d, cell.end - 1);
    }
  }
}

void sum_over_ranks(const Communicator& comm, const detail::Output& slots, Range part) {
  if (part.size() == slots.column_stride)
    return comm.reduce(slots.data, part.size() * slots.columns, MPI_SUM);
  for (int c = 0; c < slots.columns && part.size() > 0; ++c)
    comm.reduce(slots.column(c).data + part.begin, part.size(), MPI_SUM);
}

ClusterProduct::ClusterProduct(Communicator comm, const detail::BoundKernel& kernel, double mirror,
                               detail::Accuracy accuracy, ClusterSide targets, ClusterSide sources,
                               const CellPairs& pairs)
    : comm_(std::move(comm)),
      kernel_(kernel.evaluator),
      accuracy_(accuracy),
      operations_(operations_of(kernel, accuracy)),
      targets_(std::move(targets)),
      sources_(std::move(sources)),
      lists_{schedule_share(comm_, pairs.near, targets_, sources_, mirror,
                            kernel_->profile() != nullptr),
             schedule_share(comm_, pairs.far, targets_, sources_, mirror,
                            kernel_->profile() != nullptr)},
      weights_("farfield::cluster::weights", static_cast<std::int64_t>(sources_.slots.extent(1))),
      sums_("farfield::cluster::sums", static_cast<std::int64_t>(targets_.slots.extent(1))) {}

void ClusterProduct::reserve(int columns) {
  weights_.reserve(columns);
  sums_.reserve(columns);
}

std::int64_t ClusterProduct::store_near_field(std::int64_t bytes) {
  std::int64_t used = 0;
  for (PairList& list : lists_) {
    if (runs_on_host)
      used += store_values({*kernel_, accuracy_}, list, points_of(targets_.slots),
                           points_of(sources_.slots), bytes - used);
  }
  return used;
}

void ClusterProduct::upward(const detail::Input& weights) const {
  const auto columns = static_cast<int>(weights.columns);
  if (runs_on_host) {
    weights_.clear(Space(), columns);
    return sources_.basis->upward(weights, weights_.out(columns));
  }
  host_column_.resize(weights.rows);
  host_slots_.assign(weights_.rows(), 0);
  read_column(weights, host_column_.data());
  sources_.basis->upward(on_host<const double>(host_column_.data(), weights.rows),
                         on_host(host_slots_.data(), weights_.rows()));
  write_column(host_slots_.data(), weights_.out(1));
}

void ClusterProduct::downward(const detail::Output& result) const {
  if (runs_on_host) {
    for (int c = 0; c < result.columns; ++c) {
      double* column = result.column(c).data;
      Kokkos::parallel_for("farfield::cluster::clear",
                           Kokkos::RangePolicy<HostSpace>(0, result.rows),
                           [&](int i) { column[i * result.row_stride] = 0; });
    }
    return targets_.basis->downward(sums_.out(static_cast<int>(result.columns)), result);
  }
  host_column_.assign(result.rows, 0);
  host_slots_.resize(sums_.rows());
  read_column(sums_.in(1), host_slots_.data());
  targets_.basis->downward(on_host(host_slots_.data(), sums_.rows()),
                           on_host(host_column_.data(), result.rows));
  write_column(host_column_.data(), result);
}

void ClusterProduct::apply(const Space& space, const detail::Input& weights,
                           const detail::Output& result, const Monitor& monitor) const {
  const auto columns = static_cast<int>(weights.columns);
  {
    const Phase phase(monitor, "upward", columns * sources_.basis->flops());
    upward(weights);
    sums_.clear(space, columns);
  }
  for (const int kind : {far, near}) {
    const PairList& list = lists_[kind];
    const Phase phase(monitor, kind == far ? "transfer" : "near_field",
                      list.flops_left(operations_, columns));
    for (const Range round : list.rounds) {
      phase.progress(1.0 * round.begin / count_of(list.batches));
      add_direct_sums(space, {*kernel_, accuracy_, columns}, list, round,
                      {points_of(targets_.slots), weights_.data(), sums_.data()},
                      {points_of(sources_.slots), weights_.data(), sums_.data()});
    }
  }
  space.fence();
  const Phase phase(monitor, "downward", columns * targets_.basis->flops());
  downward(result);
}

double ClusterProduct::flops() const {
  return sources_.basis->flops() + targets_.basis->flops() + lists_[near].flops(operations_, 1) +
         lists_[far].flops(operations_, 1);
}

Traffic ClusterProduct::neighbour_traffic() const {
  if (comm_.size() == 1) return {};
  return {std::int64_t{sizeof(double)} * (weights_.rows() + sums_.rows()), 2};
}

}  // namespace farfield
