#include "case.hpp"

#include "base/random.hpp"
#include "base/stopwatch.hpp"
#include "error.hpp"
#include "farfield/functor.hpp"
#include "farfield/petsc.hpp"

using farfield::petsc::call;

namespace {

/// `exponential`, as a user would write it.
struct UsersExponential {
  template <class Real>
  KOKKOS_FUNCTION Real operator()(Real r2) const {
    return farfield::exp(-farfield::sqrt(r2));
  }
};

}  // namespace

Case::Case(const farfield::Communicator& comm, const Workload& workload)
    : comm_(comm), workload_(workload) {
  const farfield::Slice slice = farfield::even_slice(workload.points, comm.rank(), comm.size());
  count_ = static_cast<int>(slice.size());
  points_ = make_points(workload, slice);
  weights_.resize(static_cast<std::size_t>(count_) * workload.columns);
  for (int c = 0; c < workload.columns; ++c) {
    farfield::fill_normal(11, c, slice.begin, weights_.data() + std::int64_t{c} * count_, count_);
  }
  call(MatCreateFMM(PETSC_COMM_WORLD, count_, count_, workload.dimension, points_.data(),
                    points_.data(), matrix.out()));
  call(workload.kernel == "functor"
           ? MatFMMSetKernel(matrix, farfield::radial_kernel(UsersExponential{}))
           : MatFMMSetKernel(matrix, workload.kernel.c_str()));
  call(MatFMMSetLengthScale(matrix, workload.length_scale));
  call(MatFMMSetTolerance(matrix, workload.tolerance));
  farfield::petsc::Owned<PetscOptions, PetscOptionsDestroy> own;
  call(PetscOptionsCreate(own.out()));
  call(PetscOptionsInsertString(own, workload.options.c_str()));
  call(PetscOptionsPush(own));
  call(MatSetFromOptions(matrix));
  call(PetscOptionsPop());
  call(MatSetFromOptions(matrix));
  call(MatFMMGetReport(matrix, &report));
  sums_.resize(weights_.size());
}

void Case::multiply() {
  if (workload_.columns == 1) {
    farfield::petsc::OwnedVec x;
    farfield::petsc::OwnedVec y;
    call(VecCreateMPIWithArray(PETSC_COMM_WORLD, 1, count_, PETSC_DETERMINE, weights_.data(),
                               x.out()));
    call(
        VecCreateMPIWithArray(PETSC_COMM_WORLD, 1, count_, PETSC_DETERMINE, sums_.data(), y.out()));
    call(MatMult(matrix, x, y));
    return;
  }
  farfield::petsc::OwnedMat x;
  farfield::petsc::OwnedMat y;
  for (const auto& [block, values] :
       {std::pair(x.out(), weights_.data()), std::pair(y.out(), sums_.data())}) {
    call(MatCreateDense(PETSC_COMM_WORLD, count_, PETSC_DECIDE, PETSC_DETERMINE, workload_.columns,
                        values, block));
    call(MatAssemblyBegin(*block, MAT_FINAL_ASSEMBLY));
    call(MatAssemblyEnd(*block, MAT_FINAL_ASSEMBLY));
  }
  call(MatMatMult(matrix, x, MAT_REUSE_MATRIX, PETSC_DEFAULT, y.out()));
}

double Case::time_step(int step) {
  constexpr double stride = 1e-5;
  std::vector<double> moved(points_.size());
  farfield::fill_normal(13 + step, comm_.rank(), 0, moved.data(), static_cast<int>(moved.size()));
  for (std::size_t k = 0; k < moved.size(); ++k) points_[k] += stride * moved[k];
  const farfield::Stopwatch watch;
  call(
      MatFMMSetPoints(matrix, count_, count_, workload_.dimension, points_.data(), points_.data()));
  multiply();
  return comm_.reduced(watch.seconds(), MPI_MAX);
}

double Case::error() const { return measure_error(comm_, workload_, points_, weights_, sums_); }
