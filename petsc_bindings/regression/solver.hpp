#pragma once

#include <petscksp.h>

#include <functional>
#include <string>

#include "errors.hpp"

namespace farfield::regression {

/// How a solve ended.
struct Outcome {
  int iterations = 0;
  /// Relative, and of the exact matrix.
  double residual = 0;
  bool converged = true;
  /// Why not.
  std::string reason = {};

  /// Keeps the worse of each.
  void include(const Outcome& other);
};

/// The norms that a check of a solution finds.
struct Residuals {
  /// For the exact matrix.
  double whole;
  /// The part that is the product's error, and that no iteration removes.
  double hidden;
};

/// The user's KSP, and the loop that holds it to the true residual.
class Solver {
 public:
  /// Sets `residual` for the matrix that the KSP has, and returns the norms.
  using Check = std::function<Residuals(Vec solution, Vec residual)>;
  /// Makes the product's error about that much smaller, or returns false.
  using Tighten = std::function<bool(double factor)>;

  Solver(MPI_Comm comm, const char* prefix);

  KSP ksp() const { return ksp_; }
  /// Those of the KSP.
  void read_options() const;
  double tolerance() const;
  /// Forgets the matrices, so that the next may have another size.
  void reset() const;
  /// PCVECCHIA: the KSP's own, if it is that.
  PC vecchia() const;

  /// For the KSP's present operators. A solve that fails leaves the best solution found.
  Outcome solve(Vec side, Vec solution, const Check& check, const Tighten& tighten) const;

 private:
  void prefer_true_residual() const;
  KSPConvergedReason iterate(Vec residual, Vec step, double reduction, int& iterations) const;

  petsc::Owned<KSP, KSPDestroy> ksp_;
  petsc::Owned<PC, PCDestroy> spare_;
};

double norm_of(Vec vector);

/// A matrix whose product is `multiply`, which must outlive it.
void create_shell(Vec like, std::function<void(Vec, Vec)>& multiply, petsc::OwnedMat& shell);

}  // namespace farfield::regression
