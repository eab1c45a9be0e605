#include "methods/split/fit.hpp"

#include <boost/math/quadrature/gauss.hpp>

#include "base/packs.hpp"
#include "methods/split/spline.hpp"

namespace farfield::split {
namespace {

/// The integral over frequencies ends at three times Nyquist's.
constexpr int frequency_count = 64;
constexpr double frequency_step = 3 * M_PI / frequency_count;
/// Gauss's rule resolves the highest of those over a panel of this many spacings.
using Rule = boost::math::quadrature::gauss<double, 30>;
constexpr double panel_width = 5;
/// Far kernels have no spectrum of their own. So they fade out, too gently to add to the error.
constexpr double fade_middle = 30;
constexpr double fade_deviation = 4;
constexpr double fade_end = 60;
/// With more terms, a polynomial could swing faster than the frequencies see.
constexpr double terms_a_spacing = 1.6;
/// Terms are left out while they lower the error by less than this factor.
constexpr double idle_gain = 1.1;

/// After the frequencies, a spectrum holds the function's jump at the radius. That stands for all
/// higher frequencies.
constexpr int jump = frequency_count;
constexpr int spectrum_size = frequency_count + 1;

double frequency_of(int k) { return (k + 0.5) * frequency_step; }

double sphere_area(int dimension, double radius) {
  return dimension == 1 ? 2 : 2 * M_PI * radius * (dimension == 2 ? 1 : 2 * radius);
}

/// The frequencies beyond the last are both lost and aliased.
double weight_of_jump(int dimension, double radius) {
  return std::sqrt(2 * sphere_area(dimension, radius) / (M_PI * frequency_count * frequency_step));
}

/// The mean of a plane wave over a sphere.
double mean_wave(int dimension, double phase) {
  if (dimension == 3) return std::sin(phase) / phase;
  return dimension == 2 ? j0(phase) : std::cos(phase);
}

/// The mean of the splines' aliasing along one axis, over the directions of a wave.
double mean_aliasing(int dimension, int order, double frequency) {
  const int directions = dimension == 1 ? 1 : 16;
  double sum = 0;
  for (int k = 0; k < directions; ++k) {
    const double share = (k + 0.5) / directions;
    const double cosine =
        dimension == 1 ? 1 : (dimension == 2 ? std::sin(M_PI / 2 * share) : share);
    sum += spline_aliasing(order, frequency * cosine);
  }
  return sum / directions;
}

void add_to(std::vector<double>& sum, double factor, const std::vector<double>& term) {
  add_multiple(factor, term.data(), sum.data(), count_of(term));
}

double inner_product(const std::vector<double>& a, const std::vector<double>& b) {
  return dot(a.data(), b.data(), count_of(a));
}

/// The coefficients of the Chebyshev polynomials below a degree.
std::vector<std::vector<double>> chebyshev_polynomials(int count) {
  std::vector<std::vector<double>> all(count, std::vector<double>(count));
  all[0][0] = 1;
  for (int n = 1; n < count; ++n) {
    for (int k = 1; k <= n; ++k) all[n][k] = (n == 1 ? 1 : 2) * all[n - 1][k - 1];
    if (n > 1) add_to(all[n], -1, all[n - 2]);
  }
  return all;
}

}  // namespace

std::vector<double> values_at(const Problem& problem, const std::vector<double>& distances) {
  const int dimension = problem.dimension();
  const Position origin{};
  std::vector<double> points(distances.size() * dimension);
  for (std::size_t k = 0; k < distances.size(); ++k)
    points[k * dimension] = distances[k] * problem.aspect[0];
  std::vector<double> values(distances.size());
  HostEntries(problem.kernel.evaluator, dimension)
      .fill({origin.data(), 1, dimension}, list_of(points, dimension), values.data());
  return values;
}

Fitter::Fitter(const Problem& problem) : problem_(problem) {}

const Fitter::Panel& Fitter::panel(double from, double to) {
  Panel& result = panels_[{from, to}];
  const int dimension = problem_.dimension();
  for (std::size_t k = result.distances.size(); k < 2 * Rule::abscissa().size(); ++k) {
    const double half = (to - from) / 2;
    const double r = from + half + (k % 2 == 0 ? half : -half) * Rule::abscissa()[k / 2];
    const double weight = half * Rule::weights()[k / 2] * sphere_area(dimension, r) *
                          std::erfc((r - fade_middle) / (M_SQRT2 * fade_deviation)) / 2;
    result.distances.push_back(r);
    Numbers& spectrum = result.spectra.emplace_back(frequency_count);
    for (int f = 0; f < frequency_count; ++f)
      spectrum[f] = weight * mean_wave(dimension, frequency_of(f) * r);
  }
  return result;
}

// Spreading and interpolating each alias along every axis.
const Fitter::Numbers& Fitter::weights(int order) {
  Numbers& result = weights_[order];
  const int dimension = problem_.dimension();
  for (int f = count_of(result); f < frequency_count; ++f) {
    const double along_one = std::min(1.0, mean_aliasing(dimension, order, frequency_of(f)));
    const double aliased = -2 * std::expm1(dimension * std::log1p(-along_one));
    result.push_back(std::sqrt(aliased * sphere_area(dimension, frequency_of(f)) * frequency_step /
                               std::pow(2 * M_PI, dimension)));
  }
  return result;
}

const Fitter::Basis& Fitter::basis(int order, double radius) {
  Basis& result = bases_[{order, radius}];
  if (!result.spectra.empty()) return result;
  const int terms = 1 + static_cast<int>(terms_a_spacing * radius);
  static_assert(1 + terms_a_spacing * most_radius < InnerPolynomial::most_terms + 1);
  result = {std::vector<Numbers>(terms, Numbers(spectrum_size)), chebyshev_polynomials(terms)};
  for (int k = 0; k * panel_width < radius; ++k) {
    const Panel& part = panel(k * panel_width, std::min(radius, (k + 1) * panel_width));
    for (std::size_t i = 0; i < part.distances.size(); ++i) {
      const double s = 2 * std::pow(part.distances[i] / radius, 2) - 1;
      double value = 1;
      double before = s;
      for (Numbers& spectrum : result.spectra) {
        add_to(spectrum, value, part.spectra[i]);
        before = std::exchange(value, 2 * s * value - before);
      }
    }
  }
  // Gram and Schmidt's process, done twice over.
  const Numbers& weight = weights(order);
  for (int n = 0; n < terms; ++n) {
    Numbers& spectrum = result.spectra[n];
    for (int f = 0; f < frequency_count; ++f) spectrum[f] *= weight[f];
    spectrum[jump] = weight_of_jump(problem_.dimension(), radius);
    for (int k = 0; k < 2 * n; ++k) {
      const double overlap = inner_product(spectrum, result.spectra[k % n]);
      add_to(spectrum, -overlap, result.spectra[k % n]);
      add_to(result.polynomials[n], -overlap, result.polynomials[k % n]);
    }
    const double norm = std::sqrt(inner_product(spectrum, spectrum));
    for (Numbers* numbers : {&spectrum, &result.polynomials[n]}) {
      for (double& number : *numbers) number /= norm;
    }
  }
  return result;
}

Fit Fitter::fit(double spacing, int order, double radius) {
  std::vector<const Numbers*> spectra;
  Numbers distances;
  for (int k = static_cast<int>(radius / panel_width); k * panel_width < fade_end; ++k) {
    const Panel& part = panel(std::max(radius, k * panel_width), (k + 1) * panel_width);
    for (const double distance : part.distances) distances.push_back(spacing * distance);
    for (const Numbers& spectrum : part.spectra) spectra.push_back(&spectrum);
  }
  distances.push_back(spacing * radius);
  const Numbers values = values_at(problem_, distances);
  // In this unit no square leaves the range of a double.
  double unit = DBL_MIN;
  for (const double value : values) unit = std::max(unit, std::abs(value));
  Numbers rest(spectrum_size);
  rest[jump] = -weight_of_jump(problem_.dimension(), radius) * values.back() / unit;
  for (std::size_t i = 0; i < spectra.size(); ++i) add_to(rest, values[i] / unit, *spectra[i]);
  const Numbers& weight = weights(order);
  for (int f = 0; f < frequency_count; ++f) rest[f] *= weight[f];

  const Basis& inside = basis(order, radius);
  Numbers factors;
  Numbers errors;
  for (const Numbers& spectrum : inside.spectra) {
    factors.push_back(-inner_product(rest, spectrum));
    add_to(rest, factors.back(), spectrum);
    errors.push_back(std::sqrt(inner_product(rest, rest)));
  }
  Fit result{{std::pow(spacing * radius, 2)}};
  int& terms = result.inner.terms;
  do {
    add_multiple(unit * factors[terms], inside.polynomials[terms].data(), result.inner.coefficients,
                 terms + 1);
  } while (errors[terms++] > idle_gain * errors.back());
  if (std::isfinite(errors.back())) result.error = unit * errors[terms - 1];
  return result;
}

}  // namespace farfield::split
