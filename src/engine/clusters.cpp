#include "engine/clusters.hpp"

#include "base/staging.hpp"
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

/// Runs pass(from, to) on the host, with `to` cleared. On a device, a column goes through copies.
template <class Value, class Pass>
void run_on_host(detail::Array<Value> from, const detail::Output& to,
                 std::vector<double> (&copies)[2], const Pass& pass) {
  detail::Output host = to;
  if (!runs_on_host) {
    copies[0].resize(from.rows);
    copies[1].resize(to.rows);
    read_column(readable(from), copies[0].data());
    from = columns_at<Value>(copies[0].data(), from.rows, 1);
    host = columns_at(copies[1].data(), to.rows, 1);
    from.on_device = host.on_device = false;
  }
  for (int c = 0; c < host.columns; ++c) {
    double* column = host.column(c).data;
    Kokkos::parallel_for("farfield::cluster::clear", Kokkos::RangePolicy<HostSpace>(0, host.rows),
                         [&](int i) { column[i * host.row_stride] = 0; });
  }
  pass(from, host);
  if (!runs_on_host) write_column(host.data, to);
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

void Basis::to_slots(const Space& /*space*/, const detail::Input& weights,
                     const detail::Output& slots, const Monitor& monitor) {
  const Phase phase(monitor, "upward", static_cast<double>(slots.columns) * flops);
  run_on_host(weights, slots, copies_, [&](const auto& from, const auto& to) { upward(from, to); });
}

void Basis::from_slots(const Space& space, const detail::Output& slots,
                       const detail::Output& result, const Monitor& monitor) {
  space.fence();
  const Phase phase(monitor, "downward", static_cast<double>(slots.columns) * flops);
  run_on_host(slots, result, copies_,
              [&](const auto& from, const auto& to) { downward(from, to); });
}

std::unique_ptr<Product> cluster_product(const Communicator& comm,
                                         const detail::BoundKernel& kernel, double mirror,
                                         detail::Accuracy accuracy, const ClusterSide& targets,
                                         const ClusterSide& sources, const CellPairs& pairs) {
  const auto sums = [&](bool is_near, const std::vector<Pair>& cells) {
    return DirectSums(is_near, operations_of(kernel, accuracy),
                      {schedule_share(comm, cells, targets, sources, mirror,
                                      kernel.evaluator->profile() != nullptr)});
  };
  Stages stages;
  stages.coupling = sums(false, pairs.far);
  stages.near = sums(true, pairs.near);
  for (const ClusterSide* side : {&targets, &sources}) {
    if (comm.size() > 1)
      side->basis->neighbour_traffic = {
          static_cast<std::int64_t>(sizeof(double) * side->slots.extent(1)), 1};
  }
  return std::make_unique<Product>(comm, kernel.evaluator, accuracy,
                                   Side{targets.slots, targets.basis},
                                   Side{sources.slots, sources.basis}, std::move(stages));
}

}  // namespace farfield
