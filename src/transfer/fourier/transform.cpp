#include "transfer/fourier/transform.hpp"

#include <cmath>

namespace farfield::fourier {
namespace {

/// Entry (to, from) of the real 2 × 2 matrix that multiplies by exp(-2πi frequency node / period).
double rotation(const Shape& shape, int frequency, int node, int to, int from) {
  const long double angle =
      -2 * std::acos(-1.0L) * (frequency * node % shape.period) / shape.period;
  return static_cast<double>(to == from ? std::cos(angle) : (to - from) * std::sin(angle));
}

/// The steps of a transform, in scratch memory.
struct Stages {
  int node_row;
  int frequency_row;
  int plane;
  int rows;
  /// Where the second and the third stage start. They are [part][node 1][node 2],
  /// [node 1][part][frequency 2] and [part][frequency 1][frequency 2].
  int second;
  int third;
  int size;

  explicit Stages(const Shape& shape)
      : node_row(padded(shape.nodes[2])),
        frequency_row(padded(shape.frequencies[2])),
        plane(shape.nodes[1] * node_row),
        rows(shape.frequencies[1] * frequency_row),
        second(2 * plane),
        third(second + 2 * shape.nodes[1] * frequency_row),
        size(third + 2 * rows) {}
};

}  // namespace

Transform::Transform(const Shape& shape) : shape_(shape) {
  const Stages stages(shape);
  const int* nodes = shape.nodes;
  const int* frequencies = shape.frequencies;
  std::vector<double> axis0;
  std::vector<double> axis1;
  std::vector<double> axis2(4UL * nodes[2] * stages.frequency_row);
  std::vector<double> transposed(4UL * frequencies[2] * stages.node_row);
  for (int row = 0; row < 2 * frequencies[0]; ++row) {
    for (int j = 0; j < nodes[0]; ++j) axis0.push_back(rotation(shape, row / 2, j, row % 2, 0));
  }
  for (int row = 0; row < 2 * frequencies[1]; ++row) {
    for (int j = 0; j < 2 * nodes[1]; ++j) {
      axis1.push_back(rotation(shape, row % frequencies[1], j / 2, row / frequencies[1], j % 2));
    }
  }
  for (int parts = 0; parts < 4; ++parts) {
    const int from = parts / 2;
    const int to = parts % 2;
    for (int j = 0; j < nodes[2]; ++j) {
      for (int k = 0; k < frequencies[2]; ++k) {
        const double value = rotation(shape, k, j, to, from);
        axis2[((from * nodes[2] + j) * 2 + to) * stages.frequency_row + k] = value;
        transposed[(parts * frequencies[2] + k) * stages.node_row + j] = value;
      }
    }
  }
  // Padding repeats some other entry. It meets zeros later, and only has to be finite.
  std::vector<int> places(shape.bundles<float>() * bundle_length<float>);
  std::vector<int> inverse(stages.rows);
  for (int f = 0; f < shape.slab_size(); ++f) {
    places[f] = f / frequencies[2] * stages.frequency_row + f % frequencies[2];
    inverse[places[f]] = f;
  }
  axis0_ = to_device("farfield::transfer::axis0", axis0);
  axis1_ = to_device("farfield::transfer::axis1", axis1);
  axis2_ = to_device("farfield::transfer::axis2", axis2);
  axis2_transposed_ = to_device("farfield::transfer::axis2_transposed", transposed);
  place_of_frequency_ = to_device("farfield::transfer::places", places);
  frequency_of_place_ = to_device("farfield::transfer::frequencies", inverse);
}

template <class Real>
void Transform::forward(const Space& space, int slab, const double* multipoles, double scale,
                        const Slab<Real>& to) const {
  const Shape shape = shape_;
  const Stages at(shape);
  const double* axis0 = axis0_.data() + 2 * slab * shape.nodes[0];
  const double* axis1 = axis1_.data();
  const double* axis2 = axis2_.data();
  const int* places = place_of_frequency_.data();
  constexpr int length = bundle_length<Real>;
  const int bundles = shape.bundles<Real>();
  for_each_team(
      "farfield::transfer::forward", space, count_of(to.slots), at.size,
      KOKKOS_LAMBDA(const Team& team, int slot, double* scratch) {
        const int* nodes = shape.nodes;
        const double* multipole = multipoles + to.slots(slot).start;
        const int both = 2 * at.frequency_row;
        multiply(team, 2, at.plane, nodes[0], {axis0, nodes[0], 1}, {multipole, at.plane},
                 {scratch, at.plane}, Store::set);
        for (int part = 0; part < (shape.dimension == 3 ? 2 : 1); ++part) {
          multiply(team, nodes[1], both, nodes[2], {scratch + part * at.plane, at.node_row, 1},
                   {axis2 + part * nodes[2] * both, both}, {scratch + at.second, both},
                   part == 0 ? Store::set : Store::add);
        }
        multiply(team, 2 * shape.frequencies[1], at.frequency_row, 2 * nodes[1],
                 {axis1, 2 * nodes[1], 1}, {scratch + at.second, at.frequency_row},
                 {scratch + at.third, at.frequency_row}, Store::set);
        team_for(team, bundles, [&](int bundle) {
          Real* out = to.values.data() + bundle * to.stride + std::size_t(slot) * 2 * length;
          for (int lane = 0; lane < length; ++lane) {
            const double* real = scratch + at.third + places[bundle * length + lane];
            out[lane] = narrowed<Real>(scale * real[0]);
            out[length + lane] = narrowed<Real>(scale * real[at.rows]);
          }
        });
      });
}

template <class Real>
void Transform::backward(const Space& space, int slab, const Slab<Real>& from, double scale,
                         double* locals) const {
  const Shape shape = shape_;
  const Stages at(shape);
  const double* axis0 = axis0_.data() + 2 * slab * shape.nodes[0];
  const double* axis1 = axis1_.data();
  const double* axis2 = axis2_transposed_.data();
  const int* frequencies = frequency_of_place_.data();
  constexpr int length = bundle_length<Real>;
  for_each_team(
      "farfield::transfer::backward", space, count_of(from.slots), at.size,
      KOKKOS_LAMBDA(const Team& team, int slot, double* scratch) {
        const int* nodes = shape.nodes;
        const Real* in = from.values.data() + std::size_t(slot) * 2 * length;
        const double factor = scale * from.slots(slot).factor;
        team_for(team, at.rows, [&](int place) {
          const unsigned f = frequencies[place];
          const Real* real = in + f / length * from.stride + f % length;
          scratch[at.third + place] = factor * real[0];
          scratch[at.third + at.rows + place] = factor * real[length];
        });
        multiply(team, 2 * nodes[1], at.frequency_row, 2 * shape.frequencies[1],
                 {axis1, 1, 2 * nodes[1]}, {scratch + at.third, at.frequency_row},
                 {scratch + at.second, at.frequency_row}, Store::set);
        for (int parts = 0; parts < 4; ++parts) {
          multiply(team, nodes[1], at.node_row, shape.frequencies[2],
                   {scratch + at.second + parts % 2 * at.frequency_row, 2 * at.frequency_row, 1},
                   {axis2 + parts * shape.frequencies[2] * at.node_row, at.node_row},
                   {scratch + parts / 2 * at.plane, at.node_row},
                   parts % 2 == 0 ? Store::set : Store::add);
        }
        double* local = locals + from.slots(slot).start;
        multiply(team, nodes[0], at.plane, 2, {axis0, 1, nodes[0]}, {scratch, at.plane},
                 {local, at.plane}, Store::add);
      });
}

template void Transform::forward(const Space&, int, const double*, double,
                                 const Slab<float>&) const;
template void Transform::backward(const Space&, int, const Slab<float>&, double, double*) const;
template void Transform::forward(const Space&, int, const double*, double,
                                 const Slab<double>&) const;
template void Transform::backward(const Space&, int, const Slab<double>&, double, double*) const;

double Transform::flops(const Shape& shape) {
  const int* n = shape.nodes;
  const int* f = shape.frequencies;
  return 4.0 * f[0] * n[1] * (n[0] * n[2] + 2 * n[2] * f[2] + 2 * f[1] * f[2]);
}

}  // namespace farfield::fourier
