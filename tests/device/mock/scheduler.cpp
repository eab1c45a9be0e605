// While a kernel runs, the heap and the host's stack are locked. So all that it needs is static, or
// on the fibers' stacks.
#include "scheduler.hpp"

#include <boost/context/fiber.hpp>

#include "failure.hpp"
#include "memory.hpp"
#include "races.hpp"

namespace mock {
namespace {

using boost::context::fiber;

/// One of the stacks that are set aside for the fibers.
class FixedStack {
 public:
  explicit FixedStack(int index) : index_(index) {}

  boost::context::stack_context allocate() const {
    constexpr std::size_t bytes = 1 << 16;
    // Stacks that all began at one place in a page would fight for the same lines of the cache.
    const std::size_t stagger = std::size_t(index_) % 16 * 256;
    static char* const stacks = map_pages((most_fibers + 1) * bytes);
    boost::context::stack_context stack;
    stack.size = bytes - stagger;
    stack.sp = stacks + index_ * bytes + stack.size;
    return stack;
  }
  void deallocate(boost::context::stack_context& /*stack*/) const {}

 private:
  int index_;
};

struct Lane {
  enum State { ready, at_barrier, at_join, done, states };

  Thread at;
  State state;
  /// The lane while it waits, and the scheduler while the lane runs.
  fiber other_side;
};

Launch running;
KernelCounts tally;
char* scratch[2];
/// Every other launch runs its teams and threads from the last to the first.
bool runs_backward = false;
Lane* current_lane = nullptr;

Lane* lanes() {
  static auto* const all = new (map_pages(most_fibers * sizeof(Lane))) Lane[most_fibers];
  return all;
}

void wait_in(Lane::State state) {
  Lane& lane = *current_lane;
  lane.state = state;
  lane.other_side = std::move(lane.other_side).resume();
}

fiber run_lane(fiber&& scheduler) {
  Lane& lane = *current_lane;
  lane.other_side = std::move(scheduler);
  running.kernel(running.closure, lane.at);
  lane.state = Lane::done;
  return std::move(lane.other_side);
}

/// Each lane runs as far as it can, in turn.
void run_team(std::int64_t team) {
  const Shape& shape = running.shape;
  const int count = shape.threads * shape.lanes;
  for (const int level : {0, 1}) spoil_memory(scratch[level], shape.scratch[level]);
  for (int k = 0; k < count; ++k) {
    lanes()[k] = {{team, k / shape.lanes, k % shape.lanes, {scratch[0], scratch[1]}},
                  Lane::ready,
                  fiber(std::allocator_arg, FixedStack(k), run_lane)};
  }
  for (;;) {
    int in_state[Lane::states] = {};
    for (int k = 0; k < count; ++k) {
      Lane& lane = *(current_lane = &lanes()[runs_backward ? count - 1 - k : k]);
      switch_to_thread(lane.at.rank);
      if (lane.state == Lane::ready || lane.state == Lane::at_join)
        lane.other_side = std::move(lane.other_side).resume();
      ++in_state[lane.state];
    }
    if (in_state[Lane::done] == count) return;
    if (in_state[Lane::at_join] > 0) continue;
    if (in_state[Lane::done] > 0) die("only some threads of a team reached a barrier");
    for (int k = 0; k < count; ++k) lanes()[k].state = Lane::ready;
    pass_barrier();
  }
}

fiber run_league(fiber&& host) {
  open_host_memory(false);
  const Shape& shape = running.shape;
  for (std::int64_t k = 0; k < shape.league; ++k) {
    const std::int64_t team = runs_backward ? shape.league - 1 - k : k;
    begin_team();
    shape.threads > 0 ? run_team(team) : running.kernel(running.closure, {team, 0, 0, {}});
  }
  open_host_memory(true);
  return std::move(host);
}

}  // namespace

KernelCounts run_launch(const Launch& launch) {
  running = launch;
  tally = {};
  runs_backward = !runs_backward;
  for (const int level : {0, 1}) scratch[level] = take_memory(launch.shape.scratch[level]);
  lock_new_heap();
  begin_launch(launch.closure, launch.bytes);
  fiber(std::allocator_arg, FixedStack(most_fibers), run_league).resume();
  for (const int level : {0, 1}) give_back_memory(scratch[level], launch.shape.scratch[level]);
  return tally;
}

void barrier() { wait_in(Lane::at_barrier); }

void join_lanes() { wait_in(Lane::at_join); }

void count_thread_loop(std::int64_t iterations) {
  const int threads = running.shape.threads;
  tally.iterations += iterations;
  tally.thread_turns += (iterations + threads - 1) / threads * threads;
}

}  // namespace mock
