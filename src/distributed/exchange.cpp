#include "distributed/exchange.hpp"

namespace farfield {
namespace {

using Entries = Kokkos::RangePolicy<Space, Kokkos::IndexType<std::int64_t>>;

/// Messages between two ranks arrive in order, so one tag serves all exchanges.
constexpr int tag = 1;

void wait_for(std::vector<MPI_Request>& requests) {
  if (!requests.empty()) MPI_Waitall(count_of(requests), requests.data(), MPI_STATUSES_IGNORE);
}

/// Entry k of a buffer, which is [block][column][width], in the array that the blocks belong to.
template <class Value>
KOKKOS_FORCEINLINE_FUNCTION Value& entry(const detail::Array<Value>& array, const int* blocks,
                                         int width, std::int64_t k) {
  if (width == 1 && array.columns == 1) return array.data[blocks[k] * array.row_stride];
  const std::int64_t run = k / width;
  const std::int64_t row = std::int64_t{blocks[run / array.columns]} * width + k % width;
  return array.data[row * array.row_stride + run % array.columns * array.column_stride];
}

}  // namespace

Exchange::Side::Side(const ByRank<int>& lists) {
  std::vector<int> all;
  for (int rank = 0; rank < count_of(lists); ++rank) {
    if (lists[rank].empty()) continue;
    ranks.push_back(rank);
    parts.push_back({count_of(all), count_of(all) + count_of(lists[rank])});
    all.insert(all.end(), lists[rank].begin(), lists[rank].end());
  }
  blocks = to_device("farfield::exchange::blocks", all);
  requests.assign(ranks.size(), MPI_REQUEST_NULL);
}

void Exchange::Side::reserve(int width) {
  if (buffer.size() >= blocks.size() * width) return;
  for (const Range part : parts) message_count(std::int64_t{part.size()} * width);
  buffer = uninitialized<double>("farfield::exchange::buffer", blocks.size() * width);
  host = Kokkos::create_mirror_view(buffer);
}

Exchange::Exchange(const Communicator& comm, const Pattern& pattern, int width)
    : comm_(comm), width_(width), outgoing_(pattern.sent), incoming_(pattern.received) {
  reserve(1);
}

void Exchange::reserve(int columns) {
  outgoing_.reserve(columns * width_);
  incoming_.reserve(columns * width_);
}

void Exchange::start(const Space& space, const detail::Input& from) const {
  const int width = width_;
  const int length = width * static_cast<int>(from.columns);
  const auto each_message = [&](const Side& side, auto post) {
    for (std::size_t k = 0; k < side.ranks.size(); ++k) {
      post(side.host.data() + std::int64_t{side.parts[k].begin} * length,
           side.parts[k].size() * length, MPI_DOUBLE, side.ranks[k], tag, comm_.raw(),
           &side.requests[k]);
    }
  };
  each_message(incoming_, MPI_Irecv);
  if (outgoing_.ranks.empty()) return;
  const int* blocks = outgoing_.blocks.data();
  double* buffer = outgoing_.buffer.data();
  Kokkos::parallel_for(
      "farfield::exchange::pack",
      Entries(space, 0, std::int64_t{count_of(outgoing_.blocks)} * length),
      KOKKOS_LAMBDA(std::int64_t k) { buffer[k] = entry(from, blocks, width, k); });
  Kokkos::deep_copy(outgoing_.host, outgoing_.buffer);
  each_message(outgoing_, MPI_Isend);
}

void Exchange::poll() const {
  for (const Side* side : {&incoming_, &outgoing_}) {
    if (side->requests.empty()) continue;
    int done = 0;
    MPI_Testall(count_of(side->requests), side->requests.data(), &done, MPI_STATUSES_IGNORE);
  }
}

void Exchange::finish(const Space& space, const detail::Output& to, Store mode) const {
  if (incoming_.ranks.empty()) return;
  wait_for(incoming_.requests);
  Kokkos::deep_copy(incoming_.buffer, incoming_.host);
  const int width = width_;
  const int* blocks = incoming_.blocks.data();
  const double* buffer = incoming_.buffer.data();
  for (const Range part : incoming_.parts) {
    Kokkos::parallel_for(
        "farfield::exchange::unpack",
        Entries(space, to.columns * part.begin * width, to.columns * part.end * width),
        KOKKOS_LAMBDA(std::int64_t k) {
          double& value = entry(to, blocks, width, k);
          value = mode == Store::add ? value + buffer[k] : buffer[k];
        });
  }
}

void Exchange::settle() const { wait_for(outgoing_.requests); }

void Exchange::run(const Space& space, const detail::Input& from, const detail::Output& to) const {
  start(space, from);
  finish(space, to);
  settle();
}

Traffic Exchange::traffic() const {
  Traffic result;
  for (std::size_t k = 0; k < outgoing_.ranks.size(); ++k) {
    if (outgoing_.ranks[k] == comm_.rank()) continue;
    result = result + Traffic{std::int64_t{sizeof(double)} * width_ * outgoing_.parts[k].size(), 1};
  }
  return result;
}

}  // namespace farfield
