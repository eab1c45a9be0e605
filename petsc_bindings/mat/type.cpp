// The life of a MATFMM: registration, creation, assembly, copies and destruction.
#include "mat/logging.hpp"
#include "mat/operations.hpp"
#include "pc/vecchia.hpp"
#include "support/fail.hpp"
#include "support/supervisor.hpp"

namespace farfield::petsc {
namespace {

bool registered = false;

PetscErrorCode set_up(Mat matrix) {
  return guard([&] { adopt_sizes(matrix); });
}

/// The shell's own assembly would drop the shifts and scalings, which a dense matrix keeps.
PetscErrorCode assembly_end(Mat matrix, MatAssemblyType type) {
  return guard([&] {
    if (type == MAT_FINAL_ASSEMBLY) operator_of(matrix);
  });
}

/// A program that was given -mat_fmm_points still fills the matrix that it was written for.
PetscErrorCode set_values(Mat matrix, PetscInt /*m*/, const PetscInt* /*rows*/, PetscInt /*n*/,
                          const PetscInt* /*columns*/, const PetscScalar* /*values*/,
                          InsertMode /*mode*/) {
  return guard([&] {
    Context& context = context_of(matrix);
    if (context.points_file.empty()) {
      matrix->assembled = PETSC_TRUE;  // PETSc has just cleared it, though nothing changes
      fail(Error::Kind::unsupported,
           "the entries of a MATFMM come from its points and kernel; use "
           "MatShift or MatDiagonalSet to change its diagonal");
    }
    if (std::exchange(context.told_of_ignored_values, true) || context.comm.rank() != 0) return;
    warn("MatSetValues is ignored; the entries come from " + context.points_file);
  });
}

/// The copy shares the plan until either changes.
PetscErrorCode copy(Mat from, Mat to, MatStructure structure) {
  return guard([&] {
    if (!is_fmm(to)) {
      call(convert(from, object(to)->type_name, MAT_REUSE_MATRIX, &to));
      return;
    }
    call(
        context_of(to).shell.assemblyend(to, MAT_FINAL_ASSEMBLY));  // or its zeroed rows would stay
    context_of(to) = context_of(from);
    if (!context_of(to).shape.is_scalar()) adopt_sizes(to);
    call(context_of(from).shell.copy(from, to, structure));
    to->symmetry_eternal = PETSC_TRUE;
    call(MatPropagateSymmetryOptions(from, to));
  });
}

PetscErrorCode duplicate(Mat matrix, MatDuplicateOption option, Mat* result) {
  return guard([&] {
    OwnedMat twin;
    call(MatCreate(PetscObjectComm(object(matrix)), twin.out()));
    call(MatSetSizes(twin, matrix->rmap->n, matrix->cmap->n, matrix->rmap->N, matrix->cmap->N));
    call(MatSetBlockSizesFromMats(twin, matrix, matrix));
    call(MatSetType(twin, MATFMM));
    call(MatSetUp(twin));
    call(copy(matrix, twin, SAME_NONZERO_PATTERN));
    if (option != MAT_COPY_VALUES) call(MatScale(twin, 0));
    *result = twin.release();
  });
}

PetscErrorCode destroy(Mat matrix) {
  return guard([&] {
    Context* context = nullptr;
    call(MatShellGetContext(matrix, &context));
    delete context;
    compose_block_products(matrix, false);
  });
}

PetscErrorCode create(Mat matrix) {
  return guard([&] {
    call(MatSetType(matrix, MATSHELL));
    auto context = std::make_unique<Context>();
    context->comm = Communicator(PetscObjectComm(object(matrix)));
    context->shell = *matrix->ops;
    call(MatShellSetContext(matrix, context.release()));
    call(MatShellSetOperation(matrix, MATOP_DESTROY, erased(destroy)));
    call(MatShellSetOperation(matrix, MATOP_MULT, erased(multiply)));
    call(MatShellSetOperation(matrix, MATOP_MULT_TRANSPOSE, erased(multiply_transpose)));
    call(MatShellSetOperation(matrix, MATOP_GET_DIAGONAL, erased(get_diagonal)));
    _MatOps& operations = *matrix->ops;
    operations.setfromoptions = set_from_options;
    operations.setup = set_up;
    operations.setvalues = set_values;
    operations.assemblyend = assembly_end;
    wrap_shell_changes(matrix);
    operations.copy = copy;
    operations.duplicate = duplicate;
    operations.convert = convert;
    operations.convertfrom = nullptr;
    operations.view = view;
    call(PetscObjectChangeTypeName(object(matrix), MATFMM));
    compose_block_products(matrix, true);
  });
}

PetscErrorCode unregister() {
  registered = false;
  return static_cast<PetscErrorCode>(0);
}

}  // namespace
}  // namespace farfield::petsc

using namespace farfield::petsc;

PetscErrorCode MatFMMInitializePackage() {
  return guard([] {
    if (registered) return;
    call(MatRegister(MATFMM, create));
    register_vecchia();
    register_events();
    call(PetscRegisterFinalize(unregister));
    registered = true;
  });
}

/// PETSc calls this for -dll_append libfarfield.so.
PETSC_EXTERN PetscErrorCode PetscDLLibraryRegister_farfield() { return MatFMMInitializePackage(); }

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
