// The life of an LRA, and its settings.
#include <cmath>

#include "host_vector.hpp"
#include "lowrank/state.hpp"
#include "mat/properties.hpp"
#include "solver/handles.hpp"

using namespace farfield;
using namespace farfield::lowrank;
using petsc::call;
using petsc::give;
using petsc::with_handle;

namespace {

void read_lra_options(LRA lra) {
  petsc::OptionReader options(*lra, "Low-rank approximation (LRA) options");
  const auto rank = options.integer("-lra_rank", "How many values and vectors", "LRASetRank");
  const auto accuracy =
      options.real("-lra_accuracy", "The relative error in the Frobenius norm", "LRASetAccuracy");
  if (rank && accuracy) reject("give a rank or an accuracy, and not both");
  if (rank) call(LRASetRank(lra, *rank));
  if (accuracy) call(LRASetAccuracy(lra, *accuracy));
  if (const auto name =
          options.word("-lra_solver", "auto, slepc, randomized or nystrom", "LRASetSolver"))
    call(LRASetSolver(lra, name->c_str()));
  if (const auto count = options.integer("-lra_oversampling", "Columns of a sketch beyond the rank",
                                         "LRASetOversampling"))
    call(LRASetOversampling(lra, *count));
  if (const auto count = options.integer("-lra_iterations", "Power iterations", "LRASetIterations"))
    call(LRASetIterations(lra, *count));
  if (const auto seed = options.seed("-lra_seed", "LRASetSeed")) call(LRASetSeed(lra, *seed));
  if (const auto flag = options.flag("-lra_center", "Center rows and columns", "LRASetCenter"))
    call(LRASetCenter(lra, *flag));
}

}  // namespace

PetscErrorCode LRACreate(Mat A, LRA* lra) {
  return petsc::create_handle(lra, [&] { return new LRAState(A); });
}

PetscErrorCode LRADestroy(LRA* lra) { return petsc::destroy_handle(lra); }

PetscErrorCode LRASetFromOptions(LRA lra) {
  return with_handle(lra, [&](LRAState& state) {
    // SLEPc's own names for the rank serve too.
    for (const char* name : {"-eps_nev", "-svd_nsv"}) {
      PetscInt rank = 0;
      PetscBool given = PETSC_FALSE;
      call(PetscOptionsGetInt(nullptr, state.prefix(), name, &rank, &given));
      if (given) call(LRASetRank(lra, rank));
    }
    read_lra_options(lra);
    state.read_view_option();
    call(EPSSetFromOptions(state.eps));
    call(SVDSetFromOptions(state.svd));
  });
}

PetscErrorCode LRAGetEPS(LRA lra, EPS* eps) {
  return with_handle(lra, [&](LRAState& state) { give(eps, EPS(state.eps)); });
}

PetscErrorCode LRAGetSVD(LRA lra, SVD* svd) {
  return with_handle(lra, [&](LRAState& state) { give(svd, SVD(state.svd)); });
}

PetscErrorCode LRASetRank(LRA lra, PetscInt rank) {
  return with_handle(lra, [&](LRAState& state) {
    if (state.comm.any(rank < 1 || rank > 100'000))
      reject("the rank must be from 1 to 100000, not ", rank);
    state.request.rank = static_cast<int>(rank);
    state.request.accuracy.reset();
  });
}

PetscErrorCode LRAGetRank(LRA lra, PetscInt* rank) {
  return with_handle(
      lra, [&](LRAState& state) { give(rank, state.request.rank.value_or(PETSC_DECIDE)); });
}

PetscErrorCode LRASetAccuracy(LRA lra, PetscReal accuracy) {
  return with_handle(lra, [&](LRAState& state) {
    if (state.comm.any(!(accuracy >= 1e-11 && accuracy < 1)))
      reject("the accuracy must be from 1e-11 to below 1, not ", accuracy);
    state.request.accuracy = accuracy;
    state.request.rank.reset();
  });
}

PetscErrorCode LRAGetAccuracy(LRA lra, PetscReal* accuracy) {
  return with_handle(
      lra, [&](LRAState& state) { give(accuracy, state.request.accuracy.value_or(PETSC_DECIDE)); });
}

PetscErrorCode LRASetSolver(LRA lra, const char solver[]) {
  return with_handle(lra, [&](LRAState& state) {
    state.solver =
        static_cast<SolverKind>(petsc::choice(state.comm, "solver", solver, solver_names()));
  });
}

PetscErrorCode LRAGetSolver(LRA lra, const char* solver[]) {
  return with_handle(lra, [&](LRAState& state) {
    give(solver, solver_names()[static_cast<int>(state.solver)].c_str());
  });
}

PetscErrorCode LRASetOversampling(LRA lra, PetscInt count) {
  return with_handle(lra, [&](LRAState& state) {
    state.request.oversampling =
        petsc::optional_count(state.comm, "the oversampling", count, 100'000);
  });
}

PetscErrorCode LRAGetOversampling(LRA lra, PetscInt* count) {
  return with_handle(lra, [&](LRAState& state) {
    give(count, state.request.oversampling.value_or(PETSC_DECIDE));
  });
}

PetscErrorCode LRASetIterations(LRA lra, PetscInt count) {
  return with_handle(lra, [&](LRAState& state) {
    state.request.iterations = petsc::optional_count(state.comm, "the iterations", count, 10'000);
  });
}

PetscErrorCode LRAGetIterations(LRA lra, PetscInt* count) {
  return with_handle(
      lra, [&](LRAState& state) { give(count, state.request.iterations.value_or(PETSC_DECIDE)); });
}

PetscErrorCode LRASetSeed(LRA lra, PetscInt64 seed) {
  return with_handle(lra, [&](LRAState& state) { state.seed = seed; });
}

PetscErrorCode LRAGetSeed(LRA lra, PetscInt64* seed) {
  return with_handle(
      lra, [&](LRAState& state) { give(seed, state.seed.value_or(seed_of(state.matrix))); });
}

PetscErrorCode LRASetCenter(LRA lra, PetscBool flag) {
  return with_handle(lra, [&](LRAState& state) { state.centre = flag == PETSC_TRUE; });
}

PetscErrorCode LRAGetCenter(LRA lra, PetscBool* flag) {
  return with_handle(lra, [&](LRAState& state) { give(flag, state.centre); });
}

PetscErrorCode LRASetWeights(LRA lra, Vec weights) {
  return with_handle(lra, [&](LRAState& state) {
    if (weights == nullptr) return state.roots.reset();
    if (petsc::is_fmm(state.matrix)) petsc::adopt_sizes(state.matrix);
    std::vector<double> roots = petsc::local_values(weights);
    PetscLayout rows = petsc::row_layout(state.matrix);
    state.comm.collectively([&] {
      if (static_cast<PetscInt>(roots.size()) != rows->n)
        reject("a rank has ", roots.size(), " weights, for ", rows->n, " rows");
      for (std::size_t i = 0; i < roots.size(); ++i) {
        if (!(roots[i] > 0 && roots[i] < HUGE_VAL))
          reject("the weight of row ", rows->rstart + i, " is ", roots[i],
                 ", and must be positive");
        roots[i] = std::sqrt(roots[i]);
      }
    });
    state.roots = std::move(roots);
  });
}
