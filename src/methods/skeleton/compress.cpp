#include "methods/skeleton/compress.hpp"

namespace farfield::skeleton {
namespace {

/// A skeleton with more of the candidates than this saves less than its weights cost.
constexpr double most_share = 0.8;
/// A decomposition fits its own rows better than the others.
constexpr double fitted_share = 0.25;
constexpr double confirmed_share = 4;
/// Of a flop, in the units of calibration.hpp.
constexpr double flop_cost = 1.5;

/// The first sample's rows, for so many candidates. Rows by view are evenly spread, and so fewer of
/// them do, unless the rank is high. A low rank still needs enough to meet each piece of the far
/// field.
int first_row_count(int size, int likely_rank, bool by_view) {
  constexpr int spare_rows = 48;
  constexpr int spare_rows_by_view = 16;
  constexpr int least_rows_by_view = 96;
  constexpr int rank_for_a_third_row = 256;
  const int most = std::min(3 * size / 2, 3 * likely_rank);
  if (!by_view) return most + spare_rows;
  const int enough = 2 * likely_rank + likely_rank * likely_rank / rank_for_a_third_row;
  return std::max(least_rows_by_view, std::min(most, enough) + spare_rows_by_view);
}

}  // namespace

// Rows and columns are weighted by what they stand for, and the whole is in units of the error.
Samples Compressor::sample(Range candidates, const std::vector<Row>& rows, double error) const {
  const Cloud& cloud = setting.cloud;
  Samples samples(padded(count_of(rows)), candidates.size());
  std::vector<double> places[2];
  places[0].reserve(std::size_t(samples.columns) * cloud.dimension);
  places[1].reserve(std::size_t(samples.rows) * cloud.dimension);
  for (int k = candidates.begin; k < candidates.end; ++k)
    places[0].insert(places[0].end(), cloud[own.all[k].point], cloud[own.all[k].point + 1]);
  std::vector<double> weights(samples.rows);
  for (int i = 0; i < samples.rows; ++i) {
    const Row& row = rows[std::min(i, count_of(rows) - 1)];
    places[1].insert(places[1].end(), cloud[row.point], cloud[row.point + 1]);
    weights[i] = i < count_of(rows) ? std::sqrt(row.mass) / error : 0;
  }
  kernel.fill(list_of(places[0], cloud.dimension), list_of(places[1], cloud.dimension),
              samples.column(0));
  for (int j = 0; j < samples.columns; ++j) {
    double* column = samples.column(j);
    const double weight = std::sqrt(own.all[candidates.begin + j].mass);
    for (int i = 0; i < samples.rows; i += pack_width)
      store(column + i, load<Pack>(column + i) * load<Pack>(&weights[i]) * weight);
  }
  return samples;
}

Compressor::Result Compressor::compress(int node, double error, int likely_rank) const {
  const Range candidates = own.of(node);
  const FarField far(setting, node, others);
  const int size = candidates.size();
  Result result;
  if (size == 0 || far.size() == 0) return result;
  double allowed = fitted_share;
  int count = first_row_count(size, likely_rank, setting.by_view);
  for (int attempt = 0; attempt < 3; ++attempt, count *= 2, allowed /= 2) {
    const std::uint64_t draws = 8 * seed + 2 * std::uint64_t(attempt);
    std::vector<Row> rows = far.draw(count, draws);
    const bool is_whole = far.is_drawn_whole(count);
    if (!is_whole)
      far.add_neighbours(&own.all[candidates.begin], &own.all[candidates.begin] + size,
                         role == source ? target : source, count / 2, rows);
    if (rows.empty()) continue;
    Samples samples = sample(candidates, rows, error);
    const auto most_rank = static_cast<int>(most_share * size);
    std::optional<Decomposition> found =
        decompose(samples, is_whole ? 1 : allowed, most_rank, draws + node);
    result.cost += 1.3 * samples.rows * size *
                   (value_cost + 4 * flop_cost * (found ? found->rank : most_rank));
    if (!found) return result;
    if (!is_whole) {
      rows = far.draw(count / 3, draws + 1);
      if (rows.empty()) continue;
      samples = sample(candidates, rows, error);
      if (!(leftover(*found, samples) <= confirmed_share)) continue;
    }
    result.decomposition = std::move(found);
    break;
  }
  return result;
}

}  // namespace farfield::skeleton
