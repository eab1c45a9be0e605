#pragma once

#include <functional>
#include <memory>

namespace farfield {

/// Lets this thread use the Kokkos that another one has started.
void admit_thread();

/// Calls `release` just before Kokkos ends, if `owner` is still alive then. Kokkos aborts on a View
/// that outlives it, and a program may end Kokkos before it destroys our objects.
void release_before_kokkos_ends(const std::weak_ptr<void>& owner, std::function<void()> release);

/// A value with Views that a caller's object keeps. It becomes an empty one when Kokkos ends.
template <class Value>
std::shared_ptr<const Value> kept_while_kokkos_runs(Value value) {
  const auto kept = std::make_shared<Value>(std::move(value));
  release_before_kokkos_ends(kept, [own = kept.get()] { *own = {}; });
  return kept;
}

}  // namespace farfield
