#include "base/supervisor.hpp"
#include "host_vector.hpp"
#include "mat/context.hpp"
#include "mat/properties.hpp"
#include "scaling/squares.hpp"
#include "scaling/state.hpp"
#include "solver/handles.hpp"

using namespace farfield;
using namespace farfield::scaling;
using lowrank::SolverKind;
using petsc::call;
using petsc::give;
using petsc::with_handle;

namespace {

/// Of squared distances, or of a kernel.
Operand operand_of(const MDSState& state, Mat matrix, const Usage& usage,
                   std::optional<double> tolerance = std::nullopt) {
  if (matrix == nullptr) reject("the matrix is NULL");
  if (state.input != MDS_DISTANCES) return {state.comm, matrix, usage, tolerance};
  petsc::OwnedMat squares;
  create_squares(matrix, squares);
  return {state.comm, squares, usage};
}

Similarities similarities_of(const MDSState& state) {
  const Usage usage = state.settings.request.usage(state.settings.solver == SolverKind::slepc);
  const Operand given =
      state.input == MDS_KERNEL
          ? Operand::suited_to({std::nullopt, true}, state.comm, state.matrix, usage, std::nullopt)
          : operand_of(state, state.matrix, usage);
  require_mutual_distances(given.matrix());
  given.require_symmetric("a map needs");
  return {given, state.input == MDS_KERNEL};
}

/// A table of floats has eigenvalues of rounding, on which no work is spent. If those that were
/// taken for such prove to be well above their own rounding, it solves again for them.
lowrank::Decomposition leading_pairs(LRAState& settings, const Similarities& similarities,
                                     lowrank::Request request) {
  const SolverKind kind =
      settings.solver == SolverKind::automatic ? SolverKind::randomized : settings.solver;
  request.zero_share = rounding_of(similarities.matrix.unchanged().matrix());
  lowrank::Decomposition found = settings.eigenpairs(similarities.matrix, request, kind);
  while (request.zero_share > lowrank::rounding_share) {
    const double share =
        settings.comm.reduced(rounding_at_first_zero(similarities, found.factors), MPI_MAX);
    if (!(share < request.zero_share / 10)) break;
    request.zero_share = std::max(share, lowrank::rounding_share);
    found = settings.eigenpairs(similarities.matrix, request, kind);
  }
  return found;
}

/// Placing divides by the eigenvalues, so a small axis needs an accurate product.
std::optional<double> tolerance_for_placing(const Map& map, Mat between) {
  if (between == nullptr || !petsc::is_fmm(between)) return std::nullopt;
  double usual = 0;
  call(MatFMMGetTolerance(between, &usual));
  const double needed = 1e-2 * map.least_share();
  return needed < usual ? std::optional(needed) : std::nullopt;
}

void view_map_if_asked(const MDSState& state) {
  state.settings.view_if_asked();
  state.view_if_asked();
}

}  // namespace

MDSState::MDSState(Mat given, MDSInput kind)
    : SolverObject("MDS", given), settings(given), input(kind) {
  if (comm.any(static_cast<unsigned>(kind) > MDS_KERNEL)) reject("the input is no MDSInput");
  settings.request.rank = 2;
  settings.request.order = lowrank::Order::value;
}

void MDSState::replace_matrix(Mat given, MDSInput kind) {
  settings.seed = settings.agreed_request().seed;
  petsc::hold(given, matrix);
  petsc::hold(given, settings.matrix);
  input = kind;
}

MDSState::Result::Result(Map found, const Operand& operand)
    : map(std::move(found)), matrix(operand), met(operand.plan().tolerance_met) {
  petsc::create_dense(operand.rows().petsc_comm, map.coordinates, coordinates);
  petsc::create_vector(operand.rows().petsc_comm, map.leverages, leverages);
}

const MDSState::Result& MDSState::solved() const {
  if (!result) reject("there is no map yet; call MDSSolve");
  return *result;
}

PetscErrorCode MDSCreate(Mat A, MDSInput input, MDS* mds) {
  return petsc::create_handle(mds, [&] { return new MDSState(A, input); });
}

PetscErrorCode MDSDestroy(MDS* mds) { return petsc::destroy_handle(mds); }

PetscErrorCode MDSGetLRA(MDS mds, LRA* lra) {
  return with_handle(mds, [&](MDSState& state) { give(lra, &state.settings); });
}

