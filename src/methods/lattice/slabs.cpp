#include "methods/lattice/slabs.hpp"

#include "base/fail.hpp"
#include "near/sweep.hpp"

namespace farfield::lattice {
namespace {

/// FFTW's estimated plans take about twice as long for periods with a factor 3.
bool is_quick(int period) {
  for (const int factor : {2, 5}) {
    while (period % factor == 0) period /= factor;
  }
  return period == 1 || period == 7;
}

template <class Value>
fftw_complex* for_fftw(Value* values) {
  return reinterpret_cast<fftw_complex*>(values);
}

/// A thread's work space of two arrays, aligned as FFTW's plans expect.
const Buffer<double>& work_space(int size) {
  thread_local Buffer<double> buffer;
  buffer.shape(2, padded(size));
  return buffer;
}

Range range_of(Slice slice) { return {static_cast<int>(slice.begin), static_cast<int>(slice.end)}; }

}  // namespace

int quick_period(int least) {
  int period = (least + 3) / 4 * 4;
  while (!is_quick(period)) period += 4;
  return period;
}

Sizes periods_for(const Sizes& counts, double factor) {
  Sizes periods{1, 1, 1};
  for (int axis = 0; axis < 3; ++axis) {
    if (counts[axis] > 1)
      periods[axis] = quick_period(2 * static_cast<int>(std::ceil(factor * counts[axis])));
  }
  return periods;
}

Slabs::Slabs(const Communicator& comm, const Sizes& counts, const Sizes& periods, double bytes)
    : counts_(counts),
      periods_(periods),
      is_alone_(comm.size() == 1),
      planes_(range_of(even_slice(counts[0], comm.rank(), comm.size()))) {
  const double nodes = product_of(periods) / std::min(comm.size(), periods[0]);
  require_memory_on_each_rank(bytes * nodes, text("a grid of ", product_of(periods), " nodes"));
  if (nodes > INT_MAX / 4)
    fail(Error::Kind::unsupported, "a grid of ", product_of(periods),
         " nodes is past the limit of ", INT_MAX / 4, " a rank");
  plane_starts_ = comm.offsets(planes_.size());
  // An odd number keeps the planes out of each other's cache sets.
  tile_count_ = periods[1] * ((half() + tile_lines - 1) / tile_lines) | 1;
  tiles_ = range_of(even_slice(tile_count_, comm.rank(), comm.size()));
  constexpr std::size_t tile_size = std::size_t{2} * tile_lines;
  arrays_[0] = zeros<double>("farfield::lattice::planes", tile_size * planes_.size() * tile_count_);
  on_host_[0] = Kokkos::create_mirror_view(arrays_[0]);
  arrays_[1] = arrays_[0];
  on_host_[1] = on_host_[0];
  make_plans();
  for (int axis = 0; axis < 3 && !runs_on_host; ++axis) on_device_.emplace_back(periods[axis]);
  if (is_alone_) return;
  arrays_[1] = zeros<double>("farfield::lattice::lines", tile_size * counts[0] * tiles_.size());
  on_host_[1] = Kokkos::create_mirror_view(arrays_[1]);
  Pattern pattern{ByRank<int>(comm.size()), ByRank<int>(comm.size())};
  for (int rank = 0; rank < comm.size(); ++rank) {
    const Range theirs = range_of(even_slice(tile_count_, rank, comm.size()));
    for (int k = 0; k < planes_.size() * theirs.size(); ++k)
      pattern.sent[rank].push_back(k / theirs.size() * tile_count_ + theirs.begin +
                                   k % theirs.size());
    for (auto k = plane_starts_[rank] * tiles_.size(); k < plane_starts_[rank + 1] * tiles_.size();
         ++k)
      pattern.received[rank].push_back(static_cast<int>(k));
  }
  to_lines_ = Exchange(comm, pattern, tile_size);
  to_planes_ = Exchange(comm, pattern.reversed(), tile_size);
}

// The planner reads no array with FFTW_ESTIMATE. It notes only their alignment.
void Slabs::make_plans() {
  double* a = work_space(lanes)[0];
  double* b = work_space(lanes)[1];
  const int length = half();
  for (const Way way : {forward, backward}) {
    const int sign = way == forward ? FFTW_FORWARD : FFTW_BACKWARD;
    plans_[0][way] = make_fftw_plan([&] {
      return fftw_plan_many_dft(1, &periods_[0], tile_lines, for_fftw(a), nullptr, 1, stride_for(0),
                                for_fftw(b), nullptr, 1, stride_for(0), sign, FFTW_ESTIMATE);
    });
    plans_[1][way] = make_fftw_plan([&] {
      const int strides[] = {stride_for(1), periods_[1]};
      return fftw_plan_many_dft(1, &periods_[1], tile_lines, for_fftw(a), nullptr, 1, strides[way],
                                for_fftw(b), nullptr, 1, strides[1 - way], sign, FFTW_ESTIMATE);
    });
    plans_[2][way] = make_fftw_plan([&] {
      return way == forward
                 ? fftw_plan_many_dft_r2c(1, &periods_[2], counts_[1], a, nullptr, 1, periods_[2],
                                          for_fftw(b), nullptr, 1, length, FFTW_ESTIMATE)
                 : fftw_plan_many_dft_c2r(1, &periods_[2], counts_[1], for_fftw(a), nullptr, 1,
                                          length, b, nullptr, 1, periods_[2], FFTW_ESTIMATE);
    });
  }
}

int Slabs::multiplicity_of(int line) const {
  const int place = tiles_.begin * tile_lines + line;
  const int frequency = place / periods_[1];
  if (frequency >= half()) return 0;
  return 2 * frequency % periods_[2] == 0 ? 1 : 2;
}

std::vector<int> Slabs::folded_lines(int rank) const {
  const Slice tiles = even_slice(tile_count_, rank, count_of(plane_starts_) - 1);
  std::vector<int> places;
  for (auto line = static_cast<int>(tiles.begin * tile_lines); line < tiles.end * tile_lines;
       ++line) {
    const int across = line % periods_[1];
    places.push_back(std::min(across, periods_[1] - across) * half() +
                     std::min(line / periods_[1], half() - 1));
  }
  return places;
}

// A plane's rows are transformed first. Its columns then go through the work space a few at a
// time, since FFTW is slow on strided lines.
struct Slabs::PlaneWork {
  explicit PlaneWork(const Slabs& slabs) {
    const int size = 2 * slabs.counts_[1] * slabs.half() + 2 * tile_lines;
    const Buffer<double>& work = work_space(size + 2 * tile_lines * slabs.stride_for(1));
    rows = work[0];
    spectra = reinterpret_cast<Complex*>(work[1]);
    columns = reinterpret_cast<Complex*>(work[0] + padded(size));
  }

