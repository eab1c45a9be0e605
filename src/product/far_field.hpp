#pragma once

#include "interpolation/node_points.hpp"
#include "near/pair_list.hpp"
#include "support/phase.hpp"
#include "transfer/fourier/transfer.hpp"

namespace farfield {

/// How boxes interpolate and transfer. The error check shares it with the product.
struct Scheme {
  Grid grid;
  std::shared_ptr<fourier::Operators> operators;
};

/// All that passes through expansions.
class FarField {
 public:
  FarField(const Tree& tree, const Interactions& lists, const SortedPoints& targets,
           const SortedPoints& sources, const Scheme& scheme, detail::BoundKernel kernel,
           double mirror);

  void upward(const Space& space, const detail::Operand& sources, const Monitor& monitor) const;
  void transfer(const Space& space, const detail::Operand& targets, const detail::Operand& sources,
                const Monitor& monitor) const;
  void downward(const Space& space, const detail::Operand& targets, const Monitor& monitor) const;

 private:
  FarField(const Tree& tree, const Interactions& lists, const SortedPoints& targets,
           const SortedPoints& sources, const Scheme& scheme, detail::BoundKernel kernel,
           double mirror, const fourier::TransferList& transfers);

  Grid grid_;
  detail::BoundKernel kernel_;
  Expansions multipoles_;
  Expansions locals_;
  fourier::Transfer transfer_;
  NodePoints nodes_;
  /// With mutual sums, the first does the work of both.
  PairList nodes_to_points_;
  PairList points_to_nodes_;
};

}  // namespace farfield
