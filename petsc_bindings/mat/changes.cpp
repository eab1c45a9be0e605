// PETSc's calls that change a matrix, in terms of its Algebra.
#include "base/fail.hpp"
#include "base/supervisor.hpp"
#include "host_vector.hpp"
#include "mat/entries.hpp"
#include "mat/operations.hpp"
#include "mat/properties.hpp"

namespace farfield::petsc {
namespace {

/// Runs `edit` on a copy of the algebra, so that an error leaves the matrix as it was. The user may
/// have flagged the matrix as symmetric, and that flag lasts through a change that keeps symmetry.
template <class Edit>
void change(Mat matrix, bool keeps_symmetry, const Edit& edit) {
  require_changeable(matrix);
  Algebra algebra = algebra_of(matrix);
  edit(algebra);
  declare_symmetry(matrix, algebra.is_symmetric(matrix) ||
                               (keeps_symmetry && matrix->symmetric == PETSC_BOOL3_TRUE));
  algebra_of(matrix) = std::move(algebra);
  matrix_changed(matrix);
}

void require_layout(Mat matrix, Vec vector, PetscLayout layout, const char* what) {
  PetscInt size = layout->n;
  if (vector != nullptr) call(VecGetLocalSize(vector, &size));
  context_of(matrix).comm.collectively([&] {
    if (size != layout->n) reject(what, " has ", size, " local entries, and needs ", layout->n);
  });
}

PetscErrorCode scale_matrix(Mat matrix, PetscScalar factor) {
  return guard([&] { change(matrix, true, [&](Algebra& a) { a.scale(matrix, factor); }); });
}

PetscErrorCode zero_entries(Mat matrix) {
  return guard([&] {
    // A program may zero its matrix before it gives it points, which then drop the algebra anyway.
    if (context_of(matrix).sources) call(scale_matrix(matrix, 0));
  });
}

PetscErrorCode shift_matrix(Mat matrix, PetscScalar amount) {
  return guard([&] {
    change(matrix, true, [&](Algebra& algebra) {
      algebra.add_to_diagonal(matrix, std::vector<double>(matrix->rmap->n, amount));
    });
  });
}

PetscErrorCode diagonal_set(Mat matrix, Vec diagonal, InsertMode mode) {
  return guard([&] {
    change(matrix, true, [&](Algebra& algebra) {
      std::vector<double> added = local_values(diagonal);
      if (mode == INSERT_VALUES) {
        algebra.diagonal.reset();  // so that a large one leaves no rounding error behind
        const std::vector<double> present = diagonal_of(matrix, algebra);
        for (std::size_t k = 0; k < added.size(); ++k) added[k] -= present[k];
      }
      algebra.add_to_diagonal(matrix, added);
    });
  });
}

PetscErrorCode diagonal_scale(Mat matrix, Vec left, Vec right) {
  return guard([&] {
    require_layout(matrix, left, matrix->rmap, "the left scaling");
    require_layout(matrix, right, matrix->cmap, "the right scaling");
    change(matrix, left == right, [&](Algebra& algebra) { algebra.scale(matrix, left, right); });
  });
}

PetscErrorCode add_matrix(Mat matrix, PetscScalar factor, Mat other, MatStructure /*structure*/) {
  return guard([&] {
    change(matrix, other->symmetric == PETSC_BOOL3_TRUE,
           [&](Algebra& algebra) { algebra.add(matrix, factor, other); });
  });
}

/// Sets `mask` to 0 at the indices, which may be other ranks', and to 1 elsewhere.
void fill_mask(Vec mask, PetscInt count, const PetscInt indices[]) {
  const std::vector<double> zeros(count);
  call(VecSet(mask, 1));
  call(VecSetValues(mask, count, indices, zeros.data(), INSERT_VALUES));
  call(VecAssemblyBegin(mask));
  call(VecAssemblyEnd(mask));
}

/// Moves the known values of the solution to the right-hand side.
void eliminate_known_values(Mat matrix, const std::vector<double>& mask, Vec solution, Vec side) {
  std::vector<double> values = local_values(solution);
  for (std::size_t k = 0; k < mask.size(); ++k) values[k] = mask[k] == 0 ? -values[k] : 0;
  OwnedVec known;
  call(VecDuplicate(solution, known.out()));
  set_local_values(known, values);
  call(MatMultAdd(matrix, known, side, side));
}

template <bool WithColumns>
PetscErrorCode zero_rows(Mat matrix, PetscInt count, const PetscInt rows[], PetscScalar diagonal,
                         Vec solution, Vec side) {
  return guard([&] {
    const bool has_side = solution != nullptr && side != nullptr;
    context_of(matrix).comm.collectively([&] {
      require_range(Indices(rows, rows + count), matrix->rmap->N, "row");
      if ((WithColumns || has_side) && !is_congruent(matrix))
        reject("this needs a matrix with as many rows as columns, on each rank");
    });
    require_layout(matrix, solution, matrix->cmap, "the solution");
    require_layout(matrix, side, matrix->rmap, "the right-hand side");
    OwnedVec keep;
    call(MatCreateVecs(matrix, nullptr, keep.out()));
    fill_mask(keep, count, rows);
    const std::vector<double> mask = local_values(keep);
    if (has_side) {
      if (WithColumns) eliminate_known_values(matrix, mask, solution, side);
      const std::vector<double> known = local_values(solution);
      const HostVec values(side);
      for (std::size_t k = 0; k < mask.size(); ++k) {
        if (mask[k] == 0) values.data()[k] = diagonal * known[k];
      }
    }
    change(matrix, WithColumns, [&](Algebra& algebra) {
      algebra.scale(matrix, keep, WithColumns ? Vec(keep) : nullptr);
      std::vector<double> added = mask;
      for (double& entry : added) entry = entry == 0 ? diagonal : 0;
      if (diagonal != 0) algebra.add_to_diagonal(matrix, added);
    });
  });
}

/// A program that was given -mat_fmm_points still fills the matrix that it was written for.
PetscErrorCode set_values(Mat matrix, PetscInt m, const PetscInt* /*rows*/, PetscInt n,
                          const PetscInt* /*columns*/, const PetscScalar* /*values*/,
                          InsertMode mode) {
  return guard([&] {
    Context& context = context_of(matrix);
    if (context.points_file.empty()) {
      // PETSc has just changed these two, though the matrix stays as it is.
      matrix->assembled = PETSC_TRUE;
      matrix->insertmode = NOT_SET_VALUES;
      fail(Error::Kind::unsupported,
           "the entries of a MATFMM come from its points and kernel; use "
           "MatShift or MatDiagonalSet to change its diagonal, or MatAXPY to add a sparse matrix");
    }
    (mode == INSERT_VALUES ? context.inserted_values : context.added_values) += std::int64_t{m} * n;
    if (std::exchange(context.told_of_ignored_values, true) || context.comm.rank() != 0) return;
    warn("MatSetValues is ignored; the entries come from " + context.points_file);
  });
}

}  // namespace

// A program writes the kernel matrix anew if it inserts about as many values as at any time before,
// or adds them to a matrix that it has zeroed. Any other values are a correction that is unknown to
// us.
void finish_filling(Mat matrix) {
  Context& context = context_of(matrix);
  if (context.points_file.empty()) return;
  std::vector<std::int64_t> counts{std::exchange(context.inserted_values, 0),
                                   std::exchange(context.added_values, 0)};
  context.comm.reduce(counts, MPI_SUM);
  const std::int64_t inserted = counts[0];
  const std::int64_t given = counts[0] + counts[1];
  if (given == 0) return;
  const bool is_first = context.largest_fill == 0;
  context.largest_fill = std::max(context.largest_fill, given);
  const bool is_whole = 3 * given >= context.largest_fill;  // a triangle counts as all
  if (is_whole && inserted > 0) return reset_algebra(matrix);
  if (!is_whole || !algebra_of(matrix).terms.empty()) {
    if (is_first || std::exchange(context.told_of_partial_fill, true) || context.comm.rank() != 0)
      return;
    return warn(
        "MatSetValues has changed some entries of an assembled matrix, and that is ignored too; "
        "use MatDiagonalSet, MatZeroRows, or MatAXPY with a sparse matrix");
  }
  change(matrix, false, [&](Algebra& algebra) {
    algebra.terms = Algebra::bare().terms;
    if (context.shift != 0)
      algebra.add_to_diagonal(matrix, std::vector<double>(matrix->rmap->n, context.shift));
  });
}

void install_changes(_MatOps& operations) {
  operations.scale = scale_matrix;
  operations.zeroentries = zero_entries;
  operations.shift = shift_matrix;
  operations.diagonalset = diagonal_set;
  operations.diagonalscale = diagonal_scale;
  operations.axpy = add_matrix;
  operations.zerorows = zero_rows<false>;
  operations.zerorowscolumns = zero_rows<true>;
  operations.setvalues = set_values;
}

}  // namespace farfield::petsc

PetscErrorCode MatFMMResetEntries(Mat K) {
  using namespace farfield::petsc;
  return set(K, [&](Context&) { reset_algebra(K); });
}
