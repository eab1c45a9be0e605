#pragma once

#include <petscpc.h>

#include "pc/factor.hpp"
#include "pc/system.hpp"

namespace farfield::petsc {

/// What a PCVECCHIA holds.
class VecchiaState {
 public:
  /// For a MATFMM on one point set, with any shifts, scalings and sparse term. Collective.
  void set_up(Mat matrix);
  /// Keeps the settings.
  void reset() { built_.reset(), structure_.reset(); }
  /// Only the inverse may be transposed.
  void apply(Part part, bool transposed, Vec x, Vec y) const;

  double log_determinant() const;
  /// One line for a viewer.
  std::string describe() const;

  std::optional<int> neighbours;
  std::optional<int> landmarks;
  bool frozen = false;
  bool checks_residual = true;
  /// The iterations that the checks of the true residual have added since the set-up, and whether
  /// one has warned.
  int added_iterations = 0;
  bool has_warned = false;

 private:
  /// What may serve several matrices on the same points.
  struct Structure {
    PointArray points;
    /// The length scales over the first.
    std::vector<double> aspect;
    Graph graph;
    std::optional<std::vector<double>> landmarks = std::nullopt;
  };
  /// The matrix is about diag(left) P diag(right), where P is the factor's, or else the identity.
  struct Built {
    Built(Mat matrix, const std::vector<double>& left_scaling,
          const std::vector<double>& right_scaling);

    OwnedVec left;
    OwnedVec right;
    OwnedVec work;
    OwnedVec placed;
    Owned<VecScatter, VecScatterDestroy> to_placed;
    std::optional<Factor> factor;
    bool is_definite = false;
  };

  void find_structure(const Context& context, const SpreadRows& points);
  void find_landmarks(const Context& context, const Covariance& covariance,
                      const SpreadRows& with_ridges);
  int most_landmarks(const SpreadRows& points, int dimension, bool smooth) const;
  void build(Mat matrix, const KernelSystem& system, const Factor::Inputs& inputs);
  /// For a matrix without a kernel term, such as the implicit part of an IMEX step.
  void build_diagonal(Mat matrix);
  /// Whether GMRES with it solves a system with a random solution, within that many iterations.
  bool passes_trial(Mat matrix, int iterations) const;

  std::optional<Structure> structure_;
  std::unique_ptr<Built> built_;
};

}  // namespace farfield::petsc
