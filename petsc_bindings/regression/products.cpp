#include "regression/products.hpp"

#include <algorithm>

#include "mat/context.hpp"
#include "mat/logging.hpp"
#include "plan/settings.hpp"

namespace farfield::regression {
namespace {

using petsc::call;

template <class Value>
detail::Array<Value> table_at(Value* data, std::int64_t rows, int columns) {
  detail::Array<Value> array;
  array.data = data;
  array.rows = rows;
  array.columns = array.row_stride = columns;
  array.column_stride = 1;
  return array;
}

detail::Input table_of(PointList list) { return table_at(list.data, list.count, list.step); }

}  // namespace

Products Products::of(Mat matrix) {
  const petsc::Context& context = petsc::context_of(matrix);
  Settings settings = context.settings;
  settings.on_miss = OnMiss::report;
  settings.monitor = [monitor = context.monitor](const Event& event) {
    if (*monitor) (*monitor)(event);
  };
  // A solver needs a matrix that is linear to the last digits.
  if (settings.precision == Precision::automatic) settings.precision = Precision::full;
  return {PetscObjectComm(petsc::object(matrix)),
          petsc::kernel_of(matrix).with_length_scales(context.length_scales), settings,
          context.tolerance_is_given};
}

Products Products::with_tolerance(double tolerance) const {
  Products result = *this;
  if (!tolerance_is_given)
    result.settings.tolerance =
        tolerance > finest_tolerance ? std::min(tolerance, 1e-6) : finest_tolerance;
  return result;
}

Products Products::exact() const {
  Products result = *this;
  result.settings.method = Method::direct;
  result.settings.products.reset();
  return result;
}

Products Products::for_blocks(double count, double width) const {
  const auto whole = [](double number) { return static_cast<int>(std::clamp(number, 1.0, 1e6)); };
  Products result = *this;
  result.settings.products.reset();
  result.usage = {whole(count * width), whole(width)};
  return result;
}

Operator Products::plan(PointList targets, PointList sources, Earlier earlier) const {
  Settings logged = settings;
  logged.monitor = [monitor = settings.monitor](const Event& event) {
    petsc::log_event(event);
    monitor(event);
  };
  return detail::OperatorAccess::plan(comm, table_of(targets), table_of(sources), kernel, logged,
                                      usage, std::move(earlier));
}

void Products::create_matrix(const SpreadRows& points, petsc::OwnedMat& matrix) const {
  call(MatDestroy(matrix.out()));
  call(MatCreate(comm, matrix.out()));
  call(MatSetType(matrix, MATFMM));
  petsc::Context& context = petsc::context_of(matrix);
  context.dimension = points.width();
  context.targets = context.sources = points.values();
  context.settings = settings;
  context.usage = usage;
  *context.monitor = settings.monitor;
  petsc::adopt_sizes(matrix);
  call(MatFMMSetKernel(matrix, kernel));
  Mat(matrix)->assembled = PETSC_TRUE;  // an assembly would print each such matrix for -mat_view
}

std::vector<double> multiply(const Operator& matrix, PointList weights, bool transpose) {
  const std::int64_t rows = transpose ? matrix.source_count() : matrix.target_count();
  std::vector<double> sums(rows * weights.step);
  const detail::Output result = table_at(sums.data(), rows, weights.step);
  transpose ? matrix.apply_transpose(table_of(weights), result)
            : matrix.apply(table_of(weights), result);
  return sums;
}

ExactRows::ExactRows(const Products& products, const SpreadRows& targets, const SpreadRows& sources,
                     std::int64_t count)
    : rows_(targets.draw(count, products.settings.seed)),
      multiplicity_(
          std::max(1.0, static_cast<double>(targets.total()) / static_cast<double>(count))),
      matrix_(
          products.exact().plan(list_of(targets.select(rows_), targets.width()), sources.list())) {}

}  // namespace farfield::regression
