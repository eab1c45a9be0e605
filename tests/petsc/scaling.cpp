#include "farfield/scaling.h"

#include <numeric>

#include "petsc/dense_pairs.hpp"
#include "petsc/regression_fixture.hpp"
#include "support/spectra.hpp"

using namespace test;

namespace {

/// Whole on every rank.
class Scaling {
 public:
  Scaling(Mat A, MDSInput input, const std::string& options, Mat known = nullptr)
      : options_(options) {
    call(MDSCreate(A, input, mds_.out()));
    call(MDSSetFromOptions(mds_));
    call(known != nullptr ? MDSSetCoordinates(mds_, known) : MDSSolve(mds_));
    PetscInt count = 0;
    const double* own = nullptr;
    Vec vector = nullptr;
    call(MDSGetEigenvalues(mds_, &count, &own));
    values.assign(own, own + count);
    call(MDSGetNegativePart(mds_, &negative_part, &count, &own));
    negatives.assign(own, own + count);
    call(MDSGetDistortion(mds_, &distortion, &met));
    call(MDSGetLeverages(mds_, &vector));
    leverages = values_of(vector);
    call(MDSGetCoordinates(mds_, &coordinates));
    map = cloud_of(coordinates);
  }

  Cloud place(Mat between) const {
    OwnedMat placed;
    call(MDSPlace(mds_, between, placed.out()));
    return cloud_of(placed);
  }

  /// By its definition.
  double distortion_of(const Values& squares) const {
    Values mapped = table_of(euclidean(map.dimension), map, map);
    for (double& entry : mapped) entry *= entry;
    return relative_error(mapped, squares);
  }

  Mat coordinates = nullptr;
  Cloud map;
  Values values;
  Values negatives;
  Values leverages;
  double negative_part = 0;
  double distortion = 0;
  PetscBool met = PETSC_FALSE;

 private:
  Cloud cloud_of(Mat dense) const {
    const Values columns = values_of(dense);
    Cloud cloud{static_cast<int>(values.size()), columns};
    for (int i = 0; i < cloud.size(); ++i) {
      for (int d = 0; d < cloud.dimension; ++d) cloud[i][d] = columns[d * cloud.size() + i];
    }
    return cloud;
  }

  Options options_;
  farfield::petsc::Owned<MDS, MDSDestroy> mds_;
};

template <class Value>
struct Stored {
  Stored(const Values& table, int columns, MDSStorage storage) {
    const Part own = own_part(static_cast<int>(table.size()) / columns);
    for (int k = own.first * columns; k < own.last * columns; ++k)
      rows.push_back(static_cast<Value>(table[k] + (storage == MDS_UINT16 ? 0.5 : 0)));
    call(MatCreateSquaredDistances(world(), own.size(), own_part(columns).size(), storage,
                                   rows.data(), squares.out()));
  }

  std::vector<Value> rows;
  OwnedMat squares;
};

Values squared(Values table) {
  for (double& entry : table) entry *= entry;
  return table;
}

DensePairs dense_axes(const Values& distances, int count) {
  Values products = centred(squared(distances));
  for (double& entry : products) entry /= -2;
  return {products, count};
}

void check_axes(const Scaling& scaling, const DensePairs& exact) {
  CHECK(scaling.met);
  CHECK(exact.value_error(scaling.values) < 1e-4);
  CHECK(exact.vector_error(values_of(scaling.coordinates)) < 0.03);
}

}  // namespace

TEST_CASE("Euclidean distances give back their points, and place new ones", "[scaling]") {
  const int n = GENERATE(30, 700);
  const Cloud points = normal_cloud(n, 3).moved({3000, 2000, 1000});
  const Cloud others = normal_cloud(7, 3, 2).moved({1000});
  const Values table = table_of(euclidean(3), points, points);
  const Values between = table_of(euclidean(3), others, points);
  const auto check = [&](Mat A, Mat B, MDSInput input, double tolerance) {
    const Scaling scaling(A, input, "-lra_rank 3");
    CHECK(scaling.met);
    CHECK(relative_error(table_of(euclidean(3), scaling.map, scaling.map), table) < tolerance);
    CHECK(relative_error(table_of(euclidean(3), scaling.place(B), scaling.map), between) <
          tolerance);
    CHECK(scaling.distortion < 2 * tolerance);
    CHECK(std::accumulate(scaling.leverages.begin(), scaling.leverages.end(), 0.0) == Approx(3));
    const Scaling again(A, input, "", scaling.coordinates);
    CHECK(relative_error(again.place(B).coordinates, scaling.place(B).coordinates) < 1e-6);
  };
  check(Stored<double>(table, n, MDS_FLOAT64).squares,
        Stored<double>(between, n, MDS_FLOAT64).squares, MDS_SQUARED_DISTANCES, 1e-10);
  check(Stored<float>(table, n, MDS_FLOAT32).squares,
        Stored<float>(between, n, MDS_FLOAT32).squares, MDS_SQUARED_DISTANCES, 1e-6);
  check(Stored<std::uint16_t>(table, n, MDS_UINT16).squares,
        Stored<std::uint16_t>(between, n, MDS_UINT16).squares, MDS_SQUARED_DISTANCES, 2e-4);
  OwnedMat A;
  OwnedMat B;
  create_dense(points, points, euclidean(3), A.out());
  create_dense(others, points, euclidean(3), B.out());
  check(A, B, MDS_DISTANCES, 1e-10);
}

