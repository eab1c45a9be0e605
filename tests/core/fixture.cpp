#include "core/fixture.hpp"

namespace test {
namespace {

auto view_of(const Cloud& cloud, Part part) {
  return Kokkos::View<const double**, Kokkos::LayoutRight, Kokkos::HostSpace,
                      Kokkos::MemoryUnmanaged>(
      cloud.coordinates.data() + part.first * cloud.dimension, part.size(), cloud.dimension);
}

Settings counting(Settings settings, const std::shared_ptr<double>& flops) {
  settings.monitor = [flops](const farfield::Event& event) { *flops += event.flops; };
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
               Settings settings)
    : targets_(targets),
      sources_(sources),
      operator_(world(), view_of(targets, rows_), view_of(sources, columns_), kernel,
                counting(std::move(settings), flops_)) {}

Matrix::Matrix(const Cloud& targets, const Cloud& sources, const Formula& formula,
               const Settings& settings)
    : Matrix(targets, sources, kernel_of(formula), settings) {
  entry_ = entry_of(formula, sources.dimension);
}

Values Matrix::multiply(const Values& weights, bool transpose) const {
  const std::size_t in = (transpose ? targets_ : sources_).size();
  const std::size_t out = (transpose ? sources_ : targets_).size();
  const std::size_t columns = in == 0 ? 1 : weights.size() / in;
  Values result(out * columns);
  const auto rows = [](Part part) { return std::pair(part.first, part.last); };
  const auto x = Kokkos::subview(HostView<const double**>(weights.data(), in, columns),
                                 rows(transpose ? rows_ : columns_), Kokkos::ALL);
  const auto y = Kokkos::subview(HostView<double**>(result.data(), out, columns),
                                 rows(transpose ? columns_ : rows_), Kokkos::ALL);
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

double Matrix::flops(int columns) const {
  *flops_ = 0;
  multiply(Values(std::size_t(columns) * sources_.size(), 1.0), false);
  Values total{*flops_};
  sum_over_ranks(total);
  return total[0];
}

}  // namespace test
