// The setters, getters and options of a DNET.
#include "plan/settings.hpp"

#include "dislocations/state.hpp"
#include "io/numbers.hpp"
#include "mat/properties.hpp"
#include "solver/handles.hpp"

using namespace farfield;
using dislocations::Material;
using petsc::call;
using petsc::give;
using petsc::with_handle;

namespace {

/// Changes all ranks or none.
template <class Value>
void change_setting(DNETState& state, Value Settings::*field, const Value& value) {
  Settings settings = state.settings;
  settings.*field = value;
  state.comm.collectively([&] {
    check_settings(settings);
    dislocations::check_method(settings.method);
  });
  if (state.network && state.comm.any(state.settings.*field != value)) state.network->plans = {};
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
  if (state.network && state.comm.any(state.material.core_radius != known.core_radius))
    state.network->plans = {};
  state.material = known;
}

void read_dnet_options(DNET net) {
  const petsc::OptionReader options(*net, "Dislocation network (DNET) options");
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

PetscErrorCode DNETSetFromOptions(DNET net) {
  return with_handle(net, [&](DNETState& state) {
    read_dnet_options(net);
    state.read_view_option();
  });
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

PetscErrorCode DNETGetMaterial(DNET net, PetscReal* shear_modulus, PetscReal* poisson,
                               PetscReal* core_radius) {
  return with_handle(net, [&](DNETState& state) {
    give(shear_modulus, state.material.shear_modulus);
    give(poisson, state.material.poisson);
    give(core_radius, state.material.core_radius);
  });
}

PetscErrorCode DNETGetAppliedStress(DNET net, const PetscReal* stress[]) {
  return with_handle(net, [&](DNETState& state) { give(stress, state.applied.data()); });
}

PetscErrorCode DNETGetTolerance(DNET net, PetscReal* tol) {
  return with_handle(net, [&](DNETState& state) { give(tol, state.settings.tolerance); });
}

PetscErrorCode DNETGetMethod(DNET net, const char* method[]) {
  return with_handle(net,
                     [&](DNETState& state) { give(method, method_name(state.settings.method)); });
}

PetscErrorCode DNETGetOrder(DNET net, PetscInt* order) {
  return with_handle(
      net, [&](DNETState& state) { give(order, state.settings.order.value_or(PETSC_DECIDE)); });
}

PetscErrorCode DNETGetLeafSize(DNET net, PetscInt* size) {
  return with_handle(
      net, [&](DNETState& state) { give(size, state.settings.leaf_size.value_or(PETSC_DECIDE)); });
}

PetscErrorCode DNETGetSeed(DNET net, PetscInt64* seed) {
  return with_handle(net, [&](DNETState& state) { give(seed, state.settings.seed); });
}
