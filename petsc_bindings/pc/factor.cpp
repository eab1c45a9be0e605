#include "pc/factor.hpp"

#include <cmath>
#include <numeric>

#include "base/views.hpp"
#include "host_vector.hpp"
#include "pc/inverse_rows.hpp"
#include "pc/landmarks.hpp"

namespace farfield::petsc {
namespace {

/// Relative to the variance. It stands in for a ridge, where points coincide or the kernel is very
/// smooth.
constexpr double row_jitter = 1e-13;

/// The landmarks' features at some slots.
Dense features_at(const Dense& features, const std::vector<int>& slots) {
  Dense result(features.rows(), count_of(slots));
  for (int k = 0; k < count_of(slots) && features.rows() > 0; ++k)
    std::copy_n(features.column(slots[k]), features.rows(), result.column(k));
  return result;
}

/// What the landmarks leave of the matrix among some slots. `explained` has their features there.
Jittered rest_among(const Factor::Inputs& inputs, PointList points, const Dense& explained,
                    const std::vector<int>& slots) {
  const int block = inputs.covariance.block_size();
  std::vector<double> near(slots.size() * points.step);
  for (std::size_t k = 0; k < slots.size(); ++k) {
    for (int d = 0; d < points.step; ++d) near[k * points.step + d] = points[slots[k]][d];
  }
  const PointList list = list_of(near, points.step);
  Dense rest = inputs.covariance.lower_block(list);
  const double variance = rest.largest_on_diagonal();
  if (explained.rows() > 0) add_gram(-1, explained.transposed(), rest);
  for (std::size_t k = 0; inputs.sign < 0 && k < rest.values.size(); ++k) rest.values[k] *= -1;
  for (int k = 0; k < list.count; ++k) {
    for (int a = 0; a < block; ++a)
      rest(k * block + a, k * block + a) += list[k][inputs.covariance.dimension() + a];
  }
  inputs.couplings.add_to(slots, rest);
  return {std::move(rest), row_jitter * variance};
}

double least_ridge(const Communicator& comm, PointList points, int dimension) {
  double least = HUGE_VAL;
  for (int k = 0; k < points.count; ++k) least = std::min(least, points[k][dimension]);
  return comm.reduced(least, MPI_MIN);
}

}  // namespace

Factor::Factor(MPI_Comm comm, const Inputs& inputs) : comm_(inputs.points.comm()) {
  const int width = inputs.points.width();
  std::vector<double> values;
  Dense features;
  comm_.collectively([&] {
    values = inputs.points.fetch(inputs.graph.origins);
    const std::vector<double> ghosts = SpreadRows(comm_, width, values).fetch(inputs.graph.ghosts);
    values.insert(values.end(), ghosts.begin(), ghosts.end());
    const PointList points = list_of(values, width);
    features = landmark_features(inputs.covariance, inputs.landmarks, points,
                                 least_ridge(comm_, points, inputs.covariance.dimension()));
    // Ranks may differ in whether the landmarks' own matrix has a factor.
    if (comm_.any(features.rows() == 0)) features = Dense(0, features.columns());
    low_rank_ = Dense(features.rows(), inputs.graph.size());
    rows_ = SparseRows(inputs.graph, inputs.covariance.block_size());
  });
  comm_.collectively([&] {
    fill_rows(inputs, list_of(values, width), features);
    Dense gram(features.rows(), features.rows());
    add_gram(1, low_rank_, gram);
    comm_.reduce(gram.values, MPI_SUM);
    core_ = inputs.sign > 0 ? Core::of_sum(gram) : Core::of_difference(gram);
  });
  rows_.lend(comm, sparse_);
  call(MatCreateVecs(sparse_, work_.out(), nullptr));
}

void Factor::fill_rows(const Inputs& inputs, PointList points, const Dense& features) {
  const Graph& graph = inputs.graph;
  const int block = inputs.covariance.block_size();
  // A run of points has one for each lane of a pack.
  std::vector<double> logarithms((graph.size() + pack_width - 1) / pack_width);
  guarded_for("farfield::vecchia::rows", count_of(logarithms), [&](int run) {
    const int first = run * pack_width;
    const int count = std::min(pack_width, graph.size() - first);
    std::vector<int> slots[pack_width];
    Dense explained[pack_width];
    std::vector<Jittered> rests(count);
    for (int k = 0; k < count; ++k) {
      slots[k] = graph.row(first + k);
      explained[k] = features_at(features, slots[k]);
      rests[k] = rest_among(inputs, points, explained[k], slots[k]);
    }
    const std::vector<Dense> rows = last_inverse_rows(rests, block);
    for (int k = 0; k < count; ++k) {
      rows_.set(graph, first + k, slots[k], rows[k]);
      add_product(1, explained[k], rows[k], low_rank_.part(first + k, 1));
      for (int a = 0; a < block; ++a)
        logarithms[run] += std::log(rows[k](rows[k].rows() - block + a, a));
    }
  });
  sparse_log_determinant_ =
      comm_.reduced(-2 * std::accumulate(logarithms.begin(), logarithms.end(), 0.0), MPI_SUM);
}

void Factor::apply(Part part, Vec x) const {
  call(part == Part::root ? VecCopy(x, work_) : MatMult(sparse_, x, work_));
  if (landmark_count() > 0) {
    const HostVec values(work_);
    const DenseView column = column_at(values.data(), low_rank_.columns());
    Dense small = product(low_rank_, column);
    comm_.reduce(small.values, MPI_SUM);
    core_.apply(part, small);
    add_product(-1, low_rank_.transposed(), small, column);
  }
  call(part == Part::transposed_root ? VecCopy(work_, x) : MatMultTranspose(sparse_, work_, x));
}

}  // namespace farfield::petsc
