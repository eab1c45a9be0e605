#include "distributed/exchange.hpp"

namespace farfield {
namespace {

using Entries = Kokkos::RangePolicy<Space, Kokkos::IndexType<std::int64_t>>;

/// Messages between two ranks arrive in order, so one tag serves all exchanges.
constexpr int tag = 1;

void wait_for(std::vector<MPI_Request>& requests) {
  if (!requests.empty()) MPI_Waitall(count_of(requests), requests.data(), MPI_STATUSES_IGNORE);
}

/// Calls move(entry of the array, entry of the buffer) for some of the blocks. The buffer is
/// [block][column][width].
template <class Value, class Move>
void for_each_entry(const char* label, const Space& space, const detail::Array<Value>& array,
                    const int* blocks, Range part, int width, double* buffer, const Move& move) {
  // On the host a thread takes a whole column of a block, and on a device one entry.
  const int pieces = runs_on_host ? 1 : width;
  const int length = width / pieces;
  const std::int64_t per_block = array.columns * pieces;
  Kokkos::parallel_for(
      label, Entries(space, part.begin * per_block, part.end * per_block),
      KOKKOS_LAMBDA(std::int64_t k) {
        const std::int64_t block = per_block == 1 ? k : k / per_block;
        const int within = static_cast<int>(k - block * per_block);
        const int column = pieces == 1 ? within : within / pieces;
        const std::int64_t row = std::int64_t{blocks[block]} * width + within - column * pieces;
        Value* first = array.data + row * array.row_stride + column * array.column_stride;
        for (int i = 0; i < length; ++i) move(first[i * array.row_stride], buffer[k * length + i]);
      });
}

struct Pick {
  KOKKOS_FUNCTION void operator()(double entry, double& sent) const { sent = entry; }
};

struct Put {
  Store mode;
  KOKKOS_FUNCTION void operator()(double& entry, double received) const {
    entry = mode == Store::add ? entry + received : received;
  }
};

}  // namespace

Exchange::Side::Side(const ByRank<int>& lists) {
  std::vector<int> all;
  for (int rank = 0; rank < count_of(lists); ++rank) {
    if (lists[rank].empty()) continue;
    ranks.push_back(rank);
    parts.push_back({count_of(all), count_of(all) + count_of(lists[rank])});
    all.insert(all.end(), lists[rank].begin(), lists[rank].end());
  }
  for (int k = 0; k < count_of(all); ++k) is_in_order = is_in_order && all[k] == k;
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

template <class Post>
void Exchange::post(const Side& side, double* buffer, std::int64_t columns, Post call) const {
  const int length = width_ * static_cast<int>(columns);
  for (std::size_t k = 0; k < side.ranks.size(); ++k) {
    call(buffer + std::int64_t{side.parts[k].begin} * length, side.parts[k].size() * length,
         MPI_DOUBLE, side.ranks[k], tag, comm_.raw(), &side.requests[k]);
  }
}

double* Exchange::pack(const Space& space, const detail::Input& from) const {
  if (outgoing_.ranks.empty()) return nullptr;
  for_each_entry("farfield::exchange::pack", space, from, outgoing_.blocks.data(),
                 {0, count_of(outgoing_.blocks)}, width_, outgoing_.buffer.data(), Pick());
  Kokkos::deep_copy(outgoing_.host, outgoing_.buffer);
  return outgoing_.host.data();
}

void Exchange::start(const Space& space, const detail::Input& from) const {
  post(incoming_, incoming_.host.data(), from.columns, MPI_Irecv);
  post(outgoing_, pack(space, from), from.columns, MPI_Isend);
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
  for (const Range part : incoming_.parts) {
    for_each_entry("farfield::exchange::unpack", space, to, incoming_.blocks.data(), part, width_,
                   incoming_.buffer.data(), Put{mode});
  }
}

void Exchange::settle() const { wait_for(outgoing_.requests); }

void Exchange::run(const Space& space, const detail::Input& from, const detail::Output& to,
                   Store mode) const {
  const bool receives_in_place = mode == Store::set && incoming_.is_laid_out_as(to);
  post(incoming_, receives_in_place ? to.data : incoming_.host.data(), from.columns, MPI_Irecv);
  post(outgoing_,
       outgoing_.is_laid_out_as(from) ? const_cast<double*>(from.data) : pack(space, from),
       from.columns, MPI_Isend);
  receives_in_place ? wait_for(incoming_.requests) : finish(space, to, mode);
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
