#include "items.hpp"

#include <algorithm>
#include <numeric>

#include "arguments.hpp"
#include "farfield/petsc.h"
#include "io/cells.hpp"
#include "io/distances.hpp"
#include "io/labels.hpp"
#include "matrix.hpp"
#include "scaling/squares.hpp"
#include "solver/handles.hpp"

namespace farfield::cli {
namespace {

using petsc::call;

/// No row can be dropped beside a table of distances.
io::ReadOptions without_advice(const Communicator& comm) {
  io::ReadOptions options = read_options(comm);
  options.gap_advice = "";
  return options;
}

/// Other names may be the same ones in another spelling, but not the same names in another order.
void require_same_order(const std::vector<std::string>& names,
                        const std::vector<std::string>& items) {
  if (names == items || names.size() != items.size()) return;
  std::vector<std::string> sorted[] = {names, items};
  for (auto& list : sorted) std::sort(list.begin(), list.end());
  if (sorted[0] != sorted[1]) return;
  const auto column =
      std::mismatch(names.begin(), names.end(), items.begin()).first - names.begin();
  reject("column ", column, " is ", io::quote(names[column]), ", and item ", column, " is ",
         io::quote(items[column]), "; the columns must be in the items' order");
}

}  // namespace

Items::Items(const Communicator& comm, Mat kernel)
    : comm_(comm), has_points_(!is_given("-distances")) {
  if (!has_points_) {
    read_distances(required_value("-distances"), nullptr);
    if (is_given("-row_labels")) labels = read_labels("-row_labels");
    classes = read_labels("-labels");
    return;
  }
  Tables tables(comm, {"-points"}, {"-row_labels", "-labels"}, !is_given("-row_labels"));
  set_points(comm, kernel, tables.numbers("-points"));
  petsc::hold(kernel, matrix);
  total = tables.numbers("-points").total_rows;
  labels = is_given("-row_labels") ? tables.labels("-row_labels") : tables.row_labels;
  classes = tables.labels("-labels");
}

Items::Items(const Communicator& comm, const Items& old)
    : comm_(comm), has_points_(old.has_points_) {
  if (!has_points_) {
    read_distances(required_value("-targets"), &old);
    return;
  }
  PetscInt dimension = 0;
  const double* sources = nullptr;
  call(MatFMMGetPoints(old.matrix, &dimension, nullptr, &sources));
  Tables tables(comm, {"-targets"}, {}, true);
  const io::Table& targets =
      tables.numbers("-targets", dimension, text(required_value("-points"), " has ", dimension));
  total = targets.total_rows;
  labels = tables.row_labels;
  call(MatCreateFMM(PETSC_COMM_WORLD, static_cast<PetscInt>(targets.rows),
                    static_cast<PetscInt>(old.own().size()), dimension, targets.values.data(),
                    sources, matrix.out()));
  call(MatSetFromOptions(matrix));
}

void Items::read_distances(const std::string& name, const Items* old) {
  io::DistanceFile file;
  comm_.collectively([&] {
    std::optional<io::MapItems> map;
    if (old != nullptr) map = {old->total, old->column_names_};
    file = io::read_distances(io::TableFile(name, without_advice(comm_)), comm_, map);
  });
  total = file.total_rows;
  if (file.has_labels) labels = std::move(file.labels);
  try {
    if (old != nullptr) {
      require_same_order(file.column_names, old->column_names_);
    } else if (labels) {
      std::vector<int> all(labels->size());
      std::iota(all.begin(), all.end(), 0);
      column_names_ = gather_labels(comm_, *labels, all);
      require_same_order(file.column_names, column_names_);
    }
    const Slice columns = even_slice(file.rows.columns, comm_.rank(), comm_.size());
    scaling::create_squares(PETSC_COMM_WORLD, file.rows, static_cast<int>(columns.size()),
                            file.memory, matrix);
    if (old == nullptr) scaling::require_mutual_distances(matrix);
  } catch (const Error& error) {
    fail(error.kind(), name, ": ", error.what());
  }
}

Labels Items::read_labels(const std::string& option) const {
  Labels result;
  comm_.collectively([&] {
    if (const auto name = optional_value(option))
      result =
          io::LabelColumn(io::TableFile(*name, without_advice(comm_)), total).read({{}, own()});
  });
  return result;
}

std::vector<std::string> gather_labels(const Communicator& comm,
                                       const std::vector<std::string>& labels,
                                       const std::vector<int>& rows) {
  std::vector<char> bytes;
  for (const int row : rows)
    bytes.insert(bytes.end(), labels[row].c_str(), labels[row].c_str() + labels[row].size() + 1);
  bytes = comm.all_gather(bytes);
  std::vector<std::string> result;
  for (std::size_t at = 0; at < bytes.size(); at += result.back().size() + 1)
    result.emplace_back(&bytes[at]);
  return result;
}

}  // namespace farfield::cli
