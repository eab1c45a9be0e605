#include "mat/context.hpp"

#include <cstring>

#include "base/fail.hpp"
#include "base/runtime.hpp"
#include "base/supervisor.hpp"
#include "mat/entries.hpp"
#include "mat/logging.hpp"
#include "mat/operations.hpp"

namespace farfield::petsc {
namespace {

detail::Input as_input(const std::vector<double>& points, PetscInt dimension) {
  detail::Input input;
  input.data = points.data();
  input.rows = static_cast<std::int64_t>(points.size() / dimension);
  input.columns = input.row_stride = dimension;
  input.column_stride = 1;
  return input;
}

void require_points(const Context& context) {
  if (!context.sources) reject("the matrix has no points; use -mat_fmm_points or MatFMMSetPoints");
}

}  // namespace

Kernel Content::kernel() const {
  return user_kernel ? *user_kernel : builtin_kernel(kernel_name, parameters);
}

Earlier Content::reusable() const {
  if (planned) return detail::OperatorAccess::reusable_parts(*planned);
  return earlier ? *earlier : Earlier();
}

void Content::drop_plan(bool may_suit) {
  Earlier parts = reusable();
  if (!may_suit) parts.plan.reset();
  earlier = parts.plan || parts.geometry ? kept_while_kokkos_runs(std::move(parts)) : nullptr;
  planned.reset();
  derivatives.clear();
}

void Content::forget_kernel_matrix(bool plan_may_suit) {
  identity = std::make_shared<char>();
  algebra.reset();
  drop_plan(plan_may_suit);
  gathered_sources.reset();
  host_entries.reset();
}

bool is_fmm(Mat matrix) {
  if (matrix == nullptr) reject("the matrix is NULL");
  const char* type = object(matrix)->type_name;
  if (type == nullptr) reject("the matrix has no type yet; set MATFMM first");
  return std::strcmp(type, MATFMM) == 0 || is_diagonal_block(matrix);
}

Context& context_of(Mat matrix) {
  if (!is_fmm(matrix)) reject("the matrix is of type ", object(matrix)->type_name, ", not fmm");
  Context* context = nullptr;
  call(MatShellGetContext(matrix, &context));
  return *context;
}

bool is_diagonal_block(Mat matrix) {
  return std::strcmp(object(matrix)->type_name, block_type) == 0;
}

void require_changeable(Mat matrix) {
  if (is_diagonal_block(matrix)) {
    fail(Error::Kind::unsupported,
         "the diagonal block of a MATFMM is only for reading; change the matrix, or a duplicate");
  }
}

Algebra& algebra_of(Mat matrix) {
  Context& context = context_of(matrix);
  if (context.algebra) return *context.algebra;
  require_points(context);
  if (!matrix->rmap->setupcalled) adopt_sizes(matrix);
  Algebra algebra = Algebra::bare();
  if (context.shift != 0) {
    if (!is_congruent(matrix)) reject("-mat_fmm_shift needs as many rows as columns, on each rank");
    algebra.add_to_diagonal(matrix, std::vector<double>(matrix->rmap->n, context.shift));
  }
  return context.algebra.emplace(std::move(algebra));
}

void start_runtime(Mat matrix) {
  context_of(matrix).planned ? admit_thread() : initialize(comm_of(matrix));
}

void prepare_shift(Mat matrix) {
  const Context& context = context_of(matrix);
  if (context.shift != 0 && context.sources && matrix->rmap->setupcalled && is_congruent(matrix))
    algebra_of(matrix);
}

Kernel kernel_of(Mat matrix) {
  const Context& context = context_of(matrix);
  std::optional<Kernel> kernel;
  context.comm.collectively([&] { kernel = context.kernel(); });
  return *kernel;
}

Operator plan_kernel(Mat matrix, const Kernel& kernel, Earlier earlier) {
  const Context& context = context_of(matrix);
  require_points(context);
  adopt_sizes(matrix);
  Settings settings = context.settings;
  settings.monitor = [monitor = context.monitor](const Event& event) {
    log_event(event);
    if (*monitor) (*monitor)(event);
  };
  return detail::OperatorAccess::plan(comm_of(matrix),
                                      as_input(*context.targets, context.dimension),
                                      as_input(*context.sources, context.dimension),
                                      kernel.with_length_scales(context.length_scales), settings,
                                      context.usage, std::move(earlier));
}

const Operator& operator_of(Mat matrix) {
  Context& context = context_of(matrix);
  if (!context.planned) {
    Earlier parts = context.reusable();
    context.earlier.reset();  // so that set-up can free what no longer serves
    context.planned = plan_kernel(matrix, kernel_of(matrix), std::move(parts));
  }
  context.shape_is_fixed = true;
  return *context.planned;
}

Content bare_content(Mat matrix) {
  Content content = context_of(matrix);
  content.shift = 0;
  content.algebra.reset();
  return content;
}

void assign(Mat matrix, Content content) {
  Context& context = context_of(matrix);
  static_cast<Content&>(context) = std::move(content);
  if (context.sources) fits_layout(matrix) ? adopt_sizes(matrix) : lay_out_anew(matrix);
  matrix->assembled = PETSC_TRUE;  // all that an assembly does is to plan
  declare_symmetry(matrix, context.algebra ? context.algebra->is_symmetric(matrix)
                                           : context.has_symmetric_kernel_matrix());
  matrix_changed(matrix);
}

SharedMat create_from(MPI_Comm comm, Content content) {
  SharedMat matrix;
  call(MatCreate(comm, matrix.out()));
  call(MatSetType(matrix, MATFMM));
  assign(matrix, std::move(content));
  return matrix;
}

void matrix_changed(Mat matrix) {
  call(PetscObjectStateIncrease(object(matrix)));
  prepare_shift(matrix);
  gather_columns(matrix);
  if (Mat(context_of(matrix).diagonal_block) != nullptr) fill_diagonal_block(matrix);
}

void plan_changed(Mat matrix) {
  context_of(matrix).drop_plan();
  matrix_changed(matrix);
}

void reset_algebra(Mat matrix) {
  Context& context = context_of(matrix);
  context.algebra.reset();
  declare_symmetry(matrix, context.has_symmetric_kernel_matrix());
  matrix->spd = PETSC_BOOL3_UNKNOWN;
  matrix_changed(matrix);
}

void entries_changed(Mat matrix, bool may_suit) {
  context_of(matrix).forget_kernel_matrix(may_suit);
  reset_algebra(matrix);
}

void tell_of_miss(Mat matrix, const std::string& message) {
  if (is_fmm(matrix) && context_of(matrix).settings.on_miss == OnMiss::error)
    fail(Error::Kind::tolerance_missed, message);
  int rank = 0;
  MPI_Comm_rank(PetscObjectComm(object(matrix)), &rank);
  if (rank == 0) warn(message);
}

void declare_symmetry(Mat matrix, bool symmetric) {
  matrix->symmetric = matrix->hermitian = symmetric ? PETSC_BOOL3_TRUE : PETSC_BOOL3_UNKNOWN;
  matrix->structurally_symmetric = matrix->symmetric;
  matrix->symmetry_eternal = PETSC_TRUE;  // or the next assembly would forget it
  if (!symmetric) matrix->spd = PETSC_BOOL3_UNKNOWN;
}

}  // namespace farfield::petsc
