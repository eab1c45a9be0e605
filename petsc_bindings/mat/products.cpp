#include <algorithm>

#include "mat/operations.hpp"
#include "mat/vectors.hpp"

namespace farfield::petsc {
namespace {

/// Columns multiplied at once. This bounds the memory of a block product.
constexpr PetscInt panel_width = 16;

void apply(Mat matrix, bool transpose, const detail::Input& x, const detail::Output& y) {
  const Operator& kernel_matrix = operator_of(matrix);
  transpose ? kernel_matrix.apply_transpose(x, y) : kernel_matrix.apply(x, y);
}

void multiply_vector(Mat matrix, bool transpose, Vec x, Vec y) {
  if (const auto& substitute = context_of(matrix).substitute) {
    substitute(x, y);
  } else {
    apply(matrix, transpose, ReadVec(x).array(), WriteVec(y).array());
  }
}

template <class To, class From>
void copy_column(const To& to, const From& from) {
  const auto with_memory = [](const auto& array, const auto& use) {
    using Value = std::remove_pointer_t<decltype(array.data)>;
    array.on_device ? use(Borrowed<Value>(array.data, array.rows))
                    : use(Borrowed<Value, Kokkos::HostSpace>(array.data, array.rows));
  };
  with_memory(to, [&](auto a) { with_memory(from, [&](auto b) { Kokkos::deep_copy(a, b); }); });
}

PetscErrorCode product_numeric(Mat result) {
  return guard([&] {
    const Mat_Product& product = *result->product;
    multiply_block(product.A, product.type == MATPRODUCT_AtB, product.B, result);
    call(MatSetOption(result, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
    call(MatAssemblyBegin(result, MAT_FINAL_ASSEMBLY));
    call(MatAssemblyEnd(result, MAT_FINAL_ASSEMBLY));
  });
}

PetscErrorCode product_symbolic(Mat result) {
  return guard([&] {
    const Mat_Product& product = *result->product;
    PetscLayout rows = product.type == MATPRODUCT_AtB ? product.A->cmap : product.A->rmap;
    call(MatSetSizes(result, rows->n, product.B->cmap->n, rows->N, product.B->cmap->N));
    PetscBool dense = PETSC_FALSE;
    call(PetscObjectBaseTypeCompareAny(object(result), &dense, MATSEQDENSE, MATMPIDENSE, ""));
    if (dense == PETSC_FALSE) call(MatSetType(result, object(product.B)->type_name));
    call(MatSetUp(result));
    result->ops->productsymbolic = product_symbolic;
    result->ops->productnumeric = product_numeric;
  });
}

PetscErrorCode choose_product(Mat result) {
  const MatProductType type = result->product->type;
  if (type == MATPRODUCT_AB || type == MATPRODUCT_AtB)
    result->ops->productsymbolic = product_symbolic;
  return static_cast<PetscErrorCode>(0);
}

}  // namespace

// Each panel passes the shell twice: once to collect what it would give the kernel's product, and
// once with the results.
void multiply_block(Mat matrix, bool transpose, Mat in, Mat out) {
  operator_of(matrix);
  const PetscInt columns = in->cmap->N;
  const Kokkos::View<double**, Kokkos::LayoutLeft, Space> panel(
      Kokkos::view_alloc(Kokkos::WithoutInitializing, "farfield::panel"),
      std::max(in->rmap->n, out->rmap->n), std::min(panel_width, columns));
  for (PetscInt first = 0; first < columns; first += panel_width) {
    detail::Input weights = panel;
    detail::Output sums = panel;
    weights.rows = in->rmap->n;
    sums.rows = out->rmap->n;
    weights.columns = sums.columns = std::min(panel_width, columns - first);
    const auto pass = [&](const auto& inner) {
      for (PetscInt c = 0; c < sums.columns; ++c) {
        multiply_around(matrix, transpose, DenseColumn(in, first + c, DenseColumn::read),
                        DenseColumn(out, first + c, DenseColumn::write),
                        [&](Vec x, Vec y) { inner(sums.column(c), x, y); });
      }
    };
    pass([&](detail::Output column, Vec x, Vec y) {
      column.rows = weights.rows;
      copy_column(column, ReadVec(x).array());
      call(VecSet(y, 0));
    });
    apply(matrix, transpose, weights, sums);
    pass([](const detail::Output& column, Vec /*x*/, Vec y) {
      copy_column(WriteVec(y).array(), column);
    });
  }
}

PetscErrorCode multiply(Mat matrix, Vec x, Vec y) {
  return guard([&] { multiply_vector(matrix, false, x, y); });
}

PetscErrorCode multiply_transpose(Mat matrix, Vec x, Vec y) {
  return guard([&] { multiply_vector(matrix, true, x, y); });
}

PetscErrorCode get_diagonal(Mat matrix, Vec diagonal) {
  return guard([&] {
    call(VecSet(diagonal, 0));
    const WriteVec access(diagonal);
    detail::Output entries = access.array();
    // The vector may be as long as the rows of a tall matrix.
    entries.rows =
        std::clamp<std::int64_t>(matrix->cmap->N - matrix->rmap->rstart, 0, entries.rows);
    operator_of(matrix).diagonal(entries);
  });
}

void compose_block_products(Mat matrix, bool present) {
  for (const char* dense : {"seqdense", "mpidense", "seqdensecuda", "mpidensecuda"}) {
    const std::string name = std::string("MatProductSetFromOptions_fmm_") + dense + "_C";
    call(PetscObjectComposeFunction(object(matrix), name.c_str(),
                                    present ? choose_product : nullptr));
  }
}

}  // namespace farfield::petsc
