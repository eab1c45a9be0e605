// What the commands on spectra, fields and maps write. All of it is collective.
#pragma once

#include "io/columns.hpp"
#include "shell.hpp"

namespace farfield::cli {

/// Takes -mat_view out of the options, or it would print every block of vectors.
class MatrixView {
 public:
  MatrixView();
  /// Views a MATFMM as the option asked.
  void show(Mat matrix) const;

 private:
  std::optional<std::string> value_;
};

double tolerance_of(Mat matrix);

/// Throws unless any -plot and -report can be written. Within `collectively`.
void check_plot_and_report();
/// To any -plot. The first rank draws.
void write_plot(const std::function<std::string()>& draw, const Communicator& comm);

/// A column of values that all ranks have.
void write_values(const std::string& path, const std::vector<double>& values,
                  const Communicator& comm);
void append_columns(io::ColumnStore& store, petsc::DenseView columns, const Communicator& comm);

}  // namespace farfield::cli
