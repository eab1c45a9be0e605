#include "support/tensors.hpp"

#include <petscksp.h>

#include "farfield/dislocations.h"
#include "farfield/regression.h"
#include "petsc/fixture.hpp"
#include "support/dislocations.hpp"

using namespace test;
using farfield::petsc::Owned;

namespace {

/// Its context is a Tensor.
PetscErrorCode fill_blocks(PetscInt dim, PetscInt m, const PetscReal x[], PetscInt n,
                           const PetscReal y[], PetscScalar blocks[], void* context) {
  const Tensor& tensor = *static_cast<Tensor*>(context);
  for (PetscInt k = 0; k < m * n; ++k)
    tensor.fill(x + k / n * dim, y + k % n * dim, blocks + k * tensor.rows * tensor.columns);
  return static_cast<PetscErrorCode>(0);
}

Tensor bumps(int rows, int columns) {
  return {rows, columns, [=](const double* x, const double* y, double* block) {
            for (int k = 0; k < rows * columns; ++k) block[k] = std::cos(k + x[0] - 2 * k * y[1]);
          }};
}

void create_unassembled(const Cloud& targets, const Cloud& sources, OwnedMat& K) {
  const Part rows = own_part(targets.size());
  const Part columns = own_part(sources.size());
  call(MatCreateFMM(world(), rows.size(), columns.size(), sources.dimension,
                    targets[0] + rows.first * sources.dimension,
                    sources[0] + columns.first * sources.dimension, K.out()));
}

}  // namespace

TEST_CASE("a MATFMM takes the block sizes of its kernel", "[petsc]") {
  const Cloud points = cube(2000);
  OwnedMat K;
  create_fmm(
      points, points,
      "-mat_fmm_kernel kelvin -mat_fmm_poisson 0.125 -mat_fmm_method uniform -mat_fmm_tol 1e-4",
      K.out());
  OwnedMat twin;
  call(MatDuplicate(K, MAT_COPY_VALUES, twin.out()));
  OwnedVec x;
  call(MatCreateVecs(twin, x.out(), nullptr));
  PetscInt size = 0;
  call(VecGetBlockSize(x, &size));
  CHECK(size == 3);
  call(VecGetSize(x, &size));
  CHECK(size == 6000);
  CHECK(tensor_error([&](const Values& w) { return multiply(twin, w); }, point_force(2.5), points,
                     points) <= 1e-4);
  call(MatFMMSetKernel(K, "stokeslet"));
  CHECK(tensor_error([&](const Values& w) { return multiply(K, w); }, point_force(1), points,
                     points) <= 1e-4);
  CHECK_THAT(message_of([&] { return MatFMMSetKernel(K, "laplace"); }),
             Contains("after an assembly"));

  Owned<KRR, KRRDestroy> krr;
  const Values values(points.size(), 1.0);
  call(KRRCreate(K, krr.out()));
  call(KRRSetRidge(krr, 1));
  call(KRRSetValues(krr, 1, values.data()));
  CHECK_THAT(message_of([&] { return KRRFit(krr); }), Contains("needs a scalar kernel"));
}

TEST_CASE("a tensor callback's matrix has the entries, diagonal and products of the dense one",
          "[petsc]") {
  Tensor tensor = bumps(2, GENERATE(2, 3));
  const Cloud targets = cube(17, 2, 1);
  const Cloud sources = cube(23, 2, 2);
  OwnedMat K;
  create_unassembled(targets, sources, K);
  call(MatFMMSetTensorKernelCallback(K, tensor.rows, tensor.columns, fill_blocks, &tensor, 0, 0));
  assemble(K);
  call(MatScale(K, 2));
  const int columns = 23 * tensor.columns;
  Values entries;
  for (int j = 0; j < columns; ++j) {
    Values unit(columns);
    unit[j] = 2;
    for (const double value : tensor_product(tensor, targets, sources, unit))
      entries.push_back(value);
  }
  OwnedMat dense;
  call(MatConvert(K, MATDENSE, MAT_INITIAL_MATRIX, dense.out()));
  CHECK(relative_error(values_of(dense), entries) < 1e-14);
  PetscInt sizes[2] = {};
  call(MatGetBlockSizes(dense, sizes, sizes + 1));
  CHECK((sizes[0] == 2 && sizes[1] == tensor.columns));
  const Values left = normal_values(34, 1);
  CHECK(relative_error(multiply(K, left, true), multiply(dense, left, true)) < 1e-13);

  OwnedVec x;
  OwnedVec y;
  OwnedMat block;
  OwnedMat products[2];
  call(MatCreateVecs(K, x.out(), y.out()));
  create_block(x, 3, block.out());
  call(MatMatMult(K, block, MAT_INITIAL_MATRIX, PETSC_DEFAULT, products[0].out()));
  call(MatMatMult(dense, block, MAT_INITIAL_MATRIX, PETSC_DEFAULT, products[1].out()));
  CHECK(relative_error(values_of(products[0]), values_of(products[1])) < 1e-13);
  if (tensor.columns == 3) {
    CHECK_THAT(message_of([&] { return MatGetDiagonal(K, y); }), Contains("square blocks"));
    return;
  }
  call(MatGetDiagonal(K, y));
  Values diagonal(34);
  for (int i = 0; i < 34; ++i) diagonal[i] = entries[35 * i];
  CHECK(relative_error(values_of(y), diagonal) < 1e-14);
}

