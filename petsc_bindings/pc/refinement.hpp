// Solves whose convergence is judged by the true residual.
#pragma once

#include <petscksp.h>

#include <functional>

namespace farfield::petsc {

/// Sets y = P⁻¹ x.
using Preconditioning = std::function<void(Vec x, Vec y)>;

struct Refinement {
  int iterations = 0;
  /// ‖b - A x‖ at the end.
  double residual = 0;
};

/// Improves x by flexible GMRES until ‖b - A x‖ is at most `goal`, or no longer falls. It does
/// nothing if the residual is at most `acceptable` to begin with. Collective.
Refinement refine_solution(Mat matrix, Preconditioning precondition, Vec side, Vec solution,
                           double acceptable, double goal, int most_iterations);

}  // namespace farfield::petsc
