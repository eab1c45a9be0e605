#include "matrix.hpp"

#include "base/fail.hpp"
#include "mat/checked_product.hpp"

namespace farfield::python {
namespace {

using petsc::call;
using namespace py::literals;

/// Of two axes, with any strides that are whole doubles.
template <class Value>
detail::Array<Value> as_array(const py::array_t<double>& array, Value* data) {
  detail::Array<Value> result;
  result.data = data;
  result.rows = array.shape(0);
  result.columns = array.shape(1);
  result.row_stride = array.strides(0) / array.itemsize();
  result.column_stride = array.strides(1) / array.itemsize();
  return result;
}

std::pair<PetscInt, PetscInt> shape_of(const Matrix& matrix) {
  std::pair<PetscInt, PetscInt> shape;
  in_library([&] { call(MatGetSize(matrix.mat, &shape.first, &shape.second)); });
  return shape;
}

/// Copies of the sources, and of the targets unless they are the same.
std::pair<Rows, std::optional<Rows>> points_of(const Matrix& matrix) {
  const petsc::Context* context = nullptr;
  in_library([&] { context = &petsc::context_of(matrix.mat); });
  const auto copy = [&](const petsc::PointArray& points) {
    const py::ssize_t dimension = context->dimension;
    return Rows({static_cast<py::ssize_t>(points->size()) / dimension, dimension}, points->data());
  };
  if (context->targets == context->sources) return {copy(context->sources), std::nullopt};
  return {copy(context->sources), copy(context->targets)};
}

using Block = py::array_t<double, py::array::f_style | py::array::forcecast>;

Block multiply(const Matrix& matrix, const Block& weights, bool transposed) {
  const auto [rows, columns] = shape_of(matrix);
  Block result({py::ssize_t{transposed ? columns : rows}, weights.shape(1)});
  const detail::Input in = as_array(weights, weights.data());
  const detail::Output out = as_array(result, result.mutable_data());
  in_library([&] {
    const Operator& planned = petsc::operator_of(matrix.mat);
    transposed ? planned.apply_transpose(in, out) : planned.apply(in, out);
  });
  return result;
}

petsc::DenseView view_of(const Block& block) {
  const auto rows = static_cast<int>(count_of_rows(block.shape(0)));
  return {const_cast<double*>(block.data()), rows, static_cast<int>(count_of_rows(block.shape(1))),
          rows};
}

void require_product(const Matrix& matrix, const Block& weights, const Block& result) {
  const auto [rows, columns] = shape_of(matrix);
  if (weights.shape(0) == columns && result.shape(0) == rows && weights.shape(1) == result.shape(1))
    return;
  throw py::value_error(text("weights of ", weights.shape(0), " by ", weights.shape(1),
                             " and a result of ", result.shape(0), " by ", result.shape(1),
                             " do not fit a matrix of ", rows, " by ", columns));
}

double product_error(const Matrix& matrix, const Block& weights, const Block& result) {
  require_product(matrix, weights, result);
  const petsc::DenseView in = view_of(weights);
  const petsc::DenseView out = view_of(result);
  double error = 0;
  in_library([&] { error = worst_of(petsc::product_errors(matrix.mat, in, out)); });
  return error;
}

/// The result, or a better one if its sums cancel so much that it misses the tolerance.
Block held_to_tolerance(Matrix& matrix, const Block& weights, Block result) {
  require_product(matrix, weights, result);
  const petsc::DenseView in = view_of(weights);
  const petsc::DenseView out = view_of(result);
  in_library([&] {
    if (!petsc::cancels_too_much(matrix.mat, in, out)) return;
    petsc::hold_to_tolerance(matrix.mat, petsc::operator_of(matrix.mat).report(), in, out, {},
                             matrix.tighter.out());
  });
  return result;
}

Block diagonal(const Matrix& matrix) {
  const auto [rows, columns] = shape_of(matrix);
  Block result({py::ssize_t{std::min(rows, columns)}, py::ssize_t{1}});
  const detail::Output out = as_array(result, result.mutable_data());
  in_library([&] { petsc::operator_of(matrix.mat).diagonal(out); });
  return result;
}

py::tuple report(const Matrix& matrix) {
  Report report;
  in_library([&] { call(MatFMMGetReport(matrix.mat, &report)); });
  return py::make_tuple(method_name(report.method), report.estimated_error, report.tolerance_met,
                        report.setup_seconds);
}

/// Makes the Mat at that address a MATFMM with these points on this rank.
void fill(const Matrix& matrix, std::uintptr_t address) {
  Mat other = reinterpret_cast<Mat>(address);  // NOLINT(performance-no-int-to-ptr)
  in_library([&] {
    const petsc::Context& own = petsc::context_of(matrix.mat);
    call(MatSetType(other, MATFMM));
    matrix.settings.set_entries(other);
    matrix.settings.set_products(other);
    call(MatFMMSetPoints(other, own.target_count(), own.source_count(), own.dimension,
                         own.targets->data(), own.sources->data()));
    if (petsc::context_of(other).comm.size() == 1)
      petsc::context_of(other).planned = petsc::operator_of(matrix.mat);
  });
}

}  // namespace

void MatrixSettings::set_entries(Mat matrix) const {
  call(MatFMMSetKernel(matrix, kernel.c_str()));
  call(MatFMMSetLengthScales(matrix, static_cast<PetscInt>(length_scales.size()),
                             length_scales.data()));
  call(MatFMMSetNu(matrix, parameters.nu));
  call(MatFMMSetPower(matrix, parameters.power));
  call(MatFMMSetPolynomialScale(matrix, parameters.polynomial_scale));
  call(MatFMMSetPolynomialOffset(matrix, parameters.polynomial_offset));
  call(MatFMMSetPoisson(matrix, parameters.poisson));
  call(MatFMMSetShift(matrix, shift));
}

void MatrixSettings::set_products(Mat matrix) const {
  if (tolerance) call(MatFMMSetTolerance(matrix, *tolerance));
  if (products) call(MatFMMSetProducts(matrix, *products));
  call(MatFMMSetMethod(matrix, method.c_str()));
  call(MatFMMSetSeed(matrix, seed));
}

Matrix::Matrix(const Rows& points, const std::optional<Rows>& targets, MatrixSettings given)
    : settings(std::move(given)) {
  const Rows& rows = targets ? *targets : points;
  const PetscInt m = count_of_rows(rows.shape(0));
  const PetscInt n = count_of_rows(points.shape(0));
  const PetscInt dimension = count_of_rows(points.shape(1));
  if (rows.shape(1) != dimension) {
    throw py::value_error(
        text("the targets have ", rows.shape(1), " coordinates, and the points have ", dimension));
  }
  const double* to = rows.data();
  const double* from = points.data();
  in_library([&] {
    call(MatCreateFMM(PETSC_COMM_SELF, m, n, dimension, to, from, mat.out()));
    settings.set_entries(mat);
    settings.set_products(mat);
  });
}

void bind_matrix(py::module_& module) {
  py::class_<MatrixSettings>(module, "Settings")
      .def(py::init([](std::string kernel, std::vector<double> length_scales, double nu,
                       double power, double scale, double offset, double poisson,
                       std::optional<double> tolerance, std::string method,
                       std::optional<int> products, std::int64_t seed, double shift) {
             return MatrixSettings{std::move(kernel),
                                   std::move(length_scales),
                                   {nu, power, scale, offset, poisson},
                                   tolerance,
                                   std::move(method),
                                   products,
                                   seed,
                                   shift};
           }),
           "kernel"_a, "length_scales"_a, "nu"_a, "power"_a, "polynomial_scale"_a,
           "polynomial_offset"_a, "poisson"_a, "tol"_a, "method"_a, "products"_a, "seed"_a,
           "shift"_a = 0.0);
  py::class_<Matrix>(module, "Matrix")
      .def(py::init<const Rows&, const std::optional<Rows>&, MatrixSettings>())
      .def("shape", shape_of)
      .def("points", points_of)
      .def("multiply", multiply)
      .def("product_error", product_error)
      .def("held_to_tolerance", held_to_tolerance)
      .def("diagonal", diagonal)
      .def("report", report)
      .def("fill", fill);
}

}  // namespace farfield::python
