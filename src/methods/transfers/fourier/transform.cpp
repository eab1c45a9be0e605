#include "methods/transfers/fourier/transform.hpp"

#include <cmath>

#include "farfield/math.hpp"
#include "methods/transfers/fourier/axis.hpp"

namespace farfield::fourier {
namespace {

/// The transform of `pack_width` expansions, in stages of complex packs in scratch memory: a slab's
/// plane [node 1][node 2], its rows [frequency 1][node 2], and the pass's frequencies.
struct Stages {
  Shape shape;
  const double* waves;
  int node_row;
  /// The packs in a row of an expansion that hold nodes.
  int packs_in_row;
  int rows;
  int frequencies;
  int size;

  Stages(const Shape& spectrum, const double* table, int frequency_count)
      : shape(spectrum),
        waves(table),
        node_row(padded(shape.order)),
        packs_in_row((shape.order - 1) / pack_width + 1),
        rows(shape.nodes[1] * node_row * cell),
        frequencies(rows + shape.rows_in(1) * shape.order * cell),
        size(frequencies + frequency_count * cell) {}

  KOKKOS_FUNCTION Axis axis1(double* scratch, int slab) const {
    return {shape.nodes[1],
            slab > 0,
            waves,
            shape.order,
            {scratch, node_row, 1},
            {scratch + rows, shape.order, 1}};
  }
  KOKKOS_FUNCTION Axis axis2(double* scratch, int slab, int first_frequency) const {
    return {shape.order,
            true,
            waves,
            shape.rows_in(slab),
            {scratch + rows, 1, shape.order},
            {scratch + frequencies + first_frequency * cell, 1, shape.period}};
  }

  /// Calls visit(place in a plane) for each pack of nodes.
  template <class Visit>
  KOKKOS_FUNCTION void for_plane(const Team& team, const Visit& visit) const {
    team_for(team, shape.nodes[1] * packs_in_row,
             [&](int k) { visit(k / packs_in_row * node_row + k % packs_in_row * pack_width); });
  }
};

/// The slots of one team. Those past the end repeat the last.
struct Bunch {
  int count;
  std::int64_t starts[pack_width];
  double factors[pack_width];

