// PETSc's MatProduct for a MATFMM and any other matrices. The result is dense.
#include <algorithm>

#include "base/fail.hpp"
#include "mat/operations.hpp"
#include "shell.hpp"

namespace farfield::petsc {
namespace {

struct Multiplicand {
  Mat matrix;
  bool is_transposed;

  PetscLayout rows() const { return is_transposed ? matrix->cmap : matrix->rmap; }
  PetscLayout columns() const { return is_transposed ? matrix->rmap : matrix->cmap; }
};

/// The matrices of a product, from left to right.
using Chain = std::vector<Multiplicand>;

Chain chain_of(const Mat_Product& product) {
  Mat a = product.A;
  Mat b = product.B;
  switch (product.type) {
    case MATPRODUCT_AtB:
      return {{a, true}, {b, false}};
    case MATPRODUCT_ABt:
      return {{a, false}, {b, true}};
    case MATPRODUCT_PtAP:
      return {{b, true}, {a, false}, {b, false}};
    case MATPRODUCT_RARt:
      return {{b, false}, {a, false}, {b, true}};
    case MATPRODUCT_ABC:
      return {{a, false}, {b, false}, {product.C, false}};
    default:
      return {{a, false}, {b, false}};
  }
}

/// Whether it is a MATFMM times a dense block, which needs no memory but its result.
bool is_block_product(const Chain& chain) {
  return chain.size() == 2 && is_fmm(chain[0].matrix) && is_dense_matrix(chain[1].matrix) &&
         !chain[1].is_transposed;
}

/// A product starts from a dense copy of its last matrix. If that is a MATFMM, it is better to form
/// the transpose of the product.
bool runs_backward(const Chain& chain) { return is_fmm(chain.back().matrix); }

SharedMat dense_transpose(Mat dense) {
  SharedMat result;
  call(MatTranspose(dense, MAT_INITIAL_MATRIX, result.out()));
  return result;
}

SharedMat dense_copy(const Multiplicand& multiplicand) {
  SharedMat dense(multiplicand.matrix);
  if (!is_dense_matrix(dense)) {
    dense = {};
    call(MatConvert(multiplicand.matrix, MATDENSE, MAT_INITIAL_MATRIX, dense.out()));
  }
  return multiplicand.is_transposed ? dense_transpose(dense) : dense;
}

SharedMat multiply_chain(Chain chain) {
  const bool backward = runs_backward(chain);
  if (backward) {
    for (Multiplicand& each : chain) each.is_transposed = !each.is_transposed;
  } else {
    std::reverse(chain.begin(), chain.end());
  }
  SharedMat product = dense_copy(chain.front());
  for (auto next = chain.begin() + 1; next != chain.end(); ++next) {
    const SharedMat block = std::exchange(product, {});
    call((next->is_transposed ? MatTransposeMatMult : MatMatMult)(
        next->matrix, block, MAT_INITIAL_MATRIX, PETSC_DEFAULT, product.out()));
  }
  return backward ? dense_transpose(product) : product;
}

PetscErrorCode product_numeric(Mat result) {
  return guard([&] {
    const Chain chain = chain_of(*result->product);
    if (is_block_product(chain)) {
      multiply_block(chain[0].matrix, chain[0].is_transposed, chain[1].matrix, result);
    } else {
      copy(HostMat(multiply_chain(chain), HostMat::read).view(),
           HostMat(result, HostMat::change).view());
    }
    call(MatSetOption(result, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
    call(MatAssemblyBegin(result, MAT_FINAL_ASSEMBLY));
    call(MatAssemblyEnd(result, MAT_FINAL_ASSEMBLY));
  });
}

void check_chain(const Chain& chain) {
  Mat kernel = std::find_if(chain.begin(), chain.end(), [](const Multiplicand& each) {
                 return is_fmm(each.matrix);
               })->matrix;
  context_of(kernel).comm.collectively([&] {
    for (std::size_t k = 1; k < chain.size(); ++k) {
      if (chain[k - 1].columns()->n == chain[k].rows()->n) continue;
      reject("a matrix with ", chain[k - 1].columns()->n,
             " local columns cannot multiply one with ", chain[k].rows()->n, " local rows");
    }
  });
  const bool backward = runs_backward(chain);
  const PetscInt width = backward ? chain.front().rows()->N : chain.back().columns()->N;
  if (is_block_product(chain)) return;  // whose result the user may have made already
  PetscInt height = 0;
  for (const Multiplicand& each : chain)
    height = std::max(height, backward ? each.columns()->N : each.rows()->N);
  constexpr double blocks_at_once = 3;  // the result, and the two of the step before it
  require_room_for_dense(kernel, static_cast<double>(height), static_cast<double>(width),
                         blocks_at_once);
}

PetscErrorCode product_symbolic(Mat result) {
  return guard([&] {
    const Chain chain = chain_of(*result->product);
    check_chain(chain);
    PetscLayout rows = chain.front().rows();
    PetscLayout columns = chain.back().columns();
    call(MatSetSizes(result, rows->n, columns->n, rows->N, columns->N));
    if (!is_dense_matrix(result)) {
      Mat block = chain.back().matrix;
      if (is_block_product(chain)) {
        require_room_for_dense(chain[0].matrix, static_cast<double>(rows->N),
                               static_cast<double>(columns->N), 1);
      }
      call(MatSetType(result, is_dense_matrix(block) ? object(block)->type_name : MATDENSE));
    }
    call(MatSetUp(result));
    result->ops->productsymbolic = product_symbolic;
    result->ops->productnumeric = product_numeric;
  });
}

PetscErrorCode choose_product(Mat result) {
  result->ops->productsymbolic = product_symbolic;
  return static_cast<PetscErrorCode>(0);
}

}  // namespace

void compose_matrix_products(Mat matrix, bool present) {
  call(PetscObjectComposeFunction(object(matrix), "MatProductSetFromOptions_anytype_C",
                                  present ? choose_product : nullptr));
}

}  // namespace farfield::petsc
