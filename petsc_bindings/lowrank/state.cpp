// The calls that compute with an LRA, and give its results.
#include "lowrank/state.hpp"

#include <cmath>

#include "base/supervisor.hpp"
#include "mat/context.hpp"
#include "mat/properties.hpp"
#include "solver/handles.hpp"

using namespace farfield;
using namespace farfield::lowrank;
using petsc::call;
using petsc::give;
using petsc::with_handle;

namespace {

Operand operand_for(const LRAState& state, const Request& request) {
  Mat matrix = state.matrix;
  if (petsc::is_fmm(matrix)) petsc::adopt_sizes(matrix);
  const PetscInt rows = petsc::row_layout(matrix)->N;
  const PetscInt columns = petsc::column_layout(matrix)->N;
  if (request.rank && rows >= 0 && *request.rank > std::min(rows, columns))
    reject("the rank ", *request.rank, " is more than a matrix of ", rows, " by ", columns, " has");
  return Operand::suited_to(
      {state.roots, state.centre}, state.comm, matrix,
      request.usage(state.solver == SolverKind::slepc),
      request.accuracy ? std::optional(*request.accuracy / 10) : std::nullopt);
}

void reject_accuracy_for_slepc(const Request& request) {
  if (request.accuracy)
    reject("the solver slepc needs a rank; for an accuracy, take randomized or nystrom");
}

std::vector<double> reciprocals(std::vector<double> numbers) {
  for (double& number : numbers) number = 1 / number;
  return numbers;
}

}  // namespace

const std::vector<std::string>& lowrank::solver_names() {
  static const std::vector<std::string> names{"auto", "slepc", "randomized", "nystrom"};
  return names;
}

LRAState::LRAState(Mat given) : SolverObject("LRA", given) {
  start_slepc();
  call(EPSCreate(petsc_comm, eps.out()));
  call(SVDCreate(petsc_comm, svd.out()));
  pass_on_prefix();
  set_defaults(eps);
  set_defaults(svd);
}

Request LRAState::agreed_request() const {
  Request checked = request;
  checked.seed = seed.value_or(seed_of(matrix));
  petsc::require_same_settings(
      comm, text(std::hexfloat, request.rank.value_or(0), ' ', request.accuracy.value_or(0), ' ',
                 request.oversampling.value_or(-1), ' ', request.iterations.value_or(-1), ' ',
                 checked.seed, ' ', static_cast<int>(solver), centre, roots.has_value()));
  if (!request.rank && !request.accuracy)
    reject("neither a rank nor an accuracy was given; use -lra_rank or -lra_accuracy");
  return checked;
}

Decomposition LRAState::eigenpairs(const Operand& symmetric, const Request& wanted,
                                   SolverKind kind) {
  if (kind == SolverKind::slepc) reject_accuracy_for_slepc(wanted);
  return decompose_accurately(symmetric, wanted, kind == SolverKind::slepc, [&](const Operand& a) {
    return kind == SolverKind::slepc     ? eigenpairs_by_slepc(a, wanted, eps, eps_sizes)
           : kind == SolverKind::nystrom ? eigenpairs_by_nystrom(a, wanted)
           : wanted.rank                 ? eigenpairs_by_block_krylov(a, wanted)
                                         : eigenpairs_to_accuracy(a, wanted);
  });
}

Decomposition LRAState::triplets(const Operand& any, const Request& wanted, SolverKind kind) {
  if (kind == SolverKind::nystrom) {
    any.require_symmetric("the solver nystrom needs");
    Decomposition found = eigenpairs(any, wanted, kind);
    for (double& value : found.factors.values) value = std::abs(value);  // it may round below 0
    return found;
  }
  return decompose_accurately(any, wanted, kind == SolverKind::slepc, [&](const Operand& a) {
    return kind == SolverKind::slepc ? svd_by_slepc(a, wanted, svd, svd_sizes)
           : wanted.rank             ? svd_by_block_krylov(a, wanted)
                                     : svd_to_accuracy(a, wanted);
  });
}

