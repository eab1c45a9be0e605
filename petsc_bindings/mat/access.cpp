// PETSc's calls that read single entries, rows, columns and diagonals.
#include <algorithm>
#include <numeric>

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "host_vector.hpp"
#include "mat/entries.hpp"
#include "mat/operations.hpp"

namespace farfield::petsc {
namespace {

/// The diagonal of a term's matrix, in the first `count` of this rank's rows.
std::vector<double> bare_diagonal(Mat owner, const Term& term, int count) {
  if (term.is_kernel()) {
    std::vector<double> entries(count);
    detail::Output column;
    column.data = entries.data();
    column.rows = count;
    operator_of(term.matrix_or(owner)).diagonal(column);
    return entries;
  }
  term.require_unchanged();
  OwnedVec entries;
  create_vector(owner, Diagonal::rows, entries);
  call(MatGetDiagonal(term.matrix, entries));
  return local_values(entries);
}

PetscErrorCode get_diagonal(Mat matrix, Vec diagonal) {
  return guard([&] {
    const std::vector<double> entries = diagonal_of(matrix, algebra_of(matrix));
    // The vector may be as long as the rows of a tall matrix, or as the columns.
    PetscInt size = 0;
    call(VecGetLocalSize(diagonal, &size));
    call(VecSet(diagonal, 0));
    std::copy_n(entries.begin(), std::min(size, matrix->rmap->n), HostVec(diagonal).data());
  });
}

/// As in a dense matrix, the rows must be this rank's, and negative indices are passed over.
PetscErrorCode get_values(Mat matrix, PetscInt m, const PetscInt rows[], PetscInt n,
                          const PetscInt columns[], PetscScalar values[]) {
  return guard([&] {
    const auto wanted = [](const PetscInt* indices, PetscInt count) {
      Indices result;
      std::copy_if(indices, indices + count, std::back_inserter(result),
                   [](PetscInt index) { return index >= 0; });
      return result;
    };
    Indices own_rows = wanted(rows, m);
    Indices some_columns = wanted(columns, n);
    require_range(own_rows, matrix->rmap->N, "row");
    for (const std::int64_t row : own_rows) {
      if (row < matrix->rmap->rstart || row >= matrix->rmap->rend)
        fail(Error::Kind::unsupported, "row ", row,
             " is on another rank; use MatCreateSubMatrices");
    }
    Dense block(count_of(own_rows), count_of(some_columns));
    Entries(matrix, std::move(own_rows), std::move(some_columns), Access::local).fill(0, 0, block);
    for (int i = 0, row = 0; i < m; ++i) {
      if (rows[i] < 0) continue;
      for (int j = 0, column = 0; j < n; ++j) {
        if (columns[j] >= 0) values[std::size_t(i) * n + j] = block(row, column++);
      }
      ++row;
    }
  });
}

/// PETSc turns a matrix into a stored one by a loop over its rows, as in MatAXPY into an AIJ
/// matrix. Such a loop is stopped within moments if its result would fill the memory.
void refuse_endless_sweep(Mat matrix, PetscInt row) {
  constexpr double harmless_entries = 2e7;
  Slice& run = context_of(matrix).rows_read;
  run = {row == run.end ? run.begin : row, row + 1};
  const auto columns = static_cast<double>(matrix->cmap->N);
  if (run.size() == 1 || static_cast<double>(run.size()) * columns < harmless_entries) return;
  require_memory_on_each_rank(
      (sizeof(double) + sizeof(PetscInt)) * static_cast<double>(matrix->rmap->n) * columns,
      "MatGetRow is asked for row after row, which only MatGetValues serves at this size: all "
      "rows");
}

PetscErrorCode get_row(Mat matrix, PetscInt row, PetscInt* count, PetscInt* columns[],
                       PetscScalar* values[]) {
  return guard([&] {
    const PetscInt size = matrix->cmap->N;
    refuse_endless_sweep(matrix, row);
    if (count != nullptr) *count = size;
    if (values != nullptr) {
      Indices all(size);
      std::iota(all.begin(), all.end(), 0);
      Dense entries(1, static_cast<int>(size));
      Entries(matrix, {row}, std::move(all), Access::local).fill(0, 0, entries);
      call(PetscMalloc1(size, values));
      std::copy(entries.values.begin(), entries.values.end(), *values);
    }
    if (columns != nullptr) {
      call(PetscMalloc1(size, columns));
      std::iota(*columns, *columns + size, 0);
    }
  });
}

PetscErrorCode restore_row(Mat /*matrix*/, PetscInt /*row*/, PetscInt* /*count*/,
                           PetscInt* columns[], PetscScalar* values[]) {
  return guard([&] {
    if (columns != nullptr) call(PetscFree(*columns));
    if (values != nullptr) call(PetscFree(*values));
  });
}

PetscErrorCode get_column(Mat matrix, Vec column, PetscInt index) {
  return guard([&] { exact_column(matrix, index, column); });
}

/// The inverses of the diagonal blocks of these sizes, one after another, each column after column.
std::vector<double> invert_blocks(Mat matrix, const std::vector<PetscInt>& sizes) {
  const Indices rows = own_indices(matrix->rmap);
  const Entries entries(matrix, rows, rows, Access::collective);
  std::vector<double> inverses;
  matrix->factorerrortype = MAT_FACTOR_NOERROR;
  context_of(matrix).comm.collectively([&] {
    if (const auto total = std::accumulate(sizes.begin(), sizes.end(), std::int64_t{0});
        total != matrix->rmap->n)
      reject("the blocks have ", total, " rows, and this rank has ", matrix->rmap->n);
    int first = 0;
    for (const PetscInt size : sizes) {
      Dense block(static_cast<int>(size), static_cast<int>(size));
      entries.fill(first, first, block);
      if (!invert(block)) {
        if (matrix->erroriffailure)
          reject("the diagonal block at row ", rows[first], " is singular");
        matrix->factorerrortype = MAT_FACTOR_NUMERIC_ZEROPIVOT;
        matrix->factorerror_zeropivot_row = static_cast<PetscInt>(rows[first]);
      }
      inverses.insert(inverses.end(), block.values.begin(), block.values.end());
      first += block.rows();
    }
  });
  return inverses;
}

PetscErrorCode invert_block_diagonal(Mat matrix, const PetscScalar** values) {
  return guard([&] {
    PetscInt size = 1;
    call(MatGetBlockSize(matrix, &size));
    std::vector<double>& kept = context_of(matrix).inverse_blocks;
    const auto inverses =
        invert_blocks(matrix, std::vector<PetscInt>(matrix->rmap->n / size, size));
    kept.assign(inverses.begin(), inverses.end());  // in place, since an earlier PC may point to it
    if (values != nullptr) *values = kept.data();
  });
}

PetscErrorCode invert_variable_blocks(Mat matrix, PetscInt count, const PetscInt* sizes,
                                      PetscScalar* values) {
  return guard([&] {
    const std::vector<double> inverses = invert_blocks(matrix, {sizes, sizes + count});
    std::copy(inverses.begin(), inverses.end(), values);
  });
}

/// What a rank keeps of points, scalings, stored near-field values and the sparse matrix.
double stored_bytes(Mat matrix) {
  const auto bytes_of = [](const SharedValues& values) {
    return values ? sizeof(double) * static_cast<double>(values->size()) : 0;
  };
  const auto kernel_bytes = [&](const Context& kernel) {
    return bytes_of(kernel.sources) + bytes_of(kernel.gathered_sources) +
           (kernel.targets == kernel.sources ? 0 : bytes_of(kernel.targets)) +
           (kernel.planned ? static_cast<double>(kernel.planned->report().stored_bytes) : 0);
  };
  const Context& context = context_of(matrix);
  double bytes = kernel_bytes(context);
  if (!context.algebra) return bytes;
  const Algebra& algebra = *context.algebra;
  for (const Term& term : algebra.terms) {
    if (Mat(term.matrix) != nullptr && term.is_kernel())
      bytes += kernel_bytes(context_of(term.matrix));
    for (const SharedDiagonal& scaling : {term.left, term.right})
      bytes += scaling ? bytes_of(scaling->own) : 0;
  }
  if (algebra.diagonal) bytes += bytes_of(algebra.diagonal->own);
  if (Mat(algebra.sparse) == nullptr) return bytes;
  MatInfo info;
  call(MatGetInfo(algebra.sparse, MAT_LOCAL, &info));
  return bytes + info.nz_allocated * (sizeof(double) + sizeof(PetscInt));
}

PetscErrorCode get_info(Mat matrix, MatInfoType type, MatInfo* info) {
  return guard([&] {
    std::vector<double> figures{
        static_cast<double>(matrix->rmap->n) * static_cast<double>(matrix->cmap->N),
        stored_bytes(matrix)};
    if (type != MAT_LOCAL)
      context_of(matrix).comm.reduce(figures, type == MAT_GLOBAL_MAX ? MPI_MAX : MPI_SUM);
    *info = {};
    info->block_size = context_of(matrix).shape.rows;
    info->nz_allocated = info->nz_used = figures[0];
    info->memory = figures[1];
    info->assemblies = static_cast<double>(matrix->num_ass);
  });
}

}  // namespace

std::vector<double> diagonal_of(Mat matrix, const Algebra& algebra) {
  Indices rows = own_indices(matrix->rmap);
  std::vector<double> diagonal(rows.size());
  rows.erase(std::lower_bound(rows.begin(), rows.end(), matrix->cmap->N), rows.end());
  const Access access = is_congruent(matrix) ? Access::local : Access::collective;
  for (const Term& term : algebra.terms) {
    std::vector<double> entries = bare_diagonal(matrix, term, count_of(rows));
    const auto scale = [&](const SharedDiagonal& scaling, Diagonal::Side side) {
      if (!scaling) return;
      const std::vector<double> scales = values_at(matrix, side, *scaling, rows, access);
      for (std::size_t k = 0; k < rows.size(); ++k) entries[k] *= scales[k];
    };
    scale(term.left, Diagonal::rows);
    scale(term.right, Diagonal::columns);
    for (std::size_t k = 0; k < rows.size(); ++k) diagonal[k] += term.factor * entries[k];
  }
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (algebra.diagonal) diagonal[k] += (*algebra.diagonal->own)[k];
    if (Mat(algebra.sparse) == nullptr) continue;
    const auto row = static_cast<PetscInt>(rows[k]);
    double entry = 0;
    call(MatGetValues(algebra.sparse, 1, &row, 1, &row, &entry));
    diagonal[k] += entry;
  }
  return diagonal;
}

void install_access(_MatOps& operations) {
  operations.getdiagonal = get_diagonal;
  operations.getvalues = get_values;
  operations.getrow = get_row;
  operations.restorerow = restore_row;
  operations.getcolumnvector = get_column;
  operations.invertblockdiagonal = invert_block_diagonal;
  operations.invertvariableblockdiagonal = invert_variable_blocks;
  operations.getinfo = get_info;
}

}  // namespace farfield::petsc
