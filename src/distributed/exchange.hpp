// The one layer through which products communicate.
#pragma once

#include "base/columns.hpp"
#include "base/communicator.hpp"
#include "base/team.hpp"

namespace farfield {

/// What one rank sends in a product.
struct Traffic {
  std::int64_t bytes = 0;
  std::int64_t messages = 0;

  Traffic operator+(const Traffic& other) const {
    return {bytes + other.bytes, messages + other.messages};
  }
};

/// Which blocks of an array go to each rank, and where those from each rank belong in another.
struct Pattern {
  ByRank<int> sent;
  ByRank<int> received;

  Pattern reversed() const { return {received, sent}; }
};

/// A fixed pattern of messages between two arrays in Space's memory, with its buffers. Work may go
/// on between `start` and `finish`. All ranks must start their exchanges in the same order, and
/// none may throw while one is under way. One without messages costs nothing.
class Exchange {
 public:
  Exchange() = default;
  /// A block is `width` consecutive doubles.
  Exchange(const Communicator& comm, const Pattern& pattern, int width);

  /// Makes room for this many columns. There is room for one at first.
  void reserve(int columns);

  /// Copies the blocks out, so `from` may change at once.
  void start(const Space& space, const detail::Input& from) const;
  /// Lets MPI move the messages on. Call it now and then during other work.
  void poll() const;
  /// Waits for the blocks and stores them. Sums are taken rank after rank, so they are
  /// reproducible.
  void finish(const Space& space, const detail::Output& to, Store mode = Store::set) const;
  /// Waits until our own messages have left, which must be so before the next `start`.
  void settle() const;

  /// All three steps. An array that is laid out as its messages are serves as their buffer.
  void run(const Space& space, const detail::Input& from, const detail::Output& to,
           Store mode = Store::set) const;

  Traffic traffic() const;

 private:
  struct Side {
    Side() = default;
    explicit Side(const ByRank<int>& lists);
    void reserve(int width);
    template <class Value>
    bool is_laid_out_as(const detail::Array<Value>& array) const {
      return runs_on_host && is_in_order && array.columns == 1 && array.row_stride == 1;
    }

    std::vector<int> ranks;
    /// Each rank's part of `blocks`.
    std::vector<Range> parts;
    Vector<int> blocks;
    /// Whether the blocks are 0, 1, 2 and so on.
    bool is_in_order = true;
    Vector<double> buffer;
    /// MPI gets host memory alone, since not every MPI takes a device's.
    Vector<double>::host_mirror_type host;
    mutable std::vector<MPI_Request> requests;
  };

  /// Copies the blocks into the buffer on the host, and returns that.
  double* pack(const Space& space, const detail::Input& from) const;
  template <class Post>
  void post(const Side& side, double* buffer, std::int64_t columns, Post call) const;

  Communicator comm_;
  int width_ = 1;
  Side outgoing_;
  Side incoming_;
};

}  // namespace farfield
