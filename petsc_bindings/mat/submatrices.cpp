// Parts of a MATFMM: small dense ones, and large ones that are kernel matrices themselves.
#include <algorithm>

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "mat/entries.hpp"
#include "mat/operations.hpp"
#include "shell.hpp"

namespace farfield::petsc {
namespace {

/// The points whose components the indices are, or nothing if they take only a part of a point.
std::optional<Indices> whole_points(const Indices& indices, int block) {
  if (indices.size() % block != 0) return std::nullopt;
  Indices points;
  for (std::size_t k = 0; k < indices.size(); ++k) {
    if (k % block == 0) points.push_back(indices[k] / block);
    if (indices[k] != points.back() * block + static_cast<int>(k % block)) return std::nullopt;
  }
  return points;
}

/// Some rows and columns of a MATFMM, of which this rank names its share.
struct Selection {
  Mat matrix;
  Indices rows;
  Indices columns;
  Access access;
  /// Whether the rows are the columns, on all ranks that share the part.
  bool is_principal;

  /// Whether the part can be a MATFMM, as far as this rank knows.
  bool is_kernel_matrix() const {
    const auto takes_whole_points = [&](Mat kernel) {
      const BlockShape shape = context_of(kernel).shape;
      return whole_points(rows, shape.rows) && whole_points(columns, shape.columns);
    };
    const std::vector<Term>& terms = algebra_of(matrix).terms;
    return takes_whole_points(matrix) &&
           std::all_of(terms.begin(), terms.end(), [&](const Term& t) {
             return t.is_kernel() && takes_whole_points(t.matrix_or(matrix));
           });
  }

  /// The selected part of one term's kernel matrix.
  Content part_of(Mat kernel) const {
    Content content = bare_content(kernel);
    const auto select = [&](Diagonal::Side side, const Indices& indices, int block) {
      return std::make_shared<const std::vector<double>>(
          points_at(kernel, side, whole_points(indices, block).value(), access));
    };
    const bool one_set = is_principal && content.targets == content.sources &&
                         content.shape.rows == content.shape.columns;
    content.sources = select(Diagonal::columns, columns, content.shape.columns);
    content.targets = one_set ? content.sources : select(Diagonal::rows, rows, content.shape.rows);
    content.points_file.clear();
    content.forget_kernel_matrix();
    return content;
  }

