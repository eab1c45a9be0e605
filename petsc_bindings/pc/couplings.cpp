#include "pc/couplings.hpp"

#include <algorithm>

#include "base/views.hpp"

namespace farfield::petsc {

Couplings::Couplings(Mat matrix, const Communicator& comm, const Graph& graph, int block)
    : block_(block) {
  if (matrix == nullptr) return;
  std::vector<PetscInt> indices;
  comm.collectively([&] {
    std::vector<double> origins(graph.origins.begin(), graph.origins.end());
    const std::vector<double> ghosts = SpreadRows(comm, 1, origins).fetch(graph.ghosts);
    origins.insert(origins.end(), ghosts.begin(), ghosts.end());
    for (const double origin : origins) {
      for (int a = 0; a < block; ++a) indices.push_back(static_cast<PetscInt>(origin) * block + a);
    }
  });
  OwnedIS set;
  call(ISCreateGeneral(PETSC_COMM_SELF, count_of(indices), indices.data(), PETSC_USE_POINTER,
                       set.out()));
  Mat* parts = nullptr;
  call(MatCreateSubMatrices(matrix, 1, set.out(), set.out(), MAT_INITIAL_MATRIX, &parts));
  starts_.push_back(0);
  for (PetscInt row = 0; row < count_of(indices); ++row) {
    PetscInt count = 0;
    const PetscInt* columns = nullptr;
    const double* values = nullptr;
    call(MatGetRow(parts[0], row, &count, &columns, &values));
    for (PetscInt k = 0; k < count; ++k) {
      if (columns[k] == row) continue;
      columns_.push_back(static_cast<int>(columns[k]));
      values_.push_back(values[k]);
    }
    starts_.push_back(values_.size());
    call(MatRestoreRow(parts[0], row, &count, &columns, &values));
  }
  call(MatDestroySubMatrices(1, &parts));
}

void Couplings::add_to(const std::vector<int>& slots, Dense& matrix) const {
  if (values_.empty()) return;
  for (int i = 0; i < matrix.rows(); ++i) {
    const int row = slots[i / block_] * block_ + i % block_;
    for (std::size_t k = starts_[row]; k < starts_[row + 1]; ++k) {
      const auto slot = std::find(slots.begin(), slots.end(), columns_[k] / block_);
      if (slot == slots.end()) continue;
      const int j = static_cast<int>(slot - slots.begin()) * block_ + columns_[k] % block_;
      matrix(i, j) += values_[k] / 2;
      matrix(j, i) += values_[k] / 2;
    }
  }
}

}  // namespace farfield::petsc
