#include "matrix.hpp"

#include "arguments.hpp"
#include "base/fail.hpp"
#include "base/machine.hpp"
#include "farfield/petsc.h"
#include "io/files.hpp"
#include "kernels/registry.hpp"
#include "mat/context.hpp"
#include "regression/model.hpp"

namespace farfield::cli {

using petsc::call;

void create_matrix(petsc::OwnedMat& matrix) {
  call(MatFMMInitializePackage());
  call(MatCreate(PETSC_COMM_WORLD, matrix.out()));
  call(MatSetType(matrix, MATFMM));
}

void read_matrix_options(Mat matrix, Kernels allowed) {
  if (optional_value("-mat_type").value_or(MATFMM) != MATFMM) reject("-mat_type must be fmm here");
  if (is_given("-mat_fmm_points")) reject("give the points with -points");
  expand_short_options();
  call(MatSetFromOptions(matrix));
  if (allowed == Kernels::scalar && !petsc::context_of(matrix).shape.is_scalar())
    kernels::require_scalar(petsc::kernel_of(matrix), "this command");
}

void set_points(const Communicator& comm, Mat matrix, const io::Table& sources,
                const std::optional<io::Table>& other_targets) {
  const io::Table* targets = other_targets ? &*other_targets : &sources;
  comm.collectively([&] {
    if (targets->columns != sources.columns) {
      reject(required_value("-targets"), " has ", targets->columns, " columns, and ",
             required_value("-points"), " has ", sources.columns);
    }
    check_point_count(std::max(targets->rows, sources.rows), sources.columns);
  });
  call(MatFMMSetPoints(matrix, static_cast<PetscInt>(targets->rows),
                       static_cast<PetscInt>(sources.rows), static_cast<PetscInt>(sources.columns),
                       targets->values.data(), sources.values.data()));
}

void reject_options_of_the_model() {
  for (const char* name : {"kernel", "length_scale", "nu", "power", "polynomial_scale",
                           "polynomial_offset", "shift"}) {
    if (is_given(text("-", name)) || is_given(text("-mat_fmm_", name)))
      reject("-", name, " belongs to the fit; the model has its own");
  }
}

io::Table read_targets(const Communicator& comm, const regression::Model& model) {
  const int width = model.expansion.points.width();
  const std::string meaning = text("the points of ", required_value("-model"), " have ", width);
  return std::move(Tables(comm, {"-points"}).numbers("-points", width, meaning));
}

void merge_report(Report& first, const Report& further) {
  first.setup_seconds += further.setup_seconds;
  first.estimated_error = std::max(first.estimated_error, further.estimated_error);
  first.tolerance_met = first.tolerance_met && further.tolerance_met;
}

nlohmann::ordered_json start_report(const Report& report, double apply_seconds) {
  return {{"method", method_name(report.method)},
          {"estimated_error", report.estimated_error},
          {"setup_seconds", report.setup_seconds},
          {"apply_seconds", apply_seconds}};
}

void write_report(const std::string& path, const nlohmann::ordered_json& report,
                  const Communicator& comm) {
  const std::string text =
      report.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
  io::write_file(path, comm.rank() == 0 ? text : "", comm);
}

}  // namespace farfield::cli
