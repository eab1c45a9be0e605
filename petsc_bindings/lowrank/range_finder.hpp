#pragma once

#include "lowrank/factors.hpp"

namespace farfield::lowrank {

/// The blocked adaptive randomized range finder (Blanchard's thesis, 3.1.2): an orthonormal basis Q
/// that grows until Q Qᵀ A is close enough to A. All of it is collective.
///
/// A random block takes two products: one to draw it, and one for its image. While the spectrum of
/// a symmetric matrix falls quickly, each image is the next block, as in Lanczos's method.
class RangeFinder {
 public:
  /// With `iterations` power iterations on each block. A symmetric matrix needs no transpose.
  RangeFinder(Operand matrix, bool symmetric, int iterations, std::uint64_t seed);

  const Block& basis() const { return basis_; }
  /// Aᵀ Q
  const Block& image() const { return image_; }
  /// Estimates of the Frobenius norms of A - Q Qᵀ A, from vectors that Q has not seen, and of A.
  double remainder() const { return remainder_; }
  double norm() const;

  bool is_complete() const { return basis_.columns() == matrix_.largest_rank(); }
  /// False if it is complete, or there is no more memory.
  bool grow();
  /// Adds given directions, and leaves the estimates as they were. False if they do not fit.
  bool add(Block directions);

 private:
  Block multiply_transpose(const Block& block) const;
  Block draw_outside(int columns);
  Block draw_block(int columns);
  void measure(Block probes);
  int room() const;

  Operand matrix_;
  bool symmetric_;
  int iterations_;
  Noise noise_;
  int most_;
  Block basis_;
  Block image_;
  double captured_ = 0;
  /// What gave the remainder. It starts the next random block.
  std::optional<Block> probes_;
  double remainder_ = 0;
  /// Whether the last block took a good part of the remainder.
  bool falls_quickly_ = false;
};

/// Q diag(values) Vᵀ from Q and Aᵀ Q, with the rank that `choose` takes for the
/// singular values.
Factors svd_from_image(const Block& basis, const Block& image, std::uint64_t seed,
                       const std::function<int(const std::vector<double>&)>& choose);

}  // namespace farfield::lowrank
