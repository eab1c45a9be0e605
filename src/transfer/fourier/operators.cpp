#include "transfer/fourier/operators.hpp"

#include <fftw3.h>

#include <complex>
#include <mutex>

#include "support/fail.hpp"
#include "support/machine.hpp"
#include "transfer/samples.hpp"

namespace farfield::fourier {
namespace {

/// A real-to-complex transform of period^dimension samples, which any thread may run.
class RealTransform {
 public:
  explicit RealTransform(const Shape& shape) {
    const std::vector<int> periods(shape.dimension, shape.period);
    std::vector<double> in(power_of(shape.period, shape.dimension));
    std::vector<std::complex<double>> out(in.size());
    const std::lock_guard lock(planner_mutex());
    // A measured plan could differ from run to run, and the bits of a product with it.
    plan_ = fftw_plan_dft_r2c(shape.dimension, periods.data(), in.data(),
                              reinterpret_cast<fftw_complex*>(out.data()),
                              FFTW_ESTIMATE | FFTW_UNALIGNED);
  }
  RealTransform(const RealTransform&) = delete;
  RealTransform& operator=(const RealTransform&) = delete;
  ~RealTransform() {
    const std::lock_guard lock(planner_mutex());
    fftw_destroy_plan(plan_);
  }

  void operator()(double* in, std::complex<double>* out) const {
    fftw_execute_dft_r2c(plan_, in, reinterpret_cast<fftw_complex*>(out));
  }

 private:
  static std::mutex& planner_mutex() {
    static std::mutex mutex;
    return mutex;
  }

  fftw_plan plan_;
};

/// A radial kernel needs only those without negative steps.
std::vector<Offset> offsets_of(const Shape& shape, Admissibility rule, int level, bool radial) {
  std::vector<Offset> offsets;
  for (int index = 0; index < shape.offset_count(); ++index) {
    Offset offset{};
    for (int d = 0, rest = index; d < shape.dimension; ++d, rest /= offsets_per_dimension) {
      offset[d] = rest % offsets_per_dimension - 3;
    }
    const bool negative = *std::min_element(offset.begin(), offset.end()) < 0;
    if (rule.transfers(level, touches(offset)) && !(radial && negative)) offsets.push_back(offset);
  }
  return offsets;
}

/// Moves one offset's spectrum from FFTW's order, where dimension 0 runs fastest, to ours. It takes
/// along the inverse transform's factor, doubled where a conjugate frequency is left out. Bit d of
/// `mirrored` reflects the samples in dimension d, which negates that frequency.
template <class Real>
void lay_out(const Shape& shape, const std::complex<double>* spectrum, int mirrored,
             Real* first_bundle) {
  constexpr int length = bundle_length<Real>;
  const int* counts = shape.frequencies;
  // Dimension 0 has no negative frequencies here: negating all of them conjugates.
  const bool conjugated = (mirrored & 1) != 0;
  const auto stored = [&](int axis, int frequency) {
    const int d = axis - (3 - shape.dimension);
    const bool negated = d > 0 && ((mirrored >> d & 1) != 0) != conjugated;
    return negated && frequency > 0 ? shape.period - frequency : frequency;
  };
  const double norm = 1.0 / power_of(shape.period, shape.dimension);
  const std::size_t bundle_stride = static_cast<std::size_t>(shape.offset_count()) * 2 * length;
  int k[3];
  for (k[0] = 0; k[0] < counts[0]; ++k[0]) {
    for (k[1] = 0; k[1] < counts[1]; ++k[1]) {
      for (k[2] = 0; k[2] < counts[2]; ++k[2]) {
        const auto value =
            spectrum[(stored(2, k[2]) * counts[1] + stored(1, k[1])) * counts[0] + k[0]] *
            (k[3 - shape.dimension] == 0 ? norm : 2 * norm);
        const int f = k[1] * counts[2] + k[2];
        Real* to =
            first_bundle + (k[0] * shape.bundles<Real>() + f / length) * bundle_stride + f % length;
        to[0] = narrowed<Real>(value.real());
        to[length] = narrowed<Real>(conjugated ? -value.imag() : value.imag());
      }
    }
  }
}

}  // namespace

template <class Real>
Operators<Real>::Operators(const Tree& tree, const Grid& grid, Admissibility rule,
                           detail::BoundKernel kernel)
    : shape_(tree.dimension, grid.order),
      root_half_width_(tree.root_half_width),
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
  const HostCoordinates places("farfield::transfer::places", dimension, padded(count));
  for (int d = 0, run = 1; d < dimension; ++d, run *= period) {
    const double half_width = std::ldexp(root_half_width_[d], -level);
    for (int first = 0, k = 0; first < padded(count); first += run, k = (k + 1) % period) {
      const int steps = 2 * k < period ? k : k - period;
      std::fill_n(&places(d, first), std::min(run, padded(count) - first),
                  (2 * offset[d] - steps * node_step_) * half_width);
    }
  }
  return sample_kernel(*kernel_.evaluator, PointSet(places, count));
}

template <class Real>
typename Operators<Real>::Level Operators<Real>::compute(int level) const {
  const std::vector<Offset> offsets = offsets_of(shape_, rule_, level, kernel_.radial);
  constexpr int bundle_size = 2 * bundle_length<Real>;
  const std::size_t size = static_cast<std::size_t>(shape_.slabs()) * shape_.bundles<Real>() *
                           shape_.offset_count() * bundle_size;
  require_memory_on_each_rank(static_cast<double>((levels_.size() + 2) * size * sizeof(Real)),
                              text("the transfer operators of order ", shape_.nodes[2]));
  std::vector<std::vector<double>> samples;
  double largest = 0;
  for (const Offset& offset : offsets) {
    for (const double value : samples.emplace_back(sample(level, offset)))
      largest = std::max(largest, std::abs(value));
  }
  if (largest == 0) return {};
  const double factor = std::ldexp(1.0, std::ilogb(largest));

  const Vector<Real> spectra("farfield::transfer::operators", size);
  const auto host = Kokkos::create_mirror_view(spectra);
  const RealTransform transform(shape_);
  host_for("farfield::transfer::spectra", count_of(offsets), [&](int k) {
    std::vector<std::complex<double>> spectrum(samples[k].size());
    for (double& value : samples[k]) value /= factor;
    transform(samples[k].data(), spectrum.data());
    for (int mirrored = 0; mirrored < (kernel_.radial ? 1 << shape_.dimension : 1); ++mirrored) {
      Offset image = offsets[k];
      bool is_new = true;
      for (int d = 0; d < shape_.dimension; ++d) {
        if ((mirrored >> d & 1) == 0) continue;
        is_new = is_new && image[d] != 0;
        image[d] = -image[d];
      }
      if (is_new)
        lay_out(shape_, spectrum.data(), mirrored, &host(shape_.index_of(image) * bundle_size));
    }
  });
  Kokkos::deep_copy(spectra, host);
  return {spectra, factor};
}

template class Operators<float>;
template class Operators<double>;

}  // namespace farfield::fourier
