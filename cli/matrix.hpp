// What the commands share: their matrix, their tables and their reports.
#pragma once

#include <nlohmann/json.hpp>

#include "errors.hpp"
#include "farfield/settings.hpp"
#include "io/table.hpp"

namespace farfield::regression {
struct Model;
}

namespace farfield::cli {

/// A MATFMM without points.
void create_matrix(petsc::OwnedMat& matrix);
enum class Kernels { scalar, any };
void read_matrix_options(Mat matrix, Kernels allowed = Kernels::scalar);

/// This rank's share. Collective, within `collectively`.
io::Table read_share(const Communicator& comm, const std::string& name);
/// Throws unless the tables have as many rows.
void require_same_rows(const std::string& name, const io::Table& table,
                       const std::string& other_name, const io::Table& other);

/// This rank's share of the points, and of any other targets.
struct Points {
  /// Gives them to a MATFMM. Collective.
  Points(const Communicator& comm, const std::string& name,
         const std::optional<std::string>& targets_name, Mat matrix);

  const io::Table& targets() const { return other ? *other : sources; }

  io::Table sources;
  std::optional<io::Table> other;
};

/// Throws on an option that would change a model's kernel.
void reject_options_of_the_model();
/// This rank's share of some targets for a model. Collective, within `collectively`.
io::Table read_targets(const Communicator& comm, const std::string& name,
                       const std::string& model_name, const regression::Model& model);

/// Throws if one of the first options, which are outputs, names the file of another.
void require_different_files(const std::vector<std::string>& options, std::size_t outputs);

/// `method`, `estimated_error`, `setup_seconds` and `apply_seconds`.
nlohmann::ordered_json start_report(const Report& report, double apply_seconds);
void write_report(const std::string& path, const nlohmann::ordered_json& report,
                  const Communicator& comm);

}  // namespace farfield::cli
