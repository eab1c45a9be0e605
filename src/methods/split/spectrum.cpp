#include "methods/split/spectrum.hpp"

#include "methods/split/fit.hpp"
#include "methods/split/spline.hpp"
#include "near/sweep.hpp"

namespace farfield::split {
namespace {

using HostNumbers = Kokkos::View<double*, Kokkos::HostSpace>;

/// The kernel is sampled in runs of this many nodes.
constexpr int nodes_at_once = runs_on_host ? 1 << 12 : 1 << 20;
/// Subnormal numbers would stall the transforms.
constexpr double least_sample = 1e-270;

int half_of(int period) { return period / 2 + 1; }

/// The squared distance of each node from the first, along one axis of the torus. The distance
/// would have a kink half way round, which undoing the splines' damping would spread to the nodes
/// that points reach. So it levels off there, within as many nodes as the splines' order.
std::vector<double> squared_distances(const Patch& patch, int period) {
  const double deviation = std::sqrt(patch.order / M_PI);
  std::vector<double> squares(half_of(period));
  for (int node = 1; node < count_of(squares); ++node) {
    const double z = (period / 2.0 - node) / (M_SQRT2 * deviation);
    const double shortfall =
        M_SQRT2 * deviation * (std::exp(-z * z) / std::sqrt(M_PI) - z * std::erfc(z));
    squares[node] = std::pow(patch.spacing * (node - shortfall), 2);
  }
  return squares;
}

/// The kernel of the grid on some planes of the torus's first octant.
HostNumbers sample_planes(const Problem& problem, const Patch& patch, const Patch* parent,
                          Slice planes) {
  std::vector<double> squares[3];
  for (int axis = 0; axis < 3; ++axis)
    squares[axis] = squared_distances(patch, patch.periods[axis]);
  const int length = count_of(squares[2]);
  const int lines = count_of(squares[1]);
  const int line_count = static_cast<int>(planes.size()) * lines;
  const int lines_at_once = 1 + nodes_at_once / length;
  auto samples =
      allocate<HostNumbers>("farfield::split::samples", std::size_t{1} * line_count * length);
  guarded_for("farfield::split::sample", (line_count + lines_at_once - 1) / lines_at_once,
              [&](int run) {
                const int first = run * lines_at_once;
                std::vector<double> distances(std::size_t{1} *
                                              std::min(lines_at_once, line_count - first) * length);
                for (int line = 0; line * length < count_of(distances); ++line) {
                  const double across = squares[0][planes.begin + (first + line) / lines] +
                                        squares[1][(first + line) % lines];
                  for (int k = 0; k < length; ++k)
                    distances[line * length + k] = std::sqrt(across + squares[2][k]);
                }
                const std::vector<double> values = values_at(problem, distances);
                double* to = samples.data() + std::size_t{1} * first * length;
                for (std::size_t k = 0; k < values.size(); ++k) {
                  const double squared = distances[k] * distances[k];
                  const auto smooth = [&](const InnerPolynomial& inner) {
                    return squared < inner.squared_radius ? inner(squared) : values[k];
                  };
                  const double value =
                      smooth(patch.inner) - (parent != nullptr ? smooth(parent->inner) : 0);
                  to[k] = std::abs(value) < least_sample ? 0 : value;
                }
              });
  return samples;
}

/// Where some lines lie: the start of each, and the step along it.
struct Lines {
  std::function<double*(int)> start;
  std::ptrdiff_t step;
};

/// Takes even lines of one axis to their spectra, divided by the period and the splines' damping.
/// The spectrum of an even line is real, so one complex transform serves two lines.
void transform_even_lines(int order, int period, int count, const Lines& from, const Lines& to) {
  constexpr int pairs = lanes;
  const int half = half_of(period);
  std::vector<double> factors(half, 1);
  for (int k = 0; k < half; ++k)
    factors[k] /= period * spline_damping(order, 2 * M_PI * k / period);
  const int stride = padded(period) + lanes / 2;
  const auto work_space = [stride]() -> const Buffer<double>& {
    thread_local Buffer<double> buffer;
    buffer.shape(2, 2 * pairs * stride);
    return buffer;
  };
  const auto complex = [&](int array) {
    return reinterpret_cast<fftw_complex*>(work_space()[array]);
  };
  const FftwPlan plan = make_fftw_plan([&] {
    return fftw_plan_many_dft(1, &period, pairs, complex(0), nullptr, 1, stride, complex(1),
                              nullptr, 1, stride, FFTW_FORWARD, FFTW_ESTIMATE);
  });
  host_for("farfield::split::spectrum", (count + 2 * pairs - 1) / (2 * pairs), [&](int group) {
    const int first = group * 2 * pairs;
    fftw_complex* in = complex(0);
    fftw_complex* out = complex(1);
    for (int k = 0; k < 2 * pairs; ++k) {
      const double* line = from.start(std::min(first + k, count - 1));
      fftw_complex* whole = in + k / 2 * stride;
      for (int i = 0; i < half; ++i)
        whole[i][k % 2] = whole[i == 0 ? 0 : period - i][k % 2] = line[i * from.step];
    }
    fftw_execute_dft(plan.get(), in, out);
    for (int k = 0; k < std::min(2 * pairs, count - first); ++k) {
      double* line = to.start(first + k);
      for (int i = 0; i < half; ++i)
        line[i * to.step] = factors[i] * out[k / 2 * stride + i][k % 2];
    }
  });
}

/// The different numbers of a list, in order.
std::vector<int> distinct_of(std::vector<int> list) {
  std::sort(list.begin(), list.end());
  list.erase(std::unique(list.begin(), list.end()), list.end());
  return list;
}

/// From whole planes on each rank to all planes of the lines that it needs.
HostNumbers trade_planes(const Communicator& comm, const lattice::Slabs& slabs,
                         const HostNumbers& planes, std::size_t plane_size, std::size_t size) {
  ByRank<double> parts(comm.size());
  for (int rank = 0; rank < comm.size(); ++rank) {
    const std::vector<int> wanted = distinct_of(slabs.folded_lines(rank));
    parts[rank].reserve(planes.size() / plane_size * wanted.size());
    for (std::size_t start = 0; start < planes.size(); start += plane_size) {
      for (const int line : wanted) parts[rank].push_back(planes(start + line));
    }
  }
  parts = comm.deliver(parts);
  auto result = allocate<HostNumbers>("farfield::split::lines", size);
  double* next = result.data();
  for (const std::vector<double>& part : parts) next = std::copy(part.begin(), part.end(), next);
  return result;
}

}  // namespace

lattice::EvenSpectrum smooth_spectrum(const Problem& problem, const Patch& patch,
                                      const Patch* parent, const lattice::Slabs& slabs) {
  const Step step("farfield::split::spectrum");
  const Communicator& comm = problem.comm;
  const Sizes& periods = patch.periods;
  const Slice planes = even_slice(half_of(periods[0]), comm.rank(), comm.size());
  HostNumbers values = sample_planes(problem, patch, parent, planes);
  const std::ptrdiff_t length = half_of(periods[2]);
  const std::ptrdiff_t plane_size = half_of(periods[1]) * length;
  const Lines along[] = {
      {[&](int k) { return &values(k / length * plane_size + k % length); }, length},
      {[&](int k) { return &values(k * length); }, 1}};
  for (const int axis : {2, 1}) {
    if (periods[axis] > 1)
      transform_even_lines(patch.order, periods[axis], count_of(values) / half_of(periods[axis]),
                           along[axis - 1], along[axis - 1]);
  }

  std::vector<int> row_of_line = slabs.folded_lines(comm.rank());
  const std::vector<int> rows = distinct_of(row_of_line);
  for (int& row : row_of_line)
    row = static_cast<int>(std::lower_bound(rows.begin(), rows.end(), row) - rows.begin());
  if (comm.size() > 1)
    values = trade_planes(comm, slabs, values, plane_size, rows.size() * half_of(periods[0]));
  lattice::EvenSpectrum spectrum{
      to_device("farfield::split::row_of_line", row_of_line),
      allocate<Coordinates>("farfield::split::spectrum", rows.size(), half_of(periods[0]))};
  const auto on_host = Kokkos::create_mirror_view(spectrum.rows);
  transform_even_lines(patch.order, periods[0], count_of(rows),
                       {[&](int k) { return &values(k); }, count_of(rows)},
                       {[&](int k) { return &on_host(k, 0); }, 1});
  Kokkos::deep_copy(spectrum.rows, on_host);
  return spectrum;
}

}  // namespace farfield::split
