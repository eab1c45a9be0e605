#pragma once

namespace farfield {

/// An index for what is kept for each of the two.
enum Role { source, target };

}  // namespace farfield
