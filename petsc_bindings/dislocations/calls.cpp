#include <cstdio>

#include "dislocations/state.hpp"
#include "handles.hpp"
#include "io/numbers.hpp"
#include "mat/logging.hpp"
#include "mat/properties.hpp"
#include "plan/settings.hpp"
#include "support/machine.hpp"

using namespace farfield;
using dislocations::Material;
using petsc::call;
using petsc::give;
using petsc::with_handle;

namespace {

void warn(const DNETState& state, const std::string& message) {
  if (state.comm.rank() == 0) std::fprintf(stderr, "farfield: warning: %s\n", message.c_str());
}

/// Changes all ranks or none.
template <class Value>
void change_setting(DNETState& state, Value Settings::*field, const Value& value) {
  Settings settings = state.settings;
  settings.*field = value;
  state.comm.collectively([&] {
    check_settings(settings);
    dislocations::check_method(settings.method);
  });
  state.settings = settings;
}

/// NaN leaves a constant as it is.
void change_material(DNETState& state, const Material& given) {
  Material known = state.material;
  Material trial;
  for (const auto field : {&Material::shear_modulus, &Material::poisson, &Material::core_radius}) {
    if (!std::isnan(given.*field)) known.*field = trial.*field = given.*field;
  }
  state.comm.collectively([&] { dislocations::check_material(trial); });
  state.material = known;
}

PointList rows_of(PetscInt count, const PetscReal* values, int width, const char* what) {
  if (count < 0) reject("there cannot be ", count, " ", what);
  if (count > 0 && values == nullptr) reject("the ", what, " are NULL");
  check_point_count(count, width);
  return {values, static_cast<int>(count), width};
}

/// `sum` gives a Result.
template <class Sum>
void compute(DNETState& state, PetscReal* values, const Sum& sum) {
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
    result = sum(*state.network);
    if (values == nullptr && !result.values.empty()) reject("the array for the result is NULL");
  });
  std::copy(result.values.begin(), result.values.end(), values);
  state.report = result.report;
  if (!result.report.tolerance_met) {
    result.report.single_precision = false;  // which nobody asked for
    warn(state, describe_miss(state.settings, result.report));
  }
}

const Report& last_report(const DNETState& state) {
  if (!state.report) reject("nothing has been computed yet");
  return *state.report;
}

void read_dnet_options(DNET net) {
  const petsc::OptionReader options(net->petsc_comm,
                                    net->prefix.empty() ? nullptr : net->prefix.c_str(),
                                    "Dislocation network (DNET) options");
  const auto constant = [&](const char* name, const char* meaning) {
    const auto value = options.real(name, meaning, "DNETSetMaterial");
    if (value && std::isnan(*value)) reject(name, " is NaN");
    return value.value_or(NAN);
  };
  change_material(*net, {constant("-dnet_shear_modulus", "The shear modulus"),
                         constant("-dnet_poisson", "Poisson's ratio"),
                         constant("-dnet_core_radius", "The core radius")});
  if (const auto list =
          options.word("-dnet_applied_stress", "xx,yy,zz,yz,xz,xy", "DNETSetAppliedStress")) {
    std::vector<double> stress;
    for (const auto word : io::split(*list, ','))
      stress.push_back(io::parse_real(word).value_or(NAN));
    if (stress.size() != 6 ||
        std::any_of(stress.begin(), stress.end(), [](double s) { return std::isnan(s); }))
      reject("the applied stress is 6 numbers, xx,yy,zz,yz,xz,xy, not '", *list, "'");
    call(DNETSetAppliedStress(net, stress.data()));
  }
  if (const auto tol =
          options.real("-dnet_tol", "Relative error, 1e-12 to 1e-2", "DNETSetTolerance"))
    call(DNETSetTolerance(net, *tol));
  if (const auto method = options.word("-dnet_method", "auto, direct or uniform", "DNETSetMethod"))
    call(DNETSetMethod(net, method->c_str()));
  if (const auto order =
          options.integer("-dnet_order", "For experts: nodes a dimension", "DNETSetOrder"))
    call(DNETSetOrder(net, *order));
  if (const auto size = options.integer("-dnet_leaf_size", "For experts: most segments in a leaf",
                                        "DNETSetLeafSize"))
    call(DNETSetLeafSize(net, *size));
  if (const auto seed = options.seed("-dnet_seed", "DNETSetSeed")) call(DNETSetSeed(net, *seed));
}

}  // namespace

