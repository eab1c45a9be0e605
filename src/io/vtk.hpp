#pragma once

#include "geometry/point_list.hpp"
#include "io/files.hpp"

namespace farfield::io {

/// By its extension: `.vtu`, or `.vtk` for the legacy format.
bool is_vtk(const std::string& path);

/// Values at points in up to 3 dimensions, as an unstructured grid of vertices. All of it is
/// collective, within `collectively`.
class VtkWriter {
 public:
  VtkWriter(const std::string& path, PointList points, const Communicator& comm);

  /// The first value of each row. The name is of letters, digits and underscores.
  void add(const std::string& name, PointList values);
  void finish();

 private:
  void write_once(const std::string& content);
  /// A line for each of this rank's points.
  void write_lines(const std::function<std::string(int)>& line);

  OutputFile file_;
  Communicator comm_;
  bool is_xml_;
  int count_;
};

}  // namespace farfield::io
