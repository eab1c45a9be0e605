// The tables that a command reads, by the options that name them.
#pragma once

#include <map>

#include "arguments.hpp"
#include "io/table.hpp"

namespace farfield::cli {

using Labels = std::optional<Names>;

/// As -encoding asks.
io::ReadOptions read_options(const Communicator& comm);

/// This rank's share of some tables whose rows belong together. With -drop_gaps, a row that has a
/// gap in one of them is left out of all.
class Tables {
 public:
  /// The first option must be given. Collective.
  Tables(const Communicator& comm, const Names& number_options, const Names& label_options = {},
         bool wants_row_labels = false);

  io::Table& numbers(const std::string& option) { return numbers_.at(option); }
  /// Throws unless it has that many columns, whose meaning ends the message.
  io::Table& numbers(const std::string& option, std::int64_t columns, const std::string& meaning);
  /// Empty if the option is not given.
  Labels labels(const std::string& option) const;

  /// Of the first table, if it has a column of them.
  Labels row_labels;

 private:
  std::map<std::string, io::Table> numbers_;
  std::map<std::string, Names> labels_;
};

/// This rank's share of a table that stands alone, if the option is given. Collective.
std::optional<io::Table> read_share(const Communicator& comm, const std::string& option);

/// Throws if one of the first options, which are outputs, names the file of another. Different
/// datasets of one HDF5 file are different. `whole_files` write no table, and so no dataset.
void require_different_files(const Names& options, std::size_t outputs,
                             const Names& whole_files = {});

}  // namespace farfield::cli
