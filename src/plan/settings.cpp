#include "plan/settings.hpp"

#include <algorithm>
#include <iomanip>

#include "interpolation/grid.hpp"
#include "support/fail.hpp"
#include "support/spelling.hpp"

namespace farfield {

void check_settings(const Settings& settings) {
  if (!(settings.tolerance >= 1e-12 && settings.tolerance <= 1e-2)) {
    reject("the tolerance must be from 1e-12 to 1e-2, not ", settings.tolerance);
  }
  if (settings.order && (*settings.order < 1 || *settings.order > max_order)) {
    reject("the order must be from 1 to ", max_order, ", not ", *settings.order);
  }
  if (settings.leaf_size && *settings.leaf_size < 1) {
    reject("the leaf size must be at least 1, not ", *settings.leaf_size);
  }
}

const std::vector<std::string>& method_names() {
  static const std::vector<std::string> names{"auto", "direct", "uniform"};
  return names;
}

const char* method_name(Method method) {
  return method_names().at(static_cast<std::size_t>(method)).c_str();
}

Method method_named(const std::string& name) {
  const auto& names = method_names();
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) reject_unknown("method", name, names);
  return static_cast<Method>(found - names.begin());
}

std::string describe_miss(const Settings& settings, const Report& report) {
  return text(std::setprecision(2), "the error reached is ", report.estimated_error,
              ", above the tolerance ", settings.tolerance,
              settings.order ? text(": the order ", *settings.order, " was given")
                             : std::string(": equispaced interpolation gets no closer for this "
                                           "kernel, and the method direct is exact"));
}

}  // namespace farfield
