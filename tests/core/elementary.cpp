// The library's own exp, log and 1/sqrt, at each accuracy, against the C library's in long double.
#include <random>

#include "farfield/math.hpp"
#include "support/catch.hpp"

#ifdef FARFIELD_DETAIL_SIMD

namespace {

using farfield::detail::Accuracy;

template <Accuracy Grade>
struct Graded {
  using Scalar = std::conditional_t<Grade == Accuracy::single, float, double>;
  using Real = farfield::detail::Wide<xsimd::batch<Scalar>, 1, Grade>;

  /// A few roundings of the type, or what the short series promise.
  static constexpr double accuracy =
      Grade == Accuracy::full ? 1e-15 : (Grade == Accuracy::reduced ? 1e-8 : 5e-7);

  template <class Function>
  static double at(const Function& function, double x) {
    return function(Real(x)).parts[0].get(0);
  }

  /// Over seeded arguments e^t or t, with t between the bounds.
  template <class Function, class Exact>
  static double worst_error(const Function& function, const Exact& exact, double low, double high,
                            bool by_powers) {
    std::mt19937_64 random(1);
    double worst = 0;
    for (int k = 0; k < 20000; ++k) {
      const double t = low + (high - low) * std::generate_canonical<double, 53>(random);
      const auto x = static_cast<Scalar>(by_powers ? std::exp(t) : t);
      const long double right = exact(static_cast<long double>(x));
      const auto error = static_cast<double>(std::abs(at(function, x) / right - 1));
      worst = std::isnan(error) ? HUGE_VAL : std::max(worst, error);
    }
    return worst;
  }
};

const auto our_exp = [](const auto& x) { return farfield::exp(x); };
const auto our_log = [](const auto& x) { return farfield::log(x); };
const auto our_rsqrt = [](const auto& x) { return farfield::rsqrt(x); };

}  // namespace

TEMPLATE_TEST_CASE("the elementary functions have the accuracy of their type", "[parts]",
                   Graded<Accuracy::full>, Graded<Accuracy::reduced>, Graded<Accuracy::single>) {
  using T = TestType;
  const bool is_single = sizeof(typename T::Scalar) == 4;
  // The widest exponent of the type. The rounding of a float's argument limits its exp far sooner.
  const double range = is_single ? 80 : 700;
  const double exp_range = is_single ? 4 : range;
  const auto exact_exp = [](long double x) { return std::exp(x); };
  const auto exact_log = [](long double x) { return std::log(x); };
  const auto exact_rsqrt = [](long double x) { return 1 / std::sqrt(x); };
  CHECK(T::worst_error(our_exp, exact_exp, -exp_range, exp_range, false) < T::accuracy);
  CHECK(T::worst_error(our_log, exact_log, -range, range, true) < T::accuracy);
  CHECK(T::worst_error(our_log, exact_log, 0.5, 2, false) < T::accuracy);
  CHECK(T::worst_error(our_rsqrt, exact_rsqrt, -range, range, true) < T::accuracy);

  CHECK(T::at(our_exp, -1000) == 0);
  CHECK(T::at(our_exp, -HUGE_VAL) == 0);
  CHECK(T::at(our_exp, 1000) == HUGE_VAL);
  CHECK(T::at(our_log, 1) == 0);
  CHECK(T::at(our_log, 0) == -HUGE_VAL);
  CHECK(std::isnan(T::at(our_log, -1)));
  CHECK(std::isnan(T::at(our_exp, NAN)));
}

#endif
