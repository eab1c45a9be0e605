#include <cstring>
#include <random>

#include "farfield/error.hpp"
#include "io/gzip.hpp"
#include "io/listener.hpp"
#include "io/output.hpp"
#include "support/catch.hpp"
#include "support/npy.hpp"
#include "support/scratch.hpp"

using farfield::io::read_table;
using farfield::io::RowList;
using farfield::io::Table;
using farfield::io::TableFile;
using farfield::io::write_table;
using test::npy;
using Values = std::vector<double>;
using namespace std::string_literals;

namespace {

Table parse(const std::string& content, const std::string& columns = "",
            const char* name = "t.csv") {
  const test::Scratch scratch;
  return read_table(TableFile(scratch.write(name, content) + columns));
}

}  // namespace

TEST_CASE("text tables read alike however they were saved", "[io]") {
  const std::string content = GENERATE(
      "x,y\n1.5,-2\n0.25,300\n"s, "1.5,-2\n0.25,300"s, "x\ty\r\n1.5\t-2\r\n0.25\t300\r\n"s,
      "  1.5   -2\n\t0.25 300 \n\n"s, "x;y\r1,5;-2\r0,25;300\r"s, "sep=;\nx;y\n1,5;-2\n0,25;300\n"s,
      "\xEF\xBB\xBF\"x, m\",\"y\"\n\"1.5\", -2 \n0.25,\"300\"\n"s,
      "# note\n1.5,-2\n,\n\n.25,3.0D+2\n"s, "My survey\n\nx,y\n+1.5,-2\n0.25,3e2\n"s,
      ",x,y\nfirst,1.5,-2\nsecond,0.25,300\n"s, "x,y,\n1.5,-2,\n0.25,300,\n"s,
      "name,x,y\nfirst,1.5,-2\nsecond,0.25,300\n"s, "first 1.5 -2\nsecond 0.25 300 # the last\n"s,
      "\"x\" \"y\"\n\"7\" 1.5 -2\n\"3\" 0.25 300\n"s, "x\ty\n1\t1.5\t-2\n2\t0.25\t300\n"s,
      "My survey\n1.5,-2\n0.25,300\n"s, "x (m) y (m)\n1.5 -2\n0.25 300\n"s,
      "Survey,,\n,,\n,x,y\na,1.5,-2\nb,0.25,300\n"s, "\xD8\xE8\xF0\x98;y\n1,5;-2\n0,25;300\n"s,
      "\x88\xDC\x93\x78,y\n1.5,-2\n0.25,300\n"s, ",0,1\n0,1.5,-2\n1,0.25,300\n"s,
      "1,5 -2\n0,25 300\n"s, "\"x\" \"y\"\n\"1\" 1,5 -2\n\"2\" 0,25 300\n"s,
      "\"x\",\"y\"\n\"1\",1.5,-2\n\"2\",0.25,300\n"s, "2024 survey\nx y\n1.5 -2\n0.25 300\n"s,
      "Survey\n2024-05-01\nx,y\n1.5,-2\n0.25,300\n"s, "x,2theta\n1.5,-2\n0.25,300\n"s,
      "Station,12\nat,x,y\na,1.5,-2\nb,0.25,300\n"s, ",Survey,\nat,x,y\na,1.5,-2\nb,0.25,300\n"s,
      "\"\",\"2019\",\"2020\"\n\"1\",1.5,-2\n\"2\",0.25,300\n"s,
      "2024-05-01,1.5,-2\n2024-05-02,0.25,300\n"s, "1.5,-2 # first, of two\n0.25,300\n"s,
      "% Model\n% x y\n1.5 -2\n0.25 300\n"s, "########\n#NOTE: two\n1.5,-2\n0.25,300\n"s,
      "\xFF\xFE"
      "1\0.\0005\0,\0-\0002\0\n\0.\0002\0005\0,\0003\0000\0000\0"s,
      "\0001\0.\0005\0,\0-\0002\0\n\0.\0002\0005\0,\0003\0000\0000"s);
  CAPTURE(content);
  const Table table = parse(content);
  CHECK(table.columns == 2);
  CHECK(table.values == Values{1.5, -2, 0.25, 300});
}

