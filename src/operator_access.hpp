// What the bindings may do with an Operator, beyond its public interface.
#pragma once

#include "farfield/operator.hpp"
#include "methods/lattice/embedding.hpp"
#include "problem/hints.hpp"

namespace farfield {

struct detail::OperatorAccess {
  /// What a later matrix may take over from this one.
  static Earlier reusable_parts(const Operator& matrix);

  /// Of its matrix as a covariance; see lattice::embed. Collective.
  static std::optional<lattice::Embedding> embed(const Operator& matrix, double accuracy,
                                                 bool may_be_sparse);

  /// As the constructor does.
  static Operator plan(MPI_Comm comm, const Input& targets, const Input& sources,
                       const Kernel& kernel, const Settings& settings, const Usage& usage,
                       Earlier earlier = {});
};

}  // namespace farfield
