#include "near/entries.hpp"

#include "near/tiled_sums.hpp"

namespace farfield {

HostBlock exact_block(const detail::Evaluator& kernel, const PointSet& rows,
                      const PointSet& columns) {
  const int stride = padded(columns.count);
  const auto block = uninitialized_points("farfield::near::block", rows.count, stride);
  if (block.size() > 0) {
    kernel.fill(Space(), {points_of(rows.device), rows.count, points_of(columns.device),
                          columns.count, block.data(), stride});
  }
  return to_host(block);
}

// The evaluators know only blocks. So each run of `lanes` points is multiplied by the unit vectors.
std::vector<double> exact_diagonal(const detail::Evaluator& kernel, const PointSet& rows,
                                   const PointSet& columns) {
  const int count = std::min(rows.count, columns.count);
  std::vector<Range> cells;
  std::vector<Pair> pairs;
  for (int first = 0; first < count; first += lanes) {
    pairs.push_back({count_of(cells), count_of(cells)});
    cells.push_back({first, std::min(count, first + lanes)});
  }
  const PairList list = schedule(pairs, cells, cells, 0);
  const Vector<double> weights("farfield::diagonal::weights", padded(columns.count));
  const Vector<double> sums("farfield::diagonal::sums", padded(rows.count));
  std::vector<double> result(count);
  for (int lane = 0; lane < lanes; ++lane) {
    Kokkos::parallel_for(
        "farfield::diagonal::unit_vectors", Kokkos::RangePolicy<Space>(0, padded(count)),
        KOKKOS_LAMBDA(int j) {
          weights(j) = j % lanes == lane ? 1 : 0;
          sums(j) = 0;
        });
    for (const Range round : list.rounds) {
      add_direct_sums(Space(), {kernel}, list, round,
                      {points_of(rows.device), nullptr, sums.data()},
                      {points_of(columns.device), weights.data(), nullptr});
    }
    const auto host = to_host(sums);
    for (int i = lane; i < count; i += lanes) result[i] = host(i);
  }
  return result;
}

}  // namespace farfield
