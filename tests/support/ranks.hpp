// The tests run unchanged on any number of ranks. These say which ranks, and who has what.
#pragma once

#include <mpi.h>

#include <vector>

namespace test {

/// Without MPI, there is one rank.
MPI_Comm world();
int rank();
int ranks();

void sum_over_ranks(std::vector<double>& values);

struct Part {
  int first;
  int last;

  int size() const { return last - first; }
};

enum class Spread {
  /// Growing shares, and none for the second of three or more ranks.
  uneven,
  all_on_last,
};

/// This rank's part of `count` items.
Part own_part(int count);

/// Other ranks, or another spread over them, for the length of a scope.
class OnRanks {
 public:
  explicit OnRanks(MPI_Comm comm, Spread spread = Spread::uneven);
  OnRanks(const OnRanks&) = delete;
  OnRanks& operator=(const OnRanks&) = delete;
  ~OnRanks();

 private:
  MPI_Comm outer_comm_;
  Spread outer_spread_;
};

}  // namespace test
