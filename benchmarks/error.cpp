#include "error.hpp"

#include <algorithm>
#include <cmath>

namespace {

/// Written out here, so that the error is measured with none of the library's kernels.
double kernel_value(const Workload& workload, double r2) {
  r2 /= workload.length_scale * workload.length_scale;
  switch (workload.kernel[0]) {
    case 'l':
      return r2 > 0 ? 1 / std::sqrt(r2) : 0;
    case 'g':
      return std::exp(-r2 / 2);
    case 'm':  // ν = 1.5
      return (1 + std::sqrt(3 * r2)) * std::exp(-std::sqrt(3 * r2));
    default:
      return std::exp(-std::sqrt(r2));
  }
}

}  // namespace

double measure_error(const farfield::Communicator& comm, const Workload& workload,
                     const std::vector<double>& points, const std::vector<double>& weights,
                     const std::vector<double>& sums) {
  const std::size_t dimension = workload.dimension;
  const std::size_t columns = workload.columns;
  const std::size_t count = points.size() / dimension;
  std::vector<double> targets;
  std::vector<double> got;
  const std::int64_t rows = std::clamp<std::int64_t>(
      8'000'000'000 / (workload.points * (workload.dimension + 5)), 50, 1000);
  for (std::size_t i = 0; i < count; i += workload.points / rows | 1) {
    targets.insert(targets.end(), &points[i * dimension], &points[i * dimension] + dimension);
    for (std::size_t c = 0; c < columns; ++c) got.push_back(sums[c * count + i]);
  }
  targets = comm.all_gather(targets);
  got = comm.all_gather(got);

  std::vector<double> exact(got.size());
#pragma omp parallel for
  for (std::size_t i = 0; i < got.size() / columns; ++i) {
    std::vector<double> row(columns);
    for (std::size_t j = 0; j < count; ++j) {
      double r2 = 0;
      for (std::size_t d = 0; d < dimension; ++d) {
        r2 += std::pow(targets[i * dimension + d] - points[j * dimension + d], 2);
      }
      const double value = kernel_value(workload, r2);
      for (std::size_t c = 0; c < columns; ++c) row[c] += value * weights[c * count + j];
    }
    std::copy(row.begin(), row.end(), &exact[i * columns]);
  }
  comm.reduce(exact, MPI_SUM);
  double error = 0;
  double norm = 0;
  for (std::size_t k = 0; k < exact.size(); ++k) {
    error += std::pow(got[k] - exact[k], 2);
    norm += std::pow(exact[k], 2);
  }
  return std::sqrt(error / norm);
}