  double* rows;
  Complex* spectra;
  Complex* columns;
};

void Slabs::transform_planes(const double* in) {
  const std::size_t stride = stride_for(1);
  const std::size_t length = half();
  host_for("farfield::lattice::forward", planes_.size(), [&](std::size_t plane) {
    const PlaneWork work(*this);
    for (std::size_t j = 0; j < std::size_t(counts_[1]); ++j) {
      double* row = work.rows + j * periods_[2];
      std::fill(std::copy_n(in + plane * plane_size() + j * counts_[2], counts_[2], row),
                row + periods_[2], 0.0);
    }
    fftw_complex* spectrum = for_fftw(on_host_[0].data()) + plane * tile_lines * tile_count_;
    if (periods_[1] == 1)
      return fftw_execute_dft_r2c(plans_[2][forward].get(), work.rows, spectrum);
    fftw_execute_dft_r2c(plans_[2][forward].get(), work.rows, for_fftw(work.spectra));
    std::fill_n(work.columns, tile_lines * stride, Complex());
    for (std::size_t first = 0; first < length; first += tile_lines) {
      const std::size_t count = std::min<std::size_t>(tile_lines, length - first);
      for (std::size_t j = 0; j < std::size_t(counts_[1]); ++j) {
        for (std::size_t k = 0; k < tile_lines; ++k)
          work.columns[k * stride + j] = work.spectra[j * length + first + k];
      }
      std::fill_n(work.columns + count * stride, (tile_lines - count) * stride, Complex());
      fftw_execute_dft(plans_[1][forward].get(), for_fftw(work.columns),
                       spectrum + first * periods_[1]);
    }
  });
}

void Slabs::restore_planes(double* out) {
  const std::size_t stride = stride_for(1);
  const std::size_t length = half();
  host_for("farfield::lattice::backward", planes_.size(), [&](std::size_t plane) {
    const PlaneWork work(*this);
    fftw_complex* spectrum = for_fftw(on_host_[0].data()) + plane * tile_lines * tile_count_;
    for (std::size_t first = 0; first < length && periods_[1] > 1; first += tile_lines) {
      fftw_execute_dft(plans_[1][backward].get(), spectrum + first * periods_[1],
                       for_fftw(work.columns));
      const std::size_t count = std::min<std::size_t>(tile_lines, length - first);
      for (std::size_t j = 0; j < std::size_t(counts_[1]); ++j) {
        for (std::size_t k = 0; k < count; ++k)
          work.spectra[j * length + first + k] = work.columns[k * stride + j];
      }
    }
    fftw_execute_dft_c2r(plans_[2][backward].get(),
                         periods_[1] > 1 ? for_fftw(work.spectra) : spectrum, work.rows);
    for (std::size_t j = 0; j < std::size_t(counts_[1]); ++j)
      std::copy_n(work.rows + j * periods_[2], counts_[2],
                  out + plane * plane_size() + j * counts_[2]);
  });
}

void Slabs::transform_lines(const std::function<void(int, Complex*)>& visit, bool returns) {
  const std::size_t stride = stride_for(0);
  host_for("farfield::lattice::lines", tiles_.size(), [&](int tile) {
    const Buffer<double>& work = work_space(2 * tile_lines * stride_for(0));
    auto* lines = reinterpret_cast<Complex*>(work[0]);
    const auto for_each_value = [&](const auto& act) {
      Complex* own = reinterpret_cast<Complex*>(on_host_[1].data()) + tile * tile_lines;
      for (int i = 0; i < counts_[0]; ++i, own += line_count()) {
        // The processor does not foresee steps this long.
        __builtin_prefetch(own + 2 * tile_lines, 1, 2);
        __builtin_prefetch(own + 2 * tile_lines + tile_lines / 2, 1, 2);
        for (int k = 0; k < tile_lines; ++k) act(own[k], lines[k * stride + i]);
      }
    };
    for_each_value([](const Complex& kept, Complex& in_line) { in_line = kept; });
    for (int k = 0; k < tile_lines; ++k)
      std::fill(lines + k * stride + counts_[0], lines + k * stride + periods_[0], Complex());
    fftw_execute_dft(plans_[0][forward].get(), for_fftw(work[0]), for_fftw(work[1]));
    for (int k = 0; k < tile_lines; ++k)
      visit(tile * tile_lines + k, reinterpret_cast<Complex*>(work[1]) + k * stride);
    if (!returns) return;
    fftw_execute_dft(plans_[0][backward].get(), for_fftw(work[1]), for_fftw(work[0]));
    for_each_value([](Complex& kept, const Complex& in_line) { kept = in_line; });
  });
}

void Slabs::exchange(Way way) const {
  const int from = way == forward ? 0 : 1;
  (way == forward ? to_lines_ : to_planes_)
      .run(Space(), columns_at<const double>(arrays_[from].data(), 0, 1),
           columns_at(arrays_[1 - from].data(), 0, 1));
}

void Slabs::trade(Way way) {
  if (is_alone_) return;
  const int from = way == forward ? 0 : 1;
  Kokkos::deep_copy(arrays_[from], on_host_[from]);
  exchange(way);
  Kokkos::deep_copy(on_host_[1 - from], arrays_[1 - from]);
}

void Slabs::transform(const double* in, const std::function<void(int, Complex*)>& visit) {
  transform_planes(in);
  trade(forward);
  transform_lines(visit, false);
}

template <class Multiply>
void Slabs::convolve_on_host(const double* in, double* out, const Multiply& multiply) {
  transform_planes(in);
  trade(forward);
  transform_lines(multiply, true);
  trade(backward);
  restore_planes(out);
}

void Slabs::convolve(const double* in, double* out, const Spectrum& spectrum) {
  convolve_on_host(in, out, [&](int line, Complex* values) {
    const Complex* factors = &spectrum(line, 0);
    // Written out, since the operator looks for infinities and so is not vectorised.
    for (int i = 0; i < periods_[0]; ++i) {
      values[i] = {values[i].real() * factors[i].real() - values[i].imag() * factors[i].imag(),
                   values[i].real() * factors[i].imag() + values[i].imag() * factors[i].real()};
    }
  });
}

void Slabs::convolve(const Space& space, double* grid, const EvenSpectrum& spectrum) {
  if (!runs_on_host) return convolve_on_device(space, grid, spectrum);
  space.fence();
  convolve_on_host(grid, grid, [&](int line, Complex* values) {
    const double* factors = &spectrum.rows(spectrum.row_of_line(line), 0);
    const int period = periods_[0];
    for (int i = 0; i <= period / 2; ++i) values[i] *= factors[i];
    for (int i = period / 2 + 1; i < period; ++i) values[i] *= factors[period - i];
  });
}

// The same steps on the same arrays, with a team for each line.
void Slabs::convolve_on_device(const Space& space, double* grid,
                               const EvenSpectrum& spectrum) const {
  const std::ptrdiff_t plane_stride = std::ptrdiff_t{tile_lines} * tile_count_;
  const LineSet rows{arrays_[0].data(), counts_[1], plane_stride, 1, periods_[1]};
  const LineSet columns{arrays_[0].data(), half(), plane_stride, periods_[1], 1};
  const LineSet lines{arrays_[1].data(), line_count(), 0, 1, line_count()};
  const int planes = planes_.size();
  on_device_[2].from_real(space, planes, grid, counts_[2], rows);
  on_device_[1].forward(space, planes, columns, counts_[1]);
  exchange(forward);
  on_device_[0].convolve(space, lines, counts_[0], spectrum.row_of_line.data(),
                         spectrum.rows.data());
  exchange(backward);
  on_device_[1].backward(space, planes, columns, counts_[1]);
  on_device_[2].to_real(space, planes, rows, grid, counts_[2]);
}

double Slabs::flops() const {
  const auto transform = [](double length) { return 5 * length * std::log2(length); };
  return 2 * (planes_.size() *
                  (counts_[1] * transform(periods_[2]) / 2 + half() * transform(periods_[1])) +
              line_count() * (transform(periods_[0]) + 3 * periods_[0]));
}

}  // namespace farfield::lattice
