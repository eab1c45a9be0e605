// The life of a DNET, and its sums.
#include "base/machine.hpp"
#include "base/supervisor.hpp"
#include "dislocations/state.hpp"
#include "mat/logging.hpp"
#include "mat/properties.hpp"
#include "plan/settings.hpp"
#include "solver/handles.hpp"

using namespace farfield;
using dislocations::Material;
using petsc::call;
using petsc::give;
using petsc::with_handle;

namespace {

PointList rows_of(PetscInt count, const PetscReal* values, int width, const char* what) {
  if (count < 0) reject("there cannot be ", count, " ", what);
  if (count > 0 && values == nullptr) reject("the ", what, " are NULL");
  check_point_count(count, width);
  return {values, static_cast<int>(count), width};
}

/// `sum` gives a Result, with that many rows on this rank, or else one for each segment.
template <class Sum>
void compute(DNETState& state, PetscReal* values, std::optional<PetscInt> rows, const Sum& sum) {
  state.report.reset();
  dislocations::Result result;
  state.comm.collectively([&] {
    if (!state.network) reject("there are no segments; call DNETSetSegments");
    const Material& m = state.material;
    for (const auto& [value, name] :
         {std::pair(m.shear_modulus, "shear_modulus"), std::pair(m.poisson, "poisson"),
          std::pair(m.core_radius, "core_radius")}) {
      if (std::isnan(value))
        reject("-dnet_", name, " is missing; give it, or call DNETSetMaterial");
    }
    const Settings& s = state.settings;
    petsc::require_same_settings(
        state.comm, text(std::hexfloat, m.shear_modulus, m.poisson, m.core_radius, s.tolerance,
                         method_name(s.method), s.order.value_or(0), ' ', s.leaf_size.value_or(0),
                         ' ', s.seed));
    if (values == nullptr && rows.value_or(state.network->segments().count) > 0)
      reject("the array for the result is NULL");
    result = sum(*state.network);
  });
  std::copy(result.values.begin(), result.values.end(), values);
  state.report = result.report;
  state.view_if_asked();
  if (!result.report.tolerance_met && state.comm.rank() == 0)
    warn(describe_miss(state.settings, result.report));
}

const Report& last_report(const DNETState& state) {
  if (!state.report) reject("nothing has been computed yet");
  return *state.report;
}

}  // namespace

DNETState::DNETState(MPI_Comm ranks) : SolverObject("DNET", ranks), material{NAN, NAN, NAN} {
  settings.monitor = petsc::log_event;
}

void DNETState::set_network(dislocations::Network segments) {
  const std::optional<std::string> warning = segments.conservation_warning();
  if (network) segments.plans = network->plans;
  network = std::move(segments);
  is_conserved = !warning;
  report.reset();
  if (warning && comm.rank() == 0) warn(*warning);
}

PetscErrorCode DNETCreate(MPI_Comm comm, DNET* net) {
  return petsc::create_handle(net, [&] {
    call(MatFMMInitializePackage());
    initialize(comm);
    return new DNETState(comm);
  });
}

PetscErrorCode DNETDestroy(DNET* net) { return petsc::destroy_handle(net); }

PetscErrorCode DNETSetSegments(DNET net, PetscInt n, const PetscReal segments[]) {
  return with_handle(net, [&](DNETState& state) {
    state.comm.collectively([&] {
      state.set_network(
          {state.comm, rows_of(n, segments, dislocations::segment_width, "segments")});
    });
  });
}

PetscErrorCode DNETGetConserved(DNET net, PetscBool* conserved) {
  return with_handle(net, [&](DNETState& state) { give(conserved, state.is_conserved); });
}

PetscErrorCode DNETComputeForces(DNET net, PetscReal forces[]) {
  return with_handle(net, [&](DNETState& state) {
    compute(state, forces, std::nullopt, [&](const dislocations::Network& network) {
      return network.forces(state.material, state.applied, state.settings);
    });
  });
}

PetscErrorCode DNETComputeStress(DNET net, PetscInt m, const PetscReal points[],
                                 PetscReal stress[]) {
  return with_handle(net, [&](DNETState& state) {
    compute(state, stress, m, [&](const dislocations::Network& network) {
      return network.stress(state.material, rows_of(m, points, 3, "points"), state.settings);
    });
  });
}

PetscErrorCode DNETComputeEnergy(DNET net, PetscReal* energy) {
  return with_handle(net, [&](DNETState& state) {
    compute(state, energy, 1, [&](const dislocations::Network& network) {
      return network.energy(state.material, state.settings);
    });
  });
}

PetscErrorCode DNETGetEstimatedError(DNET net, PetscReal* error, PetscBool* met) {
  return with_handle(net, [&](DNETState& state) {
    give(error, last_report(state).estimated_error);
    give(met, last_report(state).tolerance_met);
  });
}

PetscErrorCode DNETGetPlan(DNET net, const char* method[], PetscInt* order, PetscInt* leaf_size) {
  return with_handle(net, [&](DNETState& state) {
    give(method, method_name(last_report(state).method));
    give(order, last_report(state).order);
    give(leaf_size, last_report(state).leaf_size);
  });
}