TEST_CASE("a large table of floats multiplies as its doubles do", "[scaling]") {
  constexpr int columns = 8300;
  Values table = normal_values(std::size_t{23} * columns, 1);
  for (double& entry : table) entry = static_cast<float>(1e25 * std::abs(entry));
  const Stored<float> stored(table, columns, MDS_FLOAT32);
  OwnedVec like;
  call(MatCreateVecs(stored.squares, like.out(), nullptr));
  for (const int width : {1, 20, 40, 70}) {
    OwnedMat block;
    OwnedMat product;
    create_block(like, width, block.out());
    call(MatMatMult(stored.squares, block, MAT_INITIAL_MATRIX, PETSC_DEFAULT, product.out()));
    const Values in = values_of(block);
    Values exact(std::size_t{23} * width);
    for (std::size_t k = 0; k < exact.size(); ++k) {
      for (int j = 0; j < columns; ++j)
        exact[k] += std::pow(table[k % 23 * columns + j], 2) * in[k / 23 * columns + j];
    }
    CHECK(relative_error(values_of(product), exact) < 2e-6);
  }
}

// Arcs on a circle have the eigenvalues ±n / k² in pairs, negative for the even k.
TEST_CASE("a negative eigenvalue does not displace a smaller positive one", "[scaling]") {
  const int n = GENERATE(100, 800);
  const Cloud points = circle(n);
  const Entry arc = [](const double* a, const double* b) {
    return std::abs(std::atan2(a[0] * b[1] - a[1] * b[0], a[0] * b[0] + a[1] * b[1]));
  };
  const Values table = table_of(arc, points, points);
  const Stored<double> stored(table, n, MDS_FLOAT64);
  const Scaling scaling(stored.squares, MDS_SQUARED_DISTANCES, "-lra_rank 6");
  CHECK(scaling.met);
  for (int k = 0; k < 6; ++k)
    CHECK(scaling.values[k] == Approx(n / std::pow(k / 2 * 2 + 1, 2)).epsilon(0.01));
  CHECK(scaling.negatives.at(1) == Approx(-n / 4.0).epsilon(0.01));
  CHECK(scaling.negative_part == Approx(1.0 / 16).epsilon(n <= 400 ? 0.01 : 0.05));
  CHECK(scaling.distortion ==
        Approx(scaling.distortion_of(squared(table))).epsilon(n <= 400 ? 1e-9 : 0.1));
  const Scaling by_slepc(stored.squares, MDS_SQUARED_DISTANCES, "-lra_rank 6 -lra_solver slepc");
  CHECK(relative_error(by_slepc.values, scaling.values) < 1e-5);
  if (n <= 400) CHECK(by_slepc.negative_part == Approx(scaling.negative_part));
}

TEST_CASE("one distant item does not spoil the other axes", "[scaling]") {
  constexpr int n = 800;
  Cloud bits = cube(n, 200);
  for (double& bit : bits.coordinates) bit = bit < 0.1 ? 1 : 0;
  Values table = squared(table_of(euclidean(200), bits, bits));
  const double added = GENERATE(1e5, 1e6);
  for (int k = 0; k < n * n; ++k)
    table[k] = std::round(table[k]) + ((k / n == 0) != (k % n == 0) ? added : 0);
  const DensePairs exact = dense_axes(table, 3);
  const Stored<double> doubles(table, n, MDS_FLOAT64);
  for (const std::string solver : {"auto", "slepc", "nystrom"}) {
    CAPTURE(added, solver);
    check_axes({doubles.squares, MDS_SQUARED_DISTANCES, "-lra_rank 3 -lra_solver " + solver},
               exact);
  }
  const Stored<float> floats(table, n, MDS_FLOAT32);
  const Scaling scaling(floats.squares, MDS_SQUARED_DISTANCES, "-lra_rank 3");
  check_axes(scaling, exact);
  check_axes({floats.squares, MDS_SQUARED_DISTANCES, "", scaling.coordinates}, exact);

  const Scaling hurried(doubles.squares, MDS_SQUARED_DISTANCES, "-lra_rank 3 -lra_iterations 0");
  CHECK(exact.value_error(hurried.values) > 0.1);
  CHECK_FALSE(hurried.met);
  CHECK_THAT(message_of([&] {
               return Scaling(doubles.squares, MDS_SQUARED_DISTANCES, "", hurried.coordinates).met;
             }),
             Contains("no map of these items"));
}

