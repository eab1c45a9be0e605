#include "arguments.hpp"
#include "commands.hpp"
#include "errors.hpp"
#include "farfield/petsc.hpp"
#include "io/files.hpp"
#include "io/output.hpp"
#include "kernels/builtin.hpp"
#include "mat/context.hpp"
#include "matrix.hpp"
#include "progress.hpp"
#include "shell.hpp"
#include "support/fail.hpp"
#include "support/machine.hpp"
#include "support/stopwatch.hpp"

namespace farfield::cli {
namespace {

using io::Table;
using petsc::call;
using petsc::OwnedMat;

/// A table has each point's components side by side, and a vector has them one below another.
Table multiply(Mat matrix, const Table& weights, std::int64_t target_count) {
  const BlockShape shape = petsc::context_of(matrix).shape;
  const auto columns = static_cast<int>(weights.columns / shape.columns);
  petsc::Dense in(static_cast<int>(weights.rows) * shape.columns, columns);
  petsc::Dense out(static_cast<int>(target_count) * shape.rows, columns);
  const auto for_each_entry = [columns](std::int64_t points, int components, const auto& visit) {
    std::size_t place = 0;
    for (int i = 0; i < points; ++i) {
      for (int c = 0; c < columns; ++c) {
        for (int a = 0; a < components; ++a) visit(place++, i * components + a, c);
      }
    }
  };
  for_each_entry(weights.rows, shape.columns,
                 [&](std::size_t place, int row, int c) { in(row, c) = weights.values[place]; });
  petsc::multiply_columns(matrix, in, out);
  in = {};
  Table result{target_count, std::int64_t{columns} * shape.rows,
               std::vector<double>(out.values.size()), weights.flat};
  for_each_entry(target_count, shape.rows,
                 [&](std::size_t place, int row, int c) { result.values[place] = out(row, c); });
  return result;
}

/// For each column of weights, the components one after another. Adds to the report.
Table multiply_gradients(Mat matrix, const Table& weights, std::int64_t target_count,
                         Report& report, double& seconds) {
  PetscInt dimension = 0;
  call(MatFMMGetPoints(matrix, &dimension, nullptr, nullptr));
  Table gradients{target_count, weights.columns * dimension, {}};
  gradients.values.resize(gradients.rows * gradients.columns);
  for (PetscInt axis = 0; axis < dimension; ++axis) {
    OwnedMat derivative;
    Report own;
    call(MatFMMCreateDerivative(matrix, axis, derivative.out()));
    call(MatFMMGetReport(derivative, &own));
    merge_report(report, own);
    const Stopwatch watch;
    const Table component = multiply(derivative, weights, target_count);
    seconds += watch.seconds();
    for (std::size_t k = 0; k < component.values.size(); ++k)
      gradients.values[k * dimension + axis] = component.values[k];
  }
  return gradients;
}

nlohmann::ordered_json report_of(Mat matrix, const Report& report, std::int64_t columns,
                                 double apply_seconds) {
  PetscInt targets = 0;
  PetscInt sources = 0;
  call(MatGetSize(matrix, &targets, &sources));
  const BlockShape shape = petsc::context_of(matrix).shape;
  const char* kernel = nullptr;
  double tolerance = 0;
  call(MatFMMGetKernel(matrix, &kernel));
  call(MatFMMGetTolerance(matrix, &tolerance));
  nlohmann::ordered_json json = start_report(report, apply_seconds);
  json.update({{"tolerance", tolerance},
               {"tolerance_met", report.tolerance_met},
               {"kernel", kernel},
               {"targets", targets / shape.rows},
               {"sources", sources / shape.columns},
               {"columns", columns},
               {"ranks", report.ranks}});
  if (report.method != Method::direct) {
    json["order"] = report.order;
    if (report.largest_rank > 0) json["rank"] = report.largest_rank;
    json["leaf_size"] = report.leaf_size;
    json["precision"] = report.single_precision ? "single" : "double";
  }
  return json;
}

struct Files {
  std::string points = required_value("-points");
  std::string weights = required_value("-weights");
  std::string output = required_value("-o");
  std::optional<std::string> gradients = optional_value("-gradients");
  std::optional<std::string> report = optional_value("-report");
};

/// Gives the matrix this rank's slice of the points, and returns that of the weights.
Table read_input(const Communicator& comm, const Files& files, Mat matrix) {
  comm.collectively([&] {
    io::check_table_output(files.output);
    if (files.gradients) io::check_table_output(*files.gradients);
    if (files.report) io::check_writable(*files.report);
    require_different_files({"-o", "-gradients", "-report"}, 3);
  });
  Tables tables(comm, {"-points", "-weights"});
  const Table& points = tables.numbers("-points");
  set_points(comm, matrix, points, read_share(comm, "-targets"));
  Table weights = std::move(tables.numbers("-weights"));
  comm.collectively([&] {
    if (const int each = petsc::context_of(matrix).shape.columns; weights.columns % each != 0) {
      reject(files.weights, " has ", weights.columns, " columns, and this kernel takes ", each,
             " for each right-hand side");
    }
    if (files.gradients) kernels::require_scalar(petsc::kernel_of(matrix), "-gradients");
    require_memory_on_each_rank(
        (48.0 + (files.gradients ? 40.0 * static_cast<double>(points.columns) : 0)) *
            static_cast<double>(petsc::context_of(matrix).target_count()) *
            static_cast<double>(weights.columns),
        "the result");
  });
  return weights;
}

}  // namespace

Status apply() {
  const Communicator comm(PETSC_COMM_WORLD);
  OwnedMat matrix;
  create_matrix(matrix);
  read_matrix_options(matrix, Kernels::any);
  if (is_given("-help")) return Status::success;
  reject_unknown_options({"-points", "-targets", "-weights", "-o", "-gradients", "-report"});
  const Files files;

  Progress progress(comm.rank() == 0);
  progress.show("reading the tables");
  const Table weights = read_input(comm, files, matrix);
  call(MatFMMSetMonitor(matrix, [&](const Event& event) { progress.follow(event); }));
  call(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  call(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  call(PetscOptionsClearValue(nullptr, "-mat_view"));  // or it would print the sums too

  const PetscInt target_count = petsc::context_of(matrix).target_count();
  const Stopwatch watch;
  const Table result = multiply(matrix, weights, target_count);
  double apply_seconds = watch.seconds();
  Report report;
  call(MatFMMGetReport(matrix, &report));
  const Table gradients =
      files.gradients ? multiply_gradients(matrix, weights, target_count, report, apply_seconds)
                      : Table();
  progress.show("");
  io::write_table(files.output, result, comm);
  if (files.gradients) io::write_table(*files.gradients, gradients, comm);
  if (files.report)
    write_report(*files.report, report_of(matrix, report, weights.columns, apply_seconds), comm);
  if (comm.rank() == 0) warn_of_unused_options();
  return report.tolerance_met ? Status::success : Status::missed;
}

}  // namespace farfield::cli