TEST_CASE("columns are chosen by name, index or range", "[io]") {
  const std::string content = "id,X,y,note,z\na,1,2,,3\nb,4,5,\"p,\nq\",6\n";
  CHECK(parse(content, ":z, x").values == Values{3, 1, 6, 4});
  CHECK(parse(content, ":1-2,4").values == Values{1, 2, 3, 4, 5, 6});
  CHECK(parse("a,1,2\nb,3,4\n", ":1-2").values == Values{1, 2, 3, 4});
  CHECK(parse("1,2\n", ":1", "12:30.csv").values == Values{2});
  CHECK(parse("h\xF6he,b\n1,2\n", ":höhe").values == Values{1});
  CHECK(parse("H\xD6HE,b\n1,2\n", ":höhe").values == Values{1});
  CHECK(parse("a,\xD8\xE8\xF0\xEE\xF2\xE0\n1,2\n", ":широта").values == Values{2});
  CHECK(parse("a,\x88\xDC\x93\x78\n1,2\n", ":緯度").values == Values{2});
  CHECK(parse("# made by savetxt\n# x y\n1 2\n3 4\n", ":y").values == Values{2, 4});
  CHECK(parse("\"x\" \"y\"\n\"1\" 5 6\n", ":x").values == Values{5});
  CHECK(parse("x,y,note\n1,2,\"a; 5; b\"\n3,4,\"c; d\"\n", ":y").values == Values{2, 4});
  CHECK(parse("x,y,note\n1,2,a; b\n3,4,c; d\n", ":y").values == Values{2, 4});
  CHECK(parse("1 2 \"a, b\"\n3 4 \"c, d\"\n", ":1").values == Values{2, 4});
  CHECK(parse("1,5 2,5\n", ":0").values == Values{1.5});
  CHECK(parse("at x\nBonn 1,5\n", ":1").values == Values{1.5});
  CHECK(parse("2024 survey\n1;2\n3;4\n", ":1").values == Values{2, 4});
  CHECK(parse("Survey\n# x,y\n1,2\n3,4\n", ":y").values == Values{2, 4});
  CHECK(parse("Survey\n\nw\n1.5\n").values == Values{1.5});
  CHECK(parse("\"a, b\",1,2\n", ":2").values == Values{2});
  CHECK(parse("Survey\nw\n1.5\n", ":w").values == Values{1.5});
  CHECK(parse("Survey,,\nx,y,2020\n1,2,3\n", ":y").values == Values{2});
  CHECK(parse("body mass\n1.5\n2\n", ":Body mass").values == Values{1.5, 2});
  CHECK(parse("% wet,x\n1,2\n", ":% wet").values == Values{1});
  CHECK(parse("0.1000000-100\n").values == Values{1e-101});
  CHECK(parse("x,y\n").rows == 0);
  CHECK_THROWS_WITH(parse(content, ":notes"), Contains("did you mean 'note'"));
  CHECK_THROWS_WITH(parse(content, ":3-5"), Contains("no column 5"));
  CHECK_THROWS_WITH(parse(content, ":2-1"), Contains("backward"));
  CHECK_THROWS_WITH(parse("1,2\n", ":x"), Contains("no header"));
  CHECK_THROWS_WITH(parse("x,x\n1,2\n", ":x"), Contains("2 columns are named"));
}

