#include <nlohmann/json.hpp>

#include "arguments.hpp"
#include "commands.hpp"
#include "errors.hpp"
#include "farfield/petsc.hpp"
#include "io/files.hpp"
#include "io/table.hpp"
#include "progress.hpp"
#include "support/fail.hpp"
#include "support/memory.hpp"
#include "support/stopwatch.hpp"

namespace farfield::cli {
namespace {

using io::Table;
using petsc::call;
using petsc::OwnedMat;

/// Tables go row by row, and dense matrices column by column.
std::vector<double> transposed(const double* values, std::int64_t rows, std::int64_t columns) {
  std::vector<double> result(rows * columns);
  for (std::int64_t i = 0; i < rows; ++i) {
    for (std::int64_t j = 0; j < columns; ++j) result[j * rows + i] = values[i * columns + j];
  }
  return result;
}

Table multiply(Mat matrix, const Table& weights, std::int64_t target_count) {
  require_memory(48.0 * static_cast<double>(target_count) * static_cast<double>(weights.columns),
                 "the result");
  std::vector<double> by_column = transposed(weights.values.data(), weights.rows, weights.columns);
  OwnedMat in;
  OwnedMat out;
  call(MatCreateSeqDense(PETSC_COMM_WORLD, static_cast<PetscInt>(weights.rows),
                         static_cast<PetscInt>(weights.columns), by_column.data(), in.out()));
  call(MatMatMult(matrix, in, MAT_INITIAL_MATRIX, PETSC_DEFAULT, out.out()));
  const double* sums = nullptr;
  call(MatDenseGetArrayRead(out, &sums));
  Table result{target_count, weights.columns, transposed(sums, weights.columns, target_count),
               weights.flat};
  call(MatDenseRestoreArrayRead(out, &sums));
  return result;
}

std::string report_of(Mat matrix, const Report& report, const Table& weights, const Table& result,
                      double apply_seconds) {
  const char* kernel = nullptr;
  double tolerance = 0;
  call(MatFMMGetKernel(matrix, &kernel));
  call(MatFMMGetTolerance(matrix, &tolerance));
  nlohmann::ordered_json json{{"method", method_name(report.method)},
                              {"estimated_error", report.estimated_error},
                              {"setup_seconds", report.setup_seconds},
                              {"apply_seconds", apply_seconds},
                              {"tolerance", tolerance},
                              {"tolerance_met", report.tolerance_met},
                              {"kernel", kernel},
                              {"targets", result.rows},
                              {"sources", weights.rows},
                              {"columns", weights.columns}};
  if (report.method != Method::direct) {
    json["order"] = report.order;
    json["leaf_size"] = report.leaf_size;
  }
  return json.dump(2) + "\n";
}

}  // namespace

Status apply() {
  OwnedMat matrix;
  call(MatFMMInitializePackage());
  call(MatCreate(PETSC_COMM_WORLD, matrix.out()));
  call(MatSetType(matrix, MATFMM));
  if (optional_value("-mat_type").value_or(MATFMM) != MATFMM) reject("-mat_type must be fmm here");
  if (is_given("-mat_fmm_points")) reject("give the points with -points");
  expand_short_options();
  call(MatSetFromOptions(matrix));
  if (is_given("-help")) return Status::success;
  reject_unknown_options({"-points", "-targets", "-weights", "-o", "-report"});
  const std::string points_name = required_value("-points");
  const std::string weights_name = required_value("-weights");
  const std::string output = required_value("-o");
  const auto targets_name = optional_value("-targets");
  const auto report_name = optional_value("-report");
  io::check_table_output(output);
  if (report_name) io::check_writable(*report_name);
  if (report_name == output) reject("-o and -report both name ", output);

  Progress progress;
  progress.show("reading the tables");
  const Table weights = io::read_table(weights_name);
  std::int64_t target_count = 0;
  {
    const Table sources = io::read_table(points_name);
    const Table other = targets_name ? io::read_table(*targets_name) : Table();
    const Table& targets = targets_name ? other : sources;
    if (weights.rows != sources.rows) {
      reject(weights_name, " has ", weights.rows, " rows, and ", points_name, " has ",
             sources.rows);
    }
    if (targets.columns != sources.columns) {
      reject(*targets_name, " has ", targets.columns, " columns, and ", points_name, " has ",
             sources.columns);
    }
    target_count = targets.rows;
    call(MatFMMSetPoints(
        matrix, static_cast<PetscInt>(targets.rows), static_cast<PetscInt>(sources.rows),
        static_cast<PetscInt>(sources.columns), targets.values.data(), sources.values.data()));
  }
  call(MatFMMSetMonitor(matrix,
                        [&](const Event& event) { progress.follow(event, weights.columns); }));
  call(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  call(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  call(PetscOptionsClearValue(nullptr, "-mat_view"));  // or it would print the weights and sums too

  const Stopwatch watch;
  const Table result = multiply(matrix, weights, target_count);
  const double apply_seconds = watch.seconds();
  Report report;
  call(MatFMMGetReport(matrix, &report));
  io::write_table(output, result);
  if (report_name)
    io::write_file(*report_name, report_of(matrix, report, weights, result, apply_seconds));
  warn_of_unused_options();
  return report.tolerance_met ? Status::success : Status::missed;
}

}  // namespace farfield::cli
