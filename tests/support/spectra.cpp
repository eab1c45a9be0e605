#include "support/spectra.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace test {
namespace {

std::size_t side_of(const Values& square) { return std::lround(std::sqrt(square.size())); }

}  // namespace

Cloud circle(int count) {
  Cloud cloud{2, {}};
  for (int i = 0; i < count; ++i) {
    const double angle = 2 * M_PI * i / count;
    cloud.coordinates.insert(cloud.coordinates.end(), {std::cos(angle), std::sin(angle)});
  }
  return cloud;
}

Values circle_eigenvalues(const Entry& entry, int count) {
  const Cloud points = circle(count);
  const Values row = table_of(entry, points.part(0, 1), points);
  Values values(count);
  for (int k = 0; k < count; ++k) {
    for (int j = 0; j < count; ++j) values[k] += row[j] * points[j * k % count][0];
  }
  std::sort(values.begin(), values.end(),
            [](double a, double b) { return std::abs(a) > std::abs(b); });
  return values;
}

Values table_of(const Entry& entry, const Cloud& targets, const Cloud& sources) {
  Values table;
  for (int i = 0; i < targets.size(); ++i) {
    for (int j = 0; j < sources.size(); ++j) table.push_back(entry(targets[i], sources[j]));
  }
  return table;
}

Values jacobi_eigenvalues(Values matrix) {
  const std::size_t n = side_of(matrix);
  const auto at = [&](std::size_t i, std::size_t j) -> double& { return matrix[i * n + j]; };
  for (int sweep = 0; sweep < 15; ++sweep) {
    for (std::size_t p = 0; p < n; ++p) {
      for (std::size_t q = p + 1; q < n; ++q) {
        if (at(p, q) == 0) continue;
        const double angle = std::atan(2 * at(p, q) / (at(q, q) - at(p, p))) / 2;
        const auto turn = [c = std::cos(angle), s = std::sin(angle)](double& a, double& b) {
          const double old = a;
          a = c * a - s * b;
          b = s * old + c * b;
        };
        for (std::size_t k = 0; k < n; ++k) turn(at(k, p), at(k, q));
        for (std::size_t k = 0; k < n; ++k) turn(at(p, k), at(q, k));
      }
    }
  }
  Values values(n);
  for (std::size_t k = 0; k < n; ++k) values[k] = at(k, k);
  std::sort(values.rbegin(), values.rend());
  return values;
}

Values centred(Values matrix) {
  const std::size_t n = side_of(matrix);
  for (const auto& [outer, inner] : {std::pair(n, std::size_t{1}), std::pair(std::size_t{1}, n)}) {
    for (std::size_t i = 0; i < n; ++i) {
      double sum = 0;
      for (std::size_t j = 0; j < n; ++j) sum += matrix[i * outer + j * inner];
      for (std::size_t j = 0; j < n; ++j)
        matrix[i * outer + j * inner] -= sum / static_cast<double>(n);
    }
  }
  return matrix;
}

double factor_error(const Values& matrix, const Values& left, const Values& values,
                    const Values& right) {
  const std::size_t rows = left.size() / values.size();
  const std::size_t columns = right.size() / values.size();
  Values product(matrix.size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    for (std::size_t i = 0; i < rows; ++i) {
      const double factor = left[k * rows + i] * values[k];
      for (std::size_t j = 0; j < columns; ++j)
        product[i * columns + j] += factor * right[k * columns + j];
    }
  }
  return relative_error(product, matrix);
}

double optimal_error(const Values& values, int rank) {
  const auto squares = [&](int first) {
    return std::inner_product(values.begin() + first, values.end(), values.begin() + first, 0.0);
  };
  return std::sqrt(squares(rank) / squares(0));
}

double departure_from_orthonormal(const Values& vectors, int count, const Values& weights) {
  const std::size_t rows = vectors.size() / count;
  double worst = 0;
  for (int a = 0; a < count; ++a) {
    for (int b = 0; b <= a; ++b) {
      double sum = a == b ? -1 : 0;
      for (std::size_t i = 0; i < rows; ++i)
        sum += vectors[a * rows + i] * weights[i % weights.size()] * vectors[b * rows + i];
      worst = std::abs(sum) <= worst ? worst : std::abs(sum);
    }
  }
  return worst;
}

void add_outer_products(const Values& vectors, Values& sums) {
  const std::size_t n = side_of(sums);
  for (std::size_t start = 0; start < vectors.size(); start += n) {
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < n; ++j)
        sums[i * n + j] += vectors[start + i] * vectors[start + j];
    }
  }
}

Entry euclidean(int dimension) {
  return [=](const double* a, const double* b) {
    double squares = 0;
    for (int d = 0; d < dimension; ++d) squares += (a[d] - b[d]) * (a[d] - b[d]);
    return std::sqrt(squares);
  };
}

}  // namespace test
