#pragma once

#include "distributed/domain.hpp"

namespace farfield {

/// The rows of a full check.
constexpr int sample_size = 512;

/// Some of the targets, the same on all ranks.
struct Sample {
  PointSet points;
  /// How many targets each stands for.
  std::vector<double> multiplicities;
  /// Their numbers among all targets, if they were drawn without a tree.
  std::vector<std::int64_t> rows = {};
};

/// Some of the sources, each on one rank.
struct SourceSample {
  SpreadPoints points;
  /// How many sources each stands for. Empty if these are all of them.
  std::vector<double> multiplicities;
};

/// The rows to draw, for that many sources.
int sample_size_for(std::int64_t sources);

/// On every rank, one point from each of `wanted` equal runs of the caller's order.
PointSet draw_evenly(const Communicator& comm, const SpreadPoints& points, int wanted,
                     std::uint64_t seed);

/// This rank's part of a sample of rows.
struct RowDraw {
  std::vector<int> own;
  /// How many rows each stands for.
  std::vector<double> multiplicities;
};

/// About `wanted`, of which 40% go by the sizes of this rank's rows. Not all of those are 0.
RowDraw draw_rows(const Communicator& comm, const std::vector<std::uint32_t>& sizes, int wanted,
                  std::uint64_t seed);

/// Without a tree, it draws about `wanted`, and favours the targets far from their mean.
Sample draw_sample(const Communicator& comm, const SpreadPoints& targets,
                   const std::vector<double>& aspect, int wanted, std::uint64_t seed);

/// With one, it favours outliers and targets that have sources nearby.
Sample draw_sample(const Communicator& comm, const Tree& tree, int wanted, std::uint64_t seed);

/// At least `share` of the sources of every leaf, and all of those in the leaves of the `rows`.
SourceSample draw_sources(const Communicator& comm, const Tree& tree, const PointSet& rows,
                          double share, std::uint64_t seed);

}  // namespace farfield
