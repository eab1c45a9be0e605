#include "distributed/exchange.hpp"

#include <climits>

#include "support/fail.hpp"

namespace farfield {
namespace {

using Entries = Kokkos::RangePolicy<Space, Kokkos::IndexType<std::int64_t>>;

/// Messages between two ranks arrive in order, so one tag serves all exchanges.
constexpr int tag = 1;

void wait_for(std::vector<MPI_Request>& requests) {
  if (!requests.empty()) MPI_Waitall(count_of(requests), requests.data(), MPI_STATUSES_IGNORE);
}

/// The index in an array of entry k of the packed blocks.
KOKKOS_FORCEINLINE_FUNCTION std::int64_t place_of(const int* blocks, int width, std::int64_t k) {
  return width == 1 ? blocks[k] : std::int64_t{blocks[k / width]} * width + k % width;
}

}  // namespace

Exchange::Side::Side(const ByRank<int>& lists, int width) {
  std::vector<int> all;
  for (int rank = 0; rank < count_of(lists); ++rank) {
    if (lists[rank].empty()) continue;
    if (lists[rank].size() * width > INT_MAX)
      reject("a message is past the limit of MPI; use more ranks");
    ranks.push_back(rank);
    parts.push_back({count_of(all), count_of(all) + count_of(lists[rank])});
    all.insert(all.end(), lists[rank].begin(), lists[rank].end());
  }
  blocks = to_device("farfield::exchange::blocks", all);
  buffer = uninitialized<double>("farfield::exchange::buffer", all.size() * width);
  host = Kokkos::create_mirror_view(buffer);
  requests.assign(ranks.size(), MPI_REQUEST_NULL);
}

Exchange::Exchange(const Communicator& comm, const Pattern& pattern, int width)
    : comm_(comm),
      width_(width),
      outgoing_(pattern.sent, width),
      incoming_(pattern.received, width) {}

void Exchange::start(const Space& space, const double* from, std::int64_t stride) const {
  const int width = width_;
  const auto each_message = [&](const Side& side, auto post) {
    for (std::size_t k = 0; k < side.ranks.size(); ++k) {
      post(side.host.data() + std::int64_t{side.parts[k].begin} * width,
           side.parts[k].size() * width, MPI_DOUBLE, side.ranks[k], tag, comm_.raw(),
           &side.requests[k]);
    }
  };
  each_message(incoming_, MPI_Irecv);
  if (outgoing_.ranks.empty()) return;
  const int* blocks = outgoing_.blocks.data();
  double* buffer = outgoing_.buffer.data();
  Kokkos::parallel_for(
      "farfield::exchange::pack",
      Entries(space, 0, static_cast<std::int64_t>(outgoing_.buffer.size())),
      KOKKOS_LAMBDA(std::int64_t k) { buffer[k] = from[place_of(blocks, width, k) * stride]; });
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

void Exchange::finish(const Space& space, double* to, Store mode, std::int64_t stride) const {
  if (incoming_.ranks.empty()) return;
  wait_for(incoming_.requests);
  Kokkos::deep_copy(incoming_.buffer, incoming_.host);
  const int width = width_;
  const int* blocks = incoming_.blocks.data();
  const double* buffer = incoming_.buffer.data();
  for (const Range part : incoming_.parts) {
    Kokkos::parallel_for(
        "farfield::exchange::unpack",
        Entries(space, std::int64_t{part.begin} * width, std::int64_t{part.end} * width),
        KOKKOS_LAMBDA(std::int64_t k) {
          double& value = to[place_of(blocks, width, k) * stride];
          value = mode == Store::add ? value + buffer[k] : buffer[k];
        });
  }
}

void Exchange::settle() const { wait_for(outgoing_.requests); }

void Exchange::run(const Space& space, const double* from, double* to) const {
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
