#include "matrix.hpp"

#include <filesystem>

#include "arguments.hpp"
#include "farfield/petsc.h"
#include "io/files.hpp"
#include "kernels/builtin.hpp"
#include "mat/context.hpp"
#include "regression/model.hpp"
#include "support/fail.hpp"
#include "support/machine.hpp"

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

io::Table read_share(const Communicator& comm, const std::string& name) {
  io::Table table = io::read_table(name, io::even_rows(comm));
  comm.checkpoint();  // so that the error is the same on any number of ranks
  return table;
}

void require_same_rows(const std::string& name, const io::Table& table,
                       const std::string& other_name, const io::Table& other) {
  if (table.total_rows != other.total_rows)
    reject(name, " has ", table.total_rows, " rows, and ", other_name, " has ", other.total_rows);
}

Points::Points(const Communicator& comm, const std::string& name,
               const std::optional<std::string>& targets_name, Mat matrix) {
  comm.collectively([&] {
    sources = read_share(comm, name);
    if (targets_name) other = read_share(comm, *targets_name);
    if (targets().columns != sources.columns)
      reject(*targets_name, " has ", targets().columns, " columns, and ", name, " has ",
             sources.columns);
    check_point_count(std::max(targets().rows, sources.rows), sources.columns);
  });
  call(MatFMMSetPoints(matrix, static_cast<PetscInt>(targets().rows),
                       static_cast<PetscInt>(sources.rows), static_cast<PetscInt>(sources.columns),
                       targets().values.data(), sources.values.data()));
}

void reject_options_of_the_model() {
  for (const char* name :
       {"kernel", "length_scale", "nu", "power", "polynomial_scale", "polynomial_offset"}) {
    if (is_given(text("-", name)) || is_given(text("-mat_fmm_", name)))
      reject("-", name, " belongs to the fit; the model has its own");
  }
}

io::Table read_targets(const Communicator& comm, const std::string& name,
                       const std::string& model_name, const regression::Model& model) {
  io::Table targets = read_share(comm, name);
  if (targets.columns != model.expansion.points.width()) {
    reject(name, " has ", targets.columns, " columns, and the points of ", model_name, " have ",
           model.expansion.points.width());
  }
  return targets;
}

void require_different_files(const std::vector<std::string>& options, std::size_t outputs) {
  const auto place = [](const std::string& path) {
    return std::filesystem::absolute(path).lexically_normal();
  };
  for (std::size_t a = 0; a < outputs; ++a) {
    for (std::size_t b = a + 1; b < options.size(); ++b) {
      const auto first = optional_value(options[a]);
      const auto second = optional_value(options[b]);
      if (first && second && place(*first) == place(b < outputs ? *second : io::file_of(*second)))
        reject(options[a], " and ", options[b], " both name ", *first);
    }
  }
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