  KOKKOS_FUNCTION Bunch(const Vector<Slot>& slots, int first, double scale) {
    const int left = static_cast<int>(slots.size()) - first;
    count = left < pack_width ? left : pack_width;
    for (int b = 0; b < pack_width; ++b) {
      const Slot slot = slots(first + (b < count ? b : count - 1));
      starts[b] = slot.start;
      factors[b] = scale * slot.factor;
    }
  }
};

/// Axis 0, for one frequency. It also turns the expansions into lanes.
FARFIELD_DETAIL_FLATTEN KOKKOS_INLINE_FUNCTION void to_plane(const Team& team, const Stages& at,
                                                             int slab, const Bunch& bunch,
                                                             const double* multipoles, double scale,
                                                             double* plane) {
  const int layer = at.shape.nodes[1] * at.node_row;
  const int layers = at.shape.nodes[0];
  const double* waves = at.waves + 2 * slab * at.shape.order;
  at.for_plane(team, [&](int place) {
    Pack real[pack_width];
    Pack imaginary[pack_width];
    FARFIELD_DETAIL_UNROLL
    for (int b = 0; b < pack_width; ++b) real[b] = imaginary[b] = Pack(0.0);
    for (int j = 0; j < layers; ++j) {
      const Pack cosine(scale * waves[2 * j]);
      const Pack sine(scale * waves[2 * j + 1]);
      FARFIELD_DETAIL_UNROLL
      for (int b = 0; b < pack_width; ++b) {
        const Pack value = load<Pack>(multipoles + bunch.starts[b] + j * layer + place);
        real[b] += cosine * value;
        imaginary[b] -= sine * value;
      }
    }
    transpose(real);
    transpose(imaginary);
    FARFIELD_DETAIL_UNROLL
    for (int k = 0; k < pack_width; ++k)
      Complex{real[k], imaginary[k]}.write(plane + (place + k) * cell);
  });
}

FARFIELD_DETAIL_FLATTEN KOKKOS_INLINE_FUNCTION void from_plane(const Team& team, const Stages& at,
                                                               int slab, const Bunch& bunch,
                                                               const double* plane,
                                                               double* locals) {
  const int layer = at.shape.nodes[1] * at.node_row;
  const int layers = at.shape.nodes[0];
  const int count = bunch.count;
  const double* waves = at.waves + 2 * slab * at.shape.order;
  const Pack factors = load<Pack>(bunch.factors);
  at.for_plane(team, [&](int place) {
    Pack real[pack_width];
    Pack imaginary[pack_width];
    const int nodes = at.shape.order - place % at.node_row;
    FARFIELD_DETAIL_UNROLL
    for (int k = 0; k < pack_width; ++k) {
      const Complex value = k < nodes ? Complex::at(plane + (place + k) * cell) : Complex::zero();
      real[k] = factors * value.real;
      imaginary[k] = factors * value.imaginary;
    }
    transpose(real);
    transpose(imaginary);
    for (int j = 0; j < layers; ++j) {
      const Pack cosine(waves[2 * j]);
      const Pack sine(waves[2 * j + 1]);
      FARFIELD_DETAIL_UNROLL
      for (int b = 0; b < pack_width; ++b) {
        double* local = locals + bunch.starts[b] + j * layer + place;
        if (b < count) store(local, load<Pack>(local) + cosine * real[b] - sine * imaginary[b]);
      }
    }
  });
}

/// Calls visit(cells, values of the first slot) for each pack of frequencies and each part.
template <class Real, class Visit>
KOKKOS_FORCEINLINE_FUNCTION void for_packs(const Team& team, int bundles, double* cells,
                                           const Spectra<Real>& spectra, int slot,
                                           const Visit& visit) {
  constexpr int length = bundle_length<Real>;
  team_for(team, bundles * length / pack_width, [&](int k) {
    const int first = k * pack_width;
    Real* values = spectra.at(first / length, slot) + first % length;
    visit(cells + first * cell, values);
    visit(cells + first * cell + pack_width, values + length);
  });
}

template <class Real>
FARFIELD_DETAIL_FLATTEN KOKKOS_INLINE_FUNCTION void write_spectra(const Team& team, int bundles,
                                                                  double* cells,
                                                                  const Spectra<Real>& to,
                                                                  int slot) {
  for_packs(team, bundles, cells, to, slot, [](const double* from, Real* values) {
    Pack packs[pack_width];
    FARFIELD_DETAIL_UNROLL
    for (int k = 0; k < pack_width; ++k) {
      packs[k] = load<Pack>(from + k * cell);
      if (std::is_same_v<Real, float>)
        packs[k] = select(abs(packs[k]) < Pack(1.0 * least_single), Pack(0.0), packs[k]);
    }
    transpose(packs);
    FARFIELD_DETAIL_UNROLL
    for (int b = 0; b < pack_width; ++b)
      store_narrowed(values + 2 * b * bundle_length<Real>, packs[b]);
  });
}

template <class Real>
FARFIELD_DETAIL_FLATTEN KOKKOS_INLINE_FUNCTION void read_spectra(const Team& team, int bundles,
                                                                 double* cells,
                                                                 const Spectra<Real>& from,
                                                                 int slot) {
  for_packs(team, bundles, cells, from, slot, [](double* to, const Real* values) {
    Pack packs[pack_width];
    FARFIELD_DETAIL_UNROLL
    for (int b = 0; b < pack_width; ++b)
      packs[b] = load_widened(values + 2 * b * bundle_length<Real>);
    transpose(packs);
    FARFIELD_DETAIL_UNROLL
    for (int k = 0; k < pack_width; ++k) store(to + k * cell, packs[k]);
  });
}

int bunches_of(const Vector<Slot>& slots) {
  return (count_of(slots) + pack_width - 1) / pack_width;
}

}  // namespace

Transform::Transform(const Shape& shape) : shape_(shape) {
  std::vector<double> waves;
  for (int k = 0; k < shape.order; ++k) {
    for (int j = 0; j < shape.order; ++j) {
      const long double angle = std::acos(-1.0L) * k * (2 * j + 1 - shape.order) / shape.period;
      waves.insert(waves.end(),
                   {static_cast<double>(std::cos(angle)), static_cast<double>(std::sin(angle))});
    }
  }
  waves_ = to_device("farfield::transfer::waves", waves);
}

template <class Real>
void Transform::forward(const Space& space, const Pass& pass, const Vector<Slot>& slots,
                        const double* multipoles, double scale, const Spectra<Real>& to) const {
  const int bundles = pass.bundles.end - pass.bundles.begin;
  const Stages at(shape_, waves_.data(), bundles * bundle_length<Real>);
  const Range slabs = pass.slabs;
  for_each_team(
      "farfield::transfer::forward", space, bunches_of(slots), at.size,
      KOKKOS_LAMBDA(const Team& team, int item, double* scratch) {
        const Bunch bunch(slots, item * pack_width, 1);
        int done = 0;
        for (int slab = slabs.begin; slab < slabs.end; ++slab) {
          to_plane(team, at, slab, bunch, multipoles, scale, scratch);
          transform_along<true>(team, at.axis1(scratch, slab));
          transform_along<true>(team, at.axis2(scratch, slab, done));
          done += at.shape.frequencies_in({slab, slab + 1});
        }
        double* cells = scratch + at.frequencies;
        team_for(team, bundles * bundle_length<Real> - done,
                 [&](int k) { Complex::zero().write(cells + (done + k) * cell); });
        write_spectra(team, bundles, cells, to, item * pack_width);
      });
}

template <class Real>
void Transform::backward(const Space& space, const Pass& pass, const Vector<Slot>& slots,
                         const Spectra<Real>& from, double scale, double* locals) const {
  const int bundles = pass.bundles.end - pass.bundles.begin;
  const Stages at(shape_, waves_.data(), bundles * bundle_length<Real>);
  const Range slabs = pass.slabs;
  for_each_team(
      "farfield::transfer::backward", space, bunches_of(slots), at.size,
      KOKKOS_LAMBDA(const Team& team, int item, double* scratch) {
        const Bunch bunch(slots, item * pack_width, scale);
        read_spectra(team, bundles, scratch + at.frequencies, from, item * pack_width);
        for (int slab = slabs.begin, done = 0; slab < slabs.end; ++slab) {
          transform_along<false>(team, at.axis2(scratch, slab, done));
          transform_along<false>(team, at.axis1(scratch, slab));
          from_plane(team, at, slab, bunch, scratch, locals);
          done += at.shape.frequencies_in({slab, slab + 1});
        }
      });
}

template void Transform::forward(const Space&, const Pass&, const Vector<Slot>&, const double*,
                                 double, const Spectra<float>&) const;
template void Transform::forward(const Space&, const Pass&, const Vector<Slot>&, const double*,
                                 double, const Spectra<double>&) const;
template void Transform::backward(const Space&, const Pass&, const Vector<Slot>&,
                                  const Spectra<float>&, double, double*) const;
template void Transform::backward(const Space&, const Pass&, const Vector<Slot>&,
                                  const Spectra<double>&, double, double*) const;

double Transform::flops(const Shape& shape) {
  const int* n = shape.nodes;
  const auto line = [](int nodes) { return 4.0 * nodes * (nodes + 2); };
  const int rows = shape.frequencies() / shape.period;
  return n[0] * n[2] * (4.0 * n[0] * n[1] + line(n[1])) + rows * line(n[2]);
}

}  // namespace farfield::fourier