TEST_CASE("one long axis does not spoil the next", "[scaling]") {
  Values scales(100, 1);
  scales[0] = 1000;
  scales[1] = 2;
  const Cloud points = normal_cloud(800, 100).moved(scales);
  const Values table = table_of(euclidean(100), points, points);
  const DensePairs exact = dense_axes(table, 2);
  check_axes({Stored<double>(table, 800, MDS_FLOAT64).squares, MDS_SQUARED_DISTANCES, ""}, exact);
  // The linear kernel induces the same distances.
  OwnedMat K;
  create_fmm(points, points, "-mat_fmm_kernel polynomial -mat_fmm_power 1", K.out());
  check_axes({K, MDS_KERNEL, ""}, exact);
}

TEST_CASE("a kernel's small axes get the product that they need, in placing too", "[scaling]") {
  const Cloud points = cube(900, 2).moved({1, 0.02});
  const std::string options =
      "-mat_fmm_kernel cauchy -mat_fmm_length_scale 4 -mat_fmm_method smooth";
  OwnedMat K;
  OwnedMat between;
  create_fmm(points, points, options, K.out());
  create_fmm(points.part(0, 300), points, options, between.out());
  const DensePairs exact(centred(table_of(entry_of({"cauchy", {4}}, 2), points, points)), 6);
  REQUIRE(exact.values[5] < 2e-6 * exact.values[0]);
  const Scaling scaling(K, MDS_KERNEL, "-lra_rank 6");
  check_axes(scaling, exact);
  const Values last_axis{0, 0, 0, 0, 0, 1};
  CHECK(relative_error(scaling.place(between).moved(last_axis).coordinates,
                       scaling.map.part(0, 300).moved(last_axis).coordinates) < 0.02);
}

TEST_CASE("columns beyond the positive eigenvalues are zero", "[scaling]") {
  const int n = GENERATE(1, 4, 600);
  const Cloud points = cube(n, 2);
  const Stored<float> stored(table_of(euclidean(2), points, points), n, MDS_FLOAT32);
  const Scaling scaling(stored.squares, MDS_SQUARED_DISTANCES, "-lra_rank 5");
  REQUIRE(scaling.map.size() == n);
  CHECK(scaling.met);
  CHECK(scaling.negatives.empty());
  for (int i = 0; i < n; ++i) CHECK(Values(scaling.map[i] + 2, scaling.map[i] + 5) == Values(3, 0));
  CHECK(scaling.distortion < 1e-6);
}

TEST_CASE("a kernel gives the map of the distances that it induces", "[scaling]") {
  const Cloud points = cube(700, 2).moved({2, 1});
  const Cloud others = cube(5, 2, 3);
  const Entry kernel = entry_of({"polynomial"}, 2);
  const Entry induced = [&](const double* a, const double* b) {
    return std::sqrt(std::max(0.0, kernel(a, a) + kernel(b, b) - 2 * kernel(a, b)));
  };
  OwnedMat K;
  OwnedMat between;
  create_fmm(points, points, "-mat_fmm_kernel polynomial", K.out());
  create_fmm(others, points, "-mat_fmm_kernel polynomial", between.out());
  const Values table = table_of(induced, points, points);
  const Scaling by_kernel(K, MDS_KERNEL, "");
  const Scaling by_table(Stored<double>(table, 700, MDS_FLOAT64).squares, MDS_SQUARED_DISTANCES,
                         "-lra_rank 2");
  CHECK(relative_error(by_kernel.map.coordinates, by_table.map.coordinates) < 1e-6);
  CHECK(by_kernel.distortion == Approx(by_kernel.distortion_of(squared(table))).epsilon(0.15));
  const Stored<double> stored(table_of(induced, others, points), 700, MDS_FLOAT64);
  CHECK(relative_error(by_kernel.place(between).coordinates,
                       by_table.place(stored.squares).coordinates) < 1e-6);

  OwnedMat singular;
  create_fmm(cube(50), cube(50), "-mat_fmm_kernel laplace", singular.out());
  CHECK_THAT(message_of([&] { return Scaling(singular, MDS_KERNEL, "").met; }),
             Contains("induces no distances"));
}

TEST_CASE("a table that holds no distances is refused by its entry", "[scaling]") {
  constexpr int n = 500;
  const Cloud points = cube(n, 2);
  const auto refusal = [&](int row, int column, double entry) {
    Values table = table_of(euclidean(2), points, points);
    table[row * n + column] = entry == 0 ? table[row * n + column] + 1e-4 : entry;
    return message_of([&] {
      return Scaling(Stored<float>(table, n, MDS_FLOAT32).squares, MDS_SQUARED_DISTANCES, "").met;
    });
  };
  CHECK_THAT(refusal(499, 3, -1), Contains("row 499, column 3 is -1") && Contains("negative"));
  CHECK_THAT(refusal(7, 498, NAN), Contains("row 7, column 498 is nan"));
  CHECK_THAT(refusal(300, 300, 2), Contains("row 300, column 300 is 2") && Contains("diagonal"));
  CHECK_THAT(refusal(12, 345, 0), Contains("not symmetric") && Contains("row 12, column 345"));
  const Stored<double> wide(Values(6, 1), 3, MDS_FLOAT64);
  CHECK_THAT(message_of([&] { return Scaling(wide.squares, MDS_SQUARED_DISTANCES, "").met; }),
             Contains("2 rows and 3 columns"));
}
