#include "io/vtk.hpp"

#include "io/formats.hpp"
#include "io/numbers.hpp"
#include "support/fail.hpp"

namespace farfield::io {
namespace {

constexpr const char* end_of_array = "</DataArray>\n";

std::string start_of_array(const char* type, const std::string& attributes) {
  return text("<DataArray type=\"", type, "\" ", attributes, " format=\"ascii\">\n");
}

}  // namespace

bool is_vtk(const std::string& path) {
  return extension_of(path) == ".vtk" || extension_of(path) == ".vtu";
}

VtkWriter::VtkWriter(const std::string& path, PointList points, const Communicator& comm)
    : file_(path, comm), comm_(comm), is_xml_(extension_of(path) == ".vtu"), count_(points.count) {
  const std::vector<std::int64_t> offsets = comm.offsets(count_);
  const std::int64_t total = offsets.back();
  const auto numbered = [&](const char* before, int from) {
    write_lines([&](int i) { return before + std::to_string(offsets[comm.rank()] + i + from); });
  };
  write_once(
      is_xml_
          ? text("<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"0.1\">\n"
                 "<UnstructuredGrid>\n<Piece NumberOfPoints=\"",
                 total, "\" NumberOfCells=\"", total, "\">\n<Points>\n",
                 start_of_array("Float64", "NumberOfComponents=\"3\""))
          : text("# vtk DataFile Version 3.0\nfarfield\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS ",
                 total, " double\n"));
  write_lines([&](int i) {
    std::string line = format_real(points[i][0]);
    for (int d = 1; d < 3; ++d) line += ' ' + format_real(d < points.step ? points[i][d] : 0);
    return line;
  });
  if (is_xml_) {
    write_once(text(end_of_array, "</Points>\n<Cells>\n",
                    start_of_array("Int64", "Name=\"connectivity\"")));
    numbered("", 0);
    write_once(end_of_array + start_of_array("Int64", "Name=\"offsets\""));
    numbered("", 1);
    write_once(end_of_array + start_of_array("UInt8", "Name=\"types\""));
  } else {
    write_once(text("CELLS ", total, ' ', 2 * total, '\n'));
    numbered("1 ", 0);
    write_once(text("CELL_TYPES ", total, '\n'));
  }
  write_lines([](int /*i*/) { return "1"; });  // a vertex
  write_once(is_xml_ ? text(end_of_array, "</Cells>\n<PointData>\n")
                     : text("POINT_DATA ", total, '\n'));
}

void VtkWriter::add(const std::string& name, PointList values) {
  write_once(is_xml_ ? start_of_array("Float64", "Name=\"" + name + '"')
                     : text("SCALARS ", name, " double 1\nLOOKUP_TABLE default\n"));
  write_lines([&](int i) { return format_real(values[i][0]); });
  if (is_xml_) write_once(end_of_array);
}

void VtkWriter::finish() {
  if (is_xml_) write_once("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
  file_.commit();
}

void VtkWriter::write_once(const std::string& content) {
  file_.append(comm_.rank() == 0 ? content : "");
}

void VtkWriter::write_lines(const std::function<std::string(int)>& line) {
  std::string content;
  for (int i = 0; i < count_; ++i) content.append(line(i)).push_back('\n');
  file_.append(content);
}

}  // namespace farfield::io
