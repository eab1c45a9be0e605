#include "base/machine.hpp"
#include "fields/state.hpp"
#include "mat/context.hpp"
#include "mat/properties.hpp"
#include "solver/handles.hpp"

using namespace farfield;
using namespace farfield::fields;
using petsc::call;
using petsc::give;
using petsc::with_handle;

namespace {

const Summary& summary_of(GRFState& state) {
  state.set_up(1);
  return state.sampler->summary;
}

}  // namespace

GRFState::GRFState(Mat given) : SolverObject("GRF", given) { lowrank::start_slepc(); }

void GRFState::set_up(double fields) {
  if (sampler) return;
  wanted.count = count ? *count : fields;
  wanted.prefix = prefix() != nullptr ? prefix() : "";
  wanted.seed = seed.value_or(lowrank::seed_of(matrix));
  petsc::require_same_settings(comm, text(std::hexfloat, wanted.accuracy, ' ', wanted.count, ' ',
                                          wanted.seed, ' ', static_cast<int>(wanted.kind)));
  sampler = posterior ? conditioned_sampler(*posterior, wanted) : choose_root(comm, matrix, wanted);
  view_if_asked();
  if (!sampler->summary.failure.empty()) petsc::tell_of_miss(matrix, sampler->summary.failure);
}

PetscErrorCode GRFCreate(Mat C, GRF* grf) {
  return petsc::create_handle(grf, [&] { return new GRFState(C); });
}

PetscErrorCode GRFCreateConditioned(KRR krr, PetscInt m, const PetscReal targets[], GRF* grf) {
  return petsc::create_handle(grf, [&] {
    Posterior posterior(krr, m, targets);
    auto state = std::make_unique<GRFState>(krr->matrix);
    state->take_prefix_of(*krr);
    state->posterior = std::move(posterior);
    return state.release();
  });
}

PetscErrorCode GRFDestroy(GRF* grf) { return petsc::destroy_handle(grf); }

PetscErrorCode GRFSetFromOptions(GRF grf) {
  return with_handle(grf, [&](GRFState& state) {
    const petsc::OptionReader options(state, "Gaussian random field (GRF) options");
    if (const auto accuracy =
            options.real("-grf_accuracy", "The relative error of a variance", "GRFSetAccuracy"))
      call(GRFSetAccuracy(grf, *accuracy));
    if (const auto name =
            options.word("-grf_solver", "auto, low_rank, krylov or circulant", "GRFSetSolver"))
      call(GRFSetSolver(grf, name->c_str()));
    if (const auto count = options.integer("-grf_count", "The fields to come", "GRFSetCount"))
      call(GRFSetCount(grf, *count));
    if (const auto seed = options.seed("-grf_seed", "GRFSetSeed")) call(GRFSetSeed(grf, *seed));
    state.read_view_option();
    state.wanted.reads_options = true;
    state.sampler.reset();
  });
}

PetscErrorCode GRFSetAccuracy(GRF grf, PetscReal accuracy) {
  return with_handle(grf, [&](GRFState& state) {
    if (state.comm.any(!(accuracy >= 1e-8 && accuracy < 1)))
      reject("the accuracy of a field must be from 1e-8 to below 1, not ", accuracy);
    state.wanted.accuracy = accuracy;
    state.sampler.reset();
  });
}

PetscErrorCode GRFGetAccuracy(GRF grf, PetscReal* accuracy) {
  return with_handle(grf, [&](GRFState& state) { give(accuracy, state.wanted.accuracy); });
}

PetscErrorCode GRFSetSolver(GRF grf, const char solver[]) {
  return with_handle(grf, [&](GRFState& state) {
    state.wanted.kind =
        static_cast<RootKind>(petsc::choice(state.comm, "solver", solver, root_names()));
    state.sampler.reset();
  });
}

PetscErrorCode GRFGetSolver(GRF grf, const char* solver[]) {
  return with_handle(grf,
                     [&](GRFState& state) { give(solver, name_of(state.wanted.kind).c_str()); });
}

PetscErrorCode GRFSetCount(GRF grf, PetscInt count) {
  return with_handle(grf, [&](GRFState& state) {
    state.count = petsc::optional_count(state.comm, "the count", count, INT_MAX);
    state.sampler.reset();
  });
}

PetscErrorCode GRFGetCount(GRF grf, PetscInt* count) {
  return with_handle(grf,
                     [&](GRFState& state) { give(count, state.count.value_or(PETSC_DECIDE)); });
}

PetscErrorCode GRFSetSeed(GRF grf, PetscInt64 seed) {
  return with_handle(grf, [&](GRFState& state) {
    state.seed = seed;
    state.sampler.reset();
  });
}

PetscErrorCode GRFGetSeed(GRF grf, PetscInt64* seed) {
  return with_handle(grf, [&](GRFState& state) {
    give(seed, state.seed.value_or(lowrank::seed_of(state.matrix)));
  });
}

PetscErrorCode GRFSetUp(GRF grf) {
  return with_handle(grf, [&](GRFState& state) {
    state.sampler.reset();
    state.set_up(1);
  });
}

PetscErrorCode GRFSample(GRF grf, PetscInt64 first, PetscInt count, Mat* fields) {
  return with_handle(grf, [&](GRFState& state) {
    if (state.comm.any(fields == nullptr)) reject("there is no Mat to return the fields in");
    *fields = nullptr;
    petsc::require_same_settings(state.comm, text(first, ' ', count));
    if (first < 0 || first > (PetscInt64{1} << 47) || count < 1 || count != static_cast<int>(count))
      reject("there cannot be ", count, " fields from number ", first, " on");
    if (petsc::is_fmm(state.matrix)) petsc::adopt_sizes(state.matrix);
    const int rows = state.posterior ? state.posterior->targets.count()
                                     : static_cast<int>(petsc::row_layout(state.matrix)->n);
    state.comm.collectively([&] {
      require_memory_on_each_rank(8.0 * rows * static_cast<double>(count),
                                  text(count, " fields at once"));
    });
    state.set_up(static_cast<double>(count));
    const bool was_met = state.sampler->summary.failure.empty();
    petsc::OwnedMat result;
    petsc::create_dense(state.petsc_comm, rows, static_cast<int>(count), result);
    state.sampler->draw(first, petsc::HostMat(result, petsc::HostMat::change).view());
    if (const std::string& failure = state.sampler->summary.failure; was_met && !failure.empty())
      petsc::tell_of_miss(state.matrix, failure);
    *fields = result.release();
  });
}

PetscErrorCode GRFGetPlan(GRF grf, const char* solver[], PetscInt* rank, PetscInt* iterations) {
  return with_handle(grf, [&](GRFState& state) {
    const Summary& summary = summary_of(state);
    give(solver, name_of(summary.kind).c_str());
    give(rank, summary.rank);
    give(iterations, summary.iterations);
  });
}

PetscErrorCode GRFGetError(GRF grf, PetscReal* error, PetscBool* met) {
  return with_handle(grf, [&](GRFState& state) {
    give(error, summary_of(state).error);
    give(met, summary_of(state).failure.empty());
  });
}
