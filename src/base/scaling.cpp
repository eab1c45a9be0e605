#include "base/scaling.hpp"

#include <cmath>

#include "farfield/math.hpp"

namespace farfield {

double unit_scale(const Space& space, const double* values, std::int64_t count) {
  constexpr std::int64_t run = runs_on_host ? 4096 : 1;
  double largest = 0;
  Kokkos::parallel_reduce(
      "farfield::unit_scale",
      Kokkos::RangePolicy<Space, Kokkos::IndexType<std::int64_t>>(space, 0,
                                                                  (count + run - 1) / run),
      KOKKOS_LAMBDA(std::int64_t item, double& most) {
        Pack sizes(0.0);
        for (std::int64_t k = item * run; k < count && k < (item + 1) * run; k += pack_width) {
          const Pack size = abs(load<Pack>(values + k));
          sizes = select(size > sizes, size, sizes);
        }
        double by_lane[pack_width];
        store(by_lane, sizes);
        for (const double size : by_lane) most = size > most ? size : most;
      },
      Kokkos::Max<double>(largest));
  return largest > 1e-300 && largest < HUGE_VAL
             ? std::ldexp(1.0, -std::min(std::ilogb(largest), 1000))
             : 0;
}

}  // namespace farfield
