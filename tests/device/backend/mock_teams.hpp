// Teams of threads on the mock GPU, and the loops within them.
#pragma once

#include "mock_spaces.hpp"

namespace Kokkos {
namespace Impl {

/// One lane of one thread of a team.
struct MockTeam {
  using execution_space = Mock;
  using scratch_memory_space = ScratchMemorySpace<Mock>;
  mock::Thread at;
  mock::Shape shape;
  scratch_memory_space memory{at.scratch[0], shape.scratch[0], at.scratch[1], shape.scratch[1]};

  int league_rank() const { return at.team; }
  int league_size() const { return shape.league; }
  int team_rank() const { return at.rank; }
  int team_size() const { return shape.threads; }
  void team_barrier() const { mock::barrier(); }
  const auto& team_scratch(int level) const { return memory.set_team_thread_mode(level, 1, 0); }
};

template <class... Properties>
class TeamPolicyInternal<Mock, Properties...> : public PolicyTraits<Properties...> {
 public:
  using member_type = MockTeam;
  /// What Kokkos::AUTO chooses on CUDA.
  static constexpr int usual_team = 128;

  mock::Shape shape;

  TeamPolicyInternal(const Mock&, int league, int threads, int lanes)
      : shape{league, threads, lanes} {}
  TeamPolicyInternal(const Mock&, int league, AUTO_t, int lanes)
      : shape{league, usual_team / lanes, lanes} {}
  template <class Threads>
  TeamPolicyInternal(int league, Threads threads, int lanes)
      : TeamPolicyInternal(Mock(), league, threads, lanes) {}
  Mock space() const { return {}; }
  TeamPolicyInternal& set_chunk_size(int) { return *this; }
  TeamPolicyInternal& set_scratch_size(int level, const PerTeamValue& bytes) {
    shape.scratch[level] = bytes.value;
    return *this;
  }
};

/// The part of a nested loop that falls to one thread or lane.
template <class Index>
struct MockRange {
  Index begin, end, step;
  bool of_lanes;
};

}  // namespace Impl

template <class A, class B>
auto TeamThreadRange(const Impl::MockTeam& team, A begin, B end) {
  using Index = std::common_type_t<A, B>;
  if (team.at.rank == 0) mock::count_thread_loop(end - begin);
  return Impl::MockRange<Index>{Index(begin + team.at.rank), Index(end), Index(team.shape.threads),
                                false};
}

template <class Index>
auto TeamThreadRange(const Impl::MockTeam& team, Index count) {
  return TeamThreadRange(team, Index(0), count);
}

template <class Index>
auto ThreadVectorRange(const Impl::MockTeam& team, Index count) {
  return Impl::MockRange<Index>{Index(team.at.lane), count, Index(team.shape.lanes), true};
}

template <class Index, class Body>
void parallel_for(const Impl::MockRange<Index>& range, const Body& body) {
  for (Index i = range.begin; i < range.end; i += range.step) body(i);
  if (range.of_lanes) mock::join_lanes();
}

inline Impl::ThreadSingleStruct<Impl::MockTeam> PerTeam(const Impl::MockTeam& team) {
  return {team};
}

template <class Body>
void single(const Impl::ThreadSingleStruct<Impl::MockTeam>& team, const Body& body) {
  if (team.team_member.at.rank == 0 && team.team_member.at.lane == 0) body();
}

}  // namespace Kokkos
