// Eigenpairs, singular triplets, random fields and maps.
#include "farfield/fields.h"
#include "farfield/scaling.h"
#include "host_vector.hpp"
#include "matrix.hpp"
#include "regression.hpp"
#include "solver/handles.hpp"

namespace farfield::python {
namespace {

using petsc::call;
using petsc::Owned;

struct Sketch {
  std::optional<int> rank;
  std::optional<double> accuracy;
  std::string solver;
  std::optional<int> oversampling;
  std::optional<int> iterations;
  std::optional<std::int64_t> seed;

  void set(LRA lra) const {
    if (rank) call(LRASetRank(lra, *rank));
    if (accuracy) call(LRASetAccuracy(lra, *accuracy));
    if (solver != "auto") call(LRASetSolver(lra, solver.c_str()));
    if (oversampling) call(LRASetOversampling(lra, *oversampling));
    if (iterations) call(LRASetIterations(lra, *iterations));
    if (seed) call(LRASetSeed(lra, *seed));
  }
};

/// The values, the left vectors and any right ones. `compute` gets the LRA with its settings.
py::tuple decompose(const Matrix& matrix, const Sketch& sketch, bool has_right,
                    const std::function<void(LRA)>& compute) {
  std::vector<double> values;
  DenseResult left;
  DenseResult right;
  in_library([&] {
    Owned<LRA, LRADestroy> lra;
    call(LRACreate(matrix.mat, lra.out()));
    sketch.set(lra);
    compute(lra);
    PetscInt count = 0;
    const double* found = nullptr;
    Mat vectors[2] = {};
    call(LRAGetValues(lra, &count, &found));
    call(LRAGetVectors(lra, &vectors[0], &vectors[1]));
    values.assign(found, found + count);
    left.copy(vectors[0]);
    if (has_right) right.copy(vectors[1]);
  });
  return py::make_tuple(values, left.release(), right.release());
}

py::tuple eig(const Matrix& matrix, const Sketch& sketch, bool center,
              const std::optional<Rows>& weights) {
  std::vector<double> quadrature;
  if (weights) quadrature.assign(weights->data(), weights->data() + weights->size());
  return decompose(matrix, sketch, false, [&, weighted = weights.has_value()](LRA lra) {
    call(LRASetCenter(lra, center ? PETSC_TRUE : PETSC_FALSE));
    petsc::OwnedVec vector;
    if (weighted) petsc::create_vector(PETSC_COMM_SELF, quadrature, vector);
    if (weighted) call(LRASetWeights(lra, vector));
    call(LRAComputeEigenpairs(lra));
  });
}

py::tuple svd(const Matrix& matrix, const Sketch& sketch) {
  return decompose(matrix, sketch, true, [](LRA lra) { call(LRAComputeSVD(lra)); });
}

py::array_t<double> draw(const std::function<PetscErrorCode(GRF*)>& create, PetscInt count,
                         double accuracy, const std::string& solver,
                         std::optional<std::int64_t> seed) {
  DenseResult result;
  in_library([&] {
    Owned<GRF, GRFDestroy> grf;
    call(create(grf.out()));
    call(GRFSetAccuracy(grf, accuracy));
    call(GRFSetSolver(grf, solver.c_str()));
    if (seed) call(GRFSetSeed(grf, *seed));
    petsc::OwnedMat fields;
    call(GRFSample(grf, 0, count, fields.out()));
    result.copy(fields);
  });
  return result.release();
}

py::array_t<double> sample(const Matrix& matrix, py::ssize_t count, double accuracy,
                           const std::string& solver, std::optional<std::int64_t> seed) {
  return draw([&](GRF* grf) { return GRFCreate(matrix.mat, grf); }, count_of_rows(count), accuracy,
              solver, seed);
}

py::array_t<double> sample_model(const Regression& model, const Rows& targets, py::ssize_t count,
                                 double accuracy, std::int64_t seed) {
  const PetscInt rows = model.count_targets(targets);
  const double* places = targets.data();
  return draw([&](GRF* grf) { return GRFCreateConditioned(model.krr, rows, places, grf); },
              count_of_rows(count * model.columns), accuracy, "auto", seed);
}

py::tuple find_map(const std::function<void(petsc::OwnedMat&)>& create, MDSInput input,
                   const Sketch& sketch) {
  DenseResult coordinates;
  std::vector<double> values;
  double distortion = 0;
  double negative_part = 0;
  in_library([&] {
    petsc::OwnedMat matrix;
    create(matrix);
    Owned<MDS, MDSDestroy> mds;
    LRA lra = nullptr;
    call(MDSCreate(matrix, input, mds.out()));
    call(MDSGetLRA(mds, &lra));
    sketch.set(lra);
    call(MDSSolve(mds));
    Mat map = nullptr;
    PetscInt count = 0;
    const double* found = nullptr;
    call(MDSGetCoordinates(mds, &map));
    call(MDSGetEigenvalues(mds, &count, &found));
    call(MDSGetDistortion(mds, &distortion, nullptr));
    call(MDSGetNegativePart(mds, &negative_part, nullptr, nullptr));
    coordinates.copy(map);
    values.assign(found, found + count);
  });
  return py::make_tuple(coordinates.release(), values, distortion, negative_part);
}

py::tuple map_kernel(const Matrix& matrix, const Sketch& sketch) {
  return find_map([&](petsc::OwnedMat& held) { petsc::hold(matrix.mat, held); }, MDS_KERNEL,
                  sketch);
}

template <class Value, MDSStorage Storage>
py::tuple map_distances(const py::array_t<Value, py::array::c_style>& table, const Sketch& sketch) {
  const PetscInt rows = count_of_rows(table.shape(0));
  const PetscInt columns = count_of_rows(table.shape(1));
  const Value* entries = table.data();
  const auto create = [&](petsc::OwnedMat& squares) {
    call(
        MatCreateSquaredDistances(PETSC_COMM_SELF, rows, columns, Storage, entries, squares.out()));
  };
  return find_map(create, MDS_SQUARED_DISTANCES, sketch);
}

}  // namespace

void bind_decompositions(py::module_& module) {
  using Count = std::optional<int>;
  py::class_<Sketch>(module, "Sketch")
      .def(py::init<Count, std::optional<double>, std::string, Count, Count,
                    std::optional<std::int64_t>>());
  module.def("eig", eig);
  module.def("svd", svd);
  module.def("sample", sample);
  module.def("sample_model", sample_model);
  module.def("map_kernel", map_kernel);
  module.def("map_distances", map_distances<double, MDS_FLOAT64>);
  module.def("map_distances", map_distances<float, MDS_FLOAT32>);
  module.def("map_distances", map_distances<std::uint16_t, MDS_UINT16>);
}

}  // namespace farfield::python
