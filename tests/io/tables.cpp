#include <catch2/catch.hpp>
#include <cstring>
#include <random>

#include "farfield/error.hpp"
#include "io/table.hpp"
#include "support/npy.hpp"
#include "support/scratch.hpp"

using Catch::Contains;
using farfield::io::read_table;
using farfield::io::Table;
using farfield::io::write_table;
using test::npy;
using Values = std::vector<double>;
using namespace std::string_literals;

namespace {

Table parse(const std::string& content, const std::string& columns = "",
            const char* name = "t.csv") {
  const test::Scratch scratch;
  return read_table(scratch.write(name, content) + columns);
}

}  // namespace

TEST_CASE("text tables read alike however they were saved", "[io]") {
  const std::string content = GENERATE(
      "x,y\n1.5,-2\n0.25,300\n"s, "1.5,-2\n0.25,300"s, "x\ty\r\n1.5\t-2\r\n0.25\t300\r\n"s,
      "  1.5   -2\n\t0.25 300 \n\n"s, "x;y\r1,5;-2\r0,25;300\r"s, "sep=;\nx;y\n1,5;-2\n0,25;300\n"s,
      "\xEF\xBB\xBF\"x, m\",\"y\"\n\"1.5\", -2 \n0.25,\"300\"\n"s,
      "# note\n1.5,-2\n,\n\n.25,3.0D+2\n"s, "My survey\n\nx,y\n+1.5,-2\n0.25,3e2\n"s,
      ",x,y\nfirst,1.5,-2\nsecond,0.25,300\n"s, "x,y,\n1.5,-2,\n0.25,300,\n"s,
      ",0,1\n0,1.5,-2\n1,0.25,300\n"s,
      "\xFF\xFE"
      "1\0.\0005\0,\0-\0002\0\n\0.\0002\0005\0,\0003\0000\0000\0"s);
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
  CHECK_THROWS_WITH(parse("1,\n3,4\n"), Contains("row 1"));
  CHECK_THROWS_WITH(parse("1,2\n3,nan\n"), Contains("row 1") && Contains("not finite"));
  CHECK_THROWS_WITH(parse("1,2\n3,1e999\n"), Contains("not finite"));
  CHECK_THROWS_WITH(parse("1,2\n3,4\n5\n"), Contains("row 2") && Contains("1 cell"));
  CHECK_THROWS_WITH(parse("w\n1,5\n2,5\n"), Contains("2 cells"));
  CHECK_THROWS_WITH(parse("1,234\t2\n"), Contains("thousands"));
  CHECK_THROWS_WITH(parse("1.234;2,5\n"), Contains("both points and commas"));
  CHECK_THROWS_WITH(parse("1,2\n1,\"2\n"), Contains("quote"));
  CHECK_THROWS_WITH(parse("x y z\n1 3\n", ":x,y"), Contains("2 cells"));
  CHECK_THROWS_WITH(parse("at,x\na,1\n#5 Main St,2\n", ":x"), Contains("line 3 may be a comment"));
  CHECK_THROWS_WITH(parse(""), Contains("no rows"));
  CHECK_THROWS_WITH(parse("", "", "t.h5"), Contains("not supported"));
  CHECK_THROWS_WITH(read_table("absent.csv:x"), Contains("absent.csv: No such file"));
}

TEST_CASE(".npy tables of any type, order and endianness", "[io]") {
  const auto read = [](const std::string& bytes, const char* columns = "") {
    return parse(bytes, columns, "t.npy").values;
  };
  CHECK(read(npy<double>("<f8", false, "(2, 2)", {1, 2, 3, 4})) == Values{1, 2, 3, 4});
  CHECK(read(npy<float>(">f4", true, "(2, 3)", {1, 2, 3, 4, 5, 6}), ":2,0") == Values{5, 1, 6, 2});
  CHECK(read(npy<std::int16_t>("<i2", false, "(2,)", {-7, 9})) == Values{-7, 9});
  CHECK(read(npy<std::uint16_t>("<f2", false, "(3,)", {0x3C00, 0xC500, 1})) ==
        Values{1, -5, 0x1p-24});
  CHECK_THROWS_WITH(read(npy<double>("<f8", false, "(4000000000000, 3)", {1})), Contains("claims"));
  CHECK_THROWS_WITH(read(npy<double>("<c16", false, "(1,)", {1, 2})), Contains("type"));
  CHECK_THROWS_WITH(read(npy<double>("<f8", false, "(1, 1, 1)", {1})), Contains("3 axes"));
  CHECK_THROWS_WITH(read(npy<double>("<f8", false, "(2,)", {1, NAN})), Contains("row 1, column 0"));
  CHECK_THROWS_WITH(read("1,2\n"), Contains("not a .npy file"));
}

TEST_CASE("a written table keeps every digit", "[io]") {
  const test::Scratch scratch;
  std::mt19937_64 random(1);
  Table table{200, 3, {}};
  for (int k = 0; k < 600; ++k) {
    table.values.push_back(
        std::ldexp(std::generate_canonical<double, 53>(random) - 0.5, 3 * k - 1000));
  }
  for (const char* name : {"t.csv", "t.tsv", "t.txt", "t.npy"}) {
    write_table(scratch.path(name), table);
    const Table back = read_table(scratch.path(name));
    CHECK(back.columns == 3);
    CHECK((back.values == table.values));
  }
  CHECK_THROWS_WITH(write_table(scratch.path("absent/t.csv"), table), Contains("cannot write"));
  CHECK(std::distance(std::filesystem::directory_iterator(scratch.path()), {}) == 4);
}

TEST_CASE("a damaged file is read or refused, and nothing else", "[io]") {
  const test::Scratch scratch;
  std::mt19937 random(1);
  const std::string samples[] = {"a;\"b\"\n1,5;2\r\n#\n3;4\n", ",x,y\nr,1,2\n",
                                 npy<float>("<f4", false, "(2, 1)", {1, 2})};
  const std::string alphabet = "\0\xFF,;\t\n\"' 09(:#"s;
  for (int round = 0; round < 3000; ++round) {
    std::string bytes = samples[round % 3];
    for (int k = 0; k < 3; ++k)
      bytes[random() % bytes.size()] = alphabet[random() % alphabet.size()];
    if (round % 4 == 0) bytes.resize(random() % bytes.size());
    try {
      const Table table = read_table(scratch.write("t", bytes));
      REQUIRE(table.rows * table.columns == static_cast<std::int64_t>(table.values.size()));
    } catch (const farfield::Error& error) {
      REQUIRE_THAT(error.what(), Catch::StartsWith(scratch.path("t: ")));
    }
  }
}
