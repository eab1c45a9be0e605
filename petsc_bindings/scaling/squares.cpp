#include "scaling/squares.hpp"

#include "base/machine.hpp"
#include "farfield/operator.hpp"
#include "farfield/scaling.h"
#include "lowrank/factors.hpp"
#include "shell.hpp"
#include "solver/handles.hpp"

namespace farfield::scaling {
namespace {

using petsc::call;
using petsc::Dense;
using petsc::DenseView;
using petsc::object;

constexpr const char* key = "farfield_distances";

struct Table {
  Communicator comm;
  distances::Rows rows;
  std::shared_ptr<const void> memory;
  distances::Survey survey = {};

  // Every rank needs all of the block, which is small beside its rows of the table.
  void multiply(DenseView in, DenseView out) const {
    const std::vector<double> all = comm.all_gather(transpose(in).values);
    Dense sums(in.columns, out.rows);
    distances::multiply_squares(rows, survey.largest, {all.data(), rows.columns, in.columns},
                                sums.values.data());
    copy(transpose(sums), out);
  }
};

const Table* table_of(Mat matrix) {
  PetscContainer container = nullptr;
  void* table = nullptr;
  call(PetscObjectQuery(object(matrix), key, reinterpret_cast<PetscObject*>(&container)));
  if (container != nullptr) call(PetscContainerGetPointer(container, &table));
  return static_cast<const Table*>(table);
}

}  // namespace

void create_squares(MPI_Comm comm, distances::Rows rows, int columns,
                    std::shared_ptr<const void> memory, petsc::OwnedMat& squares) {
  initialize(comm);
  const auto table = std::make_shared<Table>(Table{Communicator(comm), rows, std::move(memory)});
  table->survey = distances::survey(table->comm, rows);
  petsc::create_block_shell(comm, rows.count, columns,
                            {[table](DenseView in, DenseView out) { table->multiply(in, out); }},
                            squares);
  if (table->survey.flaw.empty()) call(MatSetOption(squares, MAT_SYMMETRIC, PETSC_TRUE));
  petsc::Owned<PetscContainer, PetscContainerDestroy> container;
  call(PetscContainerCreate(PETSC_COMM_SELF, container.out()));
  call(PetscContainerSetPointer(container, table.get()));
  call(PetscObjectCompose(object<Mat>(squares), key, object<PetscContainer>(container)));
}

void create_squares(Mat distances, petsc::OwnedMat& squares) {
  const Communicator comm = petsc::start_on(distances);
  if (!petsc::is_assembled(distances)) reject("the matrix is not assembled");
  const PetscLayout items = petsc::column_layout(distances);
  comm.collectively([&] {
    require_memory_on_each_rank(
        16.0 * static_cast<double>(petsc::row_layout(distances)->n) * static_cast<double>(items->N),
        "a copy of the distances");
  });
  petsc::OwnedMat dense;
  PetscBool is_dense = PETSC_FALSE;
  call(PetscObjectBaseTypeCompareAny(object(distances), &is_dense, MATSEQDENSE, MATMPIDENSE, ""));
  if (is_dense) {
    petsc::hold(distances, dense);
  } else {
    call(MatConvert(distances, MATDENSE, MAT_INITIAL_MATRIX, dense.out()));
  }
  const auto rows =
      std::make_shared<Dense>(transpose(petsc::HostMat(dense, petsc::HostMat::read).view()));
  create_squares(PetscObjectComm(object(distances)),
                 {distances::Storage::float64, rows->values.data(), rows->columns(), rows->rows()},
                 static_cast<int>(items->n), rows, squares);
}

void require_mutual_distances(Mat squares) {
  const Table* table = table_of(squares);
  if (table != nullptr && !table->survey.flaw.empty()) reject(table->survey.flaw);
}

double rounding_of(Mat matrix) {
  const Table* table = table_of(matrix);
  return table != nullptr && distances::rounds_to_floats(table->rows) ? 3e-7
                                                                      : lowrank::rounding_share;
}

}  // namespace farfield::scaling

PetscErrorCode MatCreateSquaredDistances(MPI_Comm comm, PetscInt m, PetscInt n, MDSStorage storage,
                                         const void* distances, Mat* A) {
  using namespace farfield;
  return petsc::create_handle(A, [&] {
    const Communicator ranks(comm);
    const std::int64_t total = ranks.reduced(std::int64_t{n}, MPI_SUM);
    ranks.collectively([&] {
      if (m < 0 || n < 0 || m > INT_MAX / 2 || total > INT_MAX / 2)
        reject("there cannot be ", m, " rows and ", n, " columns of distances on a rank");
      if (m > 0 && distances == nullptr) reject("the distances are NULL");
      if (static_cast<unsigned>(storage) > MDS_UINT16) reject("the storage is no MDSStorage");
    });
    petsc::OwnedMat squares;
    scaling::create_squares(comm,
                            {static_cast<distances::Storage>(storage), distances,
                             static_cast<int>(m), static_cast<int>(total)},
                            static_cast<int>(n), nullptr, squares);
    return squares.release();
  });
}
