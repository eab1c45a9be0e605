#include "core/fixture.hpp"

namespace test {
namespace {

auto view_of(const Cloud& cloud, Part part) {
  return Kokkos::View<const double**, Kokkos::LayoutRight, Kokkos::HostSpace,
                      Kokkos::MemoryUnmanaged>(
      cloud.coordinates.data() + part.first * cloud.dimension, part.size(), cloud.dimension);
}

Settings counting(Settings settings, const std::shared_ptr<Flops>& flops) {
  // A monitor has each phase end in a fence, which on a device would hide a missing one.
  if (!std::is_same_v<Kokkos::DefaultExecutionSpace::memory_space, Kokkos::HostSpace>)
    return settings;
  settings.monitor = [flops](const farfield::Event& event) {
    for (const char* phase : {"", event.phase}) (*flops)[phase] += event.flops;
  };
  return settings;
}

}  // namespace

Settings with(Method method, double tolerance, std::optional<int> leaf_size) {
  Settings settings;
  settings.method = method;
  settings.tolerance = tolerance;
  settings.leaf_size = leaf_size;
  return settings;
}

Settings in_double(Settings settings) {
  settings.precision = farfield::Precision::full;
  return settings;
}

farfield::Kernel kernel_of(const Formula& f) {
  return farfield::builtin_kernel(f.name, {f.nu, f.power, f.scale, f.offset})
      .with_length_scales(f.length_scales);
}

Matrix::Matrix(const Cloud& targets, const Cloud& sources, const farfield::Kernel& kernel,
               Settings settings, const Hints& hints)
    : targets_(targets),
      sources_(sources),
      shape_(kernel.block_shape()),
      operator_(farfield::detail::OperatorAccess::plan(
          world(), view_of(targets, rows_), view_of(sources, columns_), kernel,
          counting(std::move(settings), flops_), hints.usage, hints.earlier)) {}

Matrix::Matrix(const Cloud& targets, const Cloud& sources, const Formula& formula,
               const Settings& settings, const Hints& hints)
    : Matrix(targets, sources, kernel_of(formula), settings, hints) {
  entry_ = entry_of(formula, sources.dimension);
}

Values Matrix::multiply(const Values& weights, bool transpose) const {
  const int inputs = transpose ? shape_.rows : shape_.columns;
  const int outputs = transpose ? shape_.columns : shape_.rows;
  const std::size_t in = (transpose ? targets_ : sources_).size() * std::size_t(inputs);
  const std::size_t out = (transpose ? sources_ : targets_).size() * std::size_t(outputs);
  const std::size_t columns = in == 0 ? 1 : weights.size() / in;
  Values result(out * columns);
  const auto rows = [](Part part, int each) {
    return std::pair(each * part.first, each * part.last);
  };
  const auto x = Kokkos::subview(HostView<const double**>(weights.data(), in, columns),
                                 rows(transpose ? rows_ : columns_, inputs), Kokkos::ALL);
  const auto y = Kokkos::subview(HostView<double**>(result.data(), out, columns),
                                 rows(transpose ? columns_ : rows_, outputs), Kokkos::ALL);
  for (std::size_t k = 0; k < y.extent(0) * columns; ++k) y(k / columns, k % columns) = NAN;
  transpose ? operator_.apply_transpose(x, y) : operator_.apply(x, y);
  sum_over_ranks(result);
  return result;
}

double Matrix::error(const Entry& entry, int rows) const {
  return promised_error([&](const Values& w) { return *this * w; }, entry, targets_, sources_,
                        rows);
}

double Matrix::transposed_error(const Entry& entry) const {
  return promised_error([&](const Values& w) { return transposed_times(w); },
                        [&](const double* x, const double* y) { return entry(y, x); }, sources_,
                        targets_);
}

double Matrix::flops(int columns, const std::string& phase) const {
  flops_->clear();
  multiply(Values(std::size_t(columns) * sources_.size() * shape_.columns, 1.0), false);
  Values total{(*flops_)[phase]};
  sum_over_ranks(total);
  return total[0];
}

}  // namespace test
