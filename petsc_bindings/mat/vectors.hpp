#pragma once

#include "base/views.hpp"
#include "mat/context.hpp"

namespace farfield::petsc {

/// The local part of a Vec for the length of a scope: read-only if `Value` is const, else to be
/// overwritten. Where the kernels run on a device, a vector that lives there stays there.
template <class Value>
class VecAccess {
 public:
  explicit VecAccess(Vec vector) : vector_(vector) {
    PetscInt size = 0;
    PetscMemType memory = PETSC_MEMTYPE_HOST;
    call(VecGetLocalSize(vector, &size));
    if constexpr (std::is_const_v<Value>) {
      call(runs_on_host ? VecGetArrayRead(vector, &array_.data)
                        : VecGetArrayReadAndMemType(vector, &array_.data, &memory));
    } else {
      call(runs_on_host ? VecGetArrayWrite(vector, &array_.data)
                        : VecGetArrayWriteAndMemType(vector, &array_.data, &memory));
    }
    array_.rows = size;
    array_.on_device = PetscMemTypeDevice(memory);
    if (array_.on_device) Kokkos::fence();  // PETSc may have a stream of its own
  }
  VecAccess(const VecAccess&) = delete;
  VecAccess& operator=(const VecAccess&) = delete;
  ~VecAccess() {
    if constexpr (std::is_const_v<Value>) {
      (void)(runs_on_host ? VecRestoreArrayRead(vector_, &array_.data)
                          : VecRestoreArrayReadAndMemType(vector_, &array_.data));
    } else {
      (void)(runs_on_host ? VecRestoreArrayWrite(vector_, &array_.data)
                          : VecRestoreArrayWriteAndMemType(vector_, &array_.data));
    }
  }

  const detail::Array<Value>& array() const { return array_; }

 private:
  Vec vector_;
  detail::Array<Value> array_;
};

using ReadVec = VecAccess<const double>;
using WriteVec = VecAccess<double>;

/// A column of a dense matrix as a Vec, for the length of a scope.
class DenseColumn {
 public:
  enum Mode { read, write, change };

  DenseColumn(Mat matrix, PetscInt index, Mode mode) : matrix_(matrix), index_(index), mode_(mode) {
    constexpr Access get[] = {MatDenseGetColumnVecRead, MatDenseGetColumnVecWrite,
                              MatDenseGetColumnVec};
    call(get[mode](matrix, index, &vector_));
  }
  DenseColumn(const DenseColumn&) = delete;
  DenseColumn& operator=(const DenseColumn&) = delete;
  ~DenseColumn() {
    constexpr Access restore[] = {MatDenseRestoreColumnVecRead, MatDenseRestoreColumnVecWrite,
                                  MatDenseRestoreColumnVec};
    (void)restore[mode_](matrix_, index_, &vector_);
  }

  operator Vec() const { return vector_; }  // implicit, to pass it to PETSc

 private:
  using Access = PetscErrorCode (*)(Mat, PetscInt, Vec*);

  Mat matrix_;
  PetscInt index_;
  Mode mode_;
  Vec vector_ = nullptr;
};

}  // namespace farfield::petsc
