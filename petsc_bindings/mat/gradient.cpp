#include <algorithm>

#include "base/fail.hpp"
#include "mat/vectors.hpp"

using namespace farfield;
using namespace farfield::petsc;

PetscErrorCode MatFMMMultGradient(Mat K, Vec w, Vec gradient[]) {
  return guard([&] {
    Context& context = context_of(K);
    context.comm.collectively([&] {
      if (!context.sources) reject("the matrix has no points");
      const Vec* end = gradient == nullptr ? nullptr : gradient + context.dimension;
      if (w == nullptr || gradient == nullptr || std::count<const Vec*>(gradient, end, Vec{}) > 0)
        reject("a vector is NULL");
      if (std::count<const Vec*>(gradient, end, w) > 0)
        reject("the weights cannot be a part of the gradient");
    });
    for (int axis = 0; axis < context.dimension; ++axis) {
      if (axis == count_of(context.derivatives))
        context.derivatives.push_back(
            plan_kernel(K, kernel_of(K).derivative(axis), {nullptr, context.reusable().geometry}));
      context.derivatives[axis].apply(ReadVec(w).array(), WriteVec(gradient[axis]).array());
    }
  });
}

PetscErrorCode MatFMMCreateDerivative(Mat K, PetscInt axis, Mat* D) {
  return guard([&] {
    const Context& context = context_of(K);
    context.comm.collectively([&] {
      if (D == nullptr) reject("there is no Mat to return the derivative in");
      if (axis < 0 || axis >= context.dimension)
        reject("there is no axis ", axis, " in ", context.dimension, " dimensions");
    });
    SharedMat derivative = create_from(comm_of(K), bare_content(K));
    VecType vector_type = nullptr;
    call(MatGetVecType(K, &vector_type));
    call(MatSetVecType(derivative, vector_type));
    call(MatFMMSetKernel(
        derivative,
        kernel_of(K).derivative(static_cast<int>(axis)).with_length_scales(context.length_scales)));
    *D = derivative.release();
  });
}
