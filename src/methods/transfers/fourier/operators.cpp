#include "methods/transfers/fourier/operators.hpp"

#include <complex>
#include <set>

#include "base/fail.hpp"
#include "base/fftw.hpp"
#include "base/machine.hpp"
#include "methods/transfers/samples.hpp"

namespace farfield::fourier {
namespace {

/// A real-to-complex transform of period^dimension samples, which any thread may run.
class RealTransform {
 public:
  explicit RealTransform(const Shape& shape) {
    const std::vector<int> periods(shape.dimension, shape.period);
    std::vector<double> in(power_of(shape.period, shape.dimension));
    std::vector<std::complex<double>> out(in.size());
    plan_ = make_fftw_plan([&] {
      return fftw_plan_dft_r2c(shape.dimension, periods.data(), in.data(),
                               reinterpret_cast<fftw_complex*>(out.data()),
                               FFTW_ESTIMATE | FFTW_UNALIGNED);
    });
  }

  void operator()(double* in, std::complex<double>* out) const {
    fftw_execute_dft_r2c(plan_.get(), in, reinterpret_cast<fftw_complex*>(out));
  }

 private:
  FftwPlan plan_;
};

/// Turning the axes whose bits are set multiplies the kernel by the sign.
struct Reflection {
  int axes;
  double sign;

