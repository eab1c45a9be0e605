// The input of the command mds: items with their distances, or points with a kernel. All of it is
// collective.
#pragma once

#include <optional>

#include "errors.hpp"
#include "tables.hpp"

namespace farfield::cli {

class Items {
 public:
  /// Reads -distances, or else -points into `kernel`, a MATFMM.
  Items(const Communicator& comm, Mat kernel);
  /// Reads the new items of -targets: their distances to the old, or their points.
  Items(const Communicator& comm, const Items& old);

  /// This rank's rows among all.
  Slice own() const { return even_slice(total, comm_.rank(), comm_.size()); }

  /// The squared distances, or the kernel's values.
  petsc::OwnedMat matrix;
  std::int64_t total = 0;
  /// From the table or from -row_labels, and from -labels.
  Labels labels;
  Labels classes;

 private:
  void read_distances(const std::string& name, const Items* old);
  Labels read_labels(const std::string& option) const;

  Communicator comm_;
  bool has_points_;
  std::vector<std::string> column_names_;
};

/// Some of this rank's labels, rank after rank, on all ranks.
std::vector<std::string> gather_labels(const Communicator& comm,
                                       const std::vector<std::string>& labels,
                                       const std::vector<int>& rows);

}  // namespace farfield::cli
