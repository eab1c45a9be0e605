#include "base/communicator.hpp"

#include <algorithm>
#include <climits>
#include <cstring>
#include <new>
#include <numeric>
#include <utility>

#include "base/fail.hpp"
#include "base/traps.hpp"

namespace farfield {
namespace {

/// An error as it travels.
struct Notice {
  Error::Kind kind;
  char message[1020];
};

Notice notice_of(const std::exception_ptr& failure, const std::string& where) {
  Notice notice{Error::Kind::failed, {}};
  std::string message = "an exception was thrown";
  try {
    std::rethrow_exception(failure);
  } catch (const Error& error) {
    notice.kind = error.kind();
    message = error.what();
  } catch (const std::bad_alloc&) {
    notice.kind = Error::Kind::out_of_memory;
    message = "out of memory";
  } catch (const std::exception& error) {
    message = error.what();
  } catch (...) {
  }
  (message + where).copy(notice.message, sizeof notice.message - 1);
  return notice;
}

/// MPI lets a thread other than the main one call it only from the level MPI_THREAD_SERIALIZED on.
void require_thread_may_communicate() {
  int level = MPI_THREAD_SINGLE;
  int is_main = 0;
  MPI_Query_thread(&level);
  MPI_Is_thread_main(&is_main);
  if (is_main != 0 || level >= MPI_THREAD_SERIALIZED) return;
  fail(Error::Kind::unsupported,
       "on several ranks, call farfield from the thread that started MPI, or start MPI with "
       "MPI_THREAD_SERIALIZED");
}

}  // namespace

int message_count(std::int64_t count) {
  if (count > INT_MAX)
    reject("a message of ", count, " items is past the limit of MPI; use more ranks");
  return static_cast<int>(count);
}

Slice even_slice(std::int64_t count, int rank, int ranks) {
  const auto start = [&](std::int64_t r) {
    return r * (count / ranks) + std::min(r, count % ranks);
  };
  return {start(rank), start(rank + 1)};
}

int rank_holding(const std::vector<std::int64_t>& offsets, std::int64_t index) {
  return static_cast<int>(std::upper_bound(offsets.begin(), offsets.end(), index) -
                          offsets.begin()) -
         1;
}

Communicator::Communicator() : state_(std::make_shared<State>()) {}

Communicator::Communicator(MPI_Comm comm) : Communicator() {
  if (comm == MPI_COMM_NULL) reject("the communicator is MPI_COMM_NULL");
  MPI_Comm_rank(comm, &state_->rank);
  MPI_Comm_size(comm, &state_->size);
  if (size() == 1) return;
  require_thread_may_communicate();
  MPI_Comm_dup(comm, &state_->comm);
}

Communicator::State::~State() {
  int ended = 0;
  if (comm != MPI_COMM_SELF && MPI_Finalized(&ended) == MPI_SUCCESS && ended == 0)
    MPI_Comm_free(&comm);
}

// All ranks throw the error of the lowest that failed. That one keeps its own exception.
Extremes Communicator::agree(const std::exception_ptr& own_failure, std::int64_t value) const {
  // The lowest rank that failed, and the lowest that did not.
  std::int64_t lowest[] = {own_failure ? rank() : size(), own_failure ? size() : rank(), value,
                           -value};
  MPI_Allreduce(MPI_IN_PLACE, lowest, 4, MPI_INT64_T, MPI_MIN, raw());
  const int first = static_cast<int>(lowest[0]);
  if (first == size()) return {lowest[2], -lowest[3]};
  state_->failure_is_shared = true;
  Notice notice{};
  if (first == rank())
    notice = notice_of(own_failure, lowest[1] < size() ? text(" (on rank ", first, ")") : "");
  MPI_Bcast(&notice, sizeof notice, MPI_BYTE, first, raw());
  if (first == rank()) std::rethrow_exception(own_failure);
  throw Error(notice.kind, notice.message);
}

Extremes Communicator::checkpoint(std::int64_t value) const {
  return size() > 1 ? agree(nullptr, value) : Extremes{value, value};
}

void Communicator::collectively(const std::function<void()>& work) const {
  const TrapsOff traps_off;
  if (size() == 1 || state_->depth > 0) return work();
  require_thread_may_communicate();
  state_->failure_is_shared = false;
  std::exception_ptr failure;
  ++state_->depth;
  try {
    work();
  } catch (...) {
    failure = std::current_exception();
  }
  --state_->depth;
  if (failure && state_->failure_is_shared) std::rethrow_exception(failure);
  agree(failure, 0);
}

void Communicator::reduce(void* values, std::size_t count, MPI_Datatype type,
                          MPI_Op operation) const {
  if (size() == 1) return;
  checkpoint();
  constexpr std::size_t part = 1 << 24;
  int bytes = 0;
  MPI_Type_size(type, &bytes);
  for (std::size_t first = 0; first < count; first += part)
    MPI_Allreduce(MPI_IN_PLACE, static_cast<char*>(values) + first * bytes,
                  static_cast<int>(std::min(part, count - first)), type, operation, raw());
}

std::vector<std::int64_t> Communicator::offsets(std::int64_t count) const {
  std::vector<std::int64_t> starts(size() + 1);
  starts[rank() + 1] = count;
  reduce(starts, MPI_SUM);
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  return starts;
}

void Communicator::all_gather(const void* own, const std::vector<std::int64_t>& starts,
                              void* all) const {
  if (size() == 1) {
    std::copy_n(static_cast<const char*>(own), starts.back(), static_cast<char*>(all));
    return;
  }
  std::vector<int> places(starts.size());
  std::transform(starts.begin(), starts.end(), places.begin(), message_count);
  std::vector<int> counts(size());
  for (int r = 0; r < size(); ++r) counts[r] = places[r + 1] - places[r];
  checkpoint();
  MPI_Allgatherv(own, counts[rank()], MPI_BYTE, all, counts.data(), places.data(), MPI_BYTE, raw());
}

void Communicator::deliver(const std::vector<Parcel>& sends, std::size_t item_size,
                           const std::function<void*(int, std::size_t)>& room) const {
  if (size() == 1) {
    std::copy_n(static_cast<const char*>(sends[0].data), sends[0].count * item_size,
                static_cast<char*>(room(0, sends[0].count)));
    return;
  }
  std::vector<int> counts(size());
  std::vector<void*> places(size());
  std::vector<MPI_Request> requests(2 * sends.size(), MPI_REQUEST_NULL);
  for (int r = 0; r < size(); ++r)
    counts[r] = message_count(static_cast<std::int64_t>(sends[r].count));
  checkpoint();
  MPI_Alltoall(MPI_IN_PLACE, 1, MPI_INT, counts.data(), 1, MPI_INT, raw());
  for (int r = 0; r < size(); ++r) places[r] = room(r, counts[r]);
  checkpoint();
  MPI_Datatype item = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(static_cast<int>(item_size), MPI_BYTE, &item);
  MPI_Type_commit(&item);
  for (int r = 0; r < size(); ++r) {
    if (counts[r] > 0) MPI_Irecv(places[r], counts[r], item, r, 0, raw(), &requests[r]);
    if (sends[r].count == 0) continue;
    MPI_Isend(sends[r].data, static_cast<int>(sends[r].count), item, r, 0, raw(),
              &requests[size() + r]);
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  MPI_Type_free(&item);
}

}  // namespace farfield
