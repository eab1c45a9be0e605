#pragma once

#include <petscpc.h>

#include "mat/context.hpp"
#include "pc/factor.hpp"

namespace farfield::petsc {

/// What a PCVECCHIA holds.
class VecchiaState {
 public:
  /// For a MATFMM on one point set, with any shifts and scalings. Collective.
  void set_up(Mat matrix);
  /// Keeps the settings.
  void reset() { built_.reset(), structure_.reset(); }
  void apply(Factor::Part part, Vec x, Vec y) const;

  double log_determinant() const;
  /// One line for a viewer.
  std::string describe() const;

  std::optional<int> neighbours;
  std::optional<int> landmarks;
  bool frozen = false;

 private:
  /// What may serve several matrices on the same points.
  struct Structure {
    PointArray points;
    /// The length scales over the first.
    std::vector<double> aspect;
    Graph graph;
    std::optional<std::vector<double>> landmarks = std::nullopt;
  };
  /// The matrix is diag(left) (covariance + ridges) diag(right).
  struct Built {
    OwnedVec left;
    OwnedVec right;
    OwnedVec work;
    OwnedVec placed;
    Owned<VecScatter, VecScatterDestroy> to_placed;
    std::optional<Factor> factor;
    bool is_definite = false;
  };

  std::vector<double> read_diagonals(Mat matrix, Built& built) const;
  void find_structure(const Context& context, const SpreadRows& points);
  int most_landmarks(const SpreadRows& points, bool smooth) const;
  void create_scatter(Built& built) const;

  std::optional<Structure> structure_;
  std::unique_ptr<Built> built_;
};

}  // namespace farfield::petsc
