// A square root of full rank, by SLEPc's MFN.
//
// For any invertible F and M = Fᵀ C F, the field C F M^(-1/2) z has the covariance C. With the
// preconditioner's root for F, M is near the identity, and its Krylov space needs few vectors.
// M^(-1/2) is a sum of shifted inverses, so the error of a field in any direction, relative to the
// deviation there, is bounded by the residual of as many steps of CG on M.
#include <slepcmfn.h>

#include <algorithm>
#include <cmath>

#include "farfield/regression.h"
#include "fields/root.hpp"
#include "host_vector.hpp"
#include "pc/vecchia.hpp"

namespace farfield::fields {
namespace {

using lowrank::Noise;
using petsc::call;
using petsc::OwnedMat;
using petsc::OwnedVec;

/// The share of white noise in the variance, over the accuracy. It keeps C definite.
constexpr double nugget_share = 1e-2;
constexpr int most_iterations = 1000;

/// A product's error must stay below the nugget in the 2-norm, or C would be indefinite.
double tolerance_for(const Covariance& covariance, double nugget) {
  Noise noise = Noise::of(0, Noise::Use::probe);
  const lowrank::Shape& shape = covariance.matrix.rows();
  const double norm = std::sqrt(
      covariance.matrix.multiply(lowrank::Block::random(shape, 4, noise)).sum_of_squares() / 4);
  const double wanted = std::min(nugget, 10 * nugget * covariance.largest / norm);
  return std::exp2(std::floor(std::log2(wanted)));  // which any number of ranks arrives at
}

class KrylovRoot : public Sampler {
 public:
  KrylovRoot(Mat given, const Covariance& covariance, const Wanted& wanted) : wanted_(wanted) {
    const double nugget = nugget_share * wanted.accuracy;
    summary.kind = RootKind::krylov;
    summary.operand.emplace(covariance.matrix.comm(), given, lowrank::many_blocks,
                            tolerance_for(covariance, nugget));
    for (int i = 0; i < shape().rows; ++i) nuggets_.push_back(nugget * covariance.scale_at(i));
    petsc::create_vector(shape().petsc_comm, nuggets_, in_);
    call(VecDuplicate(in_, out_.out()));
    if (petsc::vecchia_has_root(given)) set_up_vecchia();
    count_iterations();
    summary.error += nugget;
  }

  // Several fields are one long vector to the MFN, so that its products are block products.
  void draw(std::int64_t first, DenseView fields) override {
    const double each = (summary.iterations + 4.0) * static_cast<double>(shape().total);
    const int widest = 1 << std::ilogb(std::clamp(2e8 / each, 1.0, 16.0));
    for (int done = 0; done < fields.columns; done += widest) {
      const DenseView part = fields.part(done, std::min(widest, fields.columns - done));
      if (part.columns != width_) set_up_function(part.columns);
      Dense stack(part.rows, part.columns);
      Noise::of(wanted_.seed, Noise::Use::field, first + done).fill(stack, shape().first);
      OwnedVec noise;
      OwnedVec result;
      petsc::create_vector(shape().petsc_comm, stack.values, noise);
      call(VecDuplicate(noise, result.out()));
      call(MFNSolve(function_, noise, result));
      stack.values = petsc::local_values(result);
      multiply_half(stack, part);
    }
    if (shape().comm.any(!std::isfinite(petsc::sum_of_squares(fields)))) reject_indefinite();
  }

 private:
  const lowrank::Shape& shape() const { return summary.operand->rows(); }

  void set_up_vecchia() {
    call(MatDuplicate(summary.operand->matrix(), MAT_COPY_VALUES, shifted_.out()));
    call(MatDiagonalSet(shifted_, in_, ADD_VALUES));
    call(PCCreate(shape().petsc_comm, preconditioner_.out()));
    call(PCSetOptionsPrefix(preconditioner_, wanted_.prefix.c_str()));
    call(PCSetType(preconditioner_, PCVECCHIA));
    if (wanted_.reads_options) call(PCSetFromOptions(preconditioner_));
    call(PCSetOperators(preconditioner_, shifted_, shifted_));
    call(PCSetUp(preconditioner_));
  }

  /// F or Fᵀ, in place. Without a preconditioner, F evens out the variances.
  void precondition(DenseView block, bool transpose) const {
    for (int j = 0; j < block.columns; ++j) {
      double* column = block.column(j);
      if (PC(preconditioner_) == nullptr) {
        for (int i = 0; i < block.rows; ++i) column[i] /= std::sqrt(nuggets_[i]);
        continue;
      }
      std::copy_n(column, block.rows, petsc::HostVec(in_).data());
      call((transpose ? PCApplySymmetricLeft : PCApplySymmetricRight)(preconditioner_, in_, out_));
      std::copy_n(petsc::HostVec(out_).data(), block.rows, column);
    }
  }

