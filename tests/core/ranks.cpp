// What is particular to several ranks. Every other test runs on them too.
#include <numeric>

#include "core/fixture.hpp"

using namespace test;

namespace {

const Settings deep = in_double(with(Method::uniform, 1e-4, 25));

/// On one rank the tree, the lists and the check are the same, so only rounding may differ.
void check_as_on_one_rank(const Cloud& targets, const Cloud& sources, const Formula& formula,
                          const Settings& settings) {
  const Values weights = normal_values(sources.size(), 1);
  const Values back = normal_values(targets.size(), 2);
  const Matrix spread(targets, sources, formula, settings);
  const Values product = spread * weights;
  const Values transposed = spread.transposed_times(back);
  CHECK(spread.error(50) <= settings.tolerance);

  const OnRanks one(MPI_COMM_SELF);
  const Matrix alone(targets, sources, formula, settings);
  CHECK(spread->report().order == alone->report().order);
  // Ranks divide the last boxes of a smooth method further, which leaves the matrix as it is.
  if (alone->report().method != Method::smooth)
    CHECK(spread->report().boxes == alone->report().boxes);
  CHECK(relative_error(product, alone * weights) < 1e-12);
  CHECK(relative_error(transposed, alone.transposed_times(back)) < 1e-12);
}

}  // namespace

TEST_CASE("the matrix is the same on any number of ranks", "[ranks]") {
  const int dimension = GENERATE(1, 2, 3);
  const Cloud piles = cube(1500, dimension) + cube(1000, dimension).moved({0}, {0.4});
  const Cloud outlier = cube(2500, dimension) + cube(1, dimension).moved({1e9});
  const Cloud others = normal_cloud(1200, dimension, 9).moved({0.3});
  int index = 0;
  for (const Cloud& points :
       {normal_cloud(2500, dimension), nested(2500, dimension, 4, 0.1), piles, outlier}) {
    CAPTURE(dimension, index++);
    check_as_on_one_rank(points, points, {"laplace"}, deep);
    check_as_on_one_rank(others, points, {"exponential"}, deep);
  }
}

TEST_CASE("so it is for the other schemes", "[ranks]") {
  const int dimension = GENERATE(2, 3);
  const Cloud points = normal_cloud(2000, dimension).moved({0.2}) + cube(1000, dimension);
  const Cloud others = cube(1000, dimension, 9);
  const Settings smooth = in_double(with(Method::smooth, 1e-4, 25));
  check_as_on_one_rank(points, points, {"laplace"}, with(Method::chebyshev, 1e-3, 25));
  for (const Formula& formula : {Formula{"gaussian", {0.03}}, Formula{"gaussian", {0.4}},
                                 Formula{"cauchy", {0.2}}, Formula{"polynomial"}}) {
    CAPTURE(dimension, formula.name, formula.length_scales[0]);
    check_as_on_one_rank(points, points, formula, smooth);
    check_as_on_one_rank(others, points, formula, smooth);
  }
  check_as_on_one_rank(points, points, {"spherical", {0.05}}, with(Method::automatic));
}

TEST_CASE("all points on one rank, or fewer points than ranks", "[ranks]") {
  const OnRanks lopsided(world(), GENERATE(Spread::all_on_last, Spread::uneven));
  for (const Settings& settings :
       {deep, with(Method::direct), in_double(with(Method::uniform, 1e-4, 1))}) {
    for (const int count : {0, 1, 2, 4, 500}) {
      CAPTURE(count, settings.method);
      const Cloud points = cube(count, 2);
      check_as_on_one_rank(points, points, {"cauchy"}, settings);
      check_as_on_one_rank(cube(3, 2, 7), points, {"laplace"}, settings);
    }
  }
}

TEST_CASE("the direct sum goes round the ranks in any dimension", "[ranks]") {
  const Cloud points = cube(GENERATE(17, 1001), 7);
  check_as_on_one_rank(points, points, {"polynomial"}, with(Method::automatic, 1e-12));
}

TEST_CASE("sub-communicators work side by side", "[ranks]") {
  const int half = rank() % 2;
  MPI_Comm comm = MPI_COMM_NULL;
  MPI_Comm_split(world(), half, -rank(), &comm);
  {
    const OnRanks some(comm);
    const Cloud points = cube(2000 + 500 * half, 2 + half);
    CHECK(Matrix(points, points, {"laplace"}, deep).error() <= 1e-4);
  }
  MPI_Comm_free(&comm);
}

TEST_CASE("the matrix is symmetric to rounding on any number of ranks", "[ranks]") {
  const Cloud points = nested(4000, 3, 3, 0.2) + cube(500).moved({0}, {0.9});
  const Values x = normal_values(4500, 1);
  const Values y = normal_values(4500, 2);
  const Matrix K(points, points, {"laplace"},
                 in_double(with(GENERATE(Method::uniform, Method::chebyshev), 1e-2, 20)));
  const Values kx = K * x;
  const Values ky = K * y;
  const double xy = std::inner_product(x.begin(), x.end(), ky.begin(), 0.0);
  CHECK(xy == Approx(std::inner_product(y.begin(), y.end(), kx.begin(), 0.0)).epsilon(1e-12));
  CHECK((K * x == kx));
}

