// Products of a MATFMM with vectors and with blocks of them.
#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "host_vector.hpp"
#include "mat/operations.hpp"
#include "mat/vectors.hpp"

namespace farfield::petsc {
namespace {

/// Columns multiplied at once. This bounds the memory of a block product.
constexpr PetscInt panel_width = 16;

/// One product with a matrix or its transpose, term by term.
class Multiplication {
 public:
  /// Sets y = K x, for the kernel matrix K of a MATFMM.
  using KernelProduct = std::function<void(Mat, Vec x, Vec y)>;

  Multiplication(Mat matrix, bool transpose)
      : matrix_(matrix),
        context_(context_of(matrix)),
        algebra_(algebra_of(matrix)),
        transpose_(transpose) {
    if (std::exchange(context_.is_multiplying, true))
      reject("a term that MatAXPY added to this MATFMM multiplies by the MATFMM itself");
  }
  Multiplication(const Multiplication&) = delete;
  Multiplication& operator=(const Multiplication&) = delete;
  ~Multiplication() { context_.is_multiplying = false; }

  void multiply(Vec x, Vec y) {
    multiply(x, y, [&](Mat kernel, Vec in, Vec out) {
      if (try_kernel(kernel, ReadVec(in).array(), WriteVec(out).array())) return;
      std::fill_n(HostVec(out).data(), output_layout()->n, NAN);
    });
  }

  void multiply(Vec x, Vec y, const KernelProduct& kernel_product) {
    bool is_first = true;
    for (const Term& term : algebra_.terms) {
      if (!term.is_kernel()) continue;
      add(term, std::exchange(is_first, false), y,
          [&](Vec out) { kernel_product(term.matrix_or(matrix_), scaled(term, x), out); });
    }
    add_other_terms(is_first, x, y);
  }

  /// z = A x + y, where z may be y.
  void multiply_add(Vec x, Vec y, Vec z) {
    Vec product = work(&Context::Work::sum, output_side());
    multiply(x, product);
    call(y == z ? VecAXPY(z, 1, product) : VecWAXPY(z, 1, product, y));
  }

  void multiply(Mat in, Mat out) {
    const PetscInt columns = in->cmap->N;
    const Panel panel(Kokkos::view_alloc(Kokkos::WithoutInitializing, "farfield::panel"),
                      std::max(in->rmap->n, out->rmap->n), std::min(panel_width, columns));
    for (PetscInt first = 0; first < columns; first += panel_width) {
      const PetscInt width = std::min(panel_width, columns - first);
      if (multiply_panel(in, out, first, width, panel)) continue;
      // The NaN must stay in the columns that have it.
      for (PetscInt c = first; c < first + width; ++c)
        multiply(DenseColumn(in, c, DenseColumn::read), DenseColumn(out, c, DenseColumn::write));
    }
  }

 private:
  using Panel = Kokkos::View<double**, Kokkos::LayoutLeft, Space>;

  Diagonal::Side input_side() const { return transpose_ ? Diagonal::rows : Diagonal::columns; }
  Diagonal::Side output_side() const { return transpose_ ? Diagonal::columns : Diagonal::rows; }
  PetscLayout output_layout() const { return transpose_ ? matrix_->cmap : matrix_->rmap; }

  Vec work(OwnedVec Context::Work::*which, Diagonal::Side side) {
    OwnedVec& vector = context_.work[side].*which;
    if (Vec(vector) == nullptr) create_vector(matrix_, side, vector);
    return vector;
  }

  /// What the term's matrix takes in place of x.
  Vec scaled(const Term& term, Vec x) {
    const SharedDiagonal& scaling = transpose_ ? term.left : term.right;
    if (!scaling) return x;
    Vec result = work(&Context::Work::scaled, input_side());
    call(VecPointwiseMult(result, x, scaling->vector));
    return result;
  }

  /// Adds a term to y, or sets y to the first. `produce` gives the product with the term's matrix.
  template <class Produce>
  void add(const Term& term, bool is_first, Vec y, const Produce& produce) {
    Vec product = is_first ? y : work(&Context::Work::term, output_side());
    produce(product);
    if (const SharedDiagonal& scaling = transpose_ ? term.right : term.left)
      call(VecPointwiseMult(product, product, scaling->vector));
    call(is_first ? VecScale(y, term.factor) : VecAXPY(y, term.factor, product));
  }

  /// The foreign terms, the sparse matrix and the diagonal.
  void add_other_terms(bool is_first, Vec x, Vec y) {
    const auto add_matrix = [&](const Term& term) {
      add(term, std::exchange(is_first, false), y, [&](Vec out) {
        const auto product = transpose_ != term.is_transposed ? MatMultTranspose : MatMult;
        call(product(term.matrix, scaled(term, x), out));
      });
    };
    for (const Term& term : algebra_.terms) {
      if (term.is_kernel()) continue;
      term.require_unchanged();
      add_matrix(term);
    }
    if (Mat(algebra_.sparse) != nullptr) add_matrix({algebra_.sparse});
    if (algebra_.diagonal) {
      add({}, std::exchange(is_first, false), y,
          [&](Vec out) { call(VecPointwiseMult(out, x, algebra_.diagonal->vector)); });
    }
    if (is_first) call(VecSet(y, 0));
  }