TEST_CASE("a bad table is an error that names file, row and cause", "[io]") {
  CHECK_THROWS_WITH(parse("x,y\n1,2\n\n3,oops\n"),
                    Contains("t.csv: row 1 (line 4), column 'y': 'oops' is not a number"));
  CHECK_THROWS_WITH(parse("1,oops\n3,4\n"), Contains("row 0 (line 1), column 1"));
  CHECK_THROWS_WITH(parse("NA\n3\n"), Contains("row 0"));
  CHECK_THROWS_WITH(parse("#N/A\n3\n"), Contains("row 0"));
  CHECK_THROWS_WITH(parse("1,2\n,4\n"), Contains("row 1") && Contains("empty"));
  CHECK_THROWS_WITH(parse("1,\n3,4\n"), Contains("row 0 (line 1), column 1: the cell is empty"));
  CHECK_THROWS_WITH(parse("1,2\n3,nan\n"), Contains("row 1") && Contains("not finite"));
  CHECK_THROWS_WITH(parse("1,2\n3,1e999\n"), Contains("not finite"));
  CHECK_THROWS_WITH(parse("1,2\n3,4\n5\n"), Contains("row 2") && Contains("1 cell"));
  CHECK_THROWS_WITH(parse("w\n1,5\n2,5\n"), Contains("2 cells"));
  CHECK_THROWS_WITH(parse("1,234\t2\n"), Contains("thousands"));
  CHECK_THROWS_WITH(parse("1.234;2,5\n"), Contains("both points and commas"));
  CHECK_THROWS_WITH(parse("1,2\n1,\"2\n"), Contains("quote"));
  CHECK_THROWS_WITH(parse("x y z\n1 3\n", ":x,y"), Contains("2 cells"));
  CHECK_THROWS_WITH(parse("at,x\na,1\n#5 Main St,2\n", ":x"), Contains("line 3 may be a comment"));
  CHECK_THROWS_WITH(parse("Node coordinates\n1 0 0\n2 0 0\n"), Contains("line 1 may be a title"));
  CHECK_THROWS_WITH(parse("1,2\n#SPILL!,4\n"), Contains("'#SPILL!' is not a number"));
  CHECK_THROWS_WITH(parse("1,2\n#####,4\n"), Contains("'#####' is not a number"));
  CHECK_THROWS_WITH(parse("1.0 ***** 3.0\n4 5 6\n", ":1"), Contains("'*****' is not a number"));
  CHECK_THROWS_WITH(parse("1,2\nx,y\n3,4\n"), Contains("'x' is not a number"));
  CHECK_THROWS_WITH(parse("x,y\nm,m\n3,4\n"), Contains("'m' is not a number"));
  CHECK_THROWS_WITH(parse(""), Contains("no rows"));
  CHECK_THROWS_WITH(parse("", "", "t.xlsx"), Contains("not supported"));
  CHECK_THROWS_WITH(parse("$5,1\n$6,2\n"), Contains("'$5' is not a number"));
  CHECK_THROWS_WITH(parse("x,y\noops,1\n6,2\n"), Contains("'oops' is not a number"));
  CHECK_THROWS_WITH(parse("x\ty\n5\t1\t2\n9\t3\t4\n"), Contains("3 cells"));
  CHECK_THROWS_WITH(parse("x,y\n1,5,2,5\n"), Contains("decimal commas need"));
  CHECK_THROWS_WITH(parse("\xFF\xFE"
                          "1\0\n"s),
                    Contains("not valid UTF-16LE"));
  CHECK_THROWS_WITH(parse("at,x\nb\0,1\nc,2\nd,3\n"s, ":x"), Contains("zero byte in line 2"));
  CHECK_THROWS_WITH(TableFile("absent.csv:x"), Contains("absent.csv: No such file"));
}

TEST_CASE("a table that may mean something else is read with a warning", "[io]") {
  const auto [content, columns, warning] = GENERATE(table<std::string, std::string, std::string>({
      {"at,x\na,1\nb,2\nTOTAL:,3\n", ":x", "t.csv: its last row, 'TOTAL:'"},
      {"w\n1\n\n3\n", "", "line 3 is empty"},
      {"1,n.d.\n2,5\n", ":1", "line 1 is taken for a header"},
      {"Time step 100\n1 2 3\n", ":2", "line 1 is taken for a point"},
      {"country,2019,2020\nChad,5,6\n", "", "line 1 is taken for a point"},
      {"0,1,2\n0.5,1.5,2.5\n", "", "line 1 is taken for a point"},
      {"1.234;950\n", "", "thousands"},
      {"32,9\n53,02\n", "", "may be a decimal one"},
      {"1 ok\n2 7\n3 ok\n", ":0", ""},
      {"at,x\nTotal,1\nb,2\n", ":x", ""},
      {"w\n\n1\n3\n\n", "", ""},
      {"0,1\n0,2\n", "", ""},
      {"a,1,2\nb,3,4\n", "", ""},
      {"1.234;950.000\n", "", ""},
  }));
  CAPTURE(content);
  test::Listener listener;
  parse(content, columns);
  REQUIRE(listener.heard.size() == (warning.empty() ? 0 : 1));
  if (!warning.empty()) CHECK_THAT(listener.heard[0], Contains(warning));
}

