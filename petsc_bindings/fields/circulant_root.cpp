// The square root of a stationary covariance on a regular grid.
#include "base/fail.hpp"
#include "fields/root.hpp"
#include "mat/context.hpp"
#include "methods/lattice/embedding.hpp"

namespace farfield::fields {
namespace {

/// Up to this many points, the other roots are about as quick.
constexpr int few_grid_points = 4096;

class CirculantRoot : public Sampler {
 public:
  CirculantRoot(lattice::Embedding embedding, const Operand& matrix, std::uint64_t seed)
      : embedding_(std::move(embedding)), seed_(seed) {
    summary.kind = RootKind::circulant;
    summary.error = embedding_.error;
    summary.operand = matrix;
  }

  void draw(std::int64_t first, DenseView fields) override {
    for (int j = 0; j < fields.columns; ++j) {
      detail::Output field;
      field.data = fields.column(j);
      field.rows = fields.rows;
      embedding_.draw(
          seed_, lowrank::Noise::of(seed_, lowrank::Noise::Use::field, first + j).stream, field);
    }
  }

 private:
  lattice::Embedding embedding_;
  std::uint64_t seed_;
};

}  // namespace

std::unique_ptr<Sampler> circulant_root(const Covariance& covariance, const Wanted& wanted) {
  const Operand& matrix = covariance.matrix;
  const bool must = wanted.kind == RootKind::circulant;
  std::optional<lattice::Embedding> embedding;
  if (petsc::is_fmm(matrix.matrix()) && petsc::algebra_of(matrix.matrix()).is_bare() &&
      (must || matrix.rows().total > few_grid_points))
    embedding =
        detail::OperatorAccess::embed(petsc::operator_of(matrix.matrix()), wanted.accuracy, must);
  if (must && !embedding) {
    fail(
        Error::Kind::unsupported,
        "the solver circulant needs a MATFMM on the points of a regular grid, with a kernel of the "
        "difference, and with no shift or scaling; use auto");
  }
  if (!embedding || (!must && embedding->error > wanted.accuracy / 2)) return nullptr;
  return std::make_unique<CirculantRoot>(std::move(*embedding), matrix, wanted.seed);
}

}  // namespace farfield::fields
