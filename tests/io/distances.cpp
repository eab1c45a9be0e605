#include "io/distances.hpp"

#include <cmath>

#include "io/listener.hpp"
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
                            const std::optional<farfield::io::MapItems>& map = std::nullopt,
                            const std::string& columns = "") {
  const test::Scratch scratch;
  const farfield::io::TableFile file(scratch.write("d", content) + columns);
  return farfield::io::read_distances(file, {}, map);
}

DistanceFile read_distances(const std::string& content, std::int64_t items) {
  return read_distances(content, farfield::io::MapItems{items});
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

TEST_CASE("PHYLIP is read in every layout, with every kind of name", "[io]") {
  // The distances of a row start and end at these offsets from the diagonal.
  const auto [from, to] = GENERATE(table<int, int>({{-9, 9}, {-9, 0}, {-9, -1}, {0, 9}, {1, 9}}));
  const auto [names, width] = GENERATE(table<Names, std::size_t>({
      {{"a", "b", "d", "e"}, 2},
      {{"a", "b", "d", "e"}, 11},
      {{"10", "20", "30", "40"}, 3},
      {{"Taxon 1", "Taxon 2", "E. coli 12", "B. virgini"}, 11},
      {{"Salmo_gair", "Homo sapie", "Pan_troglo", "Gorilla_go"}, 10},
      {{"Sample_00010", "Homo sapiens sapiens", "d", "e"}, 21},
  }));
  const int in_a_line = GENERATE(1, 2, 4);
  const std::string count = GENERATE("    4\n", "4 4\n");
  std::string content = count;
  for (int i = 0; i < 4; ++i) {
    content += names[i] + std::string(width - names[i].size(), ' ');
    for (int j = std::max(0, i + from), k = 0; j <= std::min(3, i + to); ++j, ++k)
      content += (k == 0               ? ""
                  : k % in_a_line == 0 ? "\n "
                                       : " ") +
                 std::to_string(whole[4 * i + j]);
    content += "\n";
  }
  CAPTURE(content);
  const DistanceFile file = read_distances(content);
  CHECK(entries_of(file) == whole);
  CHECK(file.labels == names);
}

TEST_CASE("PHYLIP may have tabs, a half of zeros, several matrices, or rows of new items", "[io]") {
  const DistanceFile tabs = read_distances("\t3\nLong taxon 1\nTaxon 2\t3.25\nTaxon 3\t4\t5\n");
  CHECK(entries_of(tabs) == std::vector<double>{0, 3.25, 4, 3.25, 0, 5, 4, 5, 0});
  CHECK(tabs.labels == Names{"Long taxon 1", "Taxon 2", "Taxon 3"});
  CHECK(entries_of(read_distances("4\na 0 0 0 0\nb 3 0 0 0\nd 4 5 0 0\ne 7 8 9 0\n")) == whole);
  CHECK(entries_of(read_distances("4\na - 3 4 7\nb 3 - 5 8\nd 4 5 - 9\ne 7 8 9 -\n")) == whole);
  CHECK(entries_of(read_distances("3\n4 5\n7 8 9\n")) == whole);
  CHECK(entries_of(read_distances("4\n0\n3 0\n4 5 0\n7 8 9 0\n")) == whole);
  CHECK(entries_of(read_distances("4\n\"a b\"   0\n\"c\"   3   0\nd 4 5 0\ne 7 8 9 0\n")) == whole);
  CHECK(entries_of(read_distances("2\na   0   NA\nb   2.976   0\n")) ==
        std::vector<double>{0, 2.976, 2.976, 0});
  CHECK(entries_of(read_distances("2 3\n7 1 2\n 3\n8 4 5\n 6\n", 3)) ==
        std::vector<double>{1, 2, 3, 4, 5, 6});
  test::Listener listener;
  CHECK(entries_of(read_distances("2\na\nb 3\n2\na\nb 4\n")) == std::vector<double>{0, 3, 3, 0});
  REQUIRE(listener.heard.size() == 1);
  CHECK_THAT(listener.heard[0], Contains("the second starts in line 4"));
}

TEST_CASE("damaged PHYLIP is refused by its row", "[io]") {
  CHECK_THROWS_WITH(read_distances("3\na 0 3\n 4\nb 3 0\nc 4 5\n 0\n"),
                    Contains("row 1 ('b', line 4) has 2 distances"));
  CHECK_THROWS_WITH(read_distances("3\na 3 4\nb x5\nc\n"),
                    Contains("row 1 ('b x5', line 3) has 0"));
  CHECK_THROWS_WITH(read_distances("3 3\na 0 3 4\nb 3 0 5\n"),
                    Contains("claims 3 items, and it holds 2"));
  CHECK_THROWS_WITH(read_distances("900000000000\na\nb 3\nc 4 5\n"),
                    Contains("items, and it holds 3"));
}

TEST_CASE("a list of pairs gives the table of its sorted items", "[io]") {
  const Names letters{"a", "b", "d", "e"};
  const Names numbers{"1", "2", "9", "10"};
  const auto [content, columns, labels] = GENERATE_COPY(table<std::string, std::string, Names>({
      {"b a 3\nd a 4\nd b 5\ne a 7\ne b 8\ne d 9\n", "", letters},
      {"Roads\nfrom;to;km\ne;d;9,0\na;b;3\na;d;4\na;e;7\nb;d;5\nb;e;8\n", "", letters},
      {"a,a,0\nb,a,3\na,b,3\nd,a,4\na,d,NA\nd,b,5\ne,a,7\ne,b,8\ne,d,9\n", "", letters},
      {",Var1,Var2,value\n1,b,a,3\n2,d,a,4\n3,d,b,5\n4,e,a,7\n5,e,b,8\n6,e,d,9\n", "", letters},
      {"km p q n\n3 b a x\n4 d a x\n5 d b x\n7 e a x\n8 e b x\n9 e d x\n", ":p,q,km", letters},
      {"1 2 3\n1 9 4\n1 10 7\n2 9 5\n2 10 8\n9 10 9\n", "", numbers},
  }));
  CAPTURE(content);
  const DistanceFile file = read_distances(content, std::nullopt, columns);
  CHECK(entries_of(file) == whole);
  CHECK(file.labels == labels);
}

TEST_CASE("three pairs are told from a table of three rows", "[io]") {
  for (const char* content :
       {"B A 3\nC A 4\nC B 5\n", "0 1 3\n0 2 4\n1 2 5\n\n", "0 3 4\n3 0 5\n4 5 0\n",
        "i,j,d\n1,2,3\n1,3,4\n2,3,5\n", "0,1,2\n0,3,4\n3,0,5\n4,5,0\n",
        "Road distances 2024\n0 3 4\n3 0 5\n4 5 0\n"}) {
    CAPTURE(content);
    CHECK(entries_of(read_distances(content)) == std::vector<double>{0, 3, 4, 3, 0, 5, 4, 5, 0});
  }
  CHECK(entries_of(read_distances("a b 3\n")) == std::vector<double>{0, 3, 3, 0});
}

TEST_CASE("a list of pairs must be whole and consistent", "[io]") {
  CHECK_THROWS_WITH(read_distances("B A 3\nC A 4\n"), Contains("no distance for 'B' and 'C'"));
  CHECK_THROWS_WITH(read_distances("B A 3\nC A 4\nA B 3\n"),
                    Contains("no distance for 'B' and 'C'"));
  CHECK_THROWS_WITH(
      read_distances("B A 3\nC A 4\nC B 5\nA B 6\n"),
      Contains("line 4: the distance of 'A' and 'B' is 6, and an earlier line has 3"));
  CHECK_THROWS_WITH(read_distances("B A 3\nC A -4\nC B 5\n"),
                    Contains("line 2") && Contains("negative"));
  CHECK_THROWS_WITH(read_distances("B A 3\nC A 4\nC B\n"), Contains("line 3 has 2 cells"));
  CHECK_THROWS_WITH(read_distances("B,A,3,x\nC,A,4,y\n"), Contains("FILE:FROM,TO,DISTANCE"));
  const farfield::io::MapItems map{2, {"B", "A"}};
  CHECK(entries_of(read_distances("n A 1\nB n 2\n", map)) == std::vector<double>{2, 1});
  CHECK_THROWS_WITH(read_distances("n A 1\nn C 2\n", map), Contains("line 2: neither 'n' nor 'C'"));
  CHECK_THROWS_WITH(read_distances("n A 1\nn B 2\n", 2), Contains("have no names"));
}

TEST_CASE("a row of units or totals among distances is named", "[io]") {
  const std::string rows = "a,0,3,4\nb,3,0,5\nc,4,5,0\n";
  const auto [content, cause] = GENERATE_COPY(table<std::string, std::string>({
      {",a,b,c\n,km,km,km\n" + rows, "row 0 (line 2) has text such as 'km'"},
      {"city,a,b,c\nunit,km,km,km\n" + rows, "row 0 ('unit', line 2) has text such as 'km'"},
      {"a,b,c\nkm,km,km\n0,3,4\n3,0,5\n4,5,0\n", "row 0 (line 2) has text such as 'km'"},
      {",a,b,c\n" + rows + "Total,7,8,9\n", "row 3 ('Total', line 5) seems to hold totals"},
      {rows + "Summe,7,8,9\n", "remove the last, row 3 ('Summe', line 4), if it holds totals"},
      {"0,3,4\n3,0,5\n4,5,0\n7,8,9\n", "remove the last, row 3 (line 4)"},
      {"3\na 0 3 4\nb 3 0 5\nc 4 5 0\nTotal 7 8 9\n", "claims 3 items, and line 5 has more"},
      {rows + "Source: an atlas\n", "row 3 ('Source: an atlas', line 4) has 0 distances"},
      {",a,b,Sum\na,0,3,3\nb,3,0,3\n", "its last column, 'Sum'"},
      {",a,b,Total\na,0,3,3\nb,3,0,3\nTotal,3,3,\n",
       "row 2 ('Total', line 4) seems to hold totals"},
  }));
  CAPTURE(content);
  CHECK_THROWS_WITH(read_distances(content), Contains(cause));
}

TEST_CASE("totals that leave a table of distances in shape are a warning", "[io]") {
  test::Listener listener;
  CHECK(read_distances("x,1,2\nTotal,1,2\n", 2).total_rows == 2);
  REQUIRE(listener.heard.size() == 1);
  CHECK_THAT(listener.heard[0], Contains("row 1 ('Total', line 2) is taken for an item"));
}
