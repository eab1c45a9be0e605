// tests/python/test_files.py has the files that NumPy, h5py and PETSc themselves write.
#include "support/petsc_binary.hpp"

#include <cmath>

#include "io/output.hpp"
#include "support/catch.hpp"
#include "support/npy.hpp"
#include "support/scratch.hpp"

using farfield::io::TableFile;
using test::npy;
using test::petsc_binary;
using Values = std::vector<double>;

namespace {

Values values_in(const std::string& bytes, const std::string& columns = "",
                 const char* name = "t.npy") {
  const test::Scratch scratch;
  return read_table(TableFile(scratch.write(name, bytes) + columns)).values;
}

}  // namespace

TEST_CASE(".npy tables of any type, order and endianness", "[io]") {
  CHECK(values_in(npy<double>("<f8", false, "(2, 2)", {1, 2, 3, 4})) == Values{1, 2, 3, 4});
  CHECK(values_in(npy<float>(">f4", true, "(2, 3)", {1, 2, 3, 4, 5, 6}), ":2,0") ==
        Values{5, 1, 6, 2});
  CHECK(values_in(npy<std::int16_t>("<i2", false, "(2,)", {-7, 9})) == Values{-7, 9});
  CHECK(values_in(npy<std::uint16_t>("<f2", false, "(3,)", {0x3C00, 0xC500, 1})) ==
        Values{1, -5, 0x1p-24});
  CHECK(values_in(npy<float>(">c8", true, "(2, 2)", {1, 0, 2, 0, 3, 0, 4, 0})) ==
        Values{1, 3, 2, 4});
  const std::string fields = npy<float>("[('shape', '<f4'), ('id', '|S4'), ('v', '<f4', (2,))]",
                                        false, "(1,)", {1, 2, 3, 4});
  CHECK(values_in(fields, ":v_1,shape") == Values{4, 1});
  CHECK_THROWS_WITH(values_in(fields), Contains("the type of column 'id', '|S4', is no number"));
  CHECK_THROWS_WITH(values_in(npy<double>("<f8", false, "(4000000000000, 3)", {1})),
                    Contains("claims"));
  CHECK_THROWS_WITH(values_in(npy<double>("<f8", false, "(0, 4000000000)", {})),
                    Contains("claims"));
  CHECK_THROWS_WITH(values_in(npy<double>("<c16", false, "(1,)", {1, 2})),
                    Contains("row 0, column 0 has an imaginary part"));
  CHECK_THROWS_WITH(values_in(npy<double>("|O", false, "(1,)", {1})), Contains("Python objects"));
  CHECK_THROWS_WITH(values_in(npy<double>("<f8", false, "(1, 1, 1)", {1})), Contains("3 axes"));
  CHECK_THROWS_WITH(values_in(npy<double>("<f8", false, "(2,)", {1, NAN})),
                    Contains("row 1, column 0"));
  CHECK_THROWS_WITH(values_in("1,2\n"), Contains("not a .npy file"));
}

TEMPLATE_TEST_CASE("PETSc's binary files, with indices of either size", "[io]", std::int32_t,
                   std::int64_t) {
  constexpr TestType vec = 1211214;
  constexpr TestType mat = 1211216;
  const auto object = petsc_binary<TestType>;
  const auto read = [](const std::string& bytes) { return values_in(bytes, "", "t.petsc"); };
  CHECK(read(object({vec, 2}, {1, 2})) == Values{1, 2});
  CHECK(read(object({vec, 2}, {1, 2}) + object({vec, 2}, {3, 4})) == Values{1, 3, 2, 4});
  CHECK(read(object({mat, 2, 2, -1}, {1, 2, 3, 4})) == Values{1, 2, 3, 4});
  CHECK(read(object({mat, 2, 2, 3, 1, 2, 1, 0, 1}, {2, 3, 4})) == Values{0, 2, 3, 4});
  CHECK_THROWS_WITH(read(object({vec, 2'000'000'000}, {1})), Contains("claims 2000000000 by 1"));
  CHECK_THROWS_WITH(read(object({mat, 1, 2'000'000'000, 1, 1, 0}, {1})), Contains("claims"));
  CHECK_THROWS_WITH(read(object({mat, 1, 2, 1, 1, 2}, {1})), Contains("damaged column index"));
  CHECK_THROWS_WITH(read(object({vec, 1}, {1, 0})), Contains("real doubles"));
  CHECK_THROWS_WITH(read(object({vec, 1}, {1}) + object({vec, 2}, {3, 4})),
                    Contains("several objects"));
  CHECK_THROWS_WITH(read("1,2\n"), Contains("no Vec or Mat"));
}

TEST_CASE("a dataset joins those of an HDF5 file, or replaces its namesake", "[io]") {
  const test::Scratch scratch;
  const std::string path = scratch.path("run.h5");
  const auto read = [&](const char* part) { return read_table(TableFile(path + part)).values; };
  farfield::io::write_table(path + ":/points", {2, 2, {1, 2, 3, 4}});
  CHECK(read(":1") == Values{2, 4});
  farfield::io::write_table(path + ":/in/w", {1, 1, {0}, true});
  farfield::io::write_table(path + ":in/w", {2, 1, {5, 6}, true});
  farfield::io::write_table(path + ":/none", {0, 3, {}});
  CHECK(read(":/points:1,0") == Values{2, 1, 4, 3});
  CHECK(read(":points,/in/w") == Values{1, 2, 5, 3, 4, 6});
  CHECK(read(":/none").empty());
  CHECK_THROWS_WITH(read(""), Contains("3 datasets") && Contains("/in/w, /none, /points"));
  CHECK_THROWS_WITH(read(":/point"), Contains("did you mean '/points'"));
  CHECK_THROWS_WITH(read(":/points,/none"), Contains("has 0 rows"));
  CHECK_THROWS_WITH(farfield::io::write_table(path + ":/in", {1, 1, {0}}), Contains("is a group"));
  scratch.write("run.h5", test::read(path).substr(0, 1000));
  CHECK_THROWS_WITH(read(":/points"), Contains("cut short or damaged"));
  CHECK_THROWS_WITH(farfield::io::write_table(path, {1, 1, {0}}), Contains("cannot add to it"));
}
