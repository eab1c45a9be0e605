#include "io/distances.hpp"

#include <cmath>

#include "support/catch.hpp"
#include "support/npy.hpp"
#include "support/scratch.hpp"

using farfield::distances::Storage;
using farfield::io::DistanceFile;
using test::npy;

namespace {

using Names = std::vector<std::string>;

const std::vector<double> whole{0, 3, 4, 7, 3, 0, 5, 8, 4, 5, 0, 9, 7, 8, 9, 0};

DistanceFile read_distances(const std::string& content,
                            std::optional<std::int64_t> items = std::nullopt) {
  const test::Scratch scratch;
  return farfield::io::read_distances(farfield::io::TableFile(scratch.write("d", content)), {},
                                      items);
}

std::vector<double> entries_of(const DistanceFile& file) {
  std::vector<double> entries;
  for (int i = 0; i < file.rows.count; ++i) {
    for (int j = 0; j < file.rows.columns; ++j) entries.push_back(file.rows.at(i, j));
  }
  return entries;
}

}  // namespace

TEST_CASE("tables and triangles of distances read alike", "[io]") {
  const Names letters{"a", "b c", "d", "e"};
  const Names digits{"1", "2", "3", "4"};
  const auto [content, labels] = GENERATE_COPY(table<std::string, Names>({
      {"0,3,4,7\n3,0,5,8\n4,5,0,9\n7,8,9,0\n", {}},
      {"0,1,2,3\n0,3,4,7\n3,0,5,8\n4,5,0,9\n7,8,9,0\n", {}},
      {"Road distances of May in km\n0 3 4 7\n3 0 5 8\n4 5 0 9\n7 8 9 0\n", {}},
      {"0\n3 0\n4 5 0\n7 8 9 0\n", {}},
      {"3\n4,5\n7,8,9\n", {}},
      {"0,,,\n3,0,,\n4,5,0,\n7,8,9,0\n", {}},
      {"0,NA,NA,NA\n3,0,NA,NA\n4,5,0,NA\n7,8,9,0\n", {}},
      {"0,0,0,0\n3,0,0,0\n4,5,0,0\n7,8,9,0.0e+00\n", {}},
      {"0,3,4,7\n0,0,5,8\n0,0,0,9\n0,0,0,0\n", {}},
      {"0,3,4,7\n,0,5,8\n,,0,9\n,,,0\n", {}},
      {"-,3,4,7\n3,-,5,8\n4,5,-,9\n7,8,9,-\n", {}},
      {"-\n3,-\n4,5,-\n7,8,9,-\n", {}},
      {",a,b c,d,e\na,,3,4,7\nb c,3,,5,8\nd,4,5,,9\ne,7,8,9,\n", letters},
      {",a,b c,d,e\na,,3,4,7\nb c,,,5,8\nd,,,,9\ne,,,,\n", letters},
      {"a NA 3 4 7\n\"b c\" 3 NA 5 8\nd 4 5 NA 9\ne 7 8 9 NA\n", letters},
      {"id,1,2,3,4\n1,-,3,4,7\n2,3,-,5,8\n3,4,5,-,9\n4,7,8,9,-\n", digits},
      {"a,b c,d,e\n0,3,4,7\n3,0,5,8\n4,5,0,9\n7,8,9,0\n", letters},
      {"a,0,3,4,7\nb c,3,0,5,8\nd,4,5,0,9\ne,7,8,9,0\n", letters},
      {"Roads\n;a;b c;d;e\na;0;3,0;4;7\nb c;3;0;5;8\nd;4;5;0;9\ne;7;8;9;0\n", letters},
      {"a \"b c\" d e\na 0 3 4 7\n\"b c\" 3 0 5 8\nd 4 5 0 9\ne 7 8 9 0\n", letters},
      {"4\na\n\"b c\" 3\nd 4 5\ne 7 8 9\n", letters},
      {"a\nb c,3\nd,4,5\ne,7,8,9\n", letters},
      {"NA\nb,3\nd,4,5\ne,7,8,9\n", {"NA", "b", "d", "e"}},
      {",a,b c,d\nb c,3\nd,4,5\ne,7,8,9\n", letters},
      {"city,a,b c,d\nb c,3\nd,4,5\ne,7,8,9\n", letters},
      {",1,2,3,4\n1,0,3,4,7\n2,3,0,5,8\n3,4,5,0,9\n4,7,8,9,0\n", digits},
      {"id,1,2,3,4\n1,0,3,4,7\n2,3,0,5,8\n3,4,5,0,9\n4,7,8,9,0\n", digits},
  }));
  CAPTURE(content);
  const DistanceFile file = read_distances(content);
  CHECK(entries_of(file) == whole);
  CHECK(file.labels == labels);
}

