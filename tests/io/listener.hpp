#pragma once

#include <vector>

#include "base/supervisor.hpp"

namespace test {

/// Collects the library's warnings.
struct Listener : farfield::Supervisor {
  void warn(const std::string& message) override { heard.push_back(message); }
  void poll() override {}

  std::vector<std::string> heard;
};

}  // namespace test
