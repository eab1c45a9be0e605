// Setters and getters for what the entries are: points, kernel and its parameters.
#include <cmath>

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "io/table.hpp"
#include "kernels/registry.hpp"
#include "mat/properties.hpp"

using namespace farfield;
using namespace farfield::petsc;

namespace {

/// Whether the matrix had points, and has as many again, however they are spread over the ranks.
bool has_same_totals(const Content& before, const Context& now) {
  if (!before.sources) return false;
  std::vector<std::int64_t> growth{now.target_count() - before.target_count(),
                                   now.source_count() - before.source_count()};
  now.comm.reduce(growth, MPI_SUM);
  return growth[0] == 0 && growth[1] == 0;
}

void replace_points(Mat matrix, PetscInt dimension, PointArray targets, PointArray sources,
                    const std::string& file) {
  Context& context = context_of(matrix);
  const Content before = context;
  context.dimension = dimension;
  context.targets = std::move(targets);
  context.sources = std::move(sources);
  context.points_file = file;
  try {
    if (matrix->rmap->setupcalled && has_same_totals(before, context) && !fits_layout(matrix))
      lay_out_anew(matrix);
    // A program that reads its options first may still be about to set the sizes.
    if (file.empty() || matrix->rmap->n >= 0 || matrix->rmap->N >= 0) adopt_sizes(matrix);
  } catch (...) {
    static_cast<Content&>(context) = before;
    throw;
  }
  entries_changed(matrix, before.dimension == dimension);
}

/// The rows of a table that this rank's part of the matrix takes.
io::RowChoice rows_for(Mat matrix) {
  const Communicator& comm = context_of(matrix).comm;
  if (comm.size() == 1 || comm.any(matrix->rmap->n < 0)) return io::even_rows(comm);
  const int each = context_of(matrix).shape.rows;
  if (matrix->rmap->n % each != 0)
    reject("a rank has ", matrix->rmap->n, " rows, which is no multiple of the block size ", each);
  const auto offsets = comm.offsets(matrix->rmap->n / each);
  return [offsets, rank = comm.rank(), all = offsets.back() * each](std::int64_t rows) {
    if (rows != offsets.back())
      reject("the matrix has ", all, " rows, and there are ", rows, " points for them");
    return Slice{offsets[rank], offsets[rank + 1]};
  };
}

void replace_kernel(Mat matrix, const Kernel& kernel, bool is_users) {
  Context& context = context_of(matrix);
  adopt_shape(matrix, kernel.block_shape());
  context.kernel_name = kernel.name();
  context.user_kernel = is_users ? std::optional(kernel) : std::nullopt;
  if (!kernel.length_scales().empty()) context.length_scales = kernel.length_scales();
  entries_changed(matrix);
}

void replace_parameter(Mat matrix, double KernelParameters::*field, double value) {
  Context& context = context_of(matrix);
  KernelParameters parameters = context.parameters;
  parameters.*field = value;
  kernels::check_parameters(parameters);
  if (!context.comm.any(context.parameters.*field != value)) return;
  context.parameters = parameters;
  entries_changed(matrix);
}

KernelTraits traits_of(PetscInt flags, PetscReal degree) {
  if (flags < 0 || flags >= 2 * MAT_FMM_KERNEL_SYMMETRIC_BLOCKS)
    reject("unknown kernel traits ", flags);
  KernelTraits traits;
  traits.symmetric = (flags & MAT_FMM_KERNEL_SYMMETRIC) != 0;
  traits.antisymmetric = (flags & MAT_FMM_KERNEL_ANTISYMMETRIC) != 0;
  traits.translation_invariant = (flags & MAT_FMM_KERNEL_TRANSLATION_INVARIANT) != 0;
  if ((flags & MAT_FMM_KERNEL_HOMOGENEOUS) != 0) traits.homogeneity = degree;
  traits.smooth = (flags & MAT_FMM_KERNEL_SMOOTH) != 0;
  traits.singular = (flags & MAT_FMM_KERNEL_SINGULAR) != 0;
  traits.thread_safe = (flags & MAT_FMM_KERNEL_THREAD_SAFE) != 0;
  traits.symmetric_blocks = (flags & MAT_FMM_KERNEL_SYMMETRIC_BLOCKS) != 0;
  return traits;
}

KernelCallback throwing(MatFMMKernelCallback callback, void* context) {
  if (callback == nullptr) reject("the kernel callback is NULL");
  return [callback, context](int dimension, int m, const double* targets, int n,
                             const double* sources, double* block) {
    if (const PetscErrorCode code = callback(dimension, m, targets, n, sources, block, context))
      fail(Error::Kind::kernel_failed, "the kernel callback returned the error ", int{code});
  };
}

}  // namespace

