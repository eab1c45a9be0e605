// The input of the command mds: items with their distances, or points with a kernel. All of it is
// collective.
#pragma once

#include <optional>

#include "errors.hpp"
#include "io/table.hpp"

namespace farfield::cli {

using Labels = std::optional<std::vector<std::string>>;

class Items {
 public:
  /// Reads -distances, or else -points into `kernel`, a MATFMM.
  Items(const Communicator& comm, Mat kernel);
  /// Reads new items: their distances to the old, or their points.
  Items(const Communicator& comm, const Items& old, const std::string& name);

  /// This rank's rows among all.
  Slice own() const { return even_slice(total, comm_.rank(), comm_.size()); }
  /// Reads a label for each.
  std::vector<std::string> read_labels(const std::string& name) const;

  /// The squared distances, or the kernel's values.
  petsc::OwnedMat matrix;
  std::int64_t total = 0;
  Labels labels;

 private:
  void read_distances(const std::string& name, const Items* old);

  Communicator comm_;
  bool has_points_;
  std::vector<std::string> column_names_;
};

/// Some of this rank's labels, rank after rank, on all ranks.
std::vector<std::string> gather_labels(const Communicator& comm,
                                       const std::vector<std::string>& labels,
                                       const std::vector<int>& rows);

}  // namespace farfield::cli
