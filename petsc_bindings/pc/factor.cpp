#include "pc/factor.hpp"

#include <cmath>

#include "base/views.hpp"
#include "host_vector.hpp"
#include "pc/landmarks.hpp"

namespace farfield::petsc {
namespace {

/// Relative to the variance. It stands in for a ridge, where points coincide or the kernel is very
/// smooth.
constexpr double row_jitter = 1e-13;

/// A point's rows of G, as columns, for some slots of which the point's own is the last. It adds
/// its row of B to `low_rank`.
Dense vecchia_rows(const Factor::Inputs& inputs, PointList points, const Dense& features,
                   const std::vector<int>& slots, DenseView low_rank) {
  const int block = inputs.covariance.block_size();
  const int size = count_of(slots) * block;
  std::vector<double> near;
  near.reserve(slots.size() * points.step);
  Dense explained(features.rows(), count_of(slots));
  for (int k = 0; k < count_of(slots); ++k) {
    near.insert(near.end(), points[slots[k]], points[slots[k] + 1]);
    std::copy_n(features.column(slots[k]), features.rows(), explained.column(k));
  }
  const PointList list = list_of(near, points.step);
  Dense rest = inputs.covariance.block(list, list);
  const double variance = rest.largest_on_diagonal();
  if (features.rows() > 0) add_gram(-1, explained.transposed(), rest);
  for (std::size_t k = 0; inputs.sign < 0 && k < rest.values.size(); ++k) rest.values[k] *= -1;
  for (int k = 0; k < size; ++k)
    rest(k, k) += list[k / block][inputs.covariance.dimension() + k % block];
  inputs.couplings.add_to(slots, rest);
  const Dense factor = cholesky_with_jitter(rest, row_jitter * variance);
  Dense rows(size, block);
  for (int a = 0; a < block; ++a) {
    const int own = size - block + a;
    const double entry = std::abs(rest(own, own));
    // Where the matrix is not definite, its diagonal is all that the row knows.
    const bool is_diagonal = factor.rows() == 0 && entry > 0 && entry < HUGE_VAL;
    rows(own, a) = is_diagonal ? 1 / std::sqrt(entry) : 1;
  }
  if (factor.rows() > 0) solve_triangular(factor.transposed(), rows);
  if (features.rows() > 0) add_product(1, explained, rows, low_rank);
  return rows;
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
  });
  create_sparse(comm, inputs.graph, inputs.covariance.block_size());
  comm_.collectively([&] {
    fill_rows(inputs, list_of(values, width), features);
    Dense gram(features.rows(), features.rows());
    add_gram(1, low_rank_, gram);
    comm_.reduce(gram.values, MPI_SUM);
    core_ = inputs.sign > 0 ? Core::of_sum(gram) : Core::of_difference(gram);
  });
  call(MatAssemblyBegin(sparse_, MAT_FINAL_ASSEMBLY));
  call(MatAssemblyEnd(sparse_, MAT_FINAL_ASSEMBLY));
  call(MatCreateVecs(sparse_, work_.out(), nullptr));
}

void Factor::create_sparse(MPI_Comm comm, const Graph& graph, int block) {
  const int size = graph.size() * block;
  std::vector<PetscInt> own(size, block);
  std::vector<PetscInt> others(size);
  for (std::size_t k = 0; k < graph.neighbours.size(); ++k) {
    const int slot = graph.neighbours[k];
    for (int a = 0; slot >= 0 && a < block; ++a)
      (slot < graph.size() ? own : others)[k / graph.degree * block + a] += block;
  }
  call(MatCreate(comm, sparse_.out()));
  call(MatSetOptionsPrefix(sparse_, "pc_vecchia_"));  // or -mat_view would print it
  call(MatSetSizes(sparse_, size, size, PETSC_DETERMINE, PETSC_DETERMINE));
  call(MatSetType(sparse_, MATAIJ));
  call(MatSeqAIJSetPreallocation(sparse_, 0, own.data()));
  call(MatMPIAIJSetPreallocation(sparse_, 0, own.data(), 0, others.data()));
  call(MatSetOption(sparse_, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
}

// The threads compute a run of points, and then one of them hands the rows to PETSc.
void Factor::fill_rows(const Inputs& inputs, PointList points, const Dense& features) {
  constexpr int run = 8192;
  const Graph& graph = inputs.graph;
  const int block = inputs.covariance.block_size();
  std::vector<Dense> rows(run);
  std::vector<PetscInt> columns;
  for (int first = 0; first < graph.size(); first += run) {
    const int count = std::min(run, graph.size() - first);
    guarded_for("farfield::vecchia::rows", count, [&](int k) {
      rows[k] = vecchia_rows(inputs, points, features, graph.row(first + k),
                             low_rank_.part(first + k, 1));
    });
    for (int k = 0; k < count; ++k) {
      columns.clear();
      for (const int slot : graph.row(first + k)) {
        for (int a = 0; a < block; ++a)
          columns.push_back(static_cast<PetscInt>(graph.index_of(slot) * block + a));
      }
      const int own = count_of(columns) - block;
      call(MatSetValues(sparse_, block, &columns[own], count_of(columns), columns.data(),
                        rows[k].values.data(), INSERT_VALUES));
      for (int a = 0; a < block; ++a) sparse_log_determinant_ -= 2 * std::log(rows[k](own + a, a));
    }
  }
  sparse_log_determinant_ = comm_.reduced(sparse_log_determinant_, MPI_SUM);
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