  /// out = C F in. It spoils `in`.
  void multiply_half(DenseView in, DenseView out) const {
    precondition(in, false);
    petsc::multiply_columns(summary.operand->matrix(), in, out);
    for (int j = 0; j < in.columns; ++j) {
      for (int i = 0; i < in.rows; ++i) out.column(j)[i] += nuggets_[i] * in.column(j)[i];
    }
  }

  /// M for each of that many fields, whose rows on a rank come one field after another.
  void create_stacked(int width, OwnedMat& matrix) const {
    const int rows = shape().rows;
    const auto multiply = [this, rows, width](DenseView in, DenseView out) {
      Dense work(rows, width);
      const DenseView result{out.data, rows, width, rows};
      copy({in.data, rows, width, rows}, work);
      multiply_half(work, result);
      precondition(result, true);
    };
    petsc::create_block_shell(shape().petsc_comm, rows * width, rows * width, {multiply}, matrix);
    call(MatSetOption(matrix, MAT_SYMMETRIC, PETSC_TRUE));
  }

  void count_iterations() {
    const int width = static_cast<int>(std::clamp<std::int64_t>(20'000 / shape().total, 1, 16));
    OwnedMat matrix;
    create_stacked(width, matrix);
    Dense noise(shape().rows, width);
    Noise::of(wanted_.seed, Noise::Use::probe).fill(noise, shape().first);
    OwnedVec side;
    OwnedVec solution;
    petsc::create_vector(shape().petsc_comm, noise.values, side);
    call(VecDuplicate(side, solution.out()));
    petsc::Owned<KSP, KSPDestroy> ksp;
    PC none = nullptr;
    call(KSPCreate(shape().petsc_comm, ksp.out()));
    call(KSPSetOptionsPrefix(ksp, "farfield_steps_"));
    call(KSPSetType(ksp, KSPCG));
    call(KSPGetPC(ksp, &none));
    call(PCSetType(none, PCNONE));
    call(KSPSetOperators(ksp, matrix, matrix));
    const int most = std::clamp(lowrank::columns_that_fit(shape(), 0.5), 2, most_iterations);
    // An error of a field counts twice in its variance.
    call(KSPSetTolerances(ksp, 0.45 * wanted_.accuracy, 0, 1e100, most));
    call(KSPSolve(ksp, side, solution));
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscInt iterations = 0;
    double residual = 0;
    double size = 0;
    call(KSPGetConvergedReason(ksp, &reason));
    if (reason < 0 && reason != KSP_DIVERGED_ITS) reject_indefinite();
    call(KSPGetIterationNumber(ksp, &iterations));
    call(KSPGetResidualNorm(ksp, &residual));
    call(VecNorm(side, NORM_2, &size));
    summary.iterations = static_cast<int>(iterations);
    summary.error = 2 * residual / size;
  }

  void set_up_function(int width) {
    OwnedMat matrix;
    FN scalar = nullptr;
    create_stacked(width, matrix);
    call(MFNDestroy(function_.out()));
    call(MFNCreate(shape().petsc_comm, function_.out()));
    call(MFNSetOptionsPrefix(function_, wanted_.prefix.c_str()));
    call(MFNSetOperator(function_, matrix));
    call(MFNGetFN(function_, &scalar));
    call(FNSetType(scalar, FNINVSQRT));
    const auto steps = static_cast<PetscInt>(
        std::min<std::int64_t>(std::max(summary.iterations, 2), shape().total));
    call(MFNSetDimensions(function_, steps));
    call(MFNSetTolerances(function_, wanted_.accuracy / 100, PETSC_DEFAULT));
    if (wanted_.reads_options) call(MFNSetFromOptions(function_));
    // One cycle of that many steps is enough, and the MFN would take a second to judge it.
    PetscInt cycle = 0;
    call(MFNGetDimensions(function_, &cycle));
    const bool takes_one_cycle = cycle >= steps;
    if (takes_one_cycle) call(MFNSetTolerances(function_, PETSC_DEFAULT, 1));
    call(MFNSetErrorIfNotConverged(function_, takes_one_cycle ? PETSC_FALSE : PETSC_TRUE));
    width_ = width;
  }

  Wanted wanted_;
  std::vector<double> nuggets_;
  OwnedVec in_;
  OwnedVec out_;
  OwnedMat shifted_;
  petsc::Owned<PC, PCDestroy> preconditioner_;
  petsc::Owned<MFN, MFNDestroy> function_;
  int width_ = 0;
};

}  // namespace

std::unique_ptr<Sampler> krylov_root(Mat given, const Covariance& covariance,
                                     const Wanted& wanted) {
  return std::make_unique<KrylovRoot>(given, covariance, wanted);
}

}  // namespace farfield::fields
