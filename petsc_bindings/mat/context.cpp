#include "mat/context.hpp"

#include <limits>

#include "mat/logging.hpp"
#include "support/fail.hpp"

namespace farfield::petsc {
namespace {

detail::Input as_input(const std::vector<double>& points, PetscInt dimension) {
  detail::Input input;
  input.data = points.data();
  input.rows = static_cast<std::int64_t>(points.size() / dimension);
  input.columns = input.row_stride = dimension;
  input.column_stride = 1;
  return input;
}

void declare_symmetry(Mat matrix, bool symmetric) {
  matrix->symmetric = matrix->hermitian = symmetric ? PETSC_BOOL3_TRUE : PETSC_BOOL3_UNKNOWN;
  matrix->structurally_symmetric = matrix->symmetric;
  matrix->spd = PETSC_BOOL3_UNKNOWN;
  matrix->symmetry_eternal = PETSC_TRUE;  // or the next assembly would forget it
}

}  // namespace

bool is_fmm(Mat matrix) {
  if (matrix == nullptr) reject("the matrix is NULL");
  if (object(matrix)->type_name == nullptr) reject("the matrix has no type yet; set MATFMM first");
  PetscBool same = PETSC_FALSE;
  call(PetscObjectTypeCompare(object(matrix), MATFMM, &same));
  return same == PETSC_TRUE;
}

Context& context_of(Mat matrix) {
  if (!is_fmm(matrix)) reject("the matrix is of type ", object(matrix)->type_name, ", not fmm");
  Context* context = nullptr;
  call(MatShellGetContext(matrix, &context));
  return *context;
}

void adopt_sizes(Mat matrix) {
  const Context& context = context_of(matrix);
  if (!context.sources) return;
  const auto check = [&](PetscLayout layout, std::int64_t points, int block, const char* what) {
    const std::int64_t total = context.comm.reduced(points, MPI_SUM);
    if (total * block > std::numeric_limits<PetscInt>::max()) {
      reject(total * block, " ", what, " need a PETSc with 64-bit indices");
    }
    const std::string each = block > 1 ? text(", with ", block, " each") : "";
    if (layout->N >= 0 && layout->N != total * block) {
      reject("the matrix has ", layout->N, " ", what, ", and there are ", total, " points for them",
             each);
    }
    if (layout->n >= 0 && layout->n != points * block) {
      reject("the matrix has ", layout->n, " local ", what, ", and there are ", points,
             " points for them", each);
    }
  };
  const BlockShape shape = context.shape;
  context.comm.collectively([&] {
    check(matrix->rmap, context.target_count(), shape.rows, "rows");
    check(matrix->cmap, context.source_count(), shape.columns, "columns");
    context.comm.checkpoint();
  });
  matrix->rmap->n = context.target_count() * shape.rows;
  matrix->cmap->n = context.source_count() * shape.columns;
  if (!shape.is_scalar()) {
    call(PetscLayoutSetBlockSize(matrix->rmap, shape.rows));
    call(PetscLayoutSetBlockSize(matrix->cmap, shape.columns));
  }
  call(PetscLayoutSetUp(matrix->rmap));
  call(PetscLayoutSetUp(matrix->cmap));
  matrix->preallocated = PETSC_TRUE;
}

void adopt_shape(Mat matrix, BlockShape shape) {
  Context& context = context_of(matrix);
  const BlockShape old = context.shape;
  context.comm.collectively([&] {
    const Extremes all =
        context.comm.checkpoint(shape.rows * (BlockShape::largest + 1) + shape.columns);
    if (all.least != all.greatest) reject("the ranks differ in the blocks of their kernel");
  });
  if (shape.rows == old.rows && shape.columns == old.columns) return;
  if (context.shape_is_fixed) {
    fail(Error::Kind::unsupported, "the blocks cannot change from ", old.rows, " by ", old.columns,
         " to ", shape.rows, " by ", shape.columns, " after an assembly; create a new matrix");
  }
  if (context.sources && matrix->rmap->setupcalled) {
    const std::int64_t most =
        std::max<std::int64_t>(std::int64_t{matrix->rmap->N} / old.rows * shape.rows,
                               std::int64_t{matrix->cmap->N} / old.columns * shape.columns);
    if (most > std::numeric_limits<PetscInt>::max())
      reject(most, " rows or columns need a PETSc with 64-bit indices");
    context.shape = shape;
    for (PetscLayout* layout : {&matrix->rmap, &matrix->cmap}) {
      call(PetscLayoutDestroy(layout));
      call(PetscLayoutCreate(PetscObjectComm(object(matrix)), layout));
    }
    adopt_sizes(matrix);
  }
  context.shape = shape;
}

Kernel kernel_of(Mat matrix) {
  const Context& context = context_of(matrix);
  std::optional<Kernel> kernel = context.user_kernel;
  context.comm.collectively([&] {
    if (!kernel) kernel = builtin_kernel(context.kernel_name, context.parameters);
  });
  return *kernel;
}

Operator plan_kernel(Mat matrix, const Kernel& kernel) {
  const Context& context = context_of(matrix);
  if (!context.sources) reject("the matrix has no points; use -mat_fmm_points or MatFMMSetPoints");
  adopt_sizes(matrix);
  Settings settings = context.settings;
  settings.monitor = [monitor = context.monitor](const Event& event) {
    log_event(event);
    if (*monitor) (*monitor)(event);
  };
  return {PetscObjectComm(object(matrix)), as_input(*context.targets, context.dimension),
          as_input(*context.sources, context.dimension),
          kernel.with_length_scales(context.length_scales), settings};
}

const Operator& operator_of(Mat matrix) {
  Context& context = context_of(matrix);
  if (!context.planned) context.planned = plan_kernel(matrix, kernel_of(matrix));
  context.shape_is_fixed = true;
  return *context.planned;
}

void plan_changed(Mat matrix) {
  context_of(matrix).planned.reset();
  context_of(matrix).derivatives.clear();
  call(PetscObjectStateIncrease(object(matrix)));
}

void entries_changed(Mat matrix) {
  Context& context = context_of(matrix);
  plan_changed(matrix);
  context.scaled_by_zero = false;
  context.added_term.reset();
  call(context.shell.assemblyend(matrix, MAT_FINAL_ASSEMBLY));
  declare_symmetry(matrix, (!context.user_kernel || context.user_kernel->symmetric()) &&
                               context.sources && context.targets == context.sources);
}

}  // namespace farfield::petsc