void LRAState::keep(Decomposition found, SolverKind kind) {
  Factors& factors = found.factors;
  const Operand& operand = found.matrix;
  if (const double size = std::abs(factors.values[0]); size > 0 && size < 1e-140)
    fail(Error::Kind::not_finite, "the entries of the matrix are too small to square");
  fix_signs(factors);
  result = std::make_unique<Result>();
  result->error = std::hypot(factors.relative_error(), operand.plan().estimated_error);
  result->values = factors.values;
  result->solver = kind;
  result->is_svd = factors.right.has_value();
  result->iterations = factors.iterations;
  result->residual = found.verdict.worst;
  result->plan = operand.plan();
  petsc::hold(operand.source(), result->source);
  MPI_Comm own = operand.rows().petsc_comm;
  create_dense(own, factors.left.rows(), result->left);
  if (factors.right) {
    create_dense(own, factors.right->rows(), result->right);
  } else {
    petsc::hold(result->left, result->right);
  }
  if (request.accuracy && result->error > *request.accuracy) {
    factors.failure = text(
        "the error is ", result->error, " at rank ", factors.values.size(), ", and not ",
        *request.accuracy,
        2 * operand.plan().estimated_error > *request.accuracy
            ? ": the product's tolerance is too coarse for that"
            : ": the spectrum decays too slowly for the memory, or ends in the product's rounding");
  }
  result->met = factors.failure.empty() && operand.plan().tolerance_met;
  view_if_asked();
  if (!factors.failure.empty()) return petsc::tell_of_miss(matrix, factors.failure);
  if (found.verdict.zeros > 0 && comm.rank() == 0) {
    warn(text(found.verdict.zeros, " of the ", factors.values.size(), " values are below ",
              rounding_share,
              " of the largest, which is zero to within rounding, so their digits "
              "and their vectors are arbitrary"));
  }
}

const LRAState::Result& LRAState::computed() const {
  if (!result) reject("there is no result yet; call LRAComputeEigenpairs or LRAComputeSVD");
  return *result;
}

PetscErrorCode LRAComputeEigenpairs(LRA lra) {
  return with_handle(lra, [&](LRAState& state) {
    state.result.reset();
    const Request request = state.agreed_request();
    const SolverKind usual = request.rank ? SolverKind::slepc : SolverKind::randomized;
    const SolverKind kind = state.solver == SolverKind::automatic ? usual : state.solver;
    const Operand plain = operand_for(state, request);
    plain.require_symmetric("eigenpairs need");
    Decomposition found =
        state.eigenpairs(plain.changed({state.roots, state.centre}), request, kind);
    if (state.roots) found.factors.left.scale_rows(reciprocals(*state.roots));
    state.keep(std::move(found), kind);
  });
}

PetscErrorCode LRAComputeSVD(LRA lra) {
  return with_handle(lra, [&](LRAState& state) {
    state.result.reset();
    const Request request = state.agreed_request();
    if (state.centre || state.roots) reject("centering and weights are for eigenpairs alone");
    const SolverKind kind =
        state.solver == SolverKind::automatic ? SolverKind::randomized : state.solver;
    if (kind == SolverKind::slepc) reject_accuracy_for_slepc(request);
    state.keep(state.triplets(operand_for(state, request), request, kind), kind);
  });
}

PetscErrorCode LRAGetValues(LRA lra, PetscInt* count, const PetscReal* values[]) {
  return with_handle(lra, [&](LRAState& state) {
    give(count, state.computed().values.size());
    give(values, state.computed().values.data());
  });
}

PetscErrorCode LRAGetVectors(LRA lra, Mat* left, Mat* right) {
  return with_handle(lra, [&](LRAState& state) {
    give(left, Mat(state.computed().left));
    give(right, Mat(state.computed().right));
  });
}

PetscErrorCode LRAGetError(LRA lra, PetscReal* error, PetscBool* met) {
  return with_handle(lra, [&](LRAState& state) {
    give(error, state.computed().error);
    give(met, state.computed().met);
  });
}