PetscErrorCode MatFMMSetPoints(Mat K, PetscInt m, PetscInt n, PetscInt dim,
                               const PetscReal targets[], const PetscReal sources[]) {
  return set(K, [&](const Context& context) {
    if (m < 0 || n < 0) reject("there cannot be ", m, " targets and ", n, " sources");
    if (dim < 1) reject("the dimension must be at least 1, not ", dim);
    if ((m > 0 && targets == nullptr) || (n > 0 && sources == nullptr))
      reject("the points are NULL");
    const bool one_set = !context.comm.any(m != n || (n > 0 && targets != sources));
    check_point_count(std::int64_t{n} + (one_set ? 0 : m), dim);
    const auto copy = [dim](const PetscReal* points, std::size_t count) {
      return std::make_shared<const std::vector<double>>(points, points + count * dim);
    };
    const PointArray own_sources = copy(sources, n);
    replace_points(K, dim, one_set ? own_sources : copy(targets, m), own_sources, "");
  });
}

PetscErrorCode MatFMMGetPoints(Mat K, PetscInt* dim, const PetscReal* targets[],
                               const PetscReal* sources[]) {
  return get(K, [&](const Context& context) {
    give(dim, context.dimension);
    give(targets, context.targets ? context.targets->data() : nullptr);
    give(sources, context.sources ? context.sources->data() : nullptr);
  });
}

PetscErrorCode MatFMMSetPointsFile(Mat K, const char table[]) {
  return set(K, [&](const Context& context) {
    if (table == nullptr || *table == '\0') reject("the table of points has no name");
    io::ReadOptions options;
    options.warns = context.comm.rank() == 0;
    io::Table read = io::read_table(io::TableFile(table, options), rows_for(K));
    if (!context.comm.any(context.points_file != table || *context.sources != read.values)) return;
    const auto points = std::make_shared<const std::vector<double>>(std::move(read.values));
    replace_points(K, static_cast<PetscInt>(read.columns), points, points, table);
  });
}

PetscErrorCode MatFMMGetPointsFile(Mat K, const char* table[]) {
  return get(K, [&](const Context& context) { give(table, context.points_file.c_str()); });
}

PetscErrorCode MatFMMSetKernel(Mat K, const char name[]) {
  return set(K, [&](const Context& context) {
    const Kernel kernel = builtin_kernel(name == nullptr ? "" : name);
    if (context.comm.any(context.user_kernel || context.kernel_name != kernel.name())) {
      replace_kernel(K, kernel, false);
    }
  });
}

PetscErrorCode MatFMMSetKernel(Mat K, const Kernel& kernel) {
  return set(K, [&](Context&) { replace_kernel(K, kernel, true); });
}

PetscErrorCode MatFMMGetKernel(Mat K, const char* name[]) {
  return get(K, [&](const Context& context) { give(name, context.kernel_name.c_str()); });
}

PetscErrorCode MatFMMSetKernelCallback(Mat K, MatFMMKernelCallback callback, void* context,
                                       PetscInt traits, PetscReal degree) {
  return set(K, [&](Context&) {
    replace_kernel(K, callback_kernel(throwing(callback, context), traits_of(traits, degree)),
                   true);
  });
}

