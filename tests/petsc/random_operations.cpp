// Random sequences of changes to a MATFMM and to a table of its entries, and every way to read it.
#include <random>

#include "petsc/twin.hpp"

using namespace test;

namespace {

constexpr double exact_within = 1e-12;
constexpr double product_within = 1e-9;

/// Blocks of 2 by 2 without any symmetry.
void skewed_block(const double* x, const double* y, double* block) {
  const double decay = std::exp(-std::hypot(x[0] - y[0], x[1] - y[1]));
  for (int k = 0; k < 4; ++k) block[k] = (1 + k + x[0] - k * y[1]) * decay;
}

PetscErrorCode skewed_callback(PetscInt dimension, PetscInt m, const PetscReal targets[],
                               PetscInt n, const PetscReal sources[], PetscScalar block[],
                               void* /*context*/) {
  for (PetscInt k = 0; k < m * n; ++k)
    skewed_block(targets + k / n * dimension, sources + k % n * dimension, block + 4 * k);
  return static_cast<PetscErrorCode>(0);
}

enum class Form { scalar, rectangular, stokeslet, skewed };

std::unique_ptr<Twin> make_twin(Form form, unsigned seed) {
  const Cloud points = cube(form == Form::scalar ? 90 : 24, form == Form::stokeslet ? 3 : 2, seed);
  switch (form) {
    case Form::scalar:
      return std::make_unique<Twin>(Formula{seed % 2 == 0 ? "matern" : "cauchy", {0.3}}, points,
                                    seed % 4 == 0 ? "-mat_fmm_leaf_size 6" : "");
    case Form::rectangular:
      return std::make_unique<Twin>(as_tensor({"exponential"}, 2), cube(41, 2, seed + 1), points,
                                    "-mat_fmm_kernel exponential");
    case Form::stokeslet:
      return std::make_unique<Twin>(point_force(1), points, points, "-mat_fmm_kernel stokeslet");
    case Form::skewed:
      break;
  }
  auto twin = std::make_unique<Twin>(Tensor{2, 2, skewed_block}, points, points, "");
  const Part own = own_part(points.size());
  const double* first = points.coordinates.data() + 2 * own.first;
  call(MatDestroy(twin->fmm.out()));
  call(MatCreateFMM(world(), own.size(), own.size(), 2, first, first, twin->fmm.out()));
  call(MatFMMSetTensorKernelCallback(twin->fmm, 2, 2, skewed_callback, nullptr, 0, 0));
  assemble(twin->fmm);
  return twin;
}

/// Its draws are the same on all ranks.
class Walk {
 public:
  Walk(Form form, unsigned seed)
      : form_(form), random_(seed), twin_(make_twin(form, seed)), bare_(twin_->table) {}

  /// Returns the name of the change that it made.
  std::string change() {
    const std::pair<const char*, void (Walk::*)()> changes[] = {
        {"shift", &Walk::shift},
        {"scale", &Walk::scale},
        {"diagonal scale", &Walk::diagonal_scale},
        {"diagonal scale", &Walk::diagonal_scale},
        {"diagonal set", &Walk::diagonal_set},
        {"zero rows", &Walk::zero_rows},
        {"add sparse", &Walk::add_sparse},
        {"add kernel", &Walk::add_kernel},
        {"add copy", &Walk::add_copy},
        {"transpose", &Walk::transpose},
        {"duplicate", &Walk::duplicate},
        {"start over", &Walk::start_over}};
    const auto& [name, run] = changes[below(std::size(changes))];
    (this->*run)();
    if (below(4) == 0) assemble(A());
    return name;
  }

  void check() {
    twin_->check();
    check_products();
    check_lines();
    check_parts();
    check_matrix_product();
    PetscBool known = PETSC_FALSE;
    PetscBool symmetric = PETSC_FALSE;
    call(MatIsSymmetricKnown(A(), &known, &symmetric));
    if (known && symmetric) expect("symmetry", table().transposed().values, table().values);
    for (const NormType type : {NORM_1, NORM_INFINITY, NORM_FROBENIUS}) {
      double norm = 0;
      call(MatNorm(A(), type, &norm));
      expect("norm", {norm}, {table().norm(type)});
    }
  }

