#include "results.hpp"

#include "arguments.hpp"
#include "base/fail.hpp"
#include "farfield/petsc.h"
#include "io/output.hpp"

namespace farfield::cli {

using petsc::call;

MatrixView::MatrixView() {
  const char* value = nullptr;
  PetscBool given = PETSC_FALSE;
  call(PetscOptionsFindPair(nullptr, nullptr, "-mat_view", &value, &given));
  if (given) value_ = value != nullptr ? value : "";
  call(PetscOptionsClearValue(nullptr, "-mat_view"));
}

void MatrixView::show(Mat matrix) const {
  PetscBool is_fmm = PETSC_FALSE;
  call(PetscObjectTypeCompare(petsc::object(matrix), MATFMM, &is_fmm));
  if (!value_ || !is_fmm) return;
  call(PetscOptionsSetValue(nullptr, "-mat_view", value_->c_str()));
  call(MatViewFromOptions(matrix, nullptr, "-mat_view"));
  call(PetscOptionsClearValue(nullptr, "-mat_view"));
}

double tolerance_of(Mat matrix) {
  double tolerance = 0;
  call(MatFMMGetTolerance(matrix, &tolerance));
  return tolerance;
}

void check_plot_and_report() {
  if (const auto plot = optional_value("-plot")) {
    const std::string extension = io::extension_of(*plot);
    if (!extension.empty() && extension != ".svg") reject(*plot, ": -plot writes .svg files alone");
    io::check_writable(*plot);
  }
  if (const auto report = optional_value("-report")) io::check_writable(*report);
}

void write_plot(const std::function<std::string()>& draw, const Communicator& comm) {
  if (const auto path = optional_value("-plot"))
    comm.collectively([&] { io::write_file(*path, comm.rank() == 0 ? draw() : "", comm); });
}

void write_values(const std::string& path, const std::vector<double>& values,
                  const Communicator& comm) {
  const std::vector<double> own = comm.rank() == 0 ? values : std::vector<double>();
  io::write_table(path, {static_cast<std::int64_t>(own.size()), 1, own, true}, comm);
}

void append_columns(io::ColumnStore& store, petsc::DenseView columns, const Communicator& comm) {
  comm.collectively([&] {
    for (int first = 0; first < columns.columns; first += store.run()) {
      const int count = std::min(store.run(), columns.columns - first);
      store.append(transpose(columns.part(first, count)).values, count);
    }
  });
}

}  // namespace farfield::cli