  /// Makes `result` the part. `algebra` is the matrix's, but for its sparse matrix, which the
  /// caller has cut down already.
  void assign_to(Mat result, Algebra algebra) const {
    assign(result, part_of(matrix));  // first, since the scalings need its layouts
    const auto select = [&](const SharedDiagonal& diagonal, Diagonal::Side side) -> SharedDiagonal {
      if (!diagonal) return nullptr;
      const Indices& indices = side == Diagonal::rows ? rows : columns;
      return std::make_shared<Diagonal>(result, side,
                                        values_at(matrix, side, *diagonal, indices, access));
    };
    for (Term& term : algebra.terms) {
      if (Mat(term.matrix) != nullptr)
        term.matrix = create_from(comm_of(result), part_of(term.matrix));
      const bool alike = is_principal && term.left == term.right;
      term.left = select(term.left, Diagonal::rows);
      term.right = alike ? term.left : select(term.right, Diagonal::columns);
    }
    algebra.diagonal = select(algebra.diagonal, Diagonal::rows);
    context_of(result).algebra = std::move(algebra);
    assign(result, context_of(result));
    if (is_principal && matrix->symmetric == PETSC_BOOL3_TRUE) declare_symmetry(result, true);
  }
};

PetscErrorCode create_submatrix(Mat matrix, IS rows, IS columns, MatReuse reuse, Mat* result) {
  return guard([&] {
    const Communicator& comm = context_of(matrix).comm;
    Selection part{matrix, indices_of(rows), indices_of(columns), Access::collective, false};
    Algebra algebra = algebra_of(matrix);
    comm.collectively([&] {
      require_range(part.rows, matrix->rmap->N, "row");
      require_range(part.columns, matrix->cmap->N, "column");
    });
    const bool was_virtual = reuse == MAT_REUSE_MATRIX && !is_fmm(*result);
    if (was_virtual) return call(MatSubMatrixVirtualUpdate(*result, matrix, rows, columns));
    if (comm.any(!part.is_kernel_matrix())) {
      if (reuse == MAT_REUSE_MATRIX) reject("the submatrix is no longer a MATFMM; create it anew");
      return call(MatCreateSubMatrixVirtual(matrix, rows, columns, result));
    }
    part.is_principal = !comm.any(part.rows != part.columns);
    if (!part.is_principal) algebra.fold_diagonal(matrix);
    if (const SharedMat whole = std::exchange(algebra.sparse, {}); Mat(whole) != nullptr)
      call(MatCreateSubMatrix(whole, rows, columns, MAT_INITIAL_MATRIX, algebra.sparse.out()));
    SharedMat target =
        reuse == MAT_REUSE_MATRIX ? SharedMat(*result) : create_from(comm_of(matrix), {});
    part.assign_to(target, std::move(algebra));
    if (reuse != MAT_REUSE_MATRIX) *result = target.release();
  });
}

PetscErrorCode create_submatrices(Mat matrix, PetscInt count, const IS rows[], const IS columns[],
                                  MatReuse reuse, Mat* results[]) {
  return guard([&] {
    struct Block {
      int first_row, first_column, rows, columns;
    };
    std::vector<Block> blocks;
    Indices all_rows;
    Indices all_columns;
    const Communicator& comm = context_of(matrix).comm;
    comm.collectively([&] {
      double entries = 0;
      for (PetscInt k = 0; k < count; ++k) {
        const Indices some_rows = indices_of(rows[k]);
        const Indices some_columns = indices_of(columns[k]);
        blocks.push_back({count_of(all_rows), count_of(all_columns), count_of(some_rows),
                          count_of(some_columns)});
        all_rows.insert(all_rows.end(), some_rows.begin(), some_rows.end());
        all_columns.insert(all_columns.end(), some_columns.begin(), some_columns.end());
        entries += static_cast<double>(some_rows.size()) * static_cast<double>(some_columns.size());
      }
      require_memory_on_each_rank(2 * sizeof(double) * entries,
                                  "these dense submatrices, with room for their factors,");
    });
    const Entries entries(matrix, std::move(all_rows), std::move(all_columns), Access::collective);
    std::vector<SharedMat> parts(count);
    comm.collectively([&] {
      for (PetscInt k = 0; k < count; ++k) {
        const Block& block = blocks[k];
        if (reuse == MAT_REUSE_MATRIX) {
          parts[k] = SharedMat((*results)[k]);
          if (Mat(parts[k])->rmap->N != block.rows || Mat(parts[k])->cmap->N != block.columns)
            reject("submatrix ", k, " has another size than its index sets");
          call(MatSetUnfactored(parts[k]));
        } else {
          create_dense(PETSC_COMM_SELF, block.rows, block.columns, parts[k]);
        }
        entries.fill(block.first_row, block.first_column,
                     HostMat(parts[k], HostMat::change).view());
      }
    });
    if (reuse == MAT_REUSE_MATRIX) return;
    call(PetscCalloc1(count + 1, results));  // PETSc reads one past the last
    for (PetscInt k = 0; k < count; ++k) (*results)[k] = parts[k].release();
  });
}

/// Whether the options ask for block Jacobi, without a prefix or with the matrix's.
bool options_name_block_jacobi(Mat matrix) {
  for (const char* prefix : {static_cast<const char*>(object(matrix)->prefix), {}}) {
    const char* type = nullptr;
    call(PetscOptionsFindPair(object(matrix)->options, prefix, "-pc_type", &type, nullptr));
    if (type != nullptr && std::string(type) == "bjacobi") return true;
  }
  return false;
}

// PETSc makes block Jacobi the default preconditioner of any matrix that admits to having a
// diagonal block, and that would factor a dense matrix behind the user's back. On several ranks,
// block Jacobi takes the block without asking. So the matrix admits to it only on one rank, when it
// is asked for.
bool admits_diagonal_block(Mat matrix) {
  return context_of(matrix).comm.size() == 1 && !is_diagonal_block(matrix) &&
         options_name_block_jacobi(matrix);
}

PetscErrorCode has_operation(Mat matrix, MatOperation operation, PetscBool* has) {
  return guard([&] {
    const bool present = operation == MATOP_GET_DIAGONAL_BLOCK
                             ? admits_diagonal_block(matrix)
                             : reinterpret_cast<void**>(matrix->ops)[operation] != nullptr;
    *has = present ? PETSC_TRUE : PETSC_FALSE;
  });
}

PetscErrorCode get_diagonal_block(Mat matrix, Mat* block) {
  return guard([&] {
    Context& context = context_of(matrix);
    *block = matrix;
    if (context.comm.size() == 1 && !admits_diagonal_block(matrix)) return;
    if (algebra_of(matrix).has_foreign_term()) {
      fail(Error::Kind::unsupported,
           "this MATFMM has no diagonal block, since MatAXPY added a matrix that gives no rows");
    }
    if (Mat(context.diagonal_block) == nullptr) {
      context.diagonal_block = create_from(PETSC_COMM_SELF, {});
      call(PetscObjectChangeTypeName(object<Mat>(context.diagonal_block), block_type));
      fill_diagonal_block(matrix);
    }
    *block = context.diagonal_block;
  });
}

}  // namespace

void fill_diagonal_block(Mat matrix) {
  Mat block = context_of(matrix).diagonal_block;
  Algebra algebra = algebra_of(matrix);
  if (algebra.has_foreign_term()) {
    block->assembled = PETSC_FALSE;  // so that nobody reads the old entries
    return;
  }
  if (const SharedMat whole = std::exchange(algebra.sparse, {}); Mat(whole) != nullptr) {
    Mat own = nullptr;
    call(MatGetDiagonalBlock(whole, &own));
    call(MatDuplicate(own, MAT_COPY_VALUES, algebra.sparse.out()));
  }
  const Selection part{matrix, own_indices(matrix->rmap), own_indices(matrix->cmap), Access::local,
                       is_congruent(matrix)};
  part.assign_to(block, std::move(algebra));
}

void install_submatrices(_MatOps& operations) {
  operations.createsubmatrix = create_submatrix;
  operations.createsubmatrices = create_submatrices;
  operations.getdiagonalblock = get_diagonal_block;
  operations.hasoperation = has_operation;
}

}  // namespace farfield::petsc