TEST_CASE("a written table keeps every digit", "[io]") {
  const test::Scratch scratch;
  std::mt19937_64 random(1);
  Table table{200, 3, {}};
  for (int k = 0; k < 600; ++k) {
    table.values.push_back(
        std::ldexp(std::generate_canonical<double, 53>(random) - 0.5, 3 * k - 1000));
  }
  for (const char* name : {"t.csv", "t.tsv", "t.txt", "t.npy", "t.h5", "t.h5:/a/b", "t.petsc",
                           "t.csv.gz", "t.npy.gz", "t.bin.gz"}) {
    write_table(scratch.path(name), table);
    const Table back = read_table(TableFile(scratch.path(name)));
    CHECK(back.columns == 3);
    CHECK((back.values == table.values));
  }
  CHECK_THROWS_WITH(write_table(scratch.path("absent/t.csv"), table), Contains("cannot write"));
  CHECK(std::distance(std::filesystem::directory_iterator(scratch.path()), {}) == 9);
}

TEST_CASE("rows with gaps are found, and left out on any number of ranks", "[io]") {
  const test::Scratch scratch;
  const TableFile file(
      scratch.write("t.csv", "x,y,note\n1,,a\n2,3,\nNA,4,b\n5,6,c\n7,#N/A,d\n8,9,e\n") + ":x,y");
  const farfield::io::Gaps gaps = find_gaps(file);
  CHECK(gaps.total_rows == 6);
  CHECK(gaps.rows == RowList{0, 2, 4});
  const TableFile binary(scratch.write(
      "t.npy", npy<double>("<f8", false, "(6, 2)", {1, NAN, 2, 3, NAN, 4, 5, 6, 7, NAN, 8, 9})));
  CHECK(find_gaps(binary).rows == gaps.rows);
  const int ranks = GENERATE(1, 2, 3, 5);
  for (const TableFile* table : {&file, &binary}) {
    Values all;
    for (int rank = 0; rank < ranks; ++rank) {
      const auto share = [&](std::int64_t rows) { return farfield::even_slice(rows, rank, ranks); };
      const Table part = read_table(*table, share, gaps.rows);
      CHECK(part.total_rows == 3);
      all.insert(all.end(), part.values.begin(), part.values.end());
    }
    CHECK(all == Values{2, 3, 5, 6, 8, 9});
  }
  CHECK(find_gaps(TableFile(scratch.write("t.csv", "1,\n3,4\n"))).rows == RowList{0});
  CHECK(find_gaps(TableFile(scratch.write("t.csv", "w\n1\n\"\"\n\n3\n"))).rows == RowList{1});
  CHECK(find_gaps(TableFile(scratch.write("t.csv", "id,x,y\na,,\nb,1,2\n") + ":x,y")).rows ==
        RowList{0});
}

TEST_CASE("gzip is unpacked whatever the name, and refused if it is damaged", "[io]") {
  // From gzip 1.12.
  const std::string packed =
      "\x1F\x8B\x08\x00\x00\x00\x00\x00\x00\x03\xAB\xD0\xA9\xE4\x32\xD4\x31\xE2\x32\xD6\x31\xE1\x02\x00\x97\x44\x29\x80\x0C\x00\x00\x00"s;
  CHECK(parse(packed, ":y", "t.csv.gz").values == Values{2, 4});
  CHECK(parse(packed + farfield::io::gzip("5,6\n"), "", "t").values == Values{1, 2, 3, 4, 5, 6});
  CHECK_THROWS_WITH(parse(packed.substr(0, packed.size() - 3)),
                    Contains("t.csv: its gzip data are cut short"));
  std::string damaged = packed;
  damaged[damaged.size() - 6] ^= 1;
  CHECK_THROWS_WITH(parse(damaged), Contains("gzip data are damaged"));
}
