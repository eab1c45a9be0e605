#include "support/ranks.hpp"

#include <cstdint>
#include <utility>

namespace test {
namespace {

MPI_Comm current_comm = MPI_COMM_WORLD;
Spread current_spread = Spread::uneven;

int ask(int (*question)(MPI_Comm, int*), int otherwise) {
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0) question(current_comm, &otherwise);
  return otherwise;
}

}  // namespace

MPI_Comm world() { return current_comm; }
int rank() { return ask(MPI_Comm_rank, 0); }
int ranks() { return ask(MPI_Comm_size, 1); }

void sum_over_ranks(std::vector<double>& values) {
  if (ranks() == 1) return;
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                world());
}

Part own_part(int count) {
  if (current_spread == Spread::all_on_last) return {0, rank() + 1 == ranks() ? count : 0};
  std::vector<std::int64_t> shares{0};
  for (int r = 0; r < ranks(); ++r)
    shares.push_back(shares.back() + (r == 1 && ranks() > 2 ? 0 : r + 2));
  const auto start = [&](int r) { return static_cast<int>(count * shares[r] / shares.back()); };
  return {start(rank()), start(rank() + 1)};
}

OnRanks::OnRanks(MPI_Comm comm, Spread spread)
    : outer_comm_(std::exchange(current_comm, comm)),
      outer_spread_(std::exchange(current_spread, spread)) {}

OnRanks::~OnRanks() {
  current_comm = outer_comm_;
  current_spread = outer_spread_;
}

}  // namespace test
