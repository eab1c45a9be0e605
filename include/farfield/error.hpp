#pragma once

#include <stdexcept>
#include <string>

namespace farfield {

/// What the library throws. The message is one line that names the cause.
class Error : public std::runtime_error {
 public:
  enum class Kind {
    invalid_input,     ///< an argument is malformed or out of range
    not_finite,        ///< NaN or infinity in points, weights or kernel values
    unsupported,       ///< a valid request that this version cannot serve
    out_of_memory,     ///< refused before the allocation
    tolerance_missed,  ///< only with OnMiss::error
    kernel_failed,     ///< a callback reported a failure
    failed,            ///< anything else, such as a failed write or another rank's exception
  };

  Error(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}

  Kind kind() const noexcept { return kind_; }

 private:
  Kind kind_;
};

}  // namespace farfield
