// Small files in the formats of src/io/formats/, for the tests and the fuzzer.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string>

namespace test {

/// The bytes of the values, one after another.
template <class... Values>
std::string packed(bool big_endian, Values... values) {
  std::string bytes;
  const auto append = [&](auto value) {
    std::string own(sizeof value, '\0');
    std::memcpy(own.data(), &value, sizeof value);
    if (big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__))
      std::reverse(own.begin(), own.end());
    bytes += own;
  };
  (append(values), ...);
  return bytes;
}

/// Each of the next files has the points (1.5, -2, 3), (0.25, 300, -1) and (0, 1, 2). They have the
/// charges 1, -2 and 4, where the format has a place for those.

inline std::string ply_header(const std::string& format) {
  return "ply\nformat " + format +
         " 1.0\ncomment a scan\nelement vertex 3\nproperty float x\nproperty double y\n"
         "property short z\nproperty char charge\nelement face 1\n"
         "property list uchar int vertex_indices\nend_header\n";
}

inline std::string binary_ply(bool big_endian) {
  const auto vertex = [&](float x, double y, std::int16_t z, std::int8_t charge) {
    return packed(big_endian, x, y, z, charge);
  };
  return ply_header(big_endian ? "binary_big_endian" : "binary_little_endian") +
         vertex(1.5, -2, 3, 1) + vertex(0.25, 300, -1, -2) + vertex(0, 1, 2, 4) +
         packed(big_endian, std::uint8_t{3}, 0, 1, 2);
}

inline const std::string text_ply =
    ply_header("ascii") + "1.5 -2 3 1\n0.25 300 -1 -2\n0 1 2 4\n3 0 1 2\n";

inline const std::string obj_mesh =
    "# a triangle\nmtllib a.mtl\no one\nv 1.5 -2 3\nv 0.25 300 -1\nvn 0 0 1\nvt 0 1\nv 0 1 2\n"
    "s off\nf 1/1/1 2/1/1 3/1/1\n";

inline const std::string xyz_molecule =
    "3\nstep 10 of 20\nO 1.5 -2 3 1\nH 0.25 300 -1 -2\nH 0 1 2 4\n";

inline const std::string extended_xyz =
    "3\npbc=\"F F F\" Properties=species:S:1:charge:R:1:pos:R:3:force:R:2 energy=-1\n"
    "O 1 1.5 -2 3 7 8\nH -2 0.25 300 -1 9 10\nH 4 0 1 2 11 12\n";

inline const std::string pqr_molecule =
    "REMARK   1 PQR file\n"
    "ATOM      1  N   GLY A   1       1.500  -2.000   3.000  1.0000 1.8240\n"
    "ATOM      2  CA  GLY A   1       0.250 300.000  -1.000 -2.0000 1.9080\nTER\n"
    "HETATM10003  O   HOH     2       0.000   1.000   2.000  4.0000 1.6612\nEND\n";

inline const std::string pts_scans =
    "2\n1.5 -2 3 -100 255 0 0\n0.25 300 -1 -200 0 255 0\n1\n0 1 2 -300 0 0 255\n";

inline const std::string gslib_samples =
    "Three wells\n4\ncharge in C\nXlocation\nYlocation\nElevation (m)\n"
    "1 1.5 -2 3\n-2 .25 300 -1\n4 0 1 2\n";

/// A triangle through those points, whose Burgers vector is (0, 0, 1) in their order.
inline const std::string paradis_loop =
    "# a loop\ndataFileVersion = 4\nnumFileSegments = 1\nminCoordinates = [\n-500\n-500\n-500\n]\n"
    "maxCoordinates = [ 500 500 500 ]\nnodeCount = 3\ndomainDecomposition =\n0 -500 500\n"
    "nodalData =\n"
    "0,0 1.5 -2 3 2 0\n 0,7 0 0 1\n  0 0 0\n 1,0 0 0 -1\n  0 0 0\n"
    "0,  7 0.25 300 -1 2 0\n 0,  0 0 0 -1\n  0 0 0\n 1,0 0 0 1\n  0 0 0\n"
    "1,0 0 1 2 2 7\n 0,7 0 0 -1\n  0 0 0\n 0,0 0 0 1\n  0 0 0\n";

/// The text with the first `part` in it replaced. That part must be there.
inline std::string with(std::string text, const std::string& part, const std::string& other) {
  return text.replace(text.find(part), part.size(), other);
}

}  // namespace test
