#include "petsc/fixture.hpp"

namespace test {

Options::Options(const std::string& options) {
  call(PetscOptionsCreate(&options_));
  call(PetscOptionsInsertString(options_, options.c_str()));
  call(PetscOptionsPush(options_));
}

Options::~Options() {
  (void)PetscOptionsPop();
  (void)PetscOptionsDestroy(&options_);
}

void assemble(Mat A) {
  call(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  call(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
}

void create_fmm(const Cloud& targets, const Cloud& sources, const std::string& options, Mat* K,
                const char* prefix) {
  const Options scope(options);
  const Part rows = own_part(targets.size());
  const Part columns = own_part(sources.size());
  const int dimension = sources.dimension;
  call(MatCreateFMM(world(), rows.size(), columns.size(), dimension,
                    targets.coordinates.data() + rows.first * dimension,
                    sources.coordinates.data() + columns.first * dimension, K));
  call(MatSetOptionsPrefix(*K, prefix));
  call(MatSetFromOptions(*K));
  assemble(*K);
}

void create_dense(const Cloud& targets, const Cloud& sources, const Entry& entry, Mat* A) {
  const Part rows = own_part(targets.size());
  call(MatCreateDense(world(), rows.size(), own_part(sources.size()).size(), PETSC_DETERMINE,
                      PETSC_DETERMINE, nullptr, A));
  for (int j = 0; j < sources.size(); ++j) {
    for (int i = rows.first; i < rows.last; ++i) {
      call(MatSetValue(*A, i, j, entry(targets[i], sources[j]), INSERT_VALUES));
    }
  }
  assemble(*A);
}

void create_block(Vec like, int columns, Mat* block) {
  PetscInt rows = 0;
  call(VecGetLocalSize(like, &rows));
  call(MatCreateDense(world(), rows, PETSC_DECIDE, PETSC_DETERMINE, columns, nullptr, block));
  call(VecGetSize(like, &rows));
  for (int c = 0; c < columns; ++c) {
    Vec column = nullptr;
    call(MatDenseGetColumnVecWrite(*block, c, &column));
    fill(column, normal_values(rows, c));
    call(MatDenseRestoreColumnVecWrite(*block, c, &column));
  }
  assemble(*block);
}

void fill(Vec vector, const Values& values) {
  PetscInt first = 0;
  PetscInt last = 0;
  double* array = nullptr;
  call(VecGetOwnershipRange(vector, &first, &last));
  call(VecGetArrayWrite(vector, &array));
  std::copy(values.begin() + first, values.begin() + last, array);
  call(VecRestoreArrayWrite(vector, &array));
}

Values values_of(Vec vector) {
  farfield::petsc::Owned<VecScatter, VecScatterDestroy> scatter;
  OwnedVec whole;
  call(VecScatterCreateToAll(vector, scatter.out(), whole.out()));
  call(VecScatterBegin(scatter, vector, whole, INSERT_VALUES, SCATTER_FORWARD));
  call(VecScatterEnd(scatter, vector, whole, INSERT_VALUES, SCATTER_FORWARD));
  PetscInt size = 0;
  const double* array = nullptr;
  call(VecGetSize(whole, &size));
  call(VecGetArrayRead(whole, &array));
  Values values(array, array + size);
  call(VecRestoreArrayRead(whole, &array));
  return values;
}

Values values_of(Mat dense) {
  PetscInt columns = 0;
  OwnedVec column;
  call(MatGetSize(dense, nullptr, &columns));
  call(MatCreateVecs(dense, nullptr, column.out()));
  Values values;
  for (PetscInt c = 0; c < columns; ++c) {
    call(MatGetColumnVector(dense, column, c));
    const Values more = values_of(column);
    values.insert(values.end(), more.begin(), more.end());
  }
  return values;
}

Values multiply(Mat A, const Values& weights, bool transpose) {
  OwnedVec x;
  OwnedVec y;
  call(transpose ? MatCreateVecs(A, y.out(), x.out()) : MatCreateVecs(A, x.out(), y.out()));
  fill(x, weights);
  call(transpose ? MatMultTranspose(A, x, y) : MatMult(A, x, y));
  return values_of(y);
}

double error_of(Mat K, const Formula& formula, const Cloud& targets, const Cloud& sources) {
  return promised_error([&](const Values& w) { return multiply(K, w); },
                        entry_of(formula, sources.dimension), targets, sources);
}

std::string message_of(const std::function<PetscErrorCode()>& body) {
  std::string message;
  const auto keep = [](MPI_Comm, int, const char*, const char*, PetscErrorCode code,
                       PetscErrorType type, const char* text, void* kept) {
    if (type == PETSC_ERROR_INITIAL) *static_cast<std::string*>(kept) = text;
    return code;
  };
  call(PetscPushErrorHandler(keep, &message));
  PetscErrorCode code = 0;
  try {
    code = body();
  } catch (const farfield::petsc::Failure& failure) {
    code = failure.code;
  }
  call(PetscPopErrorHandler());
  return code == 0 ? "no error" : message;
}

PetscEventPerfInfo logged(const char* event) {
  PetscLogEvent id = 0;
  PetscEventPerfInfo info;
  call(PetscLogEventGetId(event, &id));
  call(PetscLogEventGetPerfInfo(0, id, &info));
  return info;
}

}  // namespace test
