#include "matrix.hpp"

#include <filesystem>

#include "arguments.hpp"
#include "farfield/petsc.h"
#include "io/files.hpp"
#include "support/fail.hpp"

namespace farfield::cli {

using petsc::call;

void create_matrix(petsc::OwnedMat& matrix) {
  call(MatFMMInitializePackage());
  call(MatCreate(PETSC_COMM_WORLD, matrix.out()));
  call(MatSetType(matrix, MATFMM));
}

void read_matrix_options(Mat matrix) {
  if (optional_value("-mat_type").value_or(MATFMM) != MATFMM) reject("-mat_type must be fmm here");
  if (is_given("-mat_fmm_points")) reject("give the points with -points");
  expand_short_options();
  call(MatSetFromOptions(matrix));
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
