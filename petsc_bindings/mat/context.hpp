// What a MATFMM holds.
#pragma once

#include <petsc/private/matimpl.h>

#include <optional>

#include "base/communicator.hpp"
#include "base/views.hpp"
#include "farfield/operator.hpp"
#include "farfield/petsc.hpp"
#include "mat/algebra.hpp"
#include "mat/sizes.hpp"
#include "near/host_entries.hpp"
#include "operator_access.hpp"
#include "versions.hpp"

namespace farfield::petsc {

/// Point after point. Duplicates of a matrix share them.
using PointArray = SharedValues;

/// The type of a MATFMM's diagonal block. It differs from MATFMM only in that PETSc's default
/// preconditioner factors it.
constexpr const char* block_type = "seqfmm";
/// The options prefix of helper matrices, which keeps the user's -mat_view from printing them.
constexpr const char* internal_prefix = "mat_fmm_internal_";

/// All that a copy of a MATFMM takes along.
struct Content {
  // What the kernel matrix is.
  PetscInt dimension = 0;
  PointArray targets;
  PointArray sources;
  std::string points_file;
  std::string kernel_name = "gaussian";
  std::optional<Kernel> user_kernel;
  KernelParameters parameters;
  std::vector<double> length_scales{1.0};
  BlockShape shape;
  /// Once it has been planned, the user may have vectors of its sizes.
  bool shape_is_fixed = false;
  /// Two matrices share this as long as their kernel matrices are the same.
  std::shared_ptr<const void> identity = std::make_shared<char>();

  // What is added to it.
  double shift = 0;
  /// Empty stands for the kernel matrix plus `shift`. See `algebra_of`.
  std::optional<Algebra> algebra;

  // How it is multiplied.
  Settings settings;
  /// If not, a solver may choose the tolerance.
  bool tolerance_is_given = false;
  bool propagates_nan = false;
  std::shared_ptr<std::function<void(const Event&)>> monitor =
      std::make_shared<std::function<void(const Event&)>>();
  /// Empty until it is needed, and after any change.
  std::optional<Operator> planned;
  /// What the solver at work expects of its products.
  Usage usage;
  /// From before a change, for the next plan. It may be null.
  std::shared_ptr<const Earlier> earlier;
  /// One for each dimension, or none.
  std::vector<Operator> derivatives;

  // How its entries are read.
  /// The most that a rank spends on a copy of all the sources, or of a scaling of the columns.
  double gather_megabytes = 16;
  /// The sources of all ranks, once `gather_columns` has brought them.
  PointArray gathered_sources;
  /// Empty until it is needed.
  std::optional<HostEntries> host_entries;

  PetscInt target_count() const { return static_cast<PetscInt>(targets->size() / dimension); }
  PetscInt source_count() const { return static_cast<PetscInt>(sources->size() / dimension); }
  bool has_symmetric_kernel() const { return !user_kernel || user_kernel->symmetric(); }
  bool has_symmetric_kernel_matrix() const {
    return has_symmetric_kernel() && sources && targets == sources;
  }
  /// Without its length scales.
  Kernel kernel() const;
  /// What the next plan may take over.
  Earlier reusable() const;
  /// Leaves the next plan the geometry, and this plan too if that `may_suit`.
  void drop_plan(bool may_suit = false);
  /// Drops all that was derived from the points and the kernel, and the algebra too.
  void forget_kernel_matrix(bool plan_may_suit = false);
};

struct Context : Content {
  /// Vectors in the layout of the rows or of the columns. Each is made when it is first needed.
  struct Work {
    OwnedVec scaled;
    OwnedVec term;
    OwnedVec sum;
  };

  /// For setters, which fail on all ranks or on none.
  Communicator comm;
  /// By Diagonal::Side.
  std::unique_ptr<Work[]> work = std::make_unique<Work[]>(2);
  bool is_multiplying = false;

  /// The values that this rank has given MatSetValues since the last assembly.
  std::int64_t inserted_values = 0;
  std::int64_t added_values = 0;
  /// The most that all ranks have given between two assemblies.
  std::int64_t largest_fill = 0;
  bool told_of_ignored_values = false;
  bool told_of_partial_fill = false;

  /// The run of consecutive rows that MatGetRow was last asked for.
  Slice rows_read;

  /// What MatGetDiagonalBlock and MatInvertBlockDiagonal have lent to the user.
  SharedMat diagonal_block;
  std::vector<double> inverse_blocks;
};

/// Whether the matrix is a MATFMM. Throws if it has no type yet.
bool is_fmm(Mat matrix);
/// Throws unless the matrix is a MATFMM.
Context& context_of(Mat matrix);
/// Whether it is what MatGetDiagonalBlock lends.
bool is_diagonal_block(Mat matrix);
/// Throws if it is that.
void require_changeable(Mat matrix);
/// Throws unless the matrix has points. It sends no message after `prepare_shift`.
Algebra& algebra_of(Mat matrix);
/// Makes the diagonal for -mat_fmm_shift, as soon as the matrix has its sizes. Collective.
void prepare_shift(Mat matrix);

/// Starts Kokkos for work that needs no plan. Collective, unless the matrix has been planned.
void start_runtime(Mat matrix);
/// Without its length scales. Collective.
Kernel kernel_of(Mat matrix);
/// Plans a kernel on the matrix's points, with its length scales and settings.
Operator plan_kernel(Mat matrix, const Kernel& kernel, Earlier earlier);
/// Plans the matrix unless it is planned.
const Operator& operator_of(Mat matrix);

/// The content for the matrix's kernel matrix alone.
Content bare_content(Mat matrix);
/// Gives a MATFMM that content, and the sizes that go with it. Collective.
void assign(Mat matrix, Content content);
SharedMat create_from(MPI_Comm comm, Content content);

// Every change ends with one of these. They are collective.

/// Tells PETSc, and brings up to date what was gathered and lent.
void matrix_changed(Mat matrix);
/// Also drops the plan, but for its geometry.
void plan_changed(Mat matrix);
/// Drops the shifts, scalings and added terms, and keeps the plan.
void reset_algebra(Mat matrix);
/// Drops both. The next plan starts from the geometry, and from this plan if that `may_suit`.
void entries_changed(Mat matrix, bool may_suit = false);

/// Warns, or throws if the matrix is a MATFMM that would for a missed tolerance.
void tell_of_miss(Mat matrix, const std::string& message);

/// Flags the matrix as symmetric, or else as not known to be.
void declare_symmetry(Mat matrix, bool symmetric);

}  // namespace farfield::petsc