TEST_CASE("a gap stands for a zero only where the table's shape asks for one", "[io]") {
  CHECK_THROWS_WITH(read_distances(",3,4\n3,,5\n4,5,\n"), Contains("a header or a row"));
  CHECK_THROWS_WITH(read_distances("-,3,4\n3,-,5\n-,5,-\n"), Contains("row 2 (line 3), column 0"));
  CHECK_THROWS_WITH(read_distances("-,3,4\n3,-,5\n4,-,-\n"), Contains("row 2 (line 3) has 1"));
  CHECK_THROWS_WITH(read_distances("0,,4\n,0,5\n,,0\n"), Contains("row 0 (line 1), column 1"));
  CHECK_THROWS_WITH(read_distances("-,3,4\n", 3), Contains("row 0 (line 1), column 0"));
}

TEST_CASE("a triangle whose rows are all one short is refused", "[io]") {
  CHECK_THROWS_WITH(read_distances("NA\nb\nc 1\n"), Contains("row 1 (line 2) has 0 distances"));
}

TEST_CASE("distances in .npy stay in their type", "[io]") {
  const auto check = [](const std::string& content, Storage storage) {
    const DistanceFile file = read_distances(content);
    CHECK(file.rows.storage == storage);
    CHECK(entries_of(file) == whole);
  };
  const std::vector<float> lower{0, NAN, NAN, NAN, 3, 0, NAN, NAN, 4, 5, 0, NAN, 7, 8, 9, 0};
  for (const bool fortran : {false, true}) {
    check(npy("<f8", fortran, "(4, 4)", whole), Storage::float64);
    check(npy("<f4", fortran, "(4, 4)", lower), Storage::float32);
    check(npy<std::uint16_t>("<u2", fortran, "(4, 4)", {whole.begin(), whole.end()}),
          Storage::uint16);
    check(npy<std::int64_t>("<i8", fortran, "(4, 4)", {whole.begin(), whole.end()}),
          Storage::float64);
  }
  CHECK(entries_of(read_distances(npy<double>("<f8", true, "(2, 3)", {1, 4, 2, 5, 3, 6}), 3)) ==
        std::vector<double>{1, 2, 3, 4, 5, 6});
}

TEST_CASE("a table of distances with a wrong shape is refused by its row", "[io]") {
  CHECK_THROWS_WITH(read_distances("0,3,4\n3,0,5\n"),
                    Contains("row 0") && Contains("square table of 2 rows"));
  CHECK_THROWS_WITH(read_distances("0,3,4\n3,0\n4,5,0\n"), Contains("row 1 (line 2) has 2"));
  CHECK_THROWS_WITH(read_distances("0\n3,0\n4,5,0,1\n7,8,9,0\n"),
                    Contains("row 2") && Contains("lower triangle"));
  CHECK_THROWS_WITH(read_distances("0,3,4\n3,0,5\n4,,0\n"), Contains("row 2 (line 3), column 1"));
  CHECK_THROWS_WITH(read_distances("0,1,\n1,0,2\n3,2,0\n"), Contains("row 0 (line 1) has 2"));
  CHECK_THROWS_WITH(read_distances("a,0\nb,3,0\nc,4,5,0\nall,7,5,0\n"), Contains("row 3"));
  CHECK_THROWS_WITH(read_distances("id,1,2,3\nx,4,5,6\n", 3), Contains("a header or a row"));
  CHECK(read_distances("x,7,2,3\n2024,4,5,6\n", 3).labels == Names{"x", "2024"});
  CHECK_THROWS_WITH(read_distances("new,3,4\n", 3), Contains("the map has 3 items"));
  CHECK_THROWS_WITH(read_distances(npy<double>("<f8", false, "(3,)", {3, 4, 5})),
                    Contains("squareform"));
}
