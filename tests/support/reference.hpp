// Point clouds, kernels and sums for the tests, written with none of the library's code.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace test {

using Values = std::vector<double>;

struct Cloud {
  int dimension = 3;
  /// Point after point.
  Values coordinates;

  int size() const { return static_cast<int>(coordinates.size()) / dimension; }
  const double* operator[](int i) const { return &coordinates[std::size_t(i) * dimension]; }
  double* operator[](int i) { return &coordinates[std::size_t(i) * dimension]; }

  /// Each coordinate times its factor, plus its offset. One value serves all dimensions.
  Cloud moved(const Values& factors, const Values& offsets = {0}) const;
  Cloud operator+(const Cloud& other) const;
  Cloud part(int first, int last) const;
};

Cloud cube(int count, int dimension = 3, unsigned seed = 1);
Cloud normal_cloud(int count, int dimension = 3, unsigned seed = 1);
Cloud sphere(int count, int dimension = 3, unsigned seed = 1);
/// Clusters within clusters, each `ratio` times as wide as the last.
Cloud nested(int count, int dimension, int depth, double ratio, unsigned seed = 1);

/// The points with whole coordinates from 0 to below the counts.
Cloud regular_grid(const std::vector<int>& counts);
Cloud shuffled(const Cloud& cloud, unsigned seed);

/// Into more dimensions, with its distances kept.
Cloud rotated(const Cloud& cloud, int dimension);

Values normal_values(std::size_t count, unsigned seed);

using Entry = std::function<double(const double* target, const double* source)>;

struct Formula {
  std::string name;
  Values length_scales{1};
  double nu = 1.5;
  double power = 2;
  double scale = 1;
  double offset = 1;
};

/// A built-in kernel, from its definition.
Entry entry_of(const Formula& formula, int dimension);

/// Some rows of the exact product with several vectors: [vector][row].
std::vector<Values> exact_rows(const Entry& entry, const Cloud& targets, const Cloud& sources,
                               const std::vector<int>& rows, const std::vector<Values>& weights);

Values exact_product(const Entry& entry, const Cloud& targets, const Cloud& sources,
                     const Values& weights);

/// In the 2-norm; 0 if the two are equal.
double relative_error(const Values& values, const Values& exact);

/// The measure of the accuracy promise: the larger of the errors for four normal vectors together,
/// and for the constant one. It takes about `row_count` rows, and always the last.
double promised_error(const std::function<Values(const Values&)>& multiply, const Entry& entry,
                      const Cloud& targets, const Cloud& sources, int row_count = 300);

}  // namespace test
