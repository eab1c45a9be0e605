#include "mat/entries.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/fail.hpp"
#include "base/runtime.hpp"
#include "base/views.hpp"
#include "distributed/rows.hpp"

namespace farfield::petsc {
namespace {

/// A tile of this many rows and columns stays in the second-level cache.
constexpr int entry_tile_size = 192;

/// A table that is spread over the ranks.
struct SpreadTable {
  const SharedValues& own;
  /// Null unless every rank has a copy of the whole table.
  const SharedValues& gathered;
  int width;
  /// The global index of this rank's first row.
  std::int64_t first;
};

std::vector<double> look_up(const Context& context, const SpreadTable& table,
                            const Indices& indices, Access access) {
  std::vector<double> values;
  if (access == Access::collective && context.comm.size() > 1) {
    context.comm.collectively(
        [&] { values = SpreadRows(context.comm, table.width, table.own).fetch(indices); });
    return values;
  }
  const auto count = static_cast<std::int64_t>(table.own->size() / table.width);
  values.reserve(indices.size() * table.width);
  for (const std::int64_t index : indices) {
    const bool is_own = index >= table.first && index < table.first + count;
    if (!is_own && !table.gathered) {
      fail(Error::Kind::unsupported,
           "a rank can read other ranks' columns only from a copy of all the sources, and these "
           "take more than -mat_fmm_gather_limit, ",
           context.gather_megabytes, " MB; raise it, or use MatCreateSubMatrices");
    }
    const double* row = is_own ? table.own->data() + (index - table.first) * table.width
                               : table.gathered->data() + index * table.width;
    values.insert(values.end(), row, row + table.width);
  }
  return values;
}

const HostEntries& host_entries_of(Mat matrix) {
  Context& context = context_of(matrix);
  // A program may read entries of a matrix that it never assembled.
  Kokkos::is_initialized() ? admit_thread() : initialize();
  if (!context.host_entries) {
    context.host_entries.emplace(context.kernel().with_length_scales(context.length_scales),
                                 static_cast<int>(context.dimension));
  }
  return *context.host_entries;
}

}  // namespace

void require_range(const Indices& indices, PetscInt size, const char* what) {
  for (const std::int64_t index : indices) {
    if (index < 0 || index >= size)
      reject("there is no ", what, " ", index, " in a matrix of ", size, " ", what, "s");
  }
}

Indices indices_of(IS set) {
  PetscInt count = 0;
  const PetscInt* data = nullptr;
  call(ISGetLocalSize(set, &count));
  call(ISGetIndices(set, &data));
  Indices indices(data, data + count);
  call(ISRestoreIndices(set, &data));
  return indices;
}

Indices own_indices(PetscLayout layout) {
  Indices indices(layout->n);
  std::iota(indices.begin(), indices.end(), layout->rstart);
  return indices;
}

void gather_columns(Mat matrix) {
  Context& context = context_of(matrix);
  if (context.comm.size() == 1 || !context.sources) return;
  const auto gather = [&](const SharedValues& own, SharedValues& gathered) {
    if (gathered) return;
    const double bytes = sizeof(double) * static_cast<double>(own->size());
    if (context.comm.reduced(bytes, MPI_SUM) > 1e6 * context.gather_megabytes) return;
    gathered = std::make_shared<const std::vector<double>>(context.comm.all_gather(*own));
  };
  context.comm.collectively([&] {
    gather(context.sources, context.gathered_sources);
    if (!context.algebra) return;
    for (const Term& term : context.algebra->terms) {
      if (!term.is_kernel()) continue;
      Context& kernel = context_of(term.matrix_or(matrix));
      if (&kernel != &context) gather(kernel.sources, kernel.gathered_sources);
      if (term.right) gather(term.right->own, term.right->gathered);
    }
  });
}

std::vector<double> points_at(Mat matrix, Diagonal::Side side, const Indices& points,
                              Access access) {
  const Context& context = context_of(matrix);
  const auto width = static_cast<int>(context.dimension);
  const SharedValues none;
  const SpreadTable table =
      side == Diagonal::rows
          ? SpreadTable{context.targets, none, width, matrix->rmap->rstart / context.shape.rows}
          : SpreadTable{context.sources, context.gathered_sources, width,
                        matrix->cmap->rstart / context.shape.columns};
  return look_up(context, table, points, access);
}

std::vector<double> values_at(Mat matrix, Diagonal::Side side, const Diagonal& diagonal,
                              const Indices& indices, Access access) {
  PetscLayout layout = side == Diagonal::rows ? matrix->rmap : matrix->cmap;
  return look_up(context_of(matrix), {diagonal.own, diagonal.gathered, 1, layout->rstart}, indices,
                 access);
}

Entries::Entries(Mat matrix, Indices rows, Indices columns, Access access)
    : matrix_(matrix), rows_(std::move(rows)), columns_(std::move(columns)) {
  const Algebra& algebra = algebra_of(matrix);
  if (algebra.has_foreign_term()) {
    fail(Error::Kind::unsupported,
         "this MATFMM has no entries to read, since MatAXPY added a matrix that gives no rows");
  }
  const auto check = [&] {
    require_range(rows_, matrix->rmap->N, "row");
    require_range(columns_, matrix->cmap->N, "column");
    for (const Term& term : algebra.terms) host_entries_of(term.matrix_or(matrix));
  };
  access == Access::collective ? context_of(matrix).comm.collectively(check) : check();
  for (const Term& term : algebra.terms) {
    terms_.push_back({host_entries_of(term.matrix_or(matrix)),
                      lines_of(term, Diagonal::rows, access),
                      lines_of(term, Diagonal::columns, access)});
  }
  if (algebra.diagonal)
    diagonal_ = values_at(matrix, Diagonal::rows, *algebra.diagonal, rows_, access);
  if (Mat(algebra.sparse) != nullptr) fetch_sparse_rows(algebra.sparse, access);
}

// Indices that follow each other and have the same point share it, so that a tensor kernel's block
// is computed once.
Entries::Lines Entries::lines_of(const Term& term, Diagonal::Side side, Access access) const {
  const bool of_rows = side == Diagonal::rows;
  const Indices& indices = of_rows ? rows_ : columns_;
  Mat kernel = term.matrix_or(matrix_);
  const BlockShape shape = context_of(kernel).shape;
  const int block = of_rows ? shape.rows : shape.columns;
  Lines lines;
  Indices points;
  lines.places.reserve(indices.size());
  for (const std::int64_t index : indices) {
    if (points.empty() || points.back() != index / block) points.push_back(index / block);
    lines.places.push_back((count_of(points) - 1) * block + static_cast<int>(index % block));
  }
  lines.points = points_at(kernel, side, points, access);
  const SharedDiagonal& scaling = of_rows ? term.left : term.right;
  lines.scales = scaling ? values_at(matrix_, side, *scaling, indices, access)
                         : std::vector<double>(indices.size(), 1);
  for (std::size_t k = 0; of_rows && k < indices.size(); ++k) lines.scales[k] *= term.factor;
  return lines;
}

void Entries::fetch_sparse_rows(Mat sparse, Access access) {
  sparse_ = SharedMat(sparse);
  sparse_rows_ = rows_;
  if (access == Access::local || context_of(matrix_).comm.size() == 1) return;
  std::vector<PetscInt> wanted(rows_.begin(), rows_.end());
  std::sort(wanted.begin(), wanted.end());
  wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
  for (std::int64_t& row : sparse_rows_)
    row = std::lower_bound(wanted.begin(), wanted.end(), row) - wanted.begin();
  OwnedIS rows;
  OwnedIS columns;
  call(ISCreateGeneral(PETSC_COMM_SELF, count_of(wanted), wanted.data(), PETSC_COPY_VALUES,
                       rows.out()));
  call(ISCreateStride(PETSC_COMM_SELF, sparse->cmap->N, 0, 1, columns.out()));
  Mat* parts = nullptr;
  call(MatCreateSubMatrices(sparse, 1, rows.out(), columns.out(), MAT_INITIAL_MATRIX, &parts));
  sparse_ = SharedMat(parts[0]);
  call(MatDestroySubMatrices(1, &parts));
}

void Entries::fill(int first_row, int first_column, DenseView block) const {
  if (block.rows == 0 || block.columns == 0) return;
  const auto tiles_for = [](int size) { return (size + entry_tile_size - 1) / entry_tile_size; };
  const int down = tiles_for(block.rows);
  const int tiles = down * tiles_for(block.columns);
  const bool checks = !context_of(matrix_).propagates_nan;
  const auto fill_tile = [&](int index) {
    const int i = index % down * entry_tile_size;
    const int j = index / down * entry_tile_size;
    const DenseView tile{block.column(j) + i, std::min(entry_tile_size, block.rows - i),
                         std::min(entry_tile_size, block.columns - j), block.stride};
    set_zero(tile);
    for (const KernelTerm& term : terms_) add_tile(term, first_row + i, first_column + j, tile);
    if (checks) require_finite(first_row + i, first_column + j, tile);
  };
  if (runs_on_host && tiles > 1) {
    guarded_for("farfield::entries", tiles, fill_tile);
  } else {  // a device's entries are launches, which must not come from a parallel loop
    for (int index = 0; index < tiles; ++index) fill_tile(index);
  }
  add_sparse_and_diagonal(first_row, first_column, block);
}

void Entries::add_tile(const KernelTerm& term, int first_row, int first_column,
                       DenseView tile) const {
  const BlockShape shape = term.kernel.shape();
  const int* rows = term.rows.places.data() + first_row;
  const int* columns = term.columns.places.data() + first_column;
  const auto points_for = [&](const Lines& lines, const int* places, int count, int block) {
    const int first = places[0] / block;
    return list_of(lines.points, term.kernel.dimension())
        .part(first, places[count - 1] / block + 1 - first);
  };
  const PointList targets = points_for(term.rows, rows, tile.rows, shape.rows);
  const PointList sources = points_for(term.columns, columns, tile.columns, shape.columns);
  const std::size_t stride = std::size_t(sources.count) * shape.columns;
  thread_local std::vector<double> values;
  values.resize(stride * targets.count * shape.rows);
  term.kernel.fill(targets, sources, values.data());
  const int top = rows[0] / shape.rows * shape.rows;
  const int left = columns[0] / shape.columns * shape.columns;
  for (int j = 0; j < tile.columns; ++j) {
    const double* column = values.data() + (columns[j] - left);
    const double scale = term.columns.scales[first_column + j];
    for (int i = 0; i < tile.rows; ++i)
      tile.column(j)[i] +=
          term.rows.scales[first_row + i] * column[(rows[i] - top) * stride] * scale;
  }
}

void Entries::add_sparse_and_diagonal(int first_row, int first_column, DenseView block) const {
  if (diagonal_.empty() && Mat(sparse_) == nullptr) return;
  std::vector<std::pair<std::int64_t, int>> places(block.columns);
  for (int j = 0; j < block.columns; ++j) places[j] = {columns_[first_column + j], j};
  if (!std::is_sorted(places.begin(), places.end())) std::sort(places.begin(), places.end());
  const auto add = [&](int i, std::int64_t column, double value) {
    for (auto place = std::lower_bound(places.begin(), places.end(), std::pair{column, 0});
         place != places.end() && place->first == column; ++place)
      block.column(place->second)[i] += value;
  };
  for (int i = 0; i < block.rows; ++i) {
    if (!diagonal_.empty()) add(i, rows_[first_row + i], diagonal_[first_row + i]);
    if (Mat(sparse_) == nullptr) continue;
    const auto row = static_cast<PetscInt>(sparse_rows_[first_row + i]);
    PetscInt count = 0;
    const PetscInt* columns = nullptr;
    const double* values = nullptr;
    call(MatGetRow(sparse_, row, &count, &columns, &values));
    for (PetscInt k = 0; k < count; ++k) add(i, columns[k], values[k]);
    call(MatRestoreRow(sparse_, row, &count, &columns, &values));
  }
}

void Entries::require_finite(int first_row, int first_column, DenseView block) const {
  for (int j = 0; j < block.columns; ++j) {
    for (int i = 0; i < block.rows; ++i) {
      if (std::isfinite(block.column(j)[i])) continue;
      fail(Error::Kind::not_finite, "the entry in row ", rows_[first_row + i], " and column ",
           columns_[first_column + j], " is NaN or infinite");
    }
  }
}

}  // namespace farfield::petsc