DNETState::DNETState(MPI_Comm ranks) : petsc_comm(ranks), comm(ranks), material{NAN, NAN, NAN} {
  settings.monitor = petsc::log_event;
}

void DNETState::set_network(dislocations::Network segments) {
  const std::optional<std::string> warning = segments.conservation_warning();
  network = std::move(segments);
  is_conserved = !warning;
  report.reset();
  if (warning) warn(*this, *warning);
}

PetscErrorCode DNETCreate(MPI_Comm comm, DNET* net) {
  return petsc::create_handle(net, [&] {
    call(MatFMMInitializePackage());
    initialize(comm);
    return new DNETState(comm);
  });
}

PetscErrorCode DNETDestroy(DNET* net) { return petsc::destroy_handle(net); }

PetscErrorCode DNETSetOptionsPrefix(DNET net, const char prefix[]) {
  return with_handle(net,
                     [&](DNETState& state) { state.prefix = prefix != nullptr ? prefix : ""; });
}

PetscErrorCode DNETSetFromOptions(DNET net) {
  return with_handle(net, [&](DNETState& /*state*/) { read_dnet_options(net); });
}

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

PetscErrorCode DNETSetMaterial(DNET net, PetscReal shear_modulus, PetscReal poisson,
                               PetscReal core_radius) {
  return with_handle(net, [&](DNETState& state) {
    const Material material{shear_modulus, poisson, core_radius};
    state.comm.collectively([&] { dislocations::check_material(material); });
    state.material = material;
  });
}

PetscErrorCode DNETSetAppliedStress(DNET net, const PetscReal stress[6]) {
  return with_handle(net, [&](DNETState& state) {
    dislocations::Stress applied{};
    if (stress != nullptr) std::copy_n(stress, applied.size(), applied.begin());
    state.comm.collectively([&] { dislocations::check_applied_stress(applied); });
    state.applied = applied;
  });
}

PetscErrorCode DNETSetTolerance(DNET net, PetscReal tol) {
  return with_handle(net,
                     [&](DNETState& state) { change_setting(state, &Settings::tolerance, tol); });
}

PetscErrorCode DNETSetMethod(DNET net, const char method[]) {
  return with_handle(net, [&](DNETState& state) {
    change_setting(
        state, &Settings::method,
        static_cast<Method>(petsc::choice(state.comm, "method", method, method_names())));
  });
}

PetscErrorCode DNETSetOrder(DNET net, PetscInt order) {
  return with_handle(net, [&](DNETState& state) {
    change_setting(state, &Settings::order,
                   petsc::optional_count(state.comm, "the order", order, INT_MAX));
  });
}

PetscErrorCode DNETSetLeafSize(DNET net, PetscInt size) {
  return with_handle(net, [&](DNETState& state) {
    change_setting(state, &Settings::leaf_size,
                   petsc::optional_count(state.comm, "the leaf size", size, INT_MAX));
  });
}

PetscErrorCode DNETSetSeed(DNET net, PetscInt64 seed) {
  return with_handle(net, [&](DNETState& state) { state.settings.seed = seed; });
}

PetscErrorCode DNETComputeForces(DNET net, PetscReal forces[]) {
  return with_handle(net, [&](DNETState& state) {
    compute(state, forces, [&](const dislocations::Network& network) {
      return network.forces(state.material, state.applied, state.settings);
    });
  });
}

PetscErrorCode DNETComputeStress(DNET net, PetscInt m, const PetscReal points[],
                                 PetscReal stress[]) {
  return with_handle(net, [&](DNETState& state) {
    compute(state, stress, [&](const dislocations::Network& network) {
      return network.stress(state.material, rows_of(m, points, 3, "points"), state.settings);
    });
  });
}

PetscErrorCode DNETComputeEnergy(DNET net, PetscReal* energy) {
  return with_handle(net, [&](DNETState& state) {
    compute(state, energy, [&](const dislocations::Network& network) {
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