 private:
  Mat A() const { return twin_->fmm; }
  Table& table() { return twin_->table; }
  bool is_square() { return table().rows == table().columns; }
  int below(std::size_t count) { return static_cast<int>(random_() % count); }
  double number() { return (below(2) == 0 ? -1 : 1) * (0.5 + below(1000) / 1000.0); }

  Values numbers(int count, bool with_zeros = false) {
    Values values(count);
    for (double& value : values) value = with_zeros && below(5) == 0 ? 0 : number();
    return values;
  }

  /// In any order, and with repeats.
  Indices some_below(int size, int count) {
    Indices indices(count);
    for (PetscInt& index : indices) index = below(size);
    return indices;
  }

  Table sparse_table(int rows, int columns) {
    Table entries(rows, columns);
    for (int k = 0; k < 2 * rows; ++k) {
      const int row = below(rows);
      const int column = below(columns);
      entries(row, column) = number();
    }
    return entries;
  }

  void expect(const char* what, const Values& values, const Values& right,
              double within = exact_within) const {
    INFO(what);
    CHECK(twin_->error_of(values, right) < within);
  }

  void shift() { twin_->shift(number()); }
  void scale() { twin_->scale(number()); }

  void diagonal_scale() {
    const bool with_zeros = below(3) == 0;
    const Values left = numbers(table().rows, with_zeros);
    const Values right = numbers(table().columns, with_zeros);
    const int sides = below(is_square() ? 4 : 3);
    if (sides == 3) return twin_->scale(left, left);
    twin_->scale(sides == 0 ? Values() : left, sides == 1 ? Values() : right);
  }

  void diagonal_set() {
    const Values values = numbers(table().rows);
    const bool inserts = below(2) == 0;
    OwnedVec diagonal;
    create_vector(A(), true, values, diagonal);
    call(MatDiagonalSet(A(), diagonal, inserts ? INSERT_VALUES : ADD_VALUES));
    for (int i = 0; i < std::min(table().rows, table().columns); ++i)
      table()(i, i) = values[i] + (inserts ? 0 : table()(i, i));
  }

  void zero_rows() {
    const Indices rows = some_below(table().rows, 3);
    const double diagonal = below(3) == 0 ? 0 : number();
    const bool with_columns = is_square() && below(2) == 0;
    const Values known = numbers(table().columns, true);
    Values side = numbers(table().rows);
    OwnedVec x;
    OwnedVec b;
    if (is_square()) create_vector(A(), false, known, x), create_vector(A(), true, side, b);
    // The first rank names all rows, wherever they are.
    call((with_columns ? MatZeroRowsColumns : MatZeroRows)(A(), rank() == 0 ? 3 : 0, rows.data(),
                                                           diagonal, x, b));
    for (const PetscInt row : rows) {
      for (int i = 0; i < table().rows && with_columns; ++i)
        side[i] -= std::exchange(table()(i, row), 0) * known[row];
    }
    for (const PetscInt row : rows) {
      for (int j = 0; j < table().columns; ++j) table()(row, j) = j == row ? diagonal : 0;
      if (is_square()) side[row] = diagonal * known[row];
    }
    if (is_square()) expect("right-hand side", values_of(b), side, product_within);
  }

  void add_sparse() {
    const Table entries = sparse_table(table().rows, table().columns);
    twin_->add_sparse(number(), entries);
  }

  void add_kernel() {
    const auto other = make_twin(form_, 100 + below(8));
    other->shift(number());
    other->scale(numbers(other->table.rows), {});
    if (is_transposed_) {
      call(MatTranspose(other->fmm, MAT_INPLACE_MATRIX, other->fmm.out()));
      other->table = other->table.transposed();
    }
    twin_->add(number(), other->fmm, other->table);
    other->add_sparse(1, sparse_table(table().rows, table().columns));  // which must stay its own
  }

  void add_copy() {
    OwnedMat copy;
    call(MatDuplicate(A(), MAT_COPY_VALUES, copy.out()));
    const double factor = below(3) == 0 ? 0 : number() / 4;
    call(MatAYPX(A(), factor, copy, SAME_NONZERO_PATTERN));
    for (double& value : table().values) value *= 1 + factor;
    call(MatShift(copy, 5));
  }