PetscErrorCode MDSSetFromOptions(MDS mds) {
  return with_handle(mds, [&](MDSState& state) {
    call(LRASetFromOptions(&state.settings));
    state.read_view_option();
  });
}

PetscErrorCode MDSSolve(MDS mds) {
  return with_handle(mds, [&](MDSState& state) {
    state.result.reset();
    LRAState& settings = state.settings;
    lowrank::Request request = settings.agreed_request();
    if (request.accuracy || settings.roots)
      reject("a map takes a rank, and no accuracy or weights");
    Similarities similarities = similarities_of(state);
    const int columns = *request.rank;
    request.rank = std::min<std::int64_t>(columns, similarities.matrix.rows().total);
    lowrank::Decomposition found = leading_pairs(settings, similarities, request);
    if (found.matrix.source() != similarities.matrix.source())
      similarities = {found.matrix.unchanged(), state.input == MDS_KERNEL};
    const std::string failure = found.factors.failure;
    const int iterations = found.factors.iterations;
    state.result = std::make_unique<MDSState::Result>(
        Map(similarities, std::move(found.factors), columns, true), similarities.matrix);
    state.result->iterations = iterations;
    state.result->residual = found.verdict.worst;
    state.result->met = state.result->met && failure.empty();
    view_map_if_asked(state);
    if (!failure.empty()) return petsc::tell_of_miss(state.matrix, failure);
    if (const int axes = state.result->map.axes; axes < columns && state.comm.rank() == 0) {
      warn(text("only ", axes, " of the ", columns,
                " eigenvalues are positive, so the other columns of the map are zero"));
    }
  });
}

PetscErrorCode MDSSetCoordinates(MDS mds, Mat coordinates) {
  return with_handle(mds, [&](MDSState& state) {
    if (coordinates == nullptr) reject("the coordinates are NULL");
    const Similarities similarities = similarities_of(state);
    lowrank::Factors factors =
        factors_of_map(similarities, petsc::HostMat(coordinates, petsc::HostMat::read).view(),
                       state.settings.agreed_request().seed);
    const int columns = factors.left.columns();
    state.result = std::make_unique<MDSState::Result>(
        Map(similarities, std::move(factors), columns, false), similarities.matrix);
    view_map_if_asked(state);
  });
}

PetscErrorCode MDSGetCoordinates(MDS mds, Mat* coordinates) {
  return with_handle(mds,
                     [&](MDSState& state) { give(coordinates, Mat(state.solved().coordinates)); });
}

PetscErrorCode MDSGetEigenvalues(MDS mds, PetscInt* count, const PetscReal* values[]) {
  return with_handle(mds, [&](MDSState& state) {
    give(count, state.solved().map.values.size());
    give(values, state.solved().map.values.data());
  });
}

PetscErrorCode MDSGetNegativePart(MDS mds, PetscReal* share, PetscInt* count,
                                  const PetscReal* values[]) {
  return with_handle(mds, [&](MDSState& state) {
    const Map& map = state.solved().map;
    give(share, map.negative_share);
    give(count, map.negative_values.size());
    give(values, map.negative_values.data());
  });
}

PetscErrorCode MDSGetDistortion(MDS mds, PetscReal* distortion, PetscBool* met) {
  return with_handle(mds, [&](MDSState& state) {
    give(distortion, state.solved().map.distortion);
    give(met, state.solved().met);
  });
}

PetscErrorCode MDSGetLeverages(MDS mds, Vec* leverages) {
  return with_handle(mds, [&](MDSState& state) { give(leverages, Vec(state.solved().leverages)); });
}

PetscErrorCode MDSPlace(MDS mds, Mat B, Mat* coordinates) {
  return with_handle(mds, [&](MDSState& state) {
    if (state.comm.any(coordinates == nullptr))
      reject("there is no Mat to return the coordinates in");
    *coordinates = nullptr;
    const Map& map = state.solved().map;
    const int axes = map.coordinates.columns();
    const Operand between = operand_of(state, B, {axes, axes}, tolerance_for_placing(map, B));
    petsc::OwnedMat placed;
    petsc::create_dense(between.rows().petsc_comm, map.place(between), placed);
    state.result->met = state.result->met && between.plan().tolerance_met;
    *coordinates = placed.release();
  });
}
