#include "io/gzip.hpp"
#include "io/labels.hpp"
#include "io/listener.hpp"
#include "io/samples.hpp"
#include "support/catch.hpp"
#include "support/scratch.hpp"

namespace formats {

using namespace test;
using namespace std::string_literals;
using farfield::io::TableFile;
using Numbers = std::vector<double>;
using Words = std::vector<std::string>;

const Numbers three_points{1.5, -2, 3, 0.25, 300, -1, 0, 1, 2};
const Numbers three_charges{1, -2, 4};

/// A file of that content, under a name that may end in :COLUMNS.
struct Saved {
  Saved(const std::string& name, const std::string& content)
      : file((scratch.write(name.substr(0, name.find(':')), content), scratch.path(name))) {}

  Scratch scratch;
  TableFile file;
};

Numbers numbers_of(const std::string& name, const std::string& content) {
  return read_table(Saved(name, content).file).values;
}

std::string with_line_ends(const std::string& text, const std::string& end) {
  std::string result;
  for (const char c : text) result += c == '\n' ? end : std::string(1, c);
  return result;
}

std::string as_utf16(const std::string& text) {
  std::string result = "\xFF\xFE";
  for (const char c : text) result += {c, '\0'};
  return result;
}

TEST_CASE("each format of points gives its coordinates, however it was saved", "[io]") {
  const auto [name, content] = GENERATE(table<std::string, std::string>({
      {"a.ply", text_ply},
      {"a", text_ply},
      {"a.ply", with(text_ply, "comment a scan", "Made by a scanner")},
      {"a.obj", obj_mesh},
      {"a.OBJ", "v 1.5 -2 3 1\nv 0.25 300 -1 # the top\nv 0 1 2\nf 1 2 \\\n 3\n"},
      {"a.obj", "v 1.5 -2 3\nv 0.25 300 -1\nv 0 1 2\nf 1 2 3\n"},
      {"a.txt", "v 1.5 -2 3\nv 0.25 300 -1\nv 0 1 2\nf 1 2 3\n"},
      {"a", obj_mesh},
      {"a.xyz", xyz_molecule},
      {"a.xyz", " 3\n\n8 1.5 -2 3\n1 0.25 300 -1\n1 0 1 2\n"},
      {"a.xyz", "3\n# no comment\nO 1.5 -2 3\nH 0.25 300 -1\nH 0 1 2\n"},
      {"a.xyz", "3\n0 1 -76.4 0\nO 1.5 -2 3\nH 0.25 300 -1\nH 0 1 2\n"},
      {"a.xyz", "3\ncloud\n1.5 -2 3\n0.25 300 -1\n0 1 2\n"},
      {"a.xyz", "3\n1.5 -2 3\n0.25 300 -1\n0 1 2\n"},
      {"a.extxyz", extended_xyz},
      {"a", extended_xyz},
      {"a.pqr", pqr_molecule},
      {"a", pqr_molecule},
      {"a.pqr",
       "ATOM 1 N GLY 1 1.5 -2 3 1 2 N\nATOM 2 C GLY 1A .25 300 -1 0 2 C\n"
       "ATOM 3 HD21NASN A1000 0 1 2 0 1\n"},
      {"a.pts", pts_scans},
      {"a.pts", "3\n1.5,-2,3\n0.25, 300, -1\n0,1,2\n"},
      {"a.gslib", gslib_samples},
      {"a.dat", gslib_samples},
      {"a.out", "\n3 10 10 1\nx\ny\nz\n1.5,-2,3\n0.25,3.0D2,-1\n0,1,2\n"},
  }));
  CAPTURE(name, content);
  Listener listener;
  for (const std::string& saved :
       {content, with_line_ends(content, "\r\n"), with_line_ends(content, "\r"),
        "\xEF\xBB\xBF" + content, as_utf16(content), content.substr(0, content.size() - 1),
        content + "\n \n"}) {
    CHECK(numbers_of(name, saved) == three_points);
  }
  CHECK(numbers_of(name + ".gz", farfield::io::gzip(content)) == three_points);
  const Saved saved(name, content);
  Numbers joined;
  for (int rank = 0; rank < 4; ++rank) {
    const auto share = [&](std::int64_t rows) { return farfield::even_slice(rows, rank, 4); };
    for (const double value : read_table(saved.file, share).values) joined.push_back(value);
  }
  CHECK(joined == three_points);
  CHECK(listener.heard.empty());
}

TEST_CASE("the other columns of a format are chosen by name or by index", "[io]") {
  CHECK(numbers_of("a.ply:charge", text_ply) == three_charges);
  CHECK(numbers_of("a.xyz:charge", xyz_molecule) == three_charges);
  CHECK(numbers_of("a.xyz:1-3", xyz_molecule) == three_points);
  CHECK(numbers_of("a.xyz:charge,force_1", extended_xyz) == Numbers{1, 8, -2, 10, 4, 12});
  CHECK(numbers_of("a.pqr:charge", pqr_molecule) == three_charges);
  CHECK(numbers_of("a.pqr:6-8", pqr_molecule) == three_points);
  CHECK(numbers_of("a.pqr:serial,radius", pqr_molecule) ==
        Numbers{1, 1.824, 2, 1.908, 10003, 1.6612});
  CHECK(numbers_of("a.pts:intensity,blue", pts_scans) == Numbers{-100, 0, -200, 0, -300, 255});
  CHECK(numbers_of("a.pts:red", "1\n0 0 0 7 8 9\n") == Numbers{7});
  CHECK(numbers_of("a.obj:green", "v 0 0 0 .1 .2 .3\n") == Numbers{0.2});
  CHECK(numbers_of("a.dat:charge", gslib_samples) == three_charges);
  CHECK(numbers_of("a.dat:charge in C", gslib_samples) == three_charges);
  CHECK(numbers_of("a.out", "Simulation\n1\nvalue\n1\n-2\n4\n") == three_charges);
  const auto labels = [](const std::string& name, const std::string& content) {
    return farfield::io::LabelColumn(Saved(name, content).file, 3).read({{}, {0, 3}});
  };
  CHECK(labels("a.xyz:species", xyz_molecule) == Words{"O", "H", "H"});
  CHECK(labels("a.pqr:residue", pqr_molecule) == Words{"GLY", "GLY", "HOH"});
  CHECK(labels("a.ply:charge", binary_ply(false)) == Words{"1", "-2", "4"});
}

TEST_CASE("coordinates that touch in the fixed columns of PQR are told apart", "[io]") {
  CHECK(numbers_of("a.pqr:x,y,z,charge",
                   "ATOM      1  N   GLY     1    -101.500-102.2501003.125 -0.5000 1.8240\n") ==
        Numbers{-101.5, -102.25, 1003.125, -0.5});
}

TEST_CASE("binary PLY is read in both byte orders, around any lists", "[io]") {
  const bool big = GENERATE(false, true);
  const std::string format = big ? "binary_big_endian" : "binary_little_endian";
  const std::string content = binary_ply(big);
  CHECK(numbers_of("a.ply", content) == three_points);
  CHECK(numbers_of("a:charge", content) == three_charges);
  CHECK(numbers_of("a.ply.gz", farfield::io::gzip(content)) == three_points);

  // The first byte of the data is that of LF.
  const std::string header =
      "ply\nformat " + format +
      " 1.0\nelement camera 1\nproperty uchar id\nproperty list ushort double view\n"
      "element vertex 2\nproperty uint x\nproperty list uchar float uv\nproperty uchar "
      "y\nend_header\n";
  using Byte = std::uint8_t;
  const std::string data = packed(big, Byte{10}, std::uint16_t{2}, 8.0, 9.0, 4'000'000'000U,
                                  Byte{1}, 0.5F, Byte{200}, 5U, Byte{0}, Byte{6});
  for (const char* end : {"\n", "\r\n", "\r"})
    CHECK(numbers_of("a.ply", with_line_ends(header, end) + data) == Numbers{4e9, 200, 5, 6});
  CHECK(numbers_of("a.ply", with(header, format, "ascii") + "10 2 8 9\n4e9 1 .5 200\n5 0 6\n") ==
        Numbers{4e9, 200, 5, 6});
}

TEST_CASE("a plain table is read as one under the name of any format", "[io]") {
  const std::string extension =
      GENERATE(".ply", ".obj", ".xyz", ".pts", ".pqr", ".gslib", ".dat", ".data", ".stl", ".off",
               ".mat", ".las", ".pdb", ".vtk", ".nc");
  const std::string name = "a" + extension;
  CAPTURE(name);
  for (const std::string& content :
       {"1 2 3 4\n5 6 7 8\n"s, "x,y,z,w\n1,2,3,4\n5,6,7,8\n"s, "1\n2\n3\n4\n5\n6\n7\n8\n"s,
        "ply\n1\n2\n3\n4\n5\n6\n7\n8\n"s, "2\nx y z w\n1 2 3 4\n5 6 7 8\n"s,
        "2\nSurvey\nx y z w\n1 2 3 4\n5 6 7 8\n"s, "solid waste\nPAR1,b\n1,2\n3,4\n5,6\n7,8\n"s,
        "PAR1,b\n1,2\n3,4\n5,6\n7,8\n"s, "a 1 2 3 4\nb 5 6 7 8\n"s,
        as_utf16("1 2 3 4\n5 6 7 8\n")}) {
    CAPTURE(content);
    CHECK(numbers_of(name, content) == Numbers{1, 2, 3, 4, 5, 6, 7, 8});
  }
}

TEST_CASE("files that could be read as plain tables keep their columns", "[io]") {
  CHECK(numbers_of("a.txt", "v 1 2 3\nf 4 5 6\n") == Numbers{1, 2, 3, 4, 5, 6});
  CHECK(numbers_of("a.obj:1-3", "v 1 2 3 .1 .2 .3\n") == Numbers{1, 2, 3});
  CHECK(numbers_of("a.xyz:north", "2\nat east north up\nA 1 2 3\nB 4 5 6\n") == Numbers{2, 5});
  CHECK(numbers_of("a.pqr:5-8", "ATOM 1 N GLY 1 1.5 -2 3 4 2\n") == Numbers{1.5, -2, 3, 4});
  CHECK(numbers_of("a.pdb:6-8", "ATOM 1 N GLY A 1 1.5 -2 3 1.00 0.00 N\n") == Numbers{1.5, -2, 3});
}

TEST_CASE("a ParaDiS data file gives each of its segments once", "[io]") {
  Listener listener;
  CHECK(numbers_of("rs0001.data", paradis_loop) ==
        Numbers{1.5,  -2,  3,  0.25, 300, -1, 0, 0, 1,   //
                1.5,  -2,  3,  0,    1,   2,  0, 0, -1,  //
                0.25, 300, -1, 0,    1,   2,  0, 0, 1});
  CHECK(listener.heard.empty());
  // In a box 400 wide, the nearest image of y = 300 is at -100, and that of y = 1 at 401.
  CHECK(numbers_of("a:y1,y2", with(paradis_loop, "500 500 500", "500 -100 500")) ==
        Numbers{-2, -100, -2, 1, 300, 401});
  REQUIRE(listener.heard.size() == 1);
  CHECK_THAT(listener.heard[0], Contains("periodic, so 2 of its 3 segments"));
}

TEST_CASE("GSLIB's missing values are gaps", "[io]") {
  const std::string content = with(gslib_samples, "-2 .25", "-1.0E21 .25");
  CHECK(numbers_of("a.dat", content) == three_points);
  CHECK_THROWS_WITH(numbers_of("a.dat:0", content),
                    Contains("row 1 (line 8), column 'charge in C': the value is missing"));
  const Saved saved("a.dat:0", content);
  CHECK(read_table(saved.file, {}, find_gaps(saved.file).rows).values == Numbers{1, 4});
}

TEST_CASE("what a format leaves out or leaves open is a warning", "[io]") {
  const auto [name, content, rows,
              warning] = GENERATE(table<std::string, std::string, int, std::string>({
      {"a.xyz", xyz_molecule + xyz_molecule, 3, "first frame is read; the second starts in line 6"},
      {"a.xyz", xyz_molecule + "VEC1 9 0 0\n", 3, "from line 6 on, is left out"},
      {"a.pqr", "MODEL 1\n" + pqr_molecule + "MODEL 2\n" + pqr_molecule, 3, "first model"},
      {"a.obj", obj_mesh + "V 1 2 3\n", 3, "line 11 is left out"},
      {"a.dat:0", with(gslib_samples, "4 0 1", "-999 0 1"), 3,
       "(line 9), column 'charge in C': -999"},
      {"a.csv", "x,y\n", 0, "a.csv: it has a header and no rows"},
      {"a.gslib", "Title\n2\nx\ny\n", 0, "a header and no rows"},
      {"a.ply", "ply\nformat ascii 1.0\nelement vertex 0\nproperty float x\nend_header\n", 0,
       "a header and no rows"},
  }));
  CAPTURE(name, content);
  Listener listener;
  CHECK(read_table(Saved(name, content).file).rows == rows);
  REQUIRE(listener.heard.size() == 1);
  CHECK_THAT(listener.heard[0], Contains(warning));
}

TEST_CASE("a damaged file of a known format is refused with the cause", "[io]") {
  const std::string binary = binary_ply(true);
  const std::string huge = "9000000000000000000";
  const auto [name, content, cause] = GENERATE_COPY(table<std::string, std::string, std::string>({
      {"a.ply", with(binary, "vertex 3", "vertex " + huge), "'vertex', and it holds 3"},
      {"a.ply", with(binary, "face 1", "face " + huge), "'face', and it holds 1"},
      {"a.ply", binary.substr(0, binary.size() - 1),
       "claims 1 of the element 'face', and it holds 0"},
      {"a.ply", binary + "more", "4 bytes more"},
      {"a.ply", with(text_ply, "vertex 3", "vertex " + huge), "'vertex', and it holds 4"},
      {"a.ply", with(text_ply, "vertex 3", "vertex 4"), "'face', and it holds 0"},
      {"a.ply", with(text_ply, "vertex 3", "vertex 2"), "line 15 is past"},
      {"a.ply", with(text_ply, "vertex 3", "point 3"), "'vertex' 0 times"},
      {"a.ply", with(text_ply, "short z", "quad z"), "line 7: PLY has no type 'quad'"},
      {"a.ply", text_ply.substr(0, text_ply.find("end_header")), "no end_header"},
      {"a.ply", with(text_ply, "300 -1", "300"), "row 1 (line 13) has 3 cells, and needs 4"},
      {"a.ply", with(text_ply, "0.25", "0,25"),
       "row 1 (line 13), column 'x': '0,25' is not a number"},
      {"a.obj", with(obj_mesh, "v 0 1 2", "v 0 1"), "line 8: a vertex needs three coordinates"},
      {"a.xyz", with(xyz_molecule, "3\n", huge + "\n"), "atoms, and holds 3"},
      {"a.xyz", with(xyz_molecule, "3\n", "2\n"), "claims 2 atoms, and line 5 has one more"},
      {"a.xyz", with(xyz_molecule, "step 10 of 20\n", ""),
       "holds 2 below its count and its comment"},
      {"a.xyz", with(extended_xyz, "R:2", "R:" + huge), "declare more than the 7 cells"},
      {"a.xyz:0", xyz_molecule, "row 0 (line 3), column 'species': 'O' is not a number"},
      {"a.pqr", with(pqr_molecule, " 1.9080", ""), "line 3: an atom needs"},
      {"a.pts", with(pts_scans, "2\n", huge + "\n"),
       "line 1 claims " + huge + " points, and 2 follow"},
      {"a.pts", pts_scans + "0 0 0 0 0 0 0\n", "line 4 claims 1 points, and 2 follow"},
      {"a.pts", "1\n1,5 2,5 3,5\n", "'1,5' is not a number"},
      {"a.gslib", with(gslib_samples, "4\n", huge + "\n"), "variables, and 4 are named"},
      {"a.dat", gslib_samples + "1 2\n", "row 3 (line 10) has 2 cells, and needs 4"},
      {"a.data", with(paradis_loop, "nodeCount = 3", "nodeCount = 4"),
       "nodeCount is 4, and it holds 3"},
      {"a.data.0", with(with(paradis_loop, "Count = 3", "Count = 9"), "ments = 1", "ments = 3"),
       "with cat"},
      {"a.data", with(paradis_loop, "nodeCount", "count"), "parameter nodeCount is missing"},
      {"a.data", with(paradis_loop, "2 2 7", "2 " + huge + " 7"),
       "ends within the arms of node 1,0"},
      {"a.data", with(paradis_loop, " 0,7 0 0 1", " 0,8 0 0 1"),
       "line 15: there is no other node 0,8"},
      {"a.data", with(paradis_loop, " 0,7 0 0 1", " 0,7 0 1 1"),
       "line 15: node 0,7 has no arm back"},
      {"a.data", with(paradis_loop, "1,0 0 1 2", "0,7 0 1 2"), "two nodes have the tag 0,7"},
      {"a.data", with(paradis_loop, "  0 0 0\n", ""), "line 16 should have the normal"},
  }));
  CAPTURE(name, content);
  CHECK_THROWS_WITH(numbers_of(name, content),
                    Contains(name.substr(0, name.find(':')) + ": ") && Contains(cause));
}

TEST_CASE("a format that is known and not read is refused by its name", "[io]") {
  const std::string zeros(100, '\0');
  const auto [name, content, format] = GENERATE_COPY(table<std::string, std::string, std::string>({
      {"a", "solid cube\n facet normal 0 0 1\n  outer loop\n", "an STL mesh"},
      {"a.stl", "solid, and yet binary" + zeros, "an STL mesh"},
      {"a", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n", "an OFF mesh"},
      {"a", "COFF 3 1 0\n0 0 0\n", "an OFF mesh"},
      {"a", "# .PCD v0.7\nVERSION 0.7\nFIELDS x y z\nDATA ascii\n1 2 3\n", "a PCD point cloud"},
      {"a", "# .PCD v0.7\nVERSION 0.7\nFIELDS x y z\nDATA binary\n" + zeros, "a PCD point cloud"},
      {"a", "# vtk DataFile Version 3.0\nmesh\nASCII\n", "a VTK file"},
      {"a", "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\">\n", "a VTK file"},
      {"a", "$MeshFormat\n4.1 0 8\n", "a Gmsh mesh"},
      {"a", "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 5\n",
       "a Matrix Market file"},
      {"a", "HEADER    PLANT PROTEIN\nATOM      1  N   THR A   1 17.0 14.0 3.6 1.00 13.79 N\nEND\n",
       "a PDB file"},
      {"a", "data_1CRN\n#\n_entry.id 1CRN\n_a.b c\n", "a CIF file"},
      {"a", "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\n", "a LAMMPS dump"},
      {"a", "# node_tag, x, y, z, num_arms\n3\n1\n-5 -5 -5\n",
       "a ParaDiS data file of version 3 or older"},
      {"a.ptx", "2\n1\n0 0 0\n1 0 0\n", "a PTX scan"},
      {"a.las", "~Version\nVERS. 2.0 : log\n~A\n1 2\n", "a LAS well log"},
      {"a", "{\"x\": [1, 2],\n\"y\": [3]}\n", "a JSON file"},
      {"a.xlsm", "PK\3\4" + zeros, "an Excel workbook"},
      {"a", "LASF" + zeros, "a LAS or LAZ point cloud"},
      {"a", "PAR1\x15" + zeros, "a Parquet file"},
      {"a.h5", "CDF\1" + zeros, "a classic NetCDF file"},
      {"a", "MATLAB 5.0 MAT-file" + zeros, "a MATLAB file"},
      {"a.csv", "PK\3\4" + zeros, "a ZIP archive, such as .xlsx or .npz"},
      {"a.ods", "PK\3\4" + zeros, "an OpenDocument spreadsheet"},
      {"a.csv", "\xD0\xCF\x11\xE0" + zeros, "an Excel workbook (.xls) or another Office file"},
      {"a.csv.xz",
       "\xFD"
       "7zXZ" +
           zeros,
       "compressed with xz"},
      {"a.pkl", "\x80\x04\x95" + zeros, "a Python pickle"},
  }));
  CAPTURE(name, content);
  CHECK_THROWS_WITH(numbers_of(name, content),
                    Contains(name + ": it is " + format + ", which is not supported; "));
}

}  // namespace formats