  Offset operator()(Offset offset) const {
    for (int d = 0; d < max_tree_dimension; ++d) offset[d] *= (axes >> d & 1) != 0 ? -1 : 1;
    return offset;
  }
};

std::vector<Reflection> reflections_of(const detail::BoundKernel& kernel, int dimension) {
  const int all = (1 << dimension) - 1;
  const int odd = kernel.radial ? 0 : kernel.odd_axes;
  std::vector<Reflection> reflections{{0, 1}};
  for (int axes = 1; axes <= all && odd >= 0; ++axes)
    reflections.push_back({axes, __builtin_parity(axes & odd) != 0 ? -1.0 : 1.0});
  if (odd < 0 && (kernel.traits.symmetric || kernel.traits.antisymmetric))
    reflections.push_back({all, kernel.traits.symmetric ? 1.0 : -1.0});
  return reflections;
}

/// One of each set of images.
std::vector<Offset> offsets_of(const Shape& shape, Admissibility rule, int level,
                               const std::vector<Reflection>& reflections) {
  std::vector<Offset> offsets;
  for (int index = 0; index < shape.offset_count(); ++index) {
    Offset offset{};
    for (int d = 0, rest = index; d < shape.dimension; ++d, rest /= offsets_per_dimension) {
      offset[d] = rest % offsets_per_dimension - 3;
    }
    const bool is_last =
        std::all_of(reflections.begin(), reflections.end(),
                    [&](const Reflection& turn) { return turn(offset) <= offset; });
    if (rule.transfers(level, touches(offset)) && is_last) offsets.push_back(offset);
  }
  return offsets;
}

/// Where one of our frequencies is in a spectrum of FFTW's, and what its parts are multiplied by.
struct Lookup {
  int place = 0;
  double real = 0;
  double imaginary = 0;
};

/// In FFTW's order, dimension 0 runs fastest and has no negative frequencies. To reflect the
/// samples in a dimension negates that frequency. The factor is the inverse
/// transform's, doubled where a conjugate frequency is left out.
Lookup look_up(const Shape& shape, std::array<int, 3> frequency, Reflection turn) {
  const double factor = turn.sign * (frequency[0] == 0 && frequency[1] == 0 ? 1.0 : 2.0) /
                        power_of(shape.period, shape.dimension);
  int* by_dimension = frequency.data() + 3 - shape.dimension;
  for (int d = 0; d < shape.dimension; ++d) {
    if (by_dimension[d] >= shape.order) by_dimension[d] -= shape.period;
    if ((turn.axes >> d & 1) != 0) by_dimension[d] *= -1;
  }
  const int sign = by_dimension[0] < 0 ? -1 : 1;  // negating all of them conjugates
  int place = 0;
  for (int d = shape.dimension - 1; d > 0; --d)
    place = place * shape.period + (shape.period + sign * by_dimension[d]) % shape.period;
  return {place * shape.order + sign * by_dimension[0], factor, sign * factor};
}

/// For all the frequencies of all bundles, their padding too.
template <class Real>
std::vector<Lookup> lookups_of(const Shape& shape, Reflection turn) {
  std::vector<Lookup> lookups;
  for (const Pass& pass : shape.passes<Real>()) {
    for (int slab = pass.slabs.begin; slab < pass.slabs.end; ++slab) {
      for (int k = 0; k < shape.rows_in(slab) * shape.period; ++k)
        lookups.push_back(look_up(shape, {slab, k / shape.period, k % shape.period}, turn));
    }
    lookups.resize(pass.bundles.end * bundle_length<Real>);
  }
  return lookups;
}

template <class Real>
void lay_out(const Shape& shape, const std::vector<Lookup>& lookups,
             const std::complex<double>* spectrum, Real* first_bundle) {
  constexpr int length = bundle_length<Real>;
  const auto narrowed = [](double value) {
    return std::is_same_v<Real, float> && std::abs(value) < least_single ? Real{0}
                                                                         : static_cast<Real>(value);
  };
  const std::size_t bundle_stride = static_cast<std::size_t>(shape.offset_count()) * 2 * length;
  for (std::size_t f = 0; f < lookups.size(); ++f) {
    Real* to = first_bundle + f / length * bundle_stride + f % length;
    to[0] = narrowed(lookups[f].real * spectrum[lookups[f].place].real());
    to[length] = narrowed(lookups[f].imaginary * spectrum[lookups[f].place].imag());
  }
}

}  // namespace

template <class Real>
Operators<Real>::Operators(const Tree& tree, const Grid& grid, Admissibility rule,
                           detail::BoundKernel kernel)
    : shape_(tree.dimension, grid.order),
      root_half_width_(tree.root.half_width),
      node_step_(grid.order > 1 ? grid.nodes[1] - grid.nodes[0] : 0),
      rule_(rule),
      kernel_(std::move(kernel)) {}

template <class Real>
const typename Operators<Real>::Level& Operators<Real>::at(int level) {
  if (const auto found = levels_.find(level); found != levels_.end()) return found->second;
  const auto degree = kernel_.traits.homogeneity;
  for (const auto& [known, same] : levels_) {
    if (!degree || same.vanishes() || level == rule_.smooth_level || known == rule_.smooth_level)
      continue;
    return levels_[level] = {same.spectra, same.factor * std::exp2(*degree * (known - level))};
  }
  return levels_[level] = compute(level);
}

/// The first column of the circulant: entry i - j (mod period) is k(target node i, source node j).
template <class Real>
std::vector<double> Operators<Real>::sample(int level, const Offset& offset) const {
  const int dimension = shape_.dimension;
  const int period = shape_.period;
  const int count = power_of(period, dimension);
  const auto places =
      allocate<HostCoordinates>("farfield::transfer::places", dimension, padded(count));
  for (int d = 0, run = 1; d < dimension; ++d, run *= period) {
    const double half_width = std::ldexp(root_half_width_[d], -level);
    double* row = &places(d, 0);
    for (int k = 0; k < period; ++k) {
      const int steps = 2 * k < period ? k : k - period;
      std::fill_n(row + k * run, run, (2 * offset[d] - steps * node_step_) * half_width);
    }
    // The rest repeats that.
    for (int done = run * period; done < padded(count); done *= 2)
      std::copy_n(row, std::min(done, padded(count) - done), row + done);
  }
  return sample_kernel(*kernel_.evaluator, PointSet(places, count));
}

template <class Real>
typename Operators<Real>::Level Operators<Real>::compute(int level) const {
  const Step step("farfield::operators");
  const std::vector<Reflection> reflections = reflections_of(kernel_, shape_.dimension);
  const std::vector<Offset> offsets = offsets_of(shape_, rule_, level, reflections);
  constexpr int bundle_size = 2 * bundle_length<Real>;
  const std::size_t size = static_cast<std::size_t>(shape_.passes<Real>().back().bundles.end) *
                           shape_.offset_count() * bundle_size;
  require_memory_on_each_rank(static_cast<double>((levels_.size() + 2) * size * sizeof(Real)),
                              text("the transfer operators of order ", shape_.order));
  std::vector<std::vector<double>> samples;
  double largest = 0;
  for (const Offset& offset : offsets) {
    for (const double value : samples.emplace_back(sample(level, offset)))
      largest = std::max(largest, std::abs(value));
  }
  if (largest == 0) return {};
  const double factor = std::ldexp(1.0, std::ilogb(largest));

  std::vector<std::vector<Lookup>> lookups(reflections.size());
  for (int k = 0; k < count_of(lookups); ++k) lookups[k] = lookups_of<Real>(shape_, reflections[k]);
  const auto spectra = zeros<Real>("farfield::transfer::operators", size);
  const auto host = Kokkos::create_mirror_view(spectra);
  const RealTransform transform(shape_);
  host_for("farfield::transfer::spectra", count_of(offsets), [&](int k) {
    std::vector<std::complex<double>> spectrum(samples[k].size());
    for (double& value : samples[k]) value /= factor;
    transform(samples[k].data(), spectrum.data());
    std::set<Offset> images;
    for (std::size_t turn = 0; turn < reflections.size(); ++turn) {
      const Offset image = reflections[turn](offsets[k]);
      if (images.insert(image).second)
        lay_out(shape_, lookups[turn], spectrum.data(),
                &host(shape_.index_of(image) * bundle_size));
    }
  });
  Kokkos::deep_copy(spectra, host);
  return {spectra, factor};
}

template class Operators<float>;
template class Operators<double>;

}  // namespace farfield::fourier
