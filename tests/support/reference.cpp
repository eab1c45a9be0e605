#include "support/reference.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <random>

#include "support/ranks.hpp"

namespace test {
namespace {

/// The standard library's Bessel function, where the library uses a table made with Boost's.
double matern(double nu, double r) {
  if (std::isinf(nu)) return std::exp(-r * r / 2);
  const double z = std::sqrt(2 * nu) * r;
  if (z == 0) return 1;
  if (nu == 1.5) return (1 + z) * std::exp(-z);
  if (z > 5000) return 0;
  const long double half = z / 2.0L;
  return static_cast<double>(2 * std::pow(half, nu) * std::cyl_bessel_kl(nu, z) /
                             std::tgamma(1.0L * nu));
}

std::function<double(double)> profile_of(const Formula& f, int dimension) {
  const auto singular = [](auto value) {
    return [value](double r) { return r == 0 ? 0 : value(r); };
  };
  const std::map<std::string, std::function<double(double)>> profiles{
      {"gaussian", [](double r) { return std::exp(-r * r / 2); }},
      {"exponential", [](double r) { return std::exp(-r); }},
      {"matern", [f](double r) { return matern(f.nu, r); }},
      {"laplace", singular([dimension](double r) {
         if (dimension == 3) return 1 / r;
         return dimension == 1 ? -r : (dimension == 2 ? -std::log(r) : std::pow(r, 2 - dimension));
       })},
      {"inverse_power", singular([f](double r) { return std::pow(r, -f.power); })},
      {"multiquadric", [](double r) { return std::sqrt(1 + r * r); }},
      {"inverse_multiquadric", [](double r) { return 1 / std::sqrt(1 + r * r); }},
      {"cauchy", [](double r) { return 1 / (1 + r * r); }},
      {"thin_plate", singular([](double r) { return r * r * std::log(r); })},
      {"spherical", [](double r) { return r < 1 ? 1 - 1.5 * r + 0.5 * r * r * r : 0; }},
  };
  return profiles.at(f.name);
}

double cyclic(const Values& values, std::size_t k) { return values[k % values.size()]; }

}  // namespace

Cloud Cloud::moved(const Values& factors, const Values& offsets) const {
  Cloud result = *this;
  for (std::size_t k = 0; k < coordinates.size(); ++k) {
    result.coordinates[k] = coordinates[k] * cyclic(factors, k) + cyclic(offsets, k);
  }
  return result;
}

Cloud Cloud::operator+(const Cloud& other) const {
  Cloud result = *this;
  result.coordinates.insert(result.coordinates.end(), other.coordinates.begin(),
                            other.coordinates.end());
  return result;
}

Cloud Cloud::part(int first, int last) const {
  return {dimension,
          Values(coordinates.begin() + first * dimension, coordinates.begin() + last * dimension)};
}

Cloud cube(int count, int dimension, unsigned seed) {
  std::mt19937_64 generator(seed);
  Cloud cloud{dimension, Values(std::size_t(count) * dimension)};
  for (double& x : cloud.coordinates) x = std::generate_canonical<double, 53>(generator);
  return cloud;
}

Cloud normal_cloud(int count, int dimension, unsigned seed) {
  return {dimension, normal_values(std::size_t(count) * dimension, 1000 + seed)};
}

Cloud sphere(int count, int dimension, unsigned seed) {
  Cloud cloud = normal_cloud(count, dimension, seed);
  for (int i = 0; i < count; ++i) {
    const double norm =
        std::sqrt(std::inner_product(cloud[i], cloud[i] + dimension, cloud[i], 0.0));
    for (int d = 0; d < dimension; ++d) cloud[i][d] /= norm;
  }
  return cloud;
}

Cloud nested(int count, int dimension, int depth, double ratio, unsigned seed) {
  Cloud cloud = cube(count, dimension, seed);
  for (int i = 0; i < count; ++i) {
    const double width = std::pow(ratio, i % depth);
    for (int d = 0; d < dimension; ++d) cloud[i][d] = 0.3 + width * (cloud[i][d] - 0.4);
  }
  return cloud;
}

// The cosines of a discrete transform are orthogonal.
Cloud regular_grid(const std::vector<int>& counts) {
  Cloud grid{static_cast<int>(counts.size()), {}};
  int size = 1;
  for (const int count : counts) size *= count;
  for (int i = 0; i < size; ++i) {
    int rest = i;
    for (const int count : counts) {
      grid.coordinates.push_back(rest % count);
      rest /= count;
    }
  }
  return grid;
}

Cloud shuffled(const Cloud& cloud, unsigned seed) {
  std::mt19937 random(seed);
  Cloud result = cloud;
  for (int i = 1; i < result.size(); ++i) {
    if (const auto other = static_cast<int>(random() % (i + 1)); other != i)
      std::swap_ranges(result[i], result[i] + result.dimension, result[other]);
  }
  return result;
}

Cloud rotated(const Cloud& cloud, int dimension) {
  Cloud result{dimension, Values(std::size_t(cloud.size()) * dimension)};
  for (int k = 0; k < cloud.dimension; ++k) {
    for (int d = 0; d < dimension; ++d) {
      const double factor =
          std::sqrt(2.0 / dimension) * std::cos(M_PI * (d + 0.5) * (k + 0.5) / dimension);
      for (int i = 0; i < cloud.size(); ++i) result[i][d] += factor * cloud[i][k];
    }
  }
  return result;
}

Values normal_values(std::size_t count, unsigned seed) {
  std::mt19937_64 generator(seed);
  std::normal_distribution<double> normal;
  Values values(count);
  for (double& value : values) value = normal(generator);
  return values;
}

Entry entry_of(const Formula& formula, int dimension) {
  Values scales(dimension);
  for (int d = 0; d < dimension; ++d) scales[d] = cyclic(formula.length_scales, d);
  if (formula.name == "polynomial") {
    return [formula, scales](const double* x, const double* y) {
      double product = 0;
      for (std::size_t d = 0; d < scales.size(); ++d)
        product += x[d] * y[d] / (scales[d] * scales[d]);
      return std::pow(product / formula.scale + formula.offset, formula.power);
    };
  }
  return [scales, profile = profile_of(formula, dimension)](const double* x, const double* y) {
    double r2 = 0;
    for (std::size_t d = 0; d < scales.size(); ++d) r2 += std::pow((x[d] - y[d]) / scales[d], 2);
    return profile(std::sqrt(r2));
  };
}

std::vector<Values> exact_rows(const Entry& entry, const Cloud& targets, const Cloud& sources,
                               const std::vector<int>& rows, const std::vector<Values>& weights) {
  std::vector<Values> result(weights.size(), Values(rows.size()));
  const std::size_t first = rank();
  const std::size_t step = ranks();
#pragma omp parallel for schedule(dynamic)
  for (std::size_t r = first; r < rows.size(); r += step) {
    Values row(sources.size());
    for (std::size_t j = 0; j < row.size(); ++j) row[j] = entry(targets[rows[r]], sources[int(j)]);
    for (std::size_t v = 0; v < weights.size(); ++v) {
      result[v][r] =
          static_cast<double>(std::inner_product(row.begin(), row.end(), weights[v].begin(), 0.0L));
    }
  }
  for (Values& sums : result) sum_over_ranks(sums);
  return result;
}

Values exact_product(const Entry& entry, const Cloud& targets, const Cloud& sources,
                     const Values& weights) {
  std::vector<int> rows(targets.size());
  std::iota(rows.begin(), rows.end(), 0);
  return exact_rows(entry, targets, sources, rows, {weights})[0];
}

double relative_error(const Values& values, const Values& exact) {
  if (values.size() != exact.size()) return HUGE_VAL;
  long double error = 0;
  long double norm = 0;
  for (std::size_t i = 0; i < exact.size(); ++i) {
    error += std::pow(1.0L * values[i] - exact[i], 2);
    norm += std::pow(1.0L * exact[i], 2);
  }
  return error == 0 ? 0 : static_cast<double>(std::sqrt(error / norm));
}

double promised_error(const std::function<Values(const Values&)>& multiply, const Entry& entry,
                      const Cloud& targets, const Cloud& sources, int row_count) {
  std::vector<Values> weights{Values(sources.size(), 1.0)};
  for (unsigned seed = 0; seed < 4; ++seed)
    weights.push_back(normal_values(sources.size(), 77 + seed));
  std::vector<int> rows;
  // An odd stride, so that the rows do not fall in step with patterns in the points.
  for (int i = targets.size() - 1; i >= 0; i -= targets.size() / row_count | 1) rows.push_back(i);
  const std::vector<Values> exact = exact_rows(entry, targets, sources, rows, weights);
  Values got[2];
  Values wanted[2];
  for (std::size_t v = 0; v < weights.size(); ++v) {
    const Values product = multiply(weights[v]);
    const int kind = v == 0 ? 0 : 1;
    for (const int row : rows) got[kind].push_back(product.at(row));
    wanted[kind].insert(wanted[kind].end(), exact[v].begin(), exact[v].end());
  }
  const double constant = relative_error(got[0], wanted[0]);
  const double normal = relative_error(got[1], wanted[1]);
  return std::isnan(constant + normal) ? NAN : std::max(constant, normal);
}

}  // namespace test
