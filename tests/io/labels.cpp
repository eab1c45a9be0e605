#include "io/labels.hpp"

#include "io/listener.hpp"
#include "io/output.hpp"
#include "support/catch.hpp"
#include "support/npy.hpp"
#include "support/scratch.hpp"

using farfield::io::TableFile;

namespace {

using LabelList = std::vector<std::string>;

LabelList labels_in(const std::string& bytes, const std::string& column = "",
                    const char* encoding = "") {
  const test::Scratch scratch;
  const TableFile file(scratch.write("t", bytes) + column, {encoding});
  return farfield::io::LabelColumn(file, 2).read({{}, {0, 2}});
}

}  // namespace

TEST_CASE("labels read alike however they were saved", "[io]") {
  const LabelList expected{"Köln", "New York"};
  CHECK(labels_in("Köln\nNew York\n") == expected);
  CHECK(labels_in("# Our cities\n\ncity\r\nKöln\r\n\"New York\"") == expected);
  CHECK(labels_in(",city\n0,Köln\n1,New York\n") == expected);
  CHECK(labels_in("sep=;\nx; City \n1,5;Köln\n;New York\n", ":city") == expected);
  CHECK(labels_in("Survey of May\nx,city\n1,Köln\n2,New York\n", ":city") == expected);
  CHECK(labels_in("\"city\"\n\"1\" \"Köln\"\n\"2\" \"New York\"\n", ":city") == expected);
  CHECK(labels_in("\"x\"\n\"1\" \"Köln\"\n\"2\" \"New York\"\n") == expected);
  CHECK(labels_in("Survey\ncity\nKöln\nNew York\n", ":city") == expected);
  CHECK(labels_in("# x city\n1 Köln\n2 \"New York\"\n", ":city") == expected);
  CHECK(labels_in("x city\n1 5 Köln\n2 7 \"New York\"\n", ":city") == expected);
  CHECK(labels_in(test::npy<std::int64_t>("<i8", false, "(2,)", {100000, -3})) ==
        LabelList{"100000", "-3"});
  CHECK_THROWS_WITH(labels_in(test::npy<std::int64_t>("<i8", false, "(2,)", {1, INT64_MAX})),
                    Contains("2^53"));
  CHECK(labels_in(test::npy<char32_t>(">U2", false, "(2,)", {U'ö', 0, U'a', U'b'})) ==
        LabelList{"ö", "ab"});
  CHECK_THROWS_WITH(labels_in("x,city\n1,Bonn\n2,\n", ":city"),
                    Contains("row 1 (line 3) has no label"));
}

TEST_CASE("a label that depends on an assumed code page is never taken in silence", "[io]") {
  test::Listener listener;
  const std::string russian = "\xCE\xEC\xF1\xEA\nBonn\n";
  CHECK(labels_in(russian, "", "cp1251") == LabelList{"Омск", "Bonn"});
  CHECK(labels_in("\xA3\xF3"
                  "d\x9F\nBonn\n",
                  "", "windows-1250") == LabelList{"Łódź", "Bonn"});
  CHECK(labels_in("h\xF6he,city\n1,Ulm\n2,Bonn\n", ":city") == LabelList{"Ulm", "Bonn"});
  CHECK(listener.heard.empty());
  CHECK_THROWS_WITH(labels_in(russian), Contains("line 1") && Contains("-encoding"));
  CHECK(labels_in("K\xF6ln\nZ\xFCrich\n") == LabelList{"Köln", "Zürich"});
  REQUIRE(listener.heard.size() == 1);
  CHECK_THAT(listener.heard[0], Contains("cp1252") && Contains("-encoding"));
  CHECK_THROWS_WITH(labels_in("K\xF6ln\nUlm\n", "", "UTF-8"),
                    Contains("line 1 is not valid UTF-8"));
  CHECK_THROWS_WITH(farfield::io::check_encoding("klingon"), Contains("no encoding"));
}

TEST_CASE("labels that may mean something else are read with a warning", "[io]") {
  test::Listener listener;
  CHECK(labels_in("c\n\na\n") == LabelList{"c", "a"});
  CHECK(labels_in("0 a\n10 b\n") == LabelList{"0 a", "10 b"});
  CHECK(labels_in("0 a\n10 b\n", ":1") == LabelList{"a", "b"});
  REQUIRE(listener.heard.size() == 2);
  CHECK_THAT(listener.heard[0], Contains("line 2 is empty"));
  CHECK_THAT(listener.heard[1], Contains("whole line"));
}

TEST_CASE("written labels stay text", "[io]") {
  const test::Scratch scratch;
  const std::string path = scratch.path("t.csv");
  farfield::io::write_labelled_table(path, {4, 1, {1, 2, 3, 4}}, {"=1+1", "a,\"b\"", "-5", "@x"},
                                     "axis", {});
  CHECK(test::read(path) == "\"\",axis1\n'=1+1,1\n\"a,\"\"b\"\"\",2\n-5,3\n'@x,4\n");
  CHECK(read_row_labels(TableFile(path), {{0}, {0, 2}}) == LabelList{"a,\"b\"", "-5"});
}