  void transpose() {
    // In place, PETSc does nothing to a matrix that is symmetric now, though its kernel may not be.
    if (below(2) == 0 && table().values != table().transposed().values) {
      call(MatTranspose(A(), MAT_INPLACE_MATRIX, twin_->fmm.out()));
    } else {
      OwnedMat result;
      call(MatTranspose(A(), MAT_INITIAL_MATRIX, result.out()));
      shift();
      call(MatTranspose(A(), MAT_REUSE_MATRIX, result.out()));
      std::swap(*result.out(), *twin_->fmm.out());
    }
    table() = table().transposed();
    bare_ = bare_.transposed();
    is_transposed_ = !is_transposed_;
  }

  void duplicate() {
    OwnedMat copy;
    call(MatDuplicate(A(), MAT_DO_NOT_COPY_VALUES, copy.out()));
    call(MatCopy(A(), copy, SAME_NONZERO_PATTERN));
    call(MatScale(A(), 3));
    std::swap(*copy.out(), *twin_->fmm.out());
  }

  void start_over() {
    const bool zeroes = below(2) == 0;
    call(zeroes ? MatZeroEntries(A()) : MatFMMResetEntries(A()));
    table() = zeroes ? Table(bare_.rows, bare_.columns) : bare_;
  }

  void check_products() {
    const Values left = numbers(table().rows);
    expect("transpose", multiply(A(), left, true), table().transposed() * left, product_within);
    OwnedVec x;
    OwnedVec y;
    const Values weights = numbers(table().columns);
    create_vector(A(), false, weights, x);
    create_vector(A(), true, left, y);
    call(MatMultAdd(A(), x, y, y));
    Values sums = table() * weights;
    for (int i = 0; i < table().rows; ++i) sums[i] += left[i];
    expect("product plus a vector", values_of(y), sums, product_within);
  }

  void check_lines() {
    OwnedVec column;
    const PetscInt index = below(table().columns);
    create_vector(A(), true, numbers(table().rows), column);
    call(MatGetColumnVector(A(), column, index));
    expect("column", values_of(column), table().part(range_of(0, table().rows), {index}).values);
    call(MatGetDiagonal(A(), column));
    Values diagonal(table().rows);
    for (int i = 0; i < std::min(table().rows, table().columns); ++i) diagonal[i] = table()(i, i);
    expect("diagonal", values_of(column), diagonal);

    const Indices columns = some_below(table().columns, 5);
    const Indices own = own_rows_of(A());
    const int choice = below(1000);
    if (own.empty()) return;
    const Indices rows{own[choice % own.size()], own.back()};
    Values values(10);
    call(MatGetValues(A(), 2, rows.data(), 5, columns.data(), values.data()));
    expect("values", values, table().part(rows, columns).transposed().values);
    PetscInt count = 0;
    const PetscInt* indices = nullptr;
    const double* entries = nullptr;
    call(MatGetRow(A(), rows[0], &count, &indices, &entries));
    CHECK(count == table().columns);
    expect("row", {entries, entries + count},
           table().part({rows[0]}, {indices, indices + count}).values);
    call(MatRestoreRow(A(), rows[0], &count, &indices, &entries));
  }

  void check_parts() {
    Mat block = nullptr;
    call(MatGetDiagonalBlock(A(), &block));
    expect("diagonal block", entries_of(block),
           table().part(own_rows_of(A()), own_columns_of(A())).values);

    // The ranks ask for different numbers of dense submatrices.
    const Indices rows[] = {some_below(table().rows, 7), some_below(table().rows, 2)};
    const Indices columns[] = {some_below(table().columns, 4), some_below(table().columns, 9)};
    const int count = 2 - rank() % 3;
    OwnedIS sets[4];
    for (int k = 0; k < 2; ++k) {
      create_indices(PETSC_COMM_SELF, rows[k], sets[k]);
      create_indices(PETSC_COMM_SELF, columns[k], sets[2 + k]);
    }
    const IS plain[] = {sets[0], sets[1], sets[2], sets[3]};
    Mat* parts = nullptr;
    for (const MatReuse reuse : {MAT_INITIAL_MATRIX, MAT_REUSE_MATRIX}) {
      call(MatCreateSubMatrices(A(), count, plain, plain + 2, reuse, &parts));
      for (int k = 0; k < count; ++k) {
        expect("submatrices", entries_of(parts[k]), table().part(rows[k], columns[k]).values);
        call(MatScale(parts[k], 2));
      }
    }
    call(MatDestroySubMatrices(count, &parts));
    check_submatrix();
  }

