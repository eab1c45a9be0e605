// What the commands share: their matrix and their reports.
#pragma once

#include <nlohmann/json.hpp>

#include "errors.hpp"
#include "farfield/settings.hpp"
#include "tables.hpp"

namespace farfield::regression {
struct Model;
}

namespace farfield::cli {

/// A MATFMM without points.
void create_matrix(petsc::OwnedMat& matrix);
enum class Kernels { scalar, any };
void read_matrix_options(Mat matrix, Kernels allowed = Kernels::scalar);

/// Gives this rank's share of -points to a MATFMM, with any other targets. Collective.
void set_points(const Communicator& comm, Mat matrix, const io::Table& sources,
                const std::optional<io::Table>& other_targets = std::nullopt);

/// Throws on an option that would change a model's kernel.
void reject_options_of_the_model();
/// This rank's share of -points, as targets for -model. Collective.
io::Table read_targets(const Communicator& comm, const regression::Model& model);

/// Adds a further sum's set-up and error to those of the first.
void merge_report(Report& first, const Report& further);
/// `method`, `estimated_error`, `setup_seconds` and `apply_seconds`.
nlohmann::ordered_json start_report(const Report& report, double apply_seconds);
void write_report(const std::string& path, const nlohmann::ordered_json& report,
                  const Communicator& comm);

}  // namespace farfield::cli
