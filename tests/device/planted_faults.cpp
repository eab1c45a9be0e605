// Usage: planted_faults [FAULT]
// A kernel that reverses an array in each team. The mock GPU must pass it as it is, and must stop
// it with each of the faults.
#include <Kokkos_Core.hpp>
#include <vector>

namespace {

using Policy = Kokkos::TeamPolicy<>;

constexpr int teams = 5;
constexpr int threads = 16;
constexpr int lanes = 4;
constexpr int size = threads * lanes;

struct Reversal {
  Kokkos::View<double*> result;
  /// Null, or a number to add.
  const double* offset;
  bool skips_barrier;
  bool shares_an_entry;
  bool reads_past_end;

  template <class Body>
  static void for_each_entry(const Policy::member_type& team, const Body& body) {
    Kokkos::parallel_for(Kokkos::TeamThreadRange(team, threads), [&](int i) {
      Kokkos::parallel_for(Kokkos::ThreadVectorRange(team, lanes),
                           [&](int j) { body(i * lanes + j); });
    });
  }

  void operator()(const Policy::member_type& team) const {
    auto* shared = static_cast<double*>(team.team_scratch(0).get_shmem(size * sizeof(double)));
    double* own = result.data() + team.league_rank() * size;
    for_each_entry(team, [&](int k) { shared[k] = k + (offset != nullptr ? *offset : 0); });
    if (!skips_barrier) team.team_barrier();
    for_each_entry(team, [&](int k) {
      own[k] = shared[size - 1 - k];
      if (shares_an_entry) own[0] = size - 1;
      if (reads_past_end && team.league_rank() == teams - 1) own[k] += own[size];
    });
  }
};

bool reverses(const std::string& fault) {
  const Kokkos::View<double*> result("result", teams * size);
  const std::vector<double> on_heap(1);
  const double on_stack = 0;
  const double* offset = fault == "heap" ? on_heap.data() : fault == "stack" ? &on_stack : nullptr;
  if (offset != nullptr && !mock::guards_host_memory()) std::puts("SKIPPED: no protection keys");
  mock::take_counts();
  Kokkos::parallel_for(
      "reverse",
      Policy(teams, threads, lanes).set_scratch_size(0, Kokkos::PerTeam(size * sizeof(double))),
      Reversal{result, offset, fault == "barrier", fault == "race", fault == "bounds"});
  if (fault == "view") std::printf("%g\n", result(0));
  if (fault == "pointer") std::printf("%g\n", *result.data());
  if (fault == "copy") {
    std::vector<double> longer(teams * size + 1);
    mock::copy(longer.data(), result.data(), longer.size() * sizeof(double));
  }
  const auto host = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), result);
  for (int k = 0; k < teams * size; ++k) {
    if (host(k) != size - 1 - k % size) return false;
  }
  const mock::KernelCounts counts = mock::take_counts().kernels.at("reverse");
  return counts.launches == 1 && counts.items == teams && counts.iterations == counts.thread_turns;
}

}  // namespace

int main(int argc, char** argv) try {
  const Kokkos::ScopeGuard kokkos(Kokkos::InitArguments(1, -1, -1, true));
  return reverses(argc > 1 ? argv[1] : "") ? 0 : 1;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
