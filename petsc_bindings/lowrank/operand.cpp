#include "lowrank/operand.hpp"

#include <cmath>
#include <numeric>

#include "base/fail.hpp"
#include "base/random.hpp"
#include "host_vector.hpp"
#include "mat/operations.hpp"
#include "plan/settings.hpp"
#include "solver/handles.hpp"

namespace farfield::lowrank {
namespace {

using petsc::call;
using petsc::object;
using petsc::OwnedVec;

double tolerance_of(Mat matrix) {
  double tolerance = 0;
  call(MatFMMGetTolerance(matrix, &tolerance));
  return tolerance;
}

Shape shape_of(const Communicator& comm, Mat matrix, PetscLayout layout) {
  return {comm, PetscObjectComm(object(matrix)), static_cast<int>(layout->n), layout->rstart,
          layout->N};
}

/// The products of `Operand::changed`.
class Changed {
 public:
  Changed(Operand inner, const Operand::Change& change)
      : inner_(std::move(inner)),
        change_(change),
        roots_(change.roots.value_or(std::vector<double>(inner_.rows().rows, 1))),
        mean_(inner_.rows().rows, 1) {
    const double norm = std::sqrt(inner_.comm().reduced(
        std::inner_product(roots_.begin(), roots_.end(), roots_.begin(), 0.0), MPI_SUM));
    for (int i = 0; i < mean_.rows(); ++i) mean_(i, 0) = roots_[i] / norm;
  }

  void multiply(DenseView in, DenseView out) const {
    Dense work(in.rows, in.columns);
    copy(in, work);
    centre(work);
    multiply_weighted(work, out);
    centre(out);
  }

  // Of P B P = B - m (B m)ᵀ - (B m) mᵀ + (mᵀ B m) m mᵀ.
  std::vector<double> diagonal() const {
    const int rows = mean_.rows();
    std::vector<double> result = change_.is_hollow ? std::vector<double>(rows) : inner_.diagonal();
    for (int i = 0; i < rows; ++i) result[i] *= change_.factor * roots_[i] * roots_[i];
    if (!change_.centre) return result;
    Dense sums(rows, 1);
    multiply_weighted(Dense(mean_), sums);
    const double total = inner_.comm().reduced(product(mean_.transposed(), sums)(0, 0), MPI_SUM);
    for (int i = 0; i < rows; ++i)
      result[i] += mean_(i, 0) * (total * mean_(i, 0) - 2 * sums(i, 0));
    return result;
  }

 private:
  void centre(DenseView block) const {
    if (!change_.centre) return;
    Dense parts = product(mean_.transposed(), block);
    inner_.comm().reduce(parts.values, MPI_SUM);
    add_product(-1, mean_, parts, block);
  }

  /// It spoils `in`.
  void multiply_weighted(DenseView in, DenseView out) const {
    const auto scale = [&](DenseView block, double factor) {
      for (int j = 0; j < block.columns && (change_.roots || factor != 1); ++j) {
        for (int i = 0; i < block.rows; ++i) block.column(j)[i] *= factor * roots_[i];
      }
    };
    scale(in, 1);
    petsc::multiply_columns(inner_.matrix(), in, out);
    scale(out, change_.factor);
  }