TEST_CASE("a DNET takes its options, and tells what is missing", "[petsc]") {
  const Solid solid{2, 0.3, 0.2};
  const Cloud loop = circle(12, 1, {0.5, 0, 1});
  const Part own = own_part(12);
  Owned<DNET, DNETDestroy> net;
  double energy = 0;
  call(DNETCreate(world(), net.out()));
  CHECK_THAT(message_of([&] { return DNETComputeEnergy(net, &energy); }), Contains("no segments"));
  call(DNETSetSegments(net, own.size(), loop[0] + 9 * own.first));
  CHECK_THAT(message_of([&] { return DNETComputeEnergy(net, &energy); }),
             Contains("shear_modulus is missing"));
  CHECK_THAT(message_of([&] { return DNETSetMethod(net, "skeleton"); }),
             Contains("auto, direct and uniform"));
  CHECK_THAT(message_of([&] { return DNETSetMaterial(net, 1, 0.3, rank() == 0 ? -1 : 1); }),
             Contains("core radius"));
  const Options options(
      "-my_dnet_shear_modulus 2 -my_dnet_poisson 0.3 -my_dnet_core_radius 0.2 -my_dnet_tol 1e-9 "
      "-dnet_tol 1e-2");
  call(DNETSetOptionsPrefix(net, "my_"));
  call(DNETSetFromOptions(net));
  call(DNETComputeEnergy(net, &energy));
  CHECK(energy == Approx(energy_by_quadrature(solid, loop, 6)).epsilon(1e-9));
  Values forces(72);
  call(DNETComputeForces(net, forces.data() + 6L * own.first));
  sum_over_ranks(forces);
  CHECK(relative_error(forces, forces_by_quadrature(solid, loop, 6)) < 1e-9);
  const Cloud point{3, {0.2, 0.3, 0.4}};
  Values stress(6);
  call(DNETComputeStress(net, 1, point[0], stress.data()));
  CHECK(relative_error(stress, stress_by_quadrature(solid, loop, point, 6)) < 1e-9);
  const char* method = nullptr;
  call(DNETGetPlan(net, &method, nullptr, nullptr));
  CHECK(method == std::string("direct"));
}

TEST_CASE("every option of a DNET reaches its getter", "[petsc]") {
  Owned<DNET, DNETDestroy> net;
  call(DNETCreate(world(), net.out()));
  PetscInt order = 0;
  call(DNETGetOrder(net, &order));
  CHECK(order == PETSC_DECIDE);
  const Options options(
      "-dnet_shear_modulus 2 -dnet_core_radius 0.2 -dnet_applied_stress 1,2,3,4,5,6 -dnet_tol 1e-9 "
      "-dnet_method uniform -dnet_order 5 -dnet_leaf_size 60 -dnet_seed 7");
  call(DNETSetFromOptions(net));
  Values material(3);
  call(DNETGetMaterial(net, material.data(), &material[1], &material[2]));
  CHECK(material[0] == 2);
  CHECK(std::isnan(material[1]));
  CHECK(material[2] == 0.2);
  const double* stress = nullptr;
  call(DNETGetAppliedStress(net, &stress));
  CHECK(Values(stress, stress + 6) == Values{1, 2, 3, 4, 5, 6});
  double tolerance = 0;
  call(DNETGetTolerance(net, &tolerance));
  CHECK(tolerance == 1e-9);
  const char* method = nullptr;
  call(DNETGetMethod(net, &method));
  CHECK(method == std::string("uniform"));
  call(DNETGetOrder(net, &order));
  CHECK(order == 5);
  PetscInt leaf_size = 0;
  call(DNETGetLeafSize(net, &leaf_size));
  CHECK(leaf_size == 60);
  PetscInt64 seed = 0;
  call(DNETGetSeed(net, &seed));
  CHECK(seed == 7);
}
