// The life of a MATFMM: creation, assembly and destruction.
#include <algorithm>

#include "base/fail.hpp"
#include "mat/operations.hpp"

namespace farfield::petsc {
namespace {

PetscErrorCode set_up(Mat matrix) {
  return guard([&] {
    adopt_sizes(matrix);
    prepare_shift(matrix);
  });
}

PetscErrorCode assembly_end(Mat matrix, MatAssemblyType type) {
  return guard([&] {
    if (type != MAT_FINAL_ASSEMBLY) return;
    operator_of(matrix);
    finish_filling(matrix);
    algebra_of(matrix);  // which checks -mat_fmm_shift
  });
}

PetscErrorCode refuse_shell_call(Mat /*matrix*/) {
  return guard([] {
    fail(Error::Kind::unsupported,
         "a MATFMM uses its shell's context and scalings itself; to attach data of your own, use "
         "PetscObjectCompose");
  });
}

/// Lets the user add an operation or replace one, unless it would part the products from the
/// entries.
PetscErrorCode set_shell_operation(Mat matrix, MatOperation operation, AnyFunction function) {
  constexpr MatOperation vital[] = {
      MATOP_MULT,           MATOP_MULT_ADD,   MATOP_MULT_TRANSPOSE, MATOP_MULT_TRANSPOSE_ADD,
      MATOP_GET_DIAGONAL,   MATOP_SCALE,      MATOP_SHIFT,          MATOP_DIAGONAL_SET,
      MATOP_DIAGONAL_SCALE, MATOP_AXPY,       MATOP_ZERO_ROWS,      MATOP_ZERO_ROWS_COLUMNS,
      MATOP_ZERO_ENTRIES,   MATOP_SET_VALUES, MATOP_ASSEMBLY_END,   MATOP_COPY,
      MATOP_DUPLICATE,      MATOP_DESTROY};
  return guard([&] {
    // MatHeaderReplace asks for this, and the context must still be freed.
    if (operation == MATOP_DESTROY && function == nullptr) return;
    if (std::find(std::begin(vital), std::end(vital), operation) != std::end(vital)) {
      fail(Error::Kind::unsupported, "a MATFMM needs its own products, changes, copies and ",
           "destruction; to replace one, wrap the matrix in a MATSHELL of your own");
    }
    call(MatSetOperation(matrix, operation, function));
  });
}

/// Takes over the calls by which a user could wreck the shell, or gives them up.
void protect_shell(Mat matrix, bool protect) {
  for (const char* name :
       {"MatShellSetContext_C", "MatShellSetContextDestroy_C", "MatShellSetManageScalingShifts_C"})
    call(PetscObjectComposeFunction(object(matrix), name, protect ? refuse_shell_call : nullptr));
  call(PetscObjectComposeFunction(object(matrix), "MatShellSetOperation_C",
                                  protect ? set_shell_operation : nullptr));
}

PetscErrorCode destroy(Mat matrix) {
  return guard([&] {
    Context* context = nullptr;
    call(MatShellGetContext(matrix, &context));
    delete context;
    protect_shell(matrix, false);
    compose_matrix_products(matrix, false);
  });
}

// It stays a shell, since MatAXPY lets only a shell take a matrix of another type.
PetscErrorCode create(Mat matrix) {
  return guard([&] {
    // PETSc has emptied the matrix, but would do nothing for one that is still named a shell.
    call(PetscObjectChangeTypeName(object(matrix), nullptr));
    call(MatSetType(matrix, MATSHELL));
    auto context = std::make_unique<Context>();
    context->comm = Communicator(comm_of(matrix));
    call(MatShellSetContext(matrix, context.release()));
    call(MatShellSetOperation(matrix, MATOP_DESTROY, erased(destroy)));
    _MatOps& operations = *matrix->ops;
    operations.setfromoptions = set_from_options;
    operations.setup = set_up;
    operations.assemblyend = assembly_end;
    operations.transpose = transpose_matrix;
    operations.increaseoverlap = increase_overlap;
    operations.norm = compute_norm;
    operations.view = view;
    install_products(operations);
    install_changes(operations);
    install_access(operations);
    install_conversions(operations);
    install_submatrices(operations);
    call(PetscObjectChangeTypeName(object(matrix), MATFMM));
    protect_shell(matrix, true);
    compose_matrix_products(matrix, true);
  });
}

}  // namespace

void register_matrix_type() { call(MatRegister(MATFMM, create)); }

}  // namespace farfield::petsc

using namespace farfield::petsc;

PetscErrorCode MatCreateFMM(MPI_Comm comm, PetscInt m, PetscInt n, PetscInt dim,
                            const PetscReal targets[], const PetscReal sources[], Mat* K) {
  return guard([&] {
    if (K == nullptr) farfield::reject("there is no Mat to return the matrix in");
    *K = nullptr;
    call(MatFMMInitializePackage());
    OwnedMat matrix;
    call(MatCreate(comm, matrix.out()));
    call(MatSetType(matrix, MATFMM));
    call(MatFMMSetPoints(matrix, m, n, dim, targets, sources));
    *K = matrix.release();
  });
}
