#pragma once

#include "errors.hpp"
#include "pc/core.hpp"
#include "pc/couplings.hpp"
#include "pc/covariance.hpp"
#include "pc/sparse_rows.hpp"

namespace farfield::petsc {

/// An approximation P = L Lᵀ + (Gᵀ G)⁻¹ of a covariance plus its ridges and couplings, in the
/// graph's numbering.
///
/// L comes from the landmarks. G is Vecchia's sparse inverse Cholesky factor of the rest: each row
/// predicts a point from its neighbours, and divides by the deviation that is left. With B = G L,
/// P⁻¹ = Gᵀ (I + B Bᵀ)⁻¹ G, which the Core inverts by Woodbury's formula.
///
/// If the covariance is subtracted from the ridges, P⁻¹ = Gᵀ |I - B Bᵀ|⁻¹ G.
class Factor {
 public:
  struct Inputs {
    const Covariance& covariance;
    /// 1 if the covariance is added to the ridges, and -1 if it is subtracted.
    double sign;
    const Graph& graph;
    /// In the caller's numbering. Each point is followed by the ridges of its components.
    const SpreadRows& points;
    const Couplings& couplings;
    PointList landmarks;
  };

  /// Collective.
  Factor(MPI_Comm comm, const Inputs& inputs);

  /// In place.
  void apply(Part part, Vec x) const;

  int landmark_count() const { return core_.size(); }
  /// Whether P approximates the matrix itself, and not its absolute value.
  bool keeps_signs() const { return core_.is_definite(); }
  /// Of P, if the covariance is added.
  double log_determinant() const { return sparse_log_determinant_ + core_.log_determinant(); }

 private:
  void fill_rows(const Inputs& inputs, PointList points, const Dense& features);

  Communicator comm_;
  /// The memory of G, and then G and Bᵀ.
  SparseRows rows_;
  OwnedMat sparse_;
  Dense low_rank_;
  Core core_;
  OwnedVec work_;
  double sparse_log_determinant_ = 0;
};

}  // namespace farfield::petsc
