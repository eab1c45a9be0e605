#include "pc/factor.hpp"

#include <cmath>

#include "host_vector.hpp"
#include "pc/landmarks.hpp"
#include "support/fail.hpp"
#include "support/views.hpp"

namespace farfield::petsc {
namespace {

/// One row of G, for some slots of which the point's own is the last. It adds that of B to `dense`.
std::vector<double> vecchia_row(const Covariance& covariance, PointList points,
                                const Dense& features, const std::vector<int>& slots,
                                DenseView dense) {
  const int size = count_of(slots);
  std::vector<double> near;
  near.reserve(slots.size() * points.step);
  Dense explained(features.rows(), size);
  for (int k = 0; k < size; ++k) {
    near.insert(near.end(), points[slots[k]], points[slots[k] + 1]);
    std::copy_n(features.column(slots[k]), features.rows(), explained.column(k));
  }
  const PointList list = list_of(near, points.step);
  Dense rest = covariance.block(list, list);
  const double variance = rest.largest_on_diagonal();
  add_gram(-1, explained.transposed(), rest);
  for (int k = 0; k < size; ++k) rest(k, k) += list[k][covariance.dimension()];
  // The jitter stands in for a ridge, where points coincide or the kernel is very smooth.
  const Dense factor = cholesky_with_jitter(rest, 1e-13 * variance);
  std::vector<double> row(size);
  row.back() = 1;
  if (factor.rows() > 0) {
    solve_triangular(factor.transposed(), column_at(row.data(), size));
  } else if (const double own = std::abs(rest(size - 1, size - 1)); own > 0 && own < HUGE_VAL) {
    row.back() = 1 / std::sqrt(own);  // the kernel is not definite here
  }
  add_product(1, explained, column_at(row.data(), size), dense);
  return row;
}

}  // namespace

Factor::Factor(MPI_Comm comm, const Covariance& covariance, const Graph& graph,
               const SpreadRows& points, PointList landmarks)
    : comm_(points.comm()) {
  std::vector<double> values;
  Dense features;
  comm_.collectively([&] {
    values = points.fetch(graph.origins);
    const std::vector<double> ghosts =
        SpreadRows(comm_, points.width(), values).fetch(graph.ghosts);
    values.insert(values.end(), ghosts.begin(), ghosts.end());
    features = landmark_features(covariance, landmarks, list_of(values, points.width()));
    // Ranks may differ in whether the landmarks' own matrix has a factor.
    if (comm_.any(features.rows() == 0)) features = Dense(0, features.columns());
    low_rank_ = Dense(features.rows(), graph.size());
  });
  create_sparse(comm, graph);
  comm_.collectively([&] {
    constexpr int run = 8192;
    std::vector<std::vector<double>> rows(run);
    for (int first = 0; first < graph.size(); first += run) {
      const int count = std::min(run, graph.size() - first);
      guarded_for("farfield::vecchia::rows", count, [&](int k) {
        rows[k] = vecchia_row(covariance, list_of(values, points.width()), features,
                              graph.row(first + k), low_rank_.part(first + k, 1));
      });
      std::vector<PetscInt> columns;
      for (int k = 0; k < count; ++k) {
        columns.clear();
        for (const int slot : graph.row(first + k))
          columns.push_back(static_cast<PetscInt>(graph.index_of(slot)));
        call(MatSetValues(sparse_, 1, &columns.back(), count_of(columns), columns.data(),
                          rows[k].data(), INSERT_VALUES));
        log_determinant_ -= 2 * std::log(rows[k].back());
      }
    }
    log_determinant_ = comm_.reduced(log_determinant_, MPI_SUM);
    Dense gram(features.rows(), features.rows());
    add_gram(1, low_rank_, gram);
    comm_.reduce(gram.values, MPI_SUM);
    gram.shift(1);
    core_ = cholesky_with_jitter(gram, 1e-17 * gram.largest_on_diagonal());
    if (core_.rows() != gram.rows())
      fail(Error::Kind::not_finite, "the preconditioner is not finite; is the kernel?");
  });
  call(MatAssemblyBegin(sparse_, MAT_FINAL_ASSEMBLY));
  call(MatAssemblyEnd(sparse_, MAT_FINAL_ASSEMBLY));
  call(MatCreateVecs(sparse_, work_.out(), nullptr));
  for (int k = 0; k < core_.rows(); ++k) log_determinant_ += 2 * std::log(core_(k, k));
  shifted_core_ = core_;
  shifted_core_.shift(1);
}

void Factor::create_sparse(MPI_Comm comm, const Graph& graph) {
  std::vector<PetscInt> own(graph.size(), 1);
  std::vector<PetscInt> others(graph.size());
  for (std::size_t k = 0; k < graph.neighbours.size(); ++k) {
    const int slot = graph.neighbours[k];
    if (slot >= 0) ++(slot < graph.size() ? own : others)[k / graph.degree];
  }
  call(MatCreate(comm, sparse_.out()));
  call(MatSetOptionsPrefix(sparse_, "pc_vecchia_"));  // or -mat_view would print it
  call(MatSetSizes(sparse_, graph.size(), graph.size(), PETSC_DETERMINE, PETSC_DETERMINE));
  call(MatSetType(sparse_, MATAIJ));
  call(MatSeqAIJSetPreallocation(sparse_, 0, own.data()));
  call(MatMPIAIJSetPreallocation(sparse_, 0, own.data(), 0, others.data()));
  call(MatSetOption(sparse_, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
}

void Factor::apply(Part part, Vec x) const {
  call(part == Part::root ? VecCopy(x, work_) : MatMult(sparse_, x, work_));
  if (landmark_count() > 0) {
    const HostVec values(work_);
    const DenseView column = column_at(values.data(), low_rank_.columns());
    Dense small = product(low_rank_, column);
    comm_.reduce(small.values, MPI_SUM);
    solve_triangular(part == Part::root ? shifted_core_ : core_, small);
    solve_triangular((part == Part::transposed_root ? shifted_core_ : core_).transposed(), small);
    add_product(-1, low_rank_.transposed(), small, column);
  }
  call(part == Part::transposed_root ? VecCopy(work_, x) : MatMultTranspose(sparse_, work_, x));
}

}  // namespace farfield::petsc
