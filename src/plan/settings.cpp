#include "plan/settings.hpp"

#include <algorithm>
#include <iomanip>

#include "base/fail.hpp"
#include "base/spelling.hpp"
#include "engine/interpolation/nodes.hpp"
#include "methods/grids/recipe.hpp"

namespace farfield {
namespace {

std::ptrdiff_t index_of(const char* what, const std::string& name,
                        const std::vector<std::string>& names) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) reject_unknown(what, name, names);
  return found - names.begin();
}

}  // namespace

void check_settings(const Settings& settings) {
  if (!(settings.tolerance >= finest_tolerance && settings.tolerance <= 1e-2)) {
    reject("the tolerance must be from 1e-12 to 1e-2, not ", settings.tolerance);
  }
  if (settings.order && (*settings.order < 1 || *settings.order > max_order)) {
    reject("the order must be from 1 to ", max_order, ", not ", *settings.order);
  }
  if (settings.products && *settings.products < 1)
    reject("the number of products must be at least 1, not ", *settings.products);
  if (settings.smooth_level &&
      (*settings.smooth_level < 0 || *settings.smooth_level > grids::max_smooth_level)) {
    reject("the smooth level must be from 0 to ", grids::max_smooth_level, ", not ",
           *settings.smooth_level);
  }
  if (!(settings.storage_megabytes >= 0 && settings.storage_megabytes <= 1e9)) {
    reject("the storage must be from 0 to 1e9 megabytes, not ", settings.storage_megabytes);
  }
  if (settings.leaf_size && *settings.leaf_size < 1) {
    reject("the leaf size must be at least 1, not ", *settings.leaf_size);
  }
}

const std::vector<std::string>& method_names() {
  static const std::vector<std::string> names{"auto", "direct",   "uniform", "chebyshev", "smooth",
                                              "f3m",  "skeleton", "lattice", "split"};
  return names;
}

const char* method_name(Method method) {
  return method_names().at(static_cast<std::size_t>(method)).c_str();
}

Method method_named(const std::string& name) {
  return static_cast<Method>(index_of("method", name, method_names()));
}

const std::vector<std::string>& precision_names() {
  static const std::vector<std::string> names{"auto", "single", "double"};
  return names;
}

Precision precision_named(const std::string& name) {
  return static_cast<Precision>(index_of("precision", name, precision_names()));
}

std::string describe_miss(const Settings& settings, const Report& report) {
  std::string cause =
      "interpolation gets no closer for this kernel, and the method direct is exact";
  if (report.method == Method::lattice)
    cause = "the convolution rounds too coarsely for these sums; use auto";
  if (report.method == Method::split) cause = "no grid resolves this kernel any better; use auto";
  if (settings.smooth_level)
    cause = text("the smooth level ", *settings.smooth_level, " was given");
  if (report.single_precision && settings.precision == Precision::single)
    cause = "single precision was asked for";
  if (settings.order) cause = text("the order ", *settings.order, " was given");
  return text(std::setprecision(2), "the error reached is ", report.estimated_error,
              ", above the tolerance ", settings.tolerance, ": ", cause);
}

}  // namespace farfield
