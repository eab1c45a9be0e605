// Tables of numbers on the host, spread over the ranks, for the set-up of solvers.
#pragma once

#include "base/communicator.hpp"
#include "geometry/point_list.hpp"

namespace farfield {

/// Rows are numbered rank after rank. Copies share the values.
class SpreadRows {
 public:
  using Values = std::shared_ptr<const std::vector<double>>;

  SpreadRows() = default;
  /// This rank's rows, one after another. Collective.
  SpreadRows(const Communicator& comm, int width, Values values);
  SpreadRows(const Communicator& comm, int width, std::vector<double> values);

  int width() const { return width_; }
  int count() const { return static_cast<int>(values_->size() / width_); }
  std::int64_t first() const { return offsets_[comm_.rank()]; }
  std::int64_t total() const { return offsets_.back(); }
  const Communicator& comm() const { return comm_; }
  const Values& values() const { return values_; }
  const double* operator[](std::size_t row) const { return values_->data() + row * width_; }
  PointList list() const { return {values_->data(), count(), width_}; }

  /// Copies of any rows, which may differ from rank to rank. Collective.
  std::vector<double> fetch(const std::vector<std::int64_t>& indices) const;
  /// This rank's part of a sample of `size` rows, or of all if there are no more. One is drawn from
  /// each of `size` runs of rows, the same on any number of ranks.
  std::vector<int> draw(std::int64_t size, std::uint64_t seed) const;
  std::vector<double> select(const std::vector<int>& own_rows) const;
  /// All of that sample, on every rank. Collective.
  std::vector<double> sample(std::int64_t size, std::uint64_t seed) const;

 private:
  Communicator comm_;
  int width_ = 1;
  Values values_ = std::make_shared<std::vector<double>>();
  std::vector<std::int64_t> offsets_{0, 0};
};

/// Each row of `left` followed by that of `right`.
std::vector<double> side_by_side(PointList left, PointList right);

}  // namespace farfield
