#include "distributed/rows.hpp"

#include <algorithm>

#include "base/random.hpp"

namespace farfield {

SpreadRows::SpreadRows(const Communicator& comm, int width, Values values)
    : comm_(comm), width_(width), values_(std::move(values)), offsets_(comm.offsets(count())) {}

SpreadRows::SpreadRows(const Communicator& comm, int width, std::vector<double> values)
    : SpreadRows(comm, width, std::make_shared<const std::vector<double>>(std::move(values))) {}

std::vector<double> SpreadRows::select(const std::vector<int>& own_rows) const {
  std::vector<double> result;
  result.reserve(own_rows.size() * width_);
  for (const int row : own_rows) result.insert(result.end(), (*this)[row], (*this)[row] + width_);
  return result;
}

std::vector<double> SpreadRows::fetch(const std::vector<std::int64_t>& indices) const {
  ByRank<int> wanted(comm_.size());
  for (const std::int64_t index : indices) {
    const int rank = rank_holding(offsets_, index);
    wanted[rank].push_back(static_cast<int>(index - offsets_[rank]));
  }
  if (comm_.size() == 1) return select(wanted[0]);
  ByRank<double> answers;
  for (const std::vector<int>& rows : comm_.deliver(wanted)) answers.push_back(select(rows));
  answers = comm_.deliver(answers);
  std::vector<double> result;
  result.reserve(indices.size() * width_);
  std::vector<std::size_t> used(comm_.size());
  for (const std::int64_t index : indices) {
    const int rank = rank_holding(offsets_, index);
    const double* row = answers[rank].data() + used[rank]++ * width_;
    result.insert(result.end(), row, row + width_);
  }
  return result;
}

std::vector<int> SpreadRows::draw(std::int64_t size, std::uint64_t seed) const {
  constexpr std::uint64_t stream = 2000;
  const int runs = static_cast<int>(std::min(size, total()));
  std::vector<int> own;
  for (int k = 0; k < runs; ++k) {
    const Slice run = even_slice(total(), k, runs);
    const auto step = static_cast<std::int64_t>((1 - random_uniform(seed, stream, k)) *
                                                static_cast<double>(run.size()));
    const std::int64_t row = run.begin + step - first();
    if (row >= 0 && row < count()) own.push_back(static_cast<int>(row));
  }
  return own;
}

std::vector<double> SpreadRows::sample(std::int64_t size, std::uint64_t seed) const {
  return comm_.all_gather(select(draw(size, seed)));
}

std::vector<double> side_by_side(PointList left, PointList right) {
  std::vector<double> result;
  result.reserve(static_cast<std::size_t>(left.count) * (left.step + right.step));
  for (int i = 0; i < left.count; ++i) {
    result.insert(result.end(), left[i], left[i + 1]);
    result.insert(result.end(), right[i], right[i + 1]);
  }
  return result;
}

}  // namespace farfield
