#include "pc/sparse_rows.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/views.hpp"
#include "versions.hpp"

namespace farfield::petsc {

// The threads that fill the memory are the first to touch it.
void SparseRows::Part::allocate() {
  const std::size_t size = starts.back();
  columns.reset(new PetscInt[size]);
  values.reset(new double[size]);
  prefer_huge_pages(columns.get(), size * sizeof(PetscInt));
  prefer_huge_pages(values.get(), size * sizeof(double));
}

SparseRows::SparseRows(const Graph& graph, int block) {
  if (static_cast<double>(graph.size()) * (graph.degree + 1) * block * block > PETSC_MAX_INT) {
    fail(Error::Kind::out_of_memory, graph.degree,
         " neighbours for each point are past PETSc's indices; use fewer, or more ranks");
  }
  for (int point = 0; point < graph.size(); ++point) {
    int own = 1;
    int others = 0;
    for (int k = 0; k < graph.degree; ++k) {
      const int slot = graph.neighbours_of(point)[k];
      own += int{slot >= 0 && slot < graph.size()};
      others += int{slot >= graph.size()};
    }
    for (int a = 0; a < block; ++a) {
      own_.starts.push_back(own_.starts.back() + own * block);
      others_.starts.push_back(others_.starts.back() + others * block);
    }
  }
  own_.allocate();
  others_.allocate();
}

void SparseRows::set(const Graph& graph, int point, const std::vector<int>& slots,
                     const Dense& rows) {
  const int block = rows.columns();
  const int last = count_of(slots) - 1;
  // PETSc wants rising columns. The neighbours have that order, and the point goes in among them.
  const auto earlier = static_cast<int>(std::count_if(slots.begin(), slots.end(), [&](int slot) {
    return graph.index_of(slot) < graph.index_of(point);
  }));
  for (int a = 0; a < block; ++a) {
    PetscInt next_own = own_.starts[point * block + a];
    PetscInt next_other = others_.starts[point * block + a];
    const auto put = [&](int k) {
      const bool is_own = slots[k] < graph.size();
      const Part& part = is_own ? own_ : others_;
      PetscInt& next = is_own ? next_own : next_other;
      const std::int64_t column = is_own ? slots[k] : graph.index_of(slots[k]);
      for (int b = 0; b < block; ++b, ++next) {
        part.columns[next] = static_cast<PetscInt>(column * block + b);
        part.values[next] = rows(k * block + b, a);
      }
    };
    for (int k = 0; k < earlier; ++k) put(k);
    put(last);
    for (int k = earlier; k < last; ++k) put(k);
  }
}

void SparseRows::lend(MPI_Comm comm, OwnedMat& matrix) {
  const PetscInt size = count_of(own_.starts) - 1;
  call(push_viewers_off(PETSC_TRUE));  // or -mat_view would print it
  const PetscErrorCode code = MatCreateMPIAIJWithSplitArrays(
      comm, size, size, PETSC_DETERMINE, PETSC_DETERMINE, own_.starts.data(), own_.columns.get(),
      own_.values.get(), others_.starts.data(), others_.columns.get(), others_.values.get(),
      matrix.out());
  call(pop_viewers_off());
  call(code);
}

}  // namespace farfield::petsc