  /// False if NaN or infinity came up, and the user wants it passed on.
  bool try_kernel(Mat kernel, const detail::Input& x, const detail::Output& y) const {
    int& width = context_of(kernel).usage.block_width;  // in case this is the first product
    width = static_cast<int>(std::max<std::int64_t>(width, x.columns));
    const Operator& planned = operator_of(kernel);
    try {
      transpose_ ? planned.apply_transpose(x, y) : planned.apply(x, y);
    } catch (const Error& error) {
      if (error.kind() != Error::Kind::not_finite) throw;
      if (context_.propagates_nan) return false;
      fail(error.kind(), error.what(), "; -mat_fmm_propagate_nan passes it on to the result");
    }
    return true;
  }

  /// False as `try_kernel` is.
  bool multiply_panel(Mat in, Mat out, PetscInt first, PetscInt width, const Panel& panel) {
    detail::Output weights = panel;
    detail::Output sums = panel;
    weights.rows = in->rmap->n;
    sums.rows = out->rmap->n;
    weights.columns = sums.columns = width;
    bool is_first = true;
    for (const Term& term : algebra_.terms) {
      if (!term.is_kernel()) continue;
      for (PetscInt c = 0; c < width; ++c) {
        const DenseColumn x(in, first + c, DenseColumn::read);
        copy_column(weights.column(c), ReadVec(scaled(term, x)).array());
      }
      detail::Input read_only = panel;
      read_only.rows = weights.rows;
      read_only.columns = width;
      if (!try_kernel(term.matrix_or(matrix_), read_only, sums)) return false;
      for (PetscInt c = 0; c < width; ++c) {
        add(term, is_first, DenseColumn(out, first + c, DenseColumn::change),
            [&](Vec product) { copy_column(WriteVec(product).array(), sums.column(c)); });
      }
      is_first = false;
    }
    for (PetscInt c = first; c < first + width; ++c) {
      add_other_terms(is_first, DenseColumn(in, c, DenseColumn::read),
                      DenseColumn(out, c, DenseColumn::change));
    }
    return true;
  }

  template <class To, class From>
  static void copy_column(const To& to, const From& from) {
    const auto with_memory = [](const auto& array, const auto& use) {
      using Value = std::remove_pointer_t<decltype(array.data)>;
      array.on_device ? use(Borrowed<Value>(array.data, array.rows))
                      : use(Borrowed<Value, Kokkos::HostSpace>(array.data, array.rows));
    };
    with_memory(to, [&](auto a) { with_memory(from, [&](auto b) { Kokkos::deep_copy(a, b); }); });
  }

  Mat matrix_;
  Context& context_;
  const Algebra& algebra_;
  bool transpose_;
};

template <bool Transpose>
PetscErrorCode multiply_vector(Mat matrix, Vec x, Vec y) {
  return guard([&] { Multiplication(matrix, Transpose).multiply(x, y); });
}

template <bool Transpose>
PetscErrorCode multiply_and_add(Mat matrix, Vec x, Vec y, Vec z) {
  return guard([&] { Multiplication(matrix, Transpose).multiply_add(x, y, z); });
}

}  // namespace

void multiply_block(Mat matrix, bool transpose, Mat in, Mat out) {
  start_runtime(matrix);
  Multiplication(matrix, transpose).multiply(in, out);
}

// It multiplies a unit vector, with the exact column in place of the fast product.
void exact_column(Mat matrix, PetscInt index, Vec column) {
  Multiplication multiplication(matrix, false);
  OwnedVec unit;
  call(MatCreateVecs(matrix, unit.out(), nullptr));
  call(VecSet(unit, 0));
  {
    const HostVec entries(unit);  // on all ranks, so that they agree on the vector's state
    const PetscInt own = index - matrix->cmap->rstart;
    if (own >= 0 && own < matrix->cmap->n) entries.data()[own] = 1;
  }
  multiplication.multiply(unit, column, [&](Mat kernel, Vec x, Vec y) {
    PetscScalar scale = 0;
    call(VecSum(x, &scale));  // its one entry, after any scaling from the right
    operator_of(kernel).columns(index, WriteVec(y).array());
    call(VecScale(y, scale));
  });
}

void install_products(_MatOps& operations) {
  operations.mult = multiply_vector<false>;
  operations.multtranspose = operations.multhermitiantranspose = multiply_vector<true>;
  operations.multadd = multiply_and_add<false>;
  operations.multtransposeadd = operations.multhermitiantransposeadd = multiply_and_add<true>;
}

}  // namespace farfield::petsc
