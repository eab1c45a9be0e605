#include "arguments.hpp"
#include "base/fail.hpp"
#include "base/machine.hpp"
#include "base/stopwatch.hpp"
#include "commands.hpp"
#include "errors.hpp"
#include "farfield/petsc.hpp"
#include "io/files.hpp"
#include "io/output.hpp"
#include "kernels/registry.hpp"
#include "mat/checked_product.hpp"
#include "matrix.hpp"
#include "progress.hpp"
#include "shell.hpp"

namespace farfield::cli {
namespace {

using io::Table;
using petsc::call;
using petsc::OwnedMat;

using petsc::Dense;

// A table has each point's components side by side, and a vector has them one below another.
template <class Visit>
void for_each_entry(const Dense& vectors, int components, const Visit& visit) {
  std::size_t place = 0;
  for (int first = 0; first < vectors.rows(); first += components) {
    for (int c = 0; c < vectors.columns(); ++c) {
      for (int a = 0; a < components; ++a) visit(place++, first + a, c);
    }
  }
}

Dense vectors_of(const Table& table, int components) {
  Dense vectors(static_cast<int>(table.rows) * components,
                static_cast<int>(table.columns) / components);
  for_each_entry(vectors, components,
                 [&](std::size_t place, int row, int c) { vectors(row, c) = table.values[place]; });
  return vectors;
}

Table table_of(const Dense& vectors, int components, bool flat) {
  Table table{vectors.rows() / components, std::int64_t{vectors.columns()} * components,
              std::vector<double>(vectors.values.size()), flat};
  for_each_entry(vectors, components,
                 [&](std::size_t place, int row, int c) { table.values[place] = vectors(row, c); });
  return table;
}

/// The products of the command, and what its report says of them.
class Products {
 public:
  Products(Mat matrix, Dense weights) : matrix_(matrix), weights_(std::move(weights)) {}

  Dense sums() {
    Dense result = multiply(matrix_, report);
    check(matrix_, report, result);
    return result;
  }

  /// For each column of weights, the components one after another.
  Table gradients() {
    const auto dimension = static_cast<int>(petsc::context_of(matrix_).dimension);
    std::vector<Dense> components;
    std::vector<Report> reports(dimension);
    std::vector<double> mean_norms(weights_.columns());
    for (int axis = 0; axis < dimension; ++axis) {
      components.push_back(multiply(derivative(axis), reports[axis]));
      for (int c = 0; c < weights_.columns(); ++c)
        mean_norms[c] += petsc::sum_of_squares(components[axis].part(c, 1)) / dimension;
    }
    petsc::context_of(matrix_).comm.reduce(mean_norms, MPI_SUM);
    for (double& norm : mean_norms) norm = std::sqrt(norm);
    Table table{components[0].rows(), std::int64_t{weights_.columns()} * dimension, {}};
    table.values.resize(table.rows * table.columns);
    for (int axis = 0; axis < dimension; ++axis) {
      // The tolerance is relative to the whole gradient.
      check(derivative(axis), reports[axis], components[axis], mean_norms);
      merge_report(report, reports[axis]);
      for_each_entry(components[axis], 1, [&](std::size_t place, int row, int c) {
        table.values[place * dimension + axis] = components[axis](row, c);
      });
    }
    return table;
  }

  Report report;
  double seconds = 0;
  /// The largest for the weights that were given.
  double error = 0;

 private:
  petsc::SharedMat derivative(int axis) const {
    petsc::SharedMat result;
    call(MatFMMCreateDerivative(matrix_, axis, result.out()));
    return result;
  }

  Dense multiply(Mat matrix, Report& plan) {
    call(MatFMMGetReport(matrix, &plan));
    const Stopwatch watch;
    Dense result(static_cast<int>(matrix->rmap->n), weights_.columns());
    petsc::multiply_columns(matrix, weights_, result);
    seconds += watch.seconds();
    return result;
  }

  /// The check and any tighter plan count as set-up.
  void check(Mat matrix, Report& plan, Dense& result, const std::vector<double>& least_norms = {}) {
    const Stopwatch watch;
    OwnedMat tighter;
    const petsc::CheckedProduct outcome =
        petsc::hold_to_tolerance(matrix, plan, weights_, result, least_norms, tighter.out());
    const double setup_seconds = plan.setup_seconds + watch.seconds();
    if (outcome.report) plan = *outcome.report;
    plan.setup_seconds = setup_seconds;
    plan.tolerance_met = outcome.met;
    error = std::max(error, outcome.error);
  }

  Mat matrix_;
  Dense weights_;
};

nlohmann::ordered_json report_of(Mat matrix, const Products& products, std::int64_t columns) {
  const Report& report = products.report;
  PetscInt targets = 0;
  PetscInt sources = 0;
  call(MatGetSize(matrix, &targets, &sources));
  const BlockShape shape = petsc::context_of(matrix).shape;
  const char* kernel = nullptr;
  double tolerance = 0;
  call(MatFMMGetKernel(matrix, &kernel));
  call(MatFMMGetTolerance(matrix, &tolerance));
  nlohmann::ordered_json json = start_report(report, products.seconds);
  json.update({{"tolerance", tolerance},
               {"tolerance_met", report.tolerance_met},
               {"product_error", products.error},
               {"kernel", kernel},
               {"targets", targets / shape.rows},
               {"sources", sources / shape.columns},
               {"columns", columns},
               {"ranks", report.ranks}});
  if (report.method != Method::direct && report.method != Method::lattice) {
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
  Table weights = read_input(comm, files, matrix);
  const BlockShape shape = petsc::context_of(matrix).shape;
  const auto columns = static_cast<int>(weights.columns / shape.columns);
  petsc::context_of(matrix).usage = {std::max(columns, 1), std::max(columns, 1)};
  call(MatFMMSetMonitor(matrix, [&](const Event& event) { progress.follow(event); }));
  call(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  call(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  call(PetscOptionsClearValue(nullptr, "-mat_view"));  // or it would print the sums too

  Products products(matrix, vectors_of(weights, shape.columns));
  weights.values = std::vector<double>();  // which frees them
  const Table result = table_of(products.sums(), shape.rows, weights.flat);
  const Table gradients = files.gradients ? products.gradients() : Table();
  progress.show("");
  io::write_table(files.output, result, comm);
  if (files.gradients) io::write_table(*files.gradients, gradients, comm);
  if (files.report) write_report(*files.report, report_of(matrix, products, weights.columns), comm);
  if (comm.rank() == 0) warn_of_unused_options();
  return products.report.tolerance_met ? Status::success : Status::missed;
}

}  // namespace farfield::cli