TEST_CASE("values in floats leave the matrix linear, symmetric and the same on any ranks",
          "[ranks]") {
  const auto [method, dimension] =
      GENERATE(std::pair(Method::uniform, 2), std::pair(Method::uniform, 3),
               std::pair(Method::chebyshev, 2), std::pair(Method::skeleton, 2));
  CAPTURE(farfield::method_name(method), dimension);
  const Cloud points = nested(2000, dimension, 2, 0.2) + cube(1000, dimension);
  const Formula formula{"exponential", {0.3}};
  const Settings settings = with(method, 1e-6, 60);
  const Matrix K(points, points, formula, settings);
  const Values x = normal_values(3000, 1);
  const Values y = normal_values(3000, 2);
  const Values kx = K * x;
  const Values ky = K * y;
  const auto dot = [](const Values& a, const Values& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  CHECK(std::abs(dot(x, ky) - dot(y, kx)) < 1e-13 * std::sqrt(dot(y, y) * dot(kx, kx)));
  const auto mix = [](Values a, const Values& b) {
    for (std::size_t k = 0; k < a.size(); ++k) a[k] = 1e3 * a[k] - 0.3 * b[k];
    return a;
  };
  CHECK(relative_error(K * mix(x, y), mix(kx, ky)) < 1e-12);
  check_as_on_one_rank(points, points, formula, settings);
  check_as_on_one_rank(cube(700, dimension, 5), points, formula, settings);
}

TEST_CASE("work is balanced on clustered points, and no rank holds the whole tree", "[ranks]") {
  const OnRanks lopsided(world(), Spread::all_on_last);
  const Cloud points =
      nested(60000, 2, 3, 0.05) + normal_cloud(30000, 2) + cube(30000, 2).moved({0});
  const farfield::Report report = Matrix(points, points, {"laplace"})->report();
  CHECK(report.ranks == ranks());
  CHECK(report.imbalance < 1.1);
  // Shares are equal in work and not in boxes, and each comes with its border.
  const double share = ranks() == 1 ? 1 : std::min(0.85, 2.0 / ranks());
  CHECK(static_cast<double>(report.most_boxes_held) <= share * static_cast<double>(report.boxes));
  CHECK((report.neighbour_traffic.bytes > 0) == (ranks() > 1));
  CHECK(report.neighbour_traffic.bytes < 8 * points.size() / ranks() * 3);
}

TEST_CASE("a fault on one rank is an error on all", "[ranks]") {
  const bool last = rank() + 1 == ranks();
  const Cloud points = cube(1500);
  const Settings settings = GENERATE(true, false) ? deep : with(Method::direct);

  Cloud spoilt = points;
  spoilt[1499][1] = NAN;
  CHECK_THROWS_WITH(Matrix(spoilt, spoilt, {"laplace"}, settings),
                    Contains("coordinate 1 of point 1499"));
  CHECK_THROWS_WITH(Matrix(points, points, {"laplace"}, last ? with(Method::uniform, 0) : settings),
                    Contains("tolerance must be"));
  if (ranks() > 1) {
    CHECK_THROWS_WITH(Matrix(points, points, {last ? "cauchy" : "laplace"}, settings),
                      Contains("the ranks differ"));
    const Cloud mixed = cube(1500, last ? 2 : 3);
    CHECK_THROWS_WITH(Matrix(mixed, mixed, {"laplace"}, settings),
                      Contains("2 coordinates on one rank"));
  }

  // A callback that fails on one rank, from its nth call on: in set-up, and then in a product.
  int calls_left = 0;
  farfield::KernelTraits traits;
  traits.translation_invariant = true;
  const auto flaky = farfield::callback_kernel(
      [&](int /*dimension*/, int m, const double* /*x*/, int n, const double* /*y*/,
          double* block) {
        if (last && calls_left-- <= 0) throw std::runtime_error("flaky");
        std::fill_n(block, m * n, 1.0);
      },
      traits);
  for (const int calls : {0, 3, 100, 400}) {
    calls_left = settings.method == Method::direct ? std::min(calls, 3) : calls;
    CHECK_THROWS_WITH(Matrix(points, points, flaky, settings) * Values(1500, 1.0),
                      Contains("flaky"));
  }
  calls_left = 1 << 30;
  const Matrix K(points, points, flaky, settings);
  calls_left = 2;
  CHECK_THROWS_WITH(K * Values(1500, 1.0), Contains("flaky"));
  calls_left = 1 << 30;
  Values own(own_part(1500).size() + (last ? 1 : 0));
  const HostView<double*> view(own.data(), own.size());
  CHECK_THROWS_WITH(K->apply(view, view), Contains("the weights have"));
  CHECK(relative_error(K * Values(1500, 1.0), Values(1500, 1500.0)) < 1e-12);
}
