// A kernel of one's own, the screened Coulomb potential, as a PETSc matrix.
#include <farfield/functor.hpp>
#include <farfield/petsc.hpp>
#include <vector>

struct Yukawa {
  double screening;

  // Real is a SIMD pack on the host, and a double on a device.
  template <class Real>
  KOKKOS_FUNCTION Real operator()(Real r2) const {
    const Real inverse = farfield::rsqrt(r2);
    return farfield::exp(-screening * r2 * inverse) * inverse;
  }
};

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  // Unit charges spread evenly over the unit sphere, along a spiral.
  const PetscInt n = 50000;
  std::vector<double> points;
  for (PetscInt i = 0; i < n; ++i) {
    const double z = 1 - (2.0 * i + 1) / n;
    const double angle = M_PI * (3 - std::sqrt(5.0)) * i;
    const double radius = std::sqrt(1 - z * z);
    points.insert(points.end(), {radius * std::cos(angle), radius * std::sin(angle), z});
  }

  const double screening = 2;
  farfield::KernelTraits traits;
  traits.singular = true;  // a point does not act on itself
  Mat K = nullptr;
  PetscCall(MatCreateFMM(PETSC_COMM_SELF, n, n, 3, points.data(), points.data(), &K));
  PetscCall(MatFMMSetKernel(K, farfield::radial_kernel(Yukawa{screening}, traits)));
  PetscCall(MatSetFromOptions(K));
  PetscCall(MatAssemblyBegin(K, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(K, MAT_FINAL_ASSEMBLY));

  Vec charges = nullptr;
  Vec potentials = nullptr;
  PetscScalar total = 0;
  PetscCall(MatCreateVecs(K, &charges, &potentials));
  PetscCall(VecSet(charges, 1.0 / n));
  PetscCall(MatMult(K, charges, potentials));
  PetscCall(VecSum(potentials, &total));
  const double shell = (1 - std::exp(-2 * screening)) / (2 * screening);
  PetscCall(PetscPrintf(PETSC_COMM_SELF, "mean potential %.4f; on a smooth shell, %.4f\n",
                        total / n, shell));

  PetscCall(VecDestroy(&charges));
  PetscCall(VecDestroy(&potentials));
  PetscCall(MatDestroy(&K));
  PetscCall(PetscFinalize());
  return std::abs(total / n - shell) < 0.01 ? 0 : 1;
}
