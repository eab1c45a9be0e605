#pragma once

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <type_traits>
#include <vector>

namespace farfield {

/// One list for each rank.
template <class Value>
using ByRank = std::vector<std::vector<Value>>;

/// Consecutive global indices.
struct Slice {
  std::int64_t begin = 0;
  std::int64_t end = 0;

  std::int64_t size() const { return end - begin; }
};

struct Extremes {
  std::int64_t least;
  std::int64_t greatest;
};

/// A count as MPI takes it. Throws if it is too large.
int message_count(std::int64_t count);

/// The share of `count` items that PETSc's default layout gives a rank.
Slice even_slice(std::int64_t count, int rank, int ranks);

/// A private duplicate of an MPI communicator, on which an error of one rank becomes that of all.
///
/// Work runs inside `collectively`, and every collective operation here starts with a checkpoint.
/// A rank that throws unwinds to `collectively` and meets the others at their next checkpoint,
/// where they throw its error too. So any code may throw, and no rank is left waiting.
class Communicator {
 public:
  explicit Communicator(MPI_Comm comm);
  /// This process alone. It needs no MPI.
  Communicator();

  int rank() const { return state_->rank; }
  int size() const { return state_->size; }
  MPI_Comm raw() const { return state_->comm; }

  /// May nest.
  void collectively(const std::function<void()>& work) const;
  /// Throws if another rank has failed. It must come before any message that is waited for.
  /// It carries a value that is not negative along, and returns the least and the greatest.
  Extremes checkpoint(std::int64_t value = 0) const;

  /// In place, entry by entry.
  template <class Value>
  void reduce(std::vector<Value>& values, MPI_Op operation) const {
    reduce(values.data(), values.size(), type_of<Value>(), operation);
  }
  void reduce(double* values, std::size_t count, MPI_Op operation) const {
    reduce(values, count, MPI_DOUBLE, operation);
  }
  template <class Value>
  Value reduced(Value value, MPI_Op operation) const {
    reduce(&value, 1, type_of<Value>(), operation);
    return value;
  }
  bool any(bool condition) const { return checkpoint(condition ? 1 : 0).greatest != 0; }

  /// Where each rank's items start when they are numbered rank after rank, and then their total.
  std::vector<std::int64_t> offsets(std::int64_t count) const;

  /// The values of all ranks, rank after rank. For small data alone.
  template <class Value>
  std::vector<Value> all_gather(const std::vector<Value>& own) const {
    const auto starts = offsets(static_cast<std::int64_t>(own.size() * sizeof(Value)));
    std::vector<Value> all(starts.back() / sizeof(Value));
    all_gather(own.data(), starts, all.data());
    return all;
  }

  /// Sends each list to its rank, and returns the lists that came. Empty ones cost no message.
  template <class Value>
  ByRank<Value> deliver(const ByRank<Value>& outgoing) const {
    static_assert(std::is_trivially_copyable_v<Value>);
    std::vector<Parcel> sends;
    for (const auto& list : outgoing)
      sends.push_back({const_cast<Value*>(list.data()), list.size()});
    ByRank<Value> incoming(size());
    deliver(sends, sizeof(Value), [&](int rank, std::size_t count) -> void* {
      incoming[rank].resize(count);
      return incoming[rank].data();
    });
    return incoming;
  }

 private:
  struct State {
    State() = default;
    State(const State&) = delete;
    State& operator=(const State&) = delete;
    ~State();

    MPI_Comm comm = MPI_COMM_SELF;
    int rank = 0;
    int size = 1;
    int depth = 0;
    bool failure_is_shared = false;
  };
  struct Parcel {
    void* data;
    std::size_t count;
  };

  template <class Value>
  static MPI_Datatype type_of() {
    if constexpr (std::is_same_v<Value, double>) return MPI_DOUBLE;
    if constexpr (std::is_same_v<Value, int>) return MPI_INT;
    static_assert(std::is_same_v<Value, double> || std::is_same_v<Value, int> ||
                  std::is_same_v<Value, std::int64_t>);
    return MPI_INT64_T;
  }

  Extremes agree(const std::exception_ptr& own_failure, std::int64_t value) const;
  void reduce(void* values, std::size_t count, MPI_Datatype type, MPI_Op operation) const;
  void all_gather(const void* own, const std::vector<std::int64_t>& starts, void* all) const;
  void deliver(const std::vector<Parcel>& sends, std::size_t item_size,
               const std::function<void*(int, std::size_t)>& room) const;

  std::shared_ptr<State> state_;
};

/// The rank whose part of `offsets` holds a global index.
int rank_holding(const std::vector<std::int64_t>& offsets, std::int64_t index);

}  // namespace farfield
