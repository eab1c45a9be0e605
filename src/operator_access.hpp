// What the bindings may do with an Operator, beyond its public interface.
#pragma once

#include "farfield/operator.hpp"

namespace farfield {

struct Outline;

struct detail::OperatorAccess {
  /// The choices of its plan, without its points. Null unless the plan is one on the tree.
  static std::shared_ptr<const Outline> outline_of(const Operator& matrix);

  /// As the constructor does. It first tries `earlier`, which is null or the outline of a plan with
  /// the same kernel, dimension and settings.
  static Operator plan(MPI_Comm comm, const Input& targets, const Input& sources,
                       const Kernel& kernel, const Settings& settings,
                       const std::shared_ptr<const Outline>& earlier);
};

}  // namespace farfield
