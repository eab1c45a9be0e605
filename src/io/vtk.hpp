#pragma once

#include "geometry/point_list.hpp"
#include "io/files.hpp"

namespace farfield::io {

/// By its extension: `.vtu`, or `.vtk` for the legacy format.
bool is_vtk(const std::string& path);

/// Values at points in up to 3 dimensions, as an unstructured grid. All of it is
/// collective, within `collectively`.
class VtkWriter {
 public:
  /// By the consecutive points that make a cell.
  enum Cells { vertices = 1, lines = 2 };

  VtkWriter(const std::string& path, PointList points, const Communicator& comm,
            Cells cells = vertices);

  /// The first value of each row, or its first three. The name is of letters, digits and
  /// underscores.
  void add(const std::string& name, PointList values, int components = 1);
  void finish();

 private:
  void write_once(const std::string& content);
  void write_lines(int count, const std::function<std::string(int)>& line);

  OutputFile file_;
  Communicator comm_;
  bool is_xml_;
  int count_;
};

}  // namespace farfield::io
