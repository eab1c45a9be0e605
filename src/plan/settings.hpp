#pragma once

#include <string>
#include <vector>

#include "farfield/settings.hpp"

namespace farfield {

/// The lowest tolerance that a product may be given.
constexpr double finest_tolerance = 1e-12;

/// Throws if a setting is out of range.
void check_settings(const Settings& settings);

/// In the order of the enumeration.
const std::vector<std::string>& method_names();
Method method_named(const std::string& name);
const std::vector<std::string>& precision_names();
Precision precision_named(const std::string& name);

/// The line that tells of a missed tolerance.
std::string describe_miss(const Settings& settings, const Report& report);

}  // namespace farfield
