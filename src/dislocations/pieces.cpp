#include "dislocations/pieces.hpp"

namespace farfield::dislocations {
namespace {

double pieces_of(const Task& task, int segment, double half_length) {
  return std::ceil(task.sources.host(half_length_row, segment) / half_length);
}

}  // namespace

double longest_half_length(const Task& task) {
  double longest = 0;
  for (int i = 0; i < task.sources.count; ++i)
    longest = std::max(longest, task.sources.host(half_length_row, i));
  return task.comm.reduced(longest, MPI_MAX);
}

double count_pieces(const Task& task, double half_length) {
  double count = 0;
  for (int i = 0; i < task.sources.count; ++i) count += pieces_of(task, i, half_length);
  return task.comm.reduced(count, MPI_SUM);
}

PointSet cut_into_pieces(const Task& task, double half_length) {
  struct Piece {
    int segment;
    int count;
    /// Of its middle, from -1 to 1 along the segment.
    double place;
  };
  std::vector<Piece> pieces;
  for (int i = 0; i < task.sources.count; ++i) {
    const auto count = static_cast<int>(pieces_of(task, i, half_length));
    check_point_count(std::int64_t{count_of(pieces)} + count, 4 * field_count);
    for (int k = 0; k < count; ++k) pieces.push_back({i, count, (2.0 * k + 1) / count - 1});
  }
  const HostCoordinates& fields = task.sources.host;
  return make_point_set(field_count, count_of(pieces), [&](int row, int k) {
    const auto [i, count, place] = pieces[k];
    if (row >= tangent_row) return fields(row, i) / (row == half_length_row ? count : 1);
    return fields(row, i) + place * fields(half_length_row, i) * fields(tangent_row + row, i);
  });
}

std::vector<double> join_pieces(const Task& task, double half_length, std::vector<double> rows) {
  if (!task.one_set()) return rows;
  const int width = width_of(task.quantity);
  std::vector<double> joined(std::size_t(width) * task.sources.count);
  const double* piece = rows.data();
  for (int i = 0; i < task.sources.count; ++i) {
    const auto count = static_cast<int>(pieces_of(task, i, half_length));
    double* whole = &joined[std::size_t(width) * i];
    for (int k = 0; k < count; ++k, piece += width) {
      if (task.quantity == Quantity::energy) whole[0] += piece[0];
      // A force on an end of a piece goes to the segment's ends by the lever rule.
      for (int d = 0; d < 3 && task.quantity == Quantity::forces; ++d) {
        whole[d] += ((count - k) * piece[d] + (count - k - 1) * piece[3 + d]) / count;
        whole[3 + d] += (k * piece[d] + (k + 1) * piece[3 + d]) / count;
      }
    }
  }
  return joined;
}

}  // namespace farfield::dislocations
