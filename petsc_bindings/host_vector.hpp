#pragma once

#include <algorithm>
#include <vector>

#include "errors.hpp"

namespace farfield::petsc {

/// The local part of a Vec on the host, to read and to change, for the length of a scope.
class HostVec {
 public:
  explicit HostVec(Vec vector) : vector_(vector) { call(VecGetArray(vector, &data_)); }
  HostVec(const HostVec&) = delete;
  HostVec& operator=(const HostVec&) = delete;
  ~HostVec() { (void)VecRestoreArray(vector_, &data_); }

  double* data() const { return data_; }

 private:
  Vec vector_;
  double* data_ = nullptr;
};

inline std::vector<double> local_values(Vec vector) {
  PetscInt size = 0;
  const double* data = nullptr;
  call(VecGetLocalSize(vector, &size));
  call(VecGetArrayRead(vector, &data));
  std::vector<double> values(data, data + size);
  call(VecRestoreArrayRead(vector, &data));
  return values;
}

inline void set_local_values(Vec vector, const std::vector<double>& values) {
  std::copy(values.begin(), values.end(), HostVec(vector).data());
}

/// A new vector, of which this rank has `values`.
inline void create_vector(MPI_Comm comm, const std::vector<double>& values, OwnedVec& vector) {
  call(VecCreateMPI(comm, static_cast<PetscInt>(values.size()), PETSC_DETERMINE, vector.out()));
  set_local_values(vector, values);
}

}  // namespace farfield::petsc
