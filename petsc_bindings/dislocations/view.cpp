// The view and the options prefix of a DNET.
#include <cmath>

#include "dislocations/state.hpp"
#include "mat/properties.hpp"

using namespace farfield;
using petsc::with_handle;

petsc::Description DNETState::describe() const {
  const auto constant = [](double value) {
    return std::isnan(value) ? "not yet set" : text(value);
  };
  std::vector<std::string> lines{
      network ? text("segments ", comm.offsets(network->segments().count).back(),
                     is_conserved ? "" : ", which do NOT conserve the Burgers vector")
              : "no segments yet",
      text("shear modulus ", constant(material.shear_modulus), ", Poisson's ratio ",
           constant(material.poisson), ", core radius ", constant(material.core_radius)),
      "applied stress " + petsc::listed({applied.begin(), applied.end()}),
      text("tolerance ", settings.tolerance, ", method ", method_name(settings.method),
           settings.order ? text(", order ", *settings.order) : "",
           settings.leaf_size ? text(", leaf size ", *settings.leaf_size) : "", ", seed ",
           settings.seed),
      report ? petsc::describe_products(*report) : "no sum yet"};
  if (report && report->method != Method::direct)
    lines.push_back(text("  order ", report->order, ", leaf size ", report->leaf_size));
  return {lines};
}

PetscErrorCode DNETView(DNET net, PetscViewer viewer) {
  return with_handle(net, [&](DNETState& state) { state.view(viewer); });
}

PetscErrorCode DNETViewFromOptions(DNET net, PetscObject owner, const char option[]) {
  return with_handle(net, [&](DNETState& state) { state.view_from_options(owner, option); });
}

PetscErrorCode DNETSetOptionsPrefix(DNET net, const char prefix[]) {
  return with_handle(net, [&](DNETState& state) { state.set_prefix(prefix); });
}

PetscErrorCode DNETAppendOptionsPrefix(DNET net, const char prefix[]) {
  return with_handle(net, [&](DNETState& state) { state.append_prefix(prefix); });
}

PetscErrorCode DNETGetOptionsPrefix(DNET net, const char* prefix[]) {
  return with_handle(net, [&](DNETState& state) { petsc::give(prefix, state.prefix()); });
}
