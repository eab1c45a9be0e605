// Fourier transforms of a real grid in three dimensions, of which each rank has a slab of planes.
// Each plane is transformed where it is. The ranks then trade planes for lines along the first
// axis.
#pragma once

#include <array>
#include <complex>

#include "base/fftw.hpp"
#include "distributed/exchange.hpp"
#include "methods/lattice/line_transform.hpp"

namespace farfield::lattice {

using Sizes = std::array<int, 3>;
using Complex = std::complex<double>;
/// A row for each of a rank's lines.
using Spectrum = Kokkos::View<Complex**, Kokkos::LayoutRight, Kokkos::HostSpace>;

/// The spectrum of a kernel that is even along each axis. It is real and even too, so it is kept
/// for half of the first axis, and lines that mirror each other share a row.
struct EvenSpectrum {
  Vector<int> row_of_line;
  Coordinates rows;
};

/// The bytes that a node of the torus takes at most: its sample of the kernel, its frequency on the
/// way and in a spectrum, and a message each way. An even kernel on a padded grid takes fewer.
constexpr double bytes_a_node = 48;
constexpr double even_bytes_a_node = 16;

inline double product_of(const Sizes& sizes) { return 1.0 * sizes[0] * sizes[1] * sizes[2]; }

/// The next period that FFTW is quick on.
int quick_period(int least);

/// Such periods, each of which is at least `factor` times what keeps a convolution of that
/// many nodes from wrapping round.
Sizes periods_for(const Sizes& counts, double factor = 1);

class Slabs {
 public:
  /// The grid has `counts` nodes, and is padded with zeros to the `periods`. The transforms skip
  /// those zeros. Collective.
  Slabs(const Communicator& comm, const Sizes& counts, const Sizes& periods,
        double bytes = bytes_a_node);

  const Sizes& counts() const { return counts_; }

  /// This rank's nodes, with the last axis running fastest.
  int slot_count() const { return planes_.size() * plane_size(); }
  std::int64_t first_slot() const { return std::int64_t{planes_.begin} * plane_size(); }
  int owner_of(const Sizes& node) const { return rank_holding(plane_starts_, node[0]); }
  int slot_of(const Sizes& node) const {
    return ((node[0] - planes_.begin) * counts_[1] + node[1]) * counts_[2] + node[2];
  }
  int node_along(int axis, int slot) const {
    return axis == 2
               ? slot % counts_[2]
               : (axis == 1 ? slot / counts_[2] % counts_[1] : planes_.begin + slot / plane_size());
  }

  /// This rank's lines of frequencies, in which the second axis runs fastest. They are the same for
  /// all grids with these periods.
  int line_count() const { return tiles_.size() * tile_lines; }
  /// How many lines of the whole spectrum one stands for: itself and its conjugate, or none if it
  /// is padding.
  int multiplicity_of(int line) const;

  /// For each line of a rank's: the place of it or its mirror image, in half of the second axis by
  /// half of the last.
  std::vector<int> folded_lines(int rank) const;

  // These are collective, and come only right after a checkpoint. The first two take arrays on the
  // host.
  /// Calls visit(line, its frequencies) on several threads.
  void transform(const double* in, const std::function<void(int, Complex*)>& visit);
  /// Multiplies by a spectrum, which must also divide by the periods. `out` may be `in`.
  void convolve(const double* in, double* out, const Spectrum& spectrum);
  /// The same in place, in Space's memory.
  void convolve(const Space& space, double* grid, const EvenSpectrum& spectrum);

  /// Of a convolution, on this rank.
  double flops() const;
  Traffic traffic() const { return to_lines_.traffic() + to_planes_.traffic(); }

 private:
  /// Lines that are neighbours in memory go together.
  static constexpr int tile_lines = 8;
  enum Way { forward, backward };
  struct PlaneWork;

  int plane_size() const { return counts_[1] * counts_[2]; }
  int half() const { return periods_[2] / 2 + 1; }
  /// With a gap that keeps the lines of a tile out of each other's cache sets.
  int stride_for(int axis) const { return (padded(periods_[axis]) | lanes) + lanes / 2; }
  void make_plans();
  void transform_planes(const double* in);
  void transform_lines(const std::function<void(int, Complex*)>& visit, bool returns);
  void restore_planes(double* out);
  void trade(Way way);
  void exchange(Way way) const;
  void convolve_on_device(const Space& space, double* grid, const EvenSpectrum& spectrum) const;
  template <class Multiply>
  void convolve_on_host(const double* in, double* out, const Multiply& multiply);

  Sizes counts_;
  Sizes periods_;
  bool is_alone_;
  std::vector<std::int64_t> plane_starts_;
  Range planes_;
  int tile_count_;
  Range tiles_;
  /// [this rank's plane][tile], and [plane][this rank's tile]. On one rank they are one.
  Vector<double> arrays_[2];
  Vector<double>::host_mirror_type on_host_[2];
  Exchange to_lines_;
  Exchange to_planes_;
  /// For each axis and way.
  FftwPlan plans_[3][2];
  /// For each axis, on a device.
  std::vector<LineTransform> on_device_;
};

}  // namespace farfield::lattice