  /// Of runs of 6 rows and columns, which are whole points, or else of single ones.
  void check_submatrix() {
    const int run = below(4) == 0 ? 1 : 6;
    const int parities[] = {below(2), below(2)};
    const auto select = [&](Indices indices, int parity) {
      const auto is_left_out = [&](PetscInt index) { return index / run % 2 == parity; };
      indices.erase(std::remove_if(indices.begin(), indices.end(), is_left_out), indices.end());
      return indices;
    };
    OwnedIS rows;
    OwnedIS columns;
    OwnedMat part;
    create_indices(world(), select(own_rows_of(A()), parities[0]), rows);
    create_indices(world(), select(own_columns_of(A()), parities[1]), columns);
    call(MatCreateSubMatrix(A(), rows, columns, MAT_INITIAL_MATRIX, part.out()));
    call(MatCreateSubMatrix(A(), rows, columns, MAT_REUSE_MATRIX, part.out()));
    const Table right = table().part(select(range_of(0, table().rows), parities[0]),
                                     select(range_of(0, table().columns), parities[1]));
    const Values weights = numbers(right.columns);
    expect("submatrix", multiply(part, weights), right * weights, product_within);
  }

  /// One of the products with a sparse or a dense matrix.
  void check_matrix_product() {
    constexpr int width = 18;
    const int kind = below(is_square() ? 7 : 6);
    const bool takes_rows = kind == 1 || kind == 3 || kind == 4;
    const bool is_wide = kind == 2 || kind == 3 || kind == 5;
    const Table tall = sparse_table(takes_rows ? table().rows : table().columns, width);
    const std::size_t own = (takes_rows ? own_rows_of(A()) : own_columns_of(A())).size();
    const std::size_t share = own_part(width).size();
    OwnedMat other;
    create_sparse(is_wide ? tall.transposed() : tall, is_wide ? share : own, is_wide ? own : share,
                  other);
    if (below(2) == 0) call(MatConvert(other, MATDENSE, MAT_INPLACE_MATRIX, other.out()));
    using Product = PetscErrorCode (*)(Mat, Mat, MatReuse, PetscReal, Mat*);
    const Product products[] = {MatMatMult, MatTransposeMatMult, MatMatTransposeMult,
                                MatMatMult, MatTransposeMatMult, MatMatTransposeMult,
                                MatPtAP};
    const bool comes_first = kind >= 3 && kind <= 5;
    Table right = takes_rows ? table().transposed() * tall : table() * tall;
    if (comes_first) right = right.transposed();
    if (kind == 6) right = tall.transposed() * right;
    OwnedMat result;
    for (const MatReuse reuse : {MAT_INITIAL_MATRIX, MAT_REUSE_MATRIX}) {
      CAPTURE(kind);
      call(products[kind](comes_first ? Mat(other) : A(), comes_first ? A() : Mat(other), reuse,
                          PETSC_DEFAULT, result.out()));
      expect("matrix product", entries_of(result), right.values, 10 * product_within);
    }
  }

  Form form_;
  std::mt19937 random_;
  std::unique_ptr<Twin> twin_;
  Table bare_;
  bool is_transposed_ = false;
};

}  // namespace

TEST_CASE("random sequences of changes give the entries that a dense matrix gets", "[algebra]") {
  const Form form = GENERATE(Form::scalar, Form::rectangular, Form::stokeslet, Form::skewed);
  const unsigned seed = GENERATE(range(0, ranks() == 1 ? 8 : 3));
  Walk walk(form, seed + 8 * static_cast<unsigned>(form));
  std::string history;
  for (int step = 0; step < 12; ++step) {
    history += walk.change() + ", ";
    CAPTURE(form, seed, history);
    walk.check();
  }
}
