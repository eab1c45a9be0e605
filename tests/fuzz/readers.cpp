#include "fuzz/readers.hpp"

#include <algorithm>
#include <cmath>

#include "io/distances.hpp"
#include "io/gzip.hpp"
#include "io/hdf5_table.hpp"
#include "io/labels.hpp"
#include "io/samples.hpp"
#include "support/npy.hpp"
#include "support/petsc_binary.hpp"

namespace test {
namespace {

using namespace farfield;

void expect(bool condition, const char* what) {
  if (!condition) throw std::logic_error(what);
}

void try_table(const io::TableFile& file, bool drops) {
  const io::RowList gaps = drops ? io::find_gaps(file).rows : io::RowList();
  const io::Table table = io::read_table(file, {}, gaps);
  expect(table.rows * table.columns == static_cast<std::int64_t>(table.values.size()), "the shape");
  expect(std::all_of(table.values.begin(), table.values.end(),
                     [](double v) { return std::isfinite(v); }),
         "a value is not finite");
  std::vector<double> joined;
  for (const int rank : {0, 1}) {
    const auto share = [rank](std::int64_t rows) { return even_slice(rows, rank, 2); };
    const io::Table part = io::read_table(file, share, gaps);
    joined.insert(joined.end(), part.values.begin(), part.values.end());
  }
  expect(joined == table.values, "two ranks differ from one");
  const auto labels = io::read_row_labels(file, {gaps, {0, table.rows}});
  expect(!labels || static_cast<std::int64_t>(labels->size()) == table.rows, "the row labels");
}

void try_distances(const io::TableFile& file, const std::optional<io::MapItems>& map) {
  const io::DistanceFile read = io::read_distances(file, {}, map);
  expect(read.rows.count == read.total_rows, "the rows of distances");
  expect(!read.has_labels || static_cast<int>(read.labels.size()) == read.rows.count,
         "their labels");
  if (read.rows.columns > 0) read.rows.at(read.rows.count - 1, read.rows.columns - 1);
}

}  // namespace

int try_readers(const std::string& bytes) {
  int taken = 0;
  const auto attempt = [&](const std::function<void()>& read) {
    try {
      read();
      ++taken;
    } catch (const Error& error) {
      expect(std::string(error.what()).rfind("fuzzed", 0) == 0, "an error lacks the file's name");
    }
  };
  io::FileContents::InMemory given{bytes};
  try {
    if (io::is_gzip(bytes)) given.bytes = io::gunzip(bytes);
  } catch (const Error&) {
    return 0;
  }
  if (io::is_hdf5(given.bytes)) return 0;  // its parser is HDF5's own
  const auto contents = std::make_shared<const io::FileContents>(std::move(given));
  for (const char* name :
       {"fuzzed", "fuzzed:1", "fuzzed:x,ö", "fuzzed:0-2", "fuzzed.obj", "fuzzed.pts", "fuzzed.xyz",
        "fuzzed.pqr", "fuzzed.pqr:atom", "fuzzed.gslib", "fuzzed.gslib:x"}) {
    attempt([&] {
      const io::TableFile file(name, {"", "", false}, contents);
      --taken;  // opening is no reading
      // An extension makes no difference to a plain table.
      if (file.path != "fuzzed" && !file.array) return;
      for (const bool drops : {false, true}) attempt([&] { try_table(file, drops); });
      attempt([&] { try_distances(file, std::nullopt); });
      attempt([&] { try_distances(file, io::MapItems{2, {"a", "b"}}); });
      for (const std::int64_t rows : {1, 2, 3}) {
        attempt([&] {
          const io::LabelColumn column(file, rows);
          const io::RowList gaps = column.gaps();
          const std::int64_t left = rows - static_cast<std::int64_t>(gaps.size());
          expect(static_cast<std::int64_t>(column.read({gaps, {0, left}}).size()) == left,
                 "the labels");
        });
      }
    });
  }
  return taken;
}

std::vector<std::string> sample_files() {
  using namespace std::string_literals;
  return {"x;\"\xF6\"\n1,5;2\r\n#\n3;4\n",
          "Title\n,x,ö\nr,1,2\ns,NA,3D0\n",
          "3\na\nb 1\nc 2 3\n",
          "\"x\" \"ö\"\n\"1\" 0 2\n\"2\" 2 0\n",
          "\xFF\xFE"
          "0\0\t\0"
          "1\0\n\0"
          "1\0\t\0"
          "0\0"s,
          io::gzip("# x ö\n0 1\n1 0\n"),
          npy<float>("<f4", true, "(2, 2)", {0, 2, 2, 0}),
          npy<double>(">c16", false, "(2,)", {1, 0, 2, 0}),
          npy<char32_t>("<U2", false, "(2,)", {U'a', 0, U'ö', U'b'}),
          npy<float>("[('x', '<f4'), ('v', '>i2', (2,))]", false, "(2,)", {1, 2, 3, 4}),
          petsc_binary<std::int32_t>({1211214, 2}, {1, 2}) +
              petsc_binary<std::int32_t>({1211214, 2}, {3, 4}),
          petsc_binary<std::int64_t>({1211216, 2, 2, -1}, {0, 1, 1, 0}),
          petsc_binary<std::int32_t>({1211216, 2, 2, 2, 1, 1, 1, 0}, {5, 5}),
          "3 3\nTaxon 1    1\n 2\nTaxon 2    3\nTaxon 3\n",
          "from,to,km\nb,a,1\nc,a,2\nc,b,3\n",
          text_ply,
          binary_ply(false),
          binary_ply(true),
          obj_mesh,
          xyz_molecule,
          extended_xyz,
          pqr_molecule,
          pts_scans,
          gslib_samples,
          paradis_loop};
}

}  // namespace test
