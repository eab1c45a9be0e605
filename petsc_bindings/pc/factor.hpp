#pragma once

#include "errors.hpp"
#include "pc/covariance.hpp"
#include "pc/graph.hpp"

namespace farfield::petsc {

/// An approximation P = L Lᵀ + (Gᵀ G)⁻¹ of a covariance plus its ridges, in the graph's numbering.
///
/// L comes from the landmarks. G is Vecchia's sparse inverse Cholesky factor of the rest: each row
/// predicts a point from its neighbours, and divides by the deviation that is left. With B = G L
/// and C Cᵀ = I + Bᵀ B, Woodbury's formula gives P⁻¹ = Gᵀ (I - B C⁻ᵀ C⁻¹ Bᵀ) G. That is F Fᵀ, where
/// F = Gᵀ (I - B C⁻ᵀ (C + I)⁻¹ Bᵀ).
class Factor {
 public:
  enum class Part { inverse, root, transposed_root };

  /// Each point is followed by its ridge, in the caller's numbering. Collective.
  Factor(MPI_Comm comm, const Covariance& covariance, const Graph& graph, const SpreadRows& points,
         PointList landmarks);

  /// x = P⁻¹ x, F x or Fᵀ x.
  void apply(Part part, Vec x) const;

  int landmark_count() const { return core_.rows(); }
  /// Of P.
  double log_determinant() const { return log_determinant_; }

 private:
  void create_sparse(MPI_Comm comm, const Graph& graph);

  Communicator comm_;
  /// G, Bᵀ, C and C + I.
  OwnedMat sparse_;
  Dense low_rank_;
  Dense core_;
  Dense shifted_core_;
  OwnedVec work_;
  double log_determinant_ = 0;
};

}  // namespace farfield::petsc
