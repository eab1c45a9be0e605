#include "methods/transfers/compressed/low_rank.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "base/packs.hpp"

extern "C" void dsyev_(const char* job, const char* part, const int* n, double* a,
                       const int* stride, double* values, double* work, const int* work_size,
                       int* info, std::size_t job_length, std::size_t part_length);

namespace farfield::compressed {
namespace {

/// A 2-norm of values that may be tiny or huge.
double norm_of(const std::vector<double>& values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  double sum = 0;
  for (const double value : values) sum += largest > 0 ? (value / largest) * (value / largest) : 0;
  return largest * std::sqrt(sum);
}

}  // namespace

Cross cross_approximation(int size, const std::function<std::vector<double>(int)>& row_of,
                          double accuracy, int highest_rank) {
  Cross cross{size, 0, {}, {}};
  const auto residual = [&](int index, const std::vector<double>& own,
                            const std::vector<double>& other) {
    std::vector<double> line = row_of(index);
    for (std::size_t k = 0; k < own.size(); k += size)
      add_multiple(-own[k + index], &other[k], line.data(), size);
    return line;
  };
  const auto by_size = [](double a, double b) { return std::abs(a) < std::abs(b); };
  std::vector<bool> used(size);
  double largest_term = 0;
  // One small term may be luck. So it ends only when several rows, spread over the box, give no
  // more.
  constexpr int patience = 8;
  for (int row = 0, quiet = 0, probe = 0;
       quiet < patience && probe < size && cross.rank < std::min(size, highest_rank);) {
    used[row] = true;
    std::vector<double> right = residual(row, cross.left, cross.right);
    const int column =
        static_cast<int>(std::max_element(right.begin(), right.end(), by_size) - right.begin());
    const double pivot = right[column];
    std::vector<double> left = residual(column, cross.right, cross.left);
    const double term = pivot == 0 ? 0 : norm_of(left) * (norm_of(right) / std::abs(pivot));
    largest_term = std::max(largest_term, term);
    int next = -1;
    if (term > accuracy * largest_term) {
      for (double& value : right) value /= pivot;
      cross.left.insert(cross.left.end(), left.begin(), left.end());
      cross.right.insert(cross.right.end(), right.begin(), right.end());
      ++cross.rank;
      quiet = 0;
      for (int i = 0; i < size; ++i) {
        if (!used[i] && (next < 0 || by_size(left[next], left[i]))) next = i;
      }
    } else {
      ++quiet;
    }
    while (next < 0 && probe < size) {  // the last node, and then steps of the golden ratio
      const int candidate =
          size - 1 - static_cast<int>(std::fmod(0.6180339887 * probe++, 1.0) * size);
      if (!used[candidate]) next = candidate;
    }
    if (next < 0) break;
    row = next;
  }
  return cross;
}

Spectral recompress(const Cross& cross, double accuracy) {
  const int size = cross.size;
  const int rank = cross.rank;
  if (rank == 0) return {};
  const auto at = [size](auto& vectors, int k) {
    return vectors.data() + static_cast<std::size_t>(k) * size;
  };
  // right = basis × triangle, by Gram and Schmidt twice over. Its vectors have entries of at
  // most 1.
  std::vector<double> basis = cross.right;
  std::vector<double> triangle(static_cast<std::size_t>(rank) * rank);
  for (int k = 0; k < rank; ++k) {
    for (int step = 0; step < 2 * k; ++step) {
      const double overlap = dot(at(basis, step % k), at(basis, k), size);
      add_multiple(-overlap, at(basis, step % k), at(basis, k), size);
      triangle[k * rank + step % k] += overlap;
    }
    const double length = triangle[k * rank + k] = std::sqrt(dot(at(basis, k), at(basis, k), size));
    std::for_each(at(basis, k), at(basis, k + 1),
                  [length](double& value) { value = length > 0 ? value / length : 0; });
  }
  std::vector<double> core(triangle.size());  // basisᵀ left triangleᵀ
  for (int i = 0; i < rank; ++i) {
    for (int k = 0; k < rank; ++k) {
      add_multiple(dot(at(basis, i), at(cross.left, k), size), &triangle[k * rank], &core[i * rank],
                   rank);
    }
  }
  for (int i = 0; i < rank; ++i) {
    for (int j = 0; j < i; ++j)
      core[i * rank + j] = core[j * rank + i] = (core[i * rank + j] + core[j * rank + i]) / 2;
  }

  std::vector<double> values(rank);
  const int work_size = 66 * rank;
  std::vector<double> work(work_size);
  int info = 0;
  dsyev_("V", "U", &rank, core.data(), &rank, values.data(), work.data(), &work_size, &info, 1, 1);
  if (info != 0)
    fail(Error::Kind::failed, "LAPACK's dsyev failed on a transfer operator, with info ", info);
  const double largest = std::max(std::abs(values.front()), std::abs(values.back()));
  Spectral result;
  for (int k = 0; k < rank; ++k) {
    if (std::abs(values[k]) <= accuracy * largest) continue;
    result.values.push_back(values[k]);
    result.vectors.resize(result.vectors.size() + size);
    double* vector = at(result.vectors, count_of(result.values) - 1);
    for (int i = 0; i < rank; ++i) add_multiple(core[k * rank + i], at(basis, i), vector, size);
  }
  return result;
}

}  // namespace farfield::compressed
