#include <atomic>

#include "core/fixture.hpp"

using namespace test;

namespace {

/// exp(-r), counting its values on all threads.
farfield::Kernel counted_kernel(std::atomic<std::int64_t>& values) {
  farfield::KernelTraits traits;
  traits.symmetric = traits.translation_invariant = traits.thread_safe = true;
  return farfield::callback_kernel(
      [&values](int /*dimension*/, int m, const double* x, int n, const double* y, double* block) {
        values += m * n;
        for (int k = 0; k < m * n; ++k)
          block[k] = std::exp(
              -std::hypot(x[k / n * 2] - y[k % n * 2], x[k / n * 2 + 1] - y[k % n * 2 + 1]));
      },
      traits);
}

}  // namespace

TEST_CASE("500 right-hand sides", "[blocks]") {
  const int n = 1500;
  const Cloud points = cube(n, 2);
  const Formula formula{"exponential"};
  const Values weights = normal_values(500UL * n, 1);
  const Values sums = Matrix(points, points, formula, with(Method::uniform)) * weights;
  const std::vector<int> rows{0, 700, n - 1};
  std::vector<Values> columns;
  Values got;
  for (int c = 0; c < 500; ++c) {
    columns.emplace_back(&weights[c * n], &weights[c * n] + n);
    for (const int row : rows) got.push_back(sums[c * n + row]);
  }
  Values wanted;
  for (const Values& column : exact_rows(entry_of(formula, 2), points, points, rows, columns)) {
    wanted.insert(wanted.end(), column.begin(), column.end());
  }
  CHECK(relative_error(got, wanted) <= 1e-6);
}

TEST_CASE("a block product is its columns' products, in every method", "[blocks]") {
  const Cloud sources = normal_cloud(1500, 2).moved({0.3}) + cube(200, 2).moved({0});
  const Cloud others = cube(700, 2);
  const Cloud& targets = GENERATE(true, false) ? sources : others;
  const std::pair<Formula, Method> cases[] = {
      {{"laplace"}, Method::direct},       {{"laplace"}, Method::uniform},
      {{"laplace"}, Method::chebyshev},    {{"polynomial"}, Method::chebyshev},
      {{"cauchy", {0.1}}, Method::smooth}, {{"gaussian", {0.05}}, Method::smooth}};
  for (const auto& [formula, method] : cases) {
    const Matrix K(targets, sources, formula, in_double(with(method, 1e-3, 20)));
    for (const int columns : {2, 23}) {
      CAPTURE(formula.name, method, columns);
      const Values weights = normal_values(1700UL * columns, 1);
      Values one_by_one;
      for (auto column = weights.begin(); column != weights.end(); column += 1700) {
        const Values sums = K * Values(column, column + 1700);
        one_by_one.insert(one_by_one.end(), sums.begin(), sums.end());
      }
      CHECK(relative_error(K * weights, one_by_one) < 1e-13);
    }
  }
}

TEST_CASE("a block of columns takes no more kernel values than one column", "[blocks]") {
  std::atomic<std::int64_t> values = 0;
  const Cloud points = cube(3000, 2);
  const Matrix K(points, points, counted_kernel(values),
                 with(GENERATE(Method::direct, Method::uniform)));
  values = 0;
  K* Values(3000, 1.0);
  const auto for_one = static_cast<double>(values.exchange(0));
  K* Values(16UL * 3000, 1.0);
  CHECK(static_cast<double>(values) == for_one);
}

TEST_CASE("a costly near field is stored for many products, within its budget", "[blocks]") {
  std::atomic<std::int64_t> values = 0;
  const Cloud points = cube(3000, 2);
  const Entry exact = entry_of({"exponential"}, 2);
  const auto values_in_a_product = [&](std::optional<int> products, double megabytes) {
    Settings settings = with(Method::uniform, 1e-6, 100);
    settings.products = products;
    settings.storage_megabytes = megabytes;
    const Matrix K(points, points, counted_kernel(values), settings);
    CHECK(K.error(exact, 50) <= 1e-6);
    CHECK(static_cast<double>(K->report().stored_bytes) <= 1e6 * megabytes);
    values = 0;
    K* Values(3000, 1.0);
    Values total{static_cast<double>(values)};
    sum_over_ranks(total);
    return total[0];
  };
  const double all = values_in_a_product(std::nullopt, 1000);
  CHECK(values_in_a_product(1, 1000) == all);
  CHECK(values_in_a_product(50, 1000) == 0);
  CHECK(values_in_a_product(50, 0.5) / all == Approx(0.6).margin(0.39));

  Settings many;
  many.products = 1000;
  CHECK(Matrix(cube(500), cube(500), {"laplace"}, many)->report().stored_bytes == 0);  // too cheap
}