PetscErrorCode MatFMMSetTensorKernelCallback(Mat K, PetscInt rows, PetscInt columns,
                                             MatFMMKernelCallback callback, void* context,
                                             PetscInt traits, PetscReal degree) {
  return set(K, [&](Context&) {
    const auto narrowed = [](std::int64_t size) {
      return static_cast<int>(std::clamp<std::int64_t>(size, INT_MIN, INT_MAX));
    };
    replace_kernel(
        K,
        tensor_callback_kernel(throwing(callback, context), {narrowed(rows), narrowed(columns)},
                               traits_of(traits, degree)),
        true);
  });
}

PetscErrorCode MatFMMSetLengthScales(Mat K, PetscInt count, const PetscReal scales[]) {
  return set(K, [&](Context& context) {
    if (count < 1 || scales == nullptr) reject("no length scale was given");
    const std::vector<double> wanted(scales, scales + count);
    kernels::check_length_scales(wanted);
    if (!context.comm.any(context.length_scales != wanted)) return;
    context.length_scales = wanted;
    entries_changed(K, true);
  });
}

PetscErrorCode MatFMMGetLengthScales(Mat K, PetscInt* count, const PetscReal* scales[]) {
  return get(K, [&](const Context& context) {
    give(count, context.length_scales.size());
    give(scales, context.length_scales.data());
  });
}

PetscErrorCode MatFMMSetLengthScale(Mat K, PetscReal scale) {
  return MatFMMSetLengthScales(K, 1, &scale);
}

PetscErrorCode MatFMMGetLengthScale(Mat K, PetscReal* scale) {
  return get(K, [&](const Context& context) {
    if (context.length_scales.size() > 1) {
      reject("there is a length scale for each dimension; use MatFMMGetLengthScales");
    }
    give(scale, context.length_scales[0]);
  });
}

PetscErrorCode MatFMMSetNu(Mat K, PetscReal nu) {
  return set(K, [&](Context&) { replace_parameter(K, &KernelParameters::nu, nu); });
}

PetscErrorCode MatFMMGetNu(Mat K, PetscReal* nu) {
  return get(K, [&](const Context& context) { give(nu, context.parameters.nu); });
}

PetscErrorCode MatFMMSetPower(Mat K, PetscReal p) {
  return set(K, [&](Context&) { replace_parameter(K, &KernelParameters::power, p); });
}

PetscErrorCode MatFMMGetPower(Mat K, PetscReal* p) {
  return get(K, [&](const Context& context) { give(p, context.parameters.power); });
}

PetscErrorCode MatFMMSetPolynomialScale(Mat K, PetscReal h) {
  return set(K, [&](Context&) { replace_parameter(K, &KernelParameters::polynomial_scale, h); });
}

PetscErrorCode MatFMMGetPolynomialScale(Mat K, PetscReal* h) {
  return get(K, [&](const Context& context) { give(h, context.parameters.polynomial_scale); });
}

PetscErrorCode MatFMMSetPolynomialOffset(Mat K, PetscReal c) {
  return set(K, [&](Context&) { replace_parameter(K, &KernelParameters::polynomial_offset, c); });
}

PetscErrorCode MatFMMGetPolynomialOffset(Mat K, PetscReal* c) {
  return get(K, [&](const Context& context) { give(c, context.parameters.polynomial_offset); });
}

PetscErrorCode MatFMMSetPoisson(Mat K, PetscReal ratio) {
  return set(K, [&](Context&) { replace_parameter(K, &KernelParameters::poisson, ratio); });
}

PetscErrorCode MatFMMGetPoisson(Mat K, PetscReal* ratio) {
  return get(K, [&](const Context& context) { give(ratio, context.parameters.poisson); });
}

PetscErrorCode MatFMMSetShift(Mat K, PetscReal shift) {
  return set(K, [&](Context& context) {
    if (!std::isfinite(shift)) reject("the shift must be finite, not ", shift);
    if (!context.comm.any(context.shift != shift)) return;
    context.shift = shift;
    reset_algebra(K);
  });
}

PetscErrorCode MatFMMGetShift(Mat K, PetscReal* shift) {
  return get(K, [&](const Context& context) { give(shift, context.shift); });
}
