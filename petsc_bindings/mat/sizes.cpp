#include "mat/sizes.hpp"

#include <limits>

#include "base/fail.hpp"
#include "mat/context.hpp"

namespace farfield::petsc {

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

bool fits_layout(Mat matrix) {
  const Context& context = context_of(matrix);
  return !context.comm.any(matrix->rmap->n != context.target_count() * context.shape.rows ||
                           matrix->cmap->n != context.source_count() * context.shape.columns);
}

void lay_out_anew(Mat matrix) {
  for (PetscLayout* layout : {&matrix->rmap, &matrix->cmap}) {
    call(PetscLayoutDestroy(layout));
    call(PetscLayoutCreate(comm_of(matrix), layout));
  }
  matrix->congruentlayouts = PETSC_DECIDE;
  ++matrix->nonzerostate;
  context_of(matrix).work = std::make_unique<Context::Work[]>(2);
  adopt_sizes(matrix);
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
    lay_out_anew(matrix);
  }
  context.shape = shape;
}

}  // namespace farfield::petsc
