#include "io/vtk.hpp"

#include "base/fail.hpp"
#include "io/names.hpp"
#include "io/numbers.hpp"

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

VtkWriter::VtkWriter(const std::string& path, PointList points, const Communicator& comm,
                     Cells cells)
    : file_(path, comm), comm_(comm), is_xml_(extension_of(path) == ".vtu"), count_(points.count) {
  const std::vector<std::int64_t> offsets = comm.offsets(count_);
  const std::int64_t total = offsets.back();
  const std::int64_t first = offsets[comm.rank()];
  const auto write_cells = [&](const std::string& before) {
    write_lines(count_ / cells, [&](int i) {
      const std::int64_t point = first + std::int64_t{i} * cells;
      return before + std::to_string(point) +
             (cells == lines ? ' ' + std::to_string(point + 1) : "");
    });
  };
  write_once(
      is_xml_
          ? text("<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"0.1\">\n"
                 "<UnstructuredGrid>\n<Piece NumberOfPoints=\"",
                 total, "\" NumberOfCells=\"", total / cells, "\">\n<Points>\n",
                 start_of_array("Float64", "NumberOfComponents=\"3\""))
          : text("# vtk DataFile Version 3.0\nfarfield\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS ",
                 total, " double\n"));
  write_lines(count_, [&](int i) {
    std::string line = format_real(points[i][0]);
    for (int d = 1; d < 3; ++d) line += ' ' + format_real(d < points.step ? points[i][d] : 0);
    return line;
  });
  if (is_xml_) {
    write_once(text(end_of_array, "</Points>\n<Cells>\n",
                    start_of_array("Int64", "Name=\"connectivity\"")));
    write_cells("");
    write_once(end_of_array + start_of_array("Int64", "Name=\"offsets\""));
    write_lines(count_ / cells,
                [&](int i) { return std::to_string(first + std::int64_t{i + 1} * cells); });
    write_once(end_of_array + start_of_array("UInt8", "Name=\"types\""));
  } else {
    write_once(text("CELLS ", total / cells, ' ', total / cells + total, '\n'));
    write_cells(text(int{cells}, ' '));
    write_once(text("CELL_TYPES ", total / cells, '\n'));
  }
  write_lines(count_ / cells, [cells](int /*i*/) { return cells == lines ? "3" : "1"; });
  write_once(is_xml_ ? text(end_of_array, "</Cells>\n<PointData>\n")
                     : text("POINT_DATA ", total, '\n'));
}

void VtkWriter::add(const std::string& name, PointList values, int components) {
  if (is_xml_) {
    write_once(start_of_array(
        "Float64", text("Name=\"", name, '"', components > 1 ? " NumberOfComponents=\"3\"" : "")));
  } else {
    write_once(components > 1 ? text("VECTORS ", name, " double\n")
                              : text("SCALARS ", name, " double 1\nLOOKUP_TABLE default\n"));
  }
  write_lines(count_, [&](int i) {
    std::string line = format_real(values[i][0]);
    for (int k = 1; k < components; ++k) line += ' ' + format_real(values[i][k]);
    return line;
  });
  if (is_xml_) write_once(end_of_array);
}

void VtkWriter::finish() {
  if (is_xml_) write_once("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
  file_.commit();
}

void VtkWriter::write_once(const std::string& content) {
  file_.append(comm_.rank() == 0 ? content : "");
}

void VtkWriter::write_lines(int count, const std::function<std::string(int)>& line) {
  std::string content;
  for (int i = 0; i < count; ++i) content.append(line(i)).push_back('\n');
  file_.append(content);
}

}  // namespace farfield::io
