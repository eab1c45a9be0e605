#include "lowrank/bands.hpp"

#include <algorithm>

#include "base/views.hpp"

namespace farfield::lowrank {
namespace {

/// Enough for a matrix product to run at full speed, and few enough to stay in the cache.
constexpr int band_rows = 1024;
/// Fewer bands than this are left to the threads of the BLAS, as one.
constexpr int fewest_bands = 4;
constexpr int most_partial_sums = 64;
/// A larger sum is not copied, and has work enough for the threads of the BLAS.
constexpr std::size_t largest_copied_sum = 1 << 17;

int band_count(int rows) { return (rows + band_rows - 1) / band_rows; }

Band band_at(int index, int rows) {
  return {index * band_rows, std::min(band_rows, rows - index * band_rows)};
}

}  // namespace

void for_each_band(int rows, const std::function<void(Band)>& use) {
  if (band_count(rows) < fewest_bands) return use({0, rows});
  host_for("farfield::lowrank::bands", band_count(rows), [&](int k) { use(band_at(k, rows)); });
}

void sum_over_bands(int rows, petsc::Dense& sum,
                    const std::function<void(Band, petsc::Dense&)>& add) {
  const int bands = band_count(rows);
  if (bands < fewest_bands || sum.values.size() > largest_copied_sum) return add({0, rows}, sum);
  const int parts = std::min(bands, most_partial_sums);
  std::vector<petsc::Dense> partials(parts, petsc::Dense(sum.rows(), sum.columns()));
  host_for("farfield::lowrank::sums", parts, [&](int part) {
    for (int k = bands * part / parts; k < bands * (part + 1) / parts; ++k)
      add(band_at(k, rows), partials[part]);
  });
  for (const petsc::Dense& partial : partials) {
    for (std::size_t k = 0; k < sum.values.size(); ++k) sum.values[k] += partial.values[k];
  }
}

}  // namespace farfield::lowrank
