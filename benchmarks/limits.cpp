#include "limits.hpp"

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "base/stopwatch.hpp"
#include "base/views.hpp"

namespace {

using farfield::Pack;

constexpr int chains = 12;
constexpr int parts = 256;

/// Runs work(part, sums) for all parts, and returns the best of the times.
template <class Work>
double best_seconds(const Work& work) {
  double best = HUGE_VAL;
  for (int repeat = 0; repeat < 10; ++repeat) {
    double total = 0;
    const farfield::Stopwatch watch;
#pragma omp parallel for reduction(+ : total)
    for (int part = 0; part < parts; ++part) {
      Pack sums[chains];
      for (int k = 0; k < chains; ++k) sums[k] = Pack(1.0 + part + k);
      work(part, sums);
      for (const Pack& sum : sums) total += farfield::detail::lane_sum(sum);
    }
    best = std::min(best, watch.seconds());
    if (!(total > 0)) throw std::logic_error("the sum that measures the machine is wrong");
  }
  return best;
}

}  // namespace

MachineLimits measure_limits() {
  constexpr int steps = 20'000;
  const double arithmetic = best_seconds([](int /*part*/, Pack(&sums)[chains]) {
    for (int step = 0; step < steps; ++step) {
      for (Pack& sum : sums) sum = sum * 0.999 + 0.5;
    }
  });
  constexpr std::size_t run = std::size_t{chains} * farfield::pack_width;
  constexpr std::size_t length = (1 << 17) / run * run;  // 268 MB in all
  const std::vector<double> values(parts * length, 1.0);
  const double reading = best_seconds([&](int part, Pack(&sums)[chains]) {
    for (std::size_t first = part * length; first < (part + 1) * length; first += run) {
      for (int k = 0; k < chains; ++k)
        sums[k] += farfield::load<Pack>(&values[first] + k * farfield::pack_width);
    }
  });
  return {2.0 * parts * steps * run / arithmetic, 1.0 * sizeof(double) * parts * length / reading};
}
