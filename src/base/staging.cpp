#include "base/staging.hpp"

namespace farfield {
namespace {

template <class Value>
bool reachable(const detail::Array<Value>& column) {
  return runs_on_host || column.on_device;
}

}  // namespace

void read_column(const detail::Input& column, double* to) {
  if (!column.on_device) {
    for (std::int64_t i = 0; i < column.rows; ++i) to[i] = column.data[i * column.row_stride];
    return;
  }
  const auto packed = uninitialized<double>("farfield::staging::column", column.rows);
  Kokkos::parallel_for(
      "farfield::staging::pack", Kokkos::RangePolicy<Space>(0, column.rows),
      KOKKOS_LAMBDA(int i) { packed(i) = column.data[i * column.row_stride]; });
  Kokkos::deep_copy(Borrowed<double, Kokkos::HostSpace>(to, column.rows), packed);
}

void write_column(const double* from, const detail::Output& column) {
  if (!column.on_device) {
    for (std::int64_t i = 0; i < column.rows; ++i) column.data[i * column.row_stride] = from[i];
    return;
  }
  const auto packed = uninitialized<double>("farfield::staging::column", column.rows);
  Kokkos::deep_copy(packed, Borrowed<const double, Kokkos::HostSpace>(from, column.rows));
  Kokkos::parallel_for(
      "farfield::staging::unpack", Kokkos::RangePolicy<Space>(0, column.rows),
      KOKKOS_LAMBDA(int i) { column.data[i * column.row_stride] = packed(i); });
  Kokkos::fence();
}

detail::Output Stage::output(const detail::Output& column) {
  if (reachable(column)) return column;
  if (static_cast<std::int64_t>(device_.size()) != column.rows) {
    device_ = uninitialized<double>("farfield::staging::buffer", column.rows);
    host_ = Kokkos::create_mirror_view(device_);
  }
  return device_;
}

detail::Input Stage::input(const detail::Input& column) {
  if (reachable(column)) return column;
  detail::Output shape;
  shape.rows = column.rows;
  output(shape);
  read_column(column, host_.data());
  Kokkos::deep_copy(device_, host_);
  return device_;
}

void Stage::flush(const detail::Output& column) const {
  if (reachable(column)) return;
  Kokkos::deep_copy(host_, device_);
  write_column(host_.data(), column);
}

}  // namespace farfield