  Operand inner_;
  Operand::Change change_;
  std::vector<double> roots_;
  /// The roots as a unit vector.
  Dense mean_;
};

}  // namespace

Operand::Operand(const Communicator& comm, Mat matrix, const Usage& usage,
                 std::optional<double> tolerance)
    : usage_(usage) {
  petsc::hold(matrix, *given_);
  petsc::hold(matrix, *matrix_);
  if (petsc::is_fmm(matrix)) {
    petsc::adopt_sizes(matrix);
    matrix->assembled = PETSC_TRUE;  // all that an assembly does is to plan
    const bool chooses = tolerance && !petsc::context_of(matrix).tolerance_is_given;
    if (chooses) {
      call(MatDestroy(matrix_->out()));
      call(MatDuplicate(matrix, MAT_COPY_VALUES, matrix_->out()));
      call(MatFMMSetTolerance(*matrix_, std::clamp(*tolerance, finest_tolerance, 1e-2)));
      petsc::context_of(*matrix_).settings.on_miss = OnMiss::report;
      Mat(*matrix_)->assembled = PETSC_TRUE;
    }
    petsc::context_of(*matrix_).usage = usage;
    call(MatFMMGetReport(*matrix_, &plan_));
    plan_.tolerance_met = plan_.tolerance_met || chooses;  // the solver's own error tells then
  } else if (!petsc::is_assembled(matrix)) {
    reject("the matrix is not assembled");
  }
  rows_ = shape_of(comm, matrix, petsc::row_layout(matrix));
  columns_ = shape_of(comm, matrix, petsc::column_layout(matrix));
  if (largest_rank() <= 0) reject("the matrix has no rows or no columns");
}

Block Operand::multiply(const Block& block) const {
  Block result(rows_, block.columns());
  petsc::multiply_columns(*matrix_, block.rows(), result.rows());
  return result;
}

Block Operand::multiply_transpose(const Block& block) const {
  if (petsc::is_known_symmetric(matrix())) return multiply(block);
  Block result(columns_, block.columns());
  PetscBool is_dense = PETSC_FALSE;
  call(PetscObjectBaseTypeCompare(object(matrix()), MATMPIDENSE, &is_dense));
  if (is_dense) {
    petsc::multiply_dense_transpose(*matrix_, block.rows(), result.rows());
  } else {
    petsc::OwnedMat transpose;
    call(MatCreateTranspose(*matrix_, transpose.out()));
    petsc::multiply_columns(transpose, block.rows(), result.rows());
  }
  return result;
}

Block Operand::columns_at(const std::vector<std::int64_t>& indices) const {
  if (!petsc::is_fmm(*matrix_)) return multiply(Block::unit_vectors(columns_, indices));
  Block result(rows_, static_cast<int>(indices.size()));
  OwnedVec column;
  call(MatCreateVecs(*matrix_, nullptr, column.out()));
  for (int j = 0; j < result.columns(); ++j) {
    petsc::exact_column(*matrix_, static_cast<PetscInt>(indices[j]), column);
    result.set_column(j, column);
  }
  return result;
}

std::vector<double> Operand::diagonal() const {
  OwnedVec entries;
  call(MatCreateVecs(*matrix_, nullptr, entries.out()));
  call(MatGetDiagonal(*matrix_, entries));
  return petsc::local_values(entries);
}

// For random X, Xᵀ (A - Aᵀ) X has entries as large as that difference's norm.
void Operand::require_symmetric(const std::string& purpose) const {
  if (rows_.total != columns_.total)
    reject("the matrix is ", rows_.total, " by ", columns_.total, ", and ", purpose,
           " a square one");
  if (comm().any(rows_.rows != columns_.rows))
    reject("the matrix's rows and columns must be spread alike over the ranks");
  if (petsc::is_known_symmetric(matrix())) return;
  Noise noise = Noise::of(0, Noise::Use::probe);
  const Block probes = Block::random(columns_, 4, noise);
  const Block image = multiply(probes);
  const Dense form = probes.dot(image);
  const double allowed =
      std::max(1e-6, 10 * plan_.estimated_error) * std::sqrt(image.sum_of_squares());
  for (int j = 0; j < form.columns(); ++j) {
    for (int i = 0; i < j; ++i) {
      if (std::abs(form(i, j) - form(j, i)) > allowed)
        reject("the matrix is not symmetric, and ", purpose, " one that is");
    }
  }
}

Operand Operand::changed(const Change& change) const {
  if (!change.roots && !change.centre && change.factor == 1) return *this;
  const auto products = std::make_shared<const Changed>(*this, change);
  Operand result = *this;
  result.unchanged_ = std::make_shared<const Operand>(*this);
  result.change_ = std::make_shared<const Change>(change);
  result.matrix_ = std::make_shared<petsc::OwnedMat>();
  petsc::create_block_shell(
      rows_.petsc_comm, rows_.rows, rows_.rows,
      {[products](DenseView in, DenseView out) { products->multiply(in, out); },
       [products] { return products->diagonal(); }},
      *result.matrix_);
  call(MatSetOption(*result.matrix_, MAT_SYMMETRIC, PETSC_TRUE));
  if (change.centre && plan_.estimated_error > 0) {
    Noise noise = Noise::of(0, Noise::Use::probe);
    const Block probes = Block::random(columns_, 8, noise);
    const double before =
        changed({change.roots, false, change.factor}).multiply(probes).sum_of_squares();
    result.plan_.estimated_error *=
        std::sqrt(std::clamp(before / result.multiply(probes).sum_of_squares(), 1.0, 1e24));
  }
  return result;
}

Operand Operand::suited_to(const Change& change, const Communicator& comm, Mat matrix,
                           const Usage& usage, std::optional<double> tolerance) {
  Operand plain(comm, matrix, usage, tolerance);
  if (!change.centre || !petsc::is_fmm(matrix) || petsc::context_of(matrix).tolerance_is_given)
    return plain;
  plain.require_symmetric("centering needs");
  const double wanted = tolerance.value_or(petsc::context_of(matrix).settings.tolerance);
  for (int round = 0; round < 2; ++round) {
    const double error = plain.changed(change).plan().estimated_error;
    if (!(error > 3 * wanted)) break;
    plain =
        Operand(comm, matrix, usage, rounded_down(plain.plan().estimated_error * wanted / error));
  }
  return plain;
}

// Centring can only shorten an error, and it leaves the eigenvectors of a centred matrix as they
// are, so it plays no part here.
std::vector<double> Operand::product_errors(const Block& vectors) const {
  constexpr int batches = 8;
  constexpr int batch = 16;
  const Change change = this->change();
  const auto weigh = [&](const Block& block) {
    if (change.roots) block.scale_rows(*change.roots);
  };
  const Block in = vectors.copy();
  weigh(in);
  const Block fast = unchanged().multiply_transpose(in);
  weigh(fast);
  const Noise noise = Noise::of(0, Noise::Use::probe);
  const double spacing = static_cast<double>(columns_.total) / (batches * batch);
  std::vector<double> errors(vectors.columns());
  for (int done = 0; done < batches * batch; done += batch) {
    std::vector<std::int64_t> indices(batch);
    for (int k = done; k < done + batch; ++k) {
      const double place = spacing * (k + random_uniform(noise.seed, noise.stream, k));
      indices[k - done] = std::min(static_cast<std::int64_t>(place), columns_.total - 1);
    }
    const Block units = Block::unit_vectors(columns_, indices);
    weigh(units);
    const std::vector<double> roots = units.norms();
    const Dense exact = unchanged().columns_at(indices).dot(in);
    const Dense found = fast.gather(indices);
    for (int j = 0; j < exact.columns(); ++j) {
      for (int i = 0; i < batch; ++i)
        errors[j] += std::pow(found(i, j) - roots[i] * exact(i, j), 2);
    }
  }
  for (double& error : errors) error = std::abs(change.factor) * std::sqrt(spacing * error);
  return errors;
}

bool Operand::can_tighten() const {
  return plan_.estimated_error > 0 && !petsc::context_of(*given_).tolerance_is_given &&
         tolerance_of(source()) > finest_tolerance;
}

Operand Operand::tightened(double factor) const {
  const double error = std::min(tolerance_of(source()), unchanged().plan().estimated_error);
  const Operand plain(comm(), *given_, usage_,
                      rounded_down(std::max(factor * error, finest_tolerance)));
  return change_ ? plain.changed(*change_) : plain;
}

double rounded_down(double tolerance) { return std::exp2(std::floor(std::log2(tolerance))); }

std::uint64_t seed_of(Mat matrix) {
  return petsc::is_fmm(matrix) ? petsc::context_of(matrix).settings.seed : 0;
}

}  // namespace farfield::lowrank
