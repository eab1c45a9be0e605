// What a MATFMM holds. The shell under it keeps the shifts and scalings.
#pragma once

#include <petsc/private/matimpl.h>

#include <optional>

#include "distributed/communicator.hpp"
#include "errors.hpp"
#include "farfield/operator.hpp"
#include "farfield/petsc.hpp"
#include "versions.hpp"

namespace farfield::petsc {

/// Point after point. Duplicates of a matrix share them.
using PointArray = std::shared_ptr<const std::vector<double>>;

struct Context {
  /// For setters, which fail on all ranks or on none.
  Communicator comm;

  // What the entries are.
  PetscInt dimension = 0;
  PointArray targets;
  PointArray sources;
  std::string points_file;
  std::string kernel_name = "gaussian";
  std::optional<Kernel> user_kernel;
  KernelParameters parameters;
  std::vector<double> length_scales{1.0};
  BlockShape shape;
  /// Once it has been planned, the shell has vectors of its sizes.
  bool shape_is_fixed = false;

  // How they are multiplied.
  Settings settings;
  /// If not, a solver may choose the tolerance.
  bool tolerance_is_given = false;
  std::shared_ptr<std::function<void(const Event&)>> monitor =
      std::make_shared<std::function<void(const Event&)>>();
  /// Empty until it is needed, and after any change.
  std::optional<Operator> planned;
  /// One for each dimension, or none.
  std::vector<Operator> derivatives;

  /// While set, stands in for the bare kernel product inside the shell's shifts and scalings.
  std::function<void(Vec, Vec)> substitute;
  bool told_of_ignored_values = false;
  /// Whether a diagonal scaling had a zero. The shell cannot shift after that.
  bool scaled_by_zero = false;
  /// Stands for the term that MatAXPY added, which the shell shares among copies.
  std::shared_ptr<int> added_term;
  /// The shell's own operations, of which some are wrapped.
  _MatOps shell{};

  PetscInt target_count() const { return static_cast<PetscInt>(targets->size() / dimension); }
  PetscInt source_count() const { return static_cast<PetscInt>(sources->size() / dimension); }
};

/// Whether the matrix is a MATFMM. Throws if it has no type yet.
bool is_fmm(Mat matrix);
/// Throws unless the matrix is a MATFMM.
Context& context_of(Mat matrix);

/// Without its length scales. Collective.
Kernel kernel_of(Mat matrix);
/// Plans a kernel on the matrix's points, with its length scales and settings.
Operator plan_kernel(Mat matrix, const Kernel& kernel);
/// Plans the matrix unless it is planned.
const Operator& operator_of(Mat matrix);

/// Takes the sizes from the points, or checks them against those. Collective.
void adopt_sizes(Mat matrix);

/// For a kernel with such blocks. Collective.
void adopt_shape(Mat matrix, BlockShape shape);

void plan_changed(Mat matrix);
/// Also drops the shifts and scalings.
void entries_changed(Mat matrix);

}  // namespace farfield::petsc
