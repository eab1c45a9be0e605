#pragma once

#include "farfield/lowrank.h"
#include "lowrank/accuracy.hpp"
#include "lowrank/solvers.hpp"
#include "solver/handles.hpp"

namespace farfield::lowrank {

enum class SolverKind { automatic, slepc, randomized, nystrom };

const std::vector<std::string>& solver_names();

}  // namespace farfield::lowrank

/// What an LRA holds.
struct LRAState final : farfield::petsc::SolverObject {
  /// Takes a reference to the matrix.
  explicit LRAState(Mat given);

  farfield::petsc::Description describe() const override;
  void pass_on_prefix() override;
  /// The lines of that description for the settings.
  std::vector<std::string> describe_settings() const;

  /// Throws unless the settings are complete, and the same on all ranks.
  farfield::lowrank::Request agreed_request() const;
  /// Without the sign rule. Eigenpairs need a symmetric matrix.
  farfield::lowrank::Decomposition eigenpairs(const farfield::lowrank::Operand& symmetric,
                                              const farfield::lowrank::Request& wanted,
                                              farfield::lowrank::SolverKind kind);
  farfield::lowrank::Decomposition triplets(const farfield::lowrank::Operand& any,
                                            const farfield::lowrank::Request& wanted,
                                            farfield::lowrank::SolverKind kind);
  /// Makes them the result, and tells of a miss.
  void keep(farfield::lowrank::Decomposition found, farfield::lowrank::SolverKind kind);

  struct Result {
    std::vector<double> values;
    farfield::petsc::OwnedMat left;
    farfield::petsc::OwnedMat right;
    double error = 0;
    bool met = true;
    farfield::lowrank::SolverKind solver;
    bool is_svd = false;
    int iterations = 0;
    /// The largest, relative to its value.
    double residual = 0;
    /// What did the products, and its plan.
    farfield::petsc::OwnedMat source;
    farfield::Report plan;
  };
  const Result& computed() const;

  farfield::petsc::Owned<EPS, EPSDestroy> eps;
  farfield::petsc::Owned<SVD, SVDDestroy> svd;
  farfield::lowrank::SlepcSizes eps_sizes;
  farfield::lowrank::SlepcSizes svd_sizes;

  farfield::lowrank::Request request;
  std::optional<std::uint64_t> seed;
  farfield::lowrank::SolverKind solver = farfield::lowrank::SolverKind::automatic;
  bool centre = false;
  /// Of the weights.
  std::optional<std::vector<double>> roots;

  std::unique_ptr<Result> result;
};
