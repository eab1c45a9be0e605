#include "regression/log_determinant.hpp"

#include <cmath>
#include <deque>

#include "base/random.hpp"
#include "host_vector.hpp"
#include "mat/operations.hpp"
#include "mat/vectors.hpp"
#include "pc/vecchia.hpp"
#include "shell.hpp"

namespace farfield::regression {
namespace {

using petsc::call;
using petsc::DenseColumn;
using petsc::OwnedVec;

constexpr int lanczos_probes = 16;
constexpr int most_steps = 1000;

/// The recurrence of one probe.
struct Lanczos {
  OwnedVec previous;
  OwnedVec current;
  std::vector<double> diagonal;
  std::vector<double> beside;
  /// It has found an invariant subspace, and its quadrature is exact.
  bool ended = false;

  /// `image` is the matrix times `current`, and is lost.
  void advance(Vec image) {
    if (ended) return;
    if (!beside.empty()) call(VecAXPY(image, -beside.back(), previous));
    call(VecDot(image, current, &diagonal.emplace_back()));
    call(VecAXPY(image, -diagonal.back(), current));
    call(VecNorm(image, NORM_2, &beside.emplace_back()));
    ended = !(beside.back() > 1e-9 * std::abs(diagonal.back()));
    if (ended) return;
    call(VecCopy(current, previous));
    call(VecAXPBY(current, 1 / beside.back(), 0, image));
  }

  /// The mean of log λ over the spectrum, as the probe sees it.
  double quadrature() const {
    std::vector<double> values = diagonal;
    if (!std::isfinite(values.back())) return NAN;
    const std::vector<double> firsts = petsc::tridiagonal_eigenvalues(values, beside);
    double sum = 0;
    for (std::size_t k = 0; k < values.size(); ++k)
      sum += firsts[k] * firsts[k] * std::log(values[k]);
    return sum;
  }
};

}  // namespace

double log_determinant(const RidgeSystem& system, double accuracy) {
  constexpr std::uint64_t stream = 5000;
  Mat matrix = system.matrix();
  PC pc = system.preconditioner();
  const double known = petsc::vecchia_log_determinant(pc);
  const PetscLayout layout = petsc::row_layout(matrix);
  const auto size = static_cast<double>(layout->N);
  std::deque<Lanczos> runs(lanczos_probes);
  for (int c = 0; c < lanczos_probes; ++c) {
    call(MatCreateVecs(matrix, runs[c].previous.out(), runs[c].current.out()));
    fill_signs(system.products().settings.seed, stream + c, layout->rstart,
               petsc::HostVec(runs[c].current).data(), static_cast<int>(layout->n));
    call(VecScale(runs[c].current, 1 / std::sqrt(size)));
  }
  OwnedVec image;
  call(MatCreateVecs(matrix, image.out(), nullptr));
  petsc::OwnedMat in;
  petsc::OwnedMat out;
  call(MatCreateDense(system.products().comm, layout->n, PETSC_DECIDE, layout->N, lanczos_probes,
                      nullptr, in.out()));
  call(MatSetOptionsPrefix(in, "lanczos_"));  // or -mat_view would print it
  call(MatDuplicate(in, MAT_DO_NOT_COPY_VALUES, out.out()));
  double estimate = HUGE_VAL;
  for (int step = 1, next_look = 1; step <= most_steps; ++step) {
    for (int c = 0; c < lanczos_probes; ++c)
      call(PCApplySymmetricRight(pc, runs[c].current, DenseColumn(in, c, DenseColumn::write)));
    petsc::multiply_block(matrix, false, in, out);
    for (int c = 0; c < lanczos_probes; ++c) {
      call(PCApplySymmetricLeft(pc, DenseColumn(out, c, DenseColumn::read), image));
      runs[c].advance(image);
    }
    if (step < next_look) continue;
    next_look += 1 + step / 8;
    double mean = 0;
    for (const Lanczos& run : runs) mean += run.quadrature() / lanczos_probes;
    const double change = std::abs(mean - std::exchange(estimate, mean));
    if (!petsc::context_of(matrix).comm.any(change > accuracy)) return known + size * estimate;
  }
  return NAN;
}

}  // namespace farfield::regression
