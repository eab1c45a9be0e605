// The low-rank decompositions, on matrices whose singular values are known.

#include "methods/skeleton/decomposition.hpp"
#include "methods/transfers/compressed/low_rank.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

using namespace test;

namespace {

/// Entry i of vector k of the discrete sine transform. These vectors are orthonormal.
double sine_mode(int size, int k, int i) {
  return std::sqrt(2.0 / (size + 1)) * std::sin(M_PI * (k + 1) * (i + 1) / (size + 1));
}

/// Row after row, with the singular values 1, ratio, ratio², ... and signs that alternate.
Values decaying_matrix(int rows, int columns, double ratio) {
  Values entries(std::size_t(rows) * columns);
  for (int k = 0; k < std::min(rows, columns); ++k) {
    for (int e = 0; e < rows * columns; ++e) {
      entries[e] += std::pow(-ratio, k) * sine_mode(rows, 7 * k % rows, e / columns) *
                    sine_mode(columns, 7 * k % columns, e % columns);
    }
  }
  return entries;
}

farfield::skeleton::Samples samples_of(const Values& entries, int rows, int columns) {
  farfield::skeleton::Samples samples(rows, columns);
  for (int e = 0; e < rows * columns; ++e) samples.column(e % columns)[e / columns] = entries[e];
  return samples;
}

}  // namespace

TEST_CASE("an interpolative decomposition leaves what is allowed, at about the least rank",
          "[parts]") {
  // Inner products alone; orthogonalization first; that alone, for a wide matrix; and a rank of
  // several panels.
  const auto [rows, columns, ratio, least_rank, spare] =
      GENERATE(table<int, int, double, int, int>({{120, 90, 0.5, 3, 5},
                                                  {120, 90, 0.5, 12, 5},
                                                  {120, 90, 0.5, 30, 5},
                                                  {120, 90, 0.5, 40, 5},
                                                  {24, 90, 0.5, 12, 5},
                                                  {256, 250, 0.9, 120, 20}}));
  CAPTURE(rows, columns, least_rank);
  // A little more than the best approximation of that rank leaves.
  const double allowed = 1.125 * std::pow(ratio, 2 * least_rank) / (1 - ratio * ratio);
  const Values entries = decaying_matrix(rows, columns, ratio);
  auto samples = samples_of(entries, rows, columns);
  const auto found = farfield::skeleton::decompose(samples, allowed, columns, 1).value();
  CHECK(found.rank >= least_rank);
  CHECK(found.rank <= least_rank + spare);
  double squares = 0;
  for (int i = 0; i < rows; ++i) {
    const double* row = &entries[std::size_t(i) * columns];
    for (int j = found.rank; j < columns; ++j) {
      double rest = row[found.order[j]];
      for (int k = 0; k < found.rank; ++k)
        rest -= found.coefficients[(j - found.rank) * found.rank + k] * row[found.order[k]];
      squares += rest * rest;
    }
  }
  CHECK(squares <= allowed);
  CHECK(farfield::skeleton::leftover(found, samples_of(entries, rows, columns)) ==
        Approx(squares).epsilon(1e-3));

  samples = samples_of(entries, rows, columns);
  CHECK_FALSE(farfield::skeleton::decompose(samples, allowed, least_rank - 1, 1));
  samples = samples_of(entries, rows, columns);
  samples.column(5)[5] = NAN;
  CHECK_FALSE(farfield::skeleton::decompose(samples, allowed, columns, 1));
}

TEST_CASE("a cross approximation, recompressed, finds the leading eigenvalues from few rows",
          "[parts]") {
  constexpr int size = 200;
  const int rank = GENERATE(10, 30);
  const double accuracy = 1.5 * std::pow(0.5, rank);
  const Values entries = decaying_matrix(size, size, 0.5);
  int rows_read = 0;
  const auto row_of = [&](int i) {
    ++rows_read;
    return Values(entries.begin() + i * size, entries.begin() + (i + 1) * size);
  };
  const auto spectral = farfield::compressed::recompress(
      farfield::compressed::cross_approximation(size, row_of, accuracy / 10, size), accuracy);
  CHECK(rows_read <= 3 * (rank + 10));
  Values found = spectral.values;
  std::sort(found.begin(), found.end(),
            [](double a, double b) { return std::abs(a) > std::abs(b); });
  REQUIRE(found.size() == std::size_t(rank));
  for (int k = 0; k < rank; ++k)
    CHECK(found[k] == Approx(std::pow(-0.5, k)).epsilon(0).margin(accuracy));
  Values rebuilt(entries.size());
  for (int k = 0; k < rank; ++k) {
    const double* vector = &spectral.vectors[std::size_t(k) * size];
    for (int e = 0; e < size * size; ++e)
      rebuilt[e] += spectral.values[k] * vector[e / size] * vector[e % size];
  }
  CHECK(relative_error(rebuilt, entries) < accuracy);
}
