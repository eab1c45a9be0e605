#include "tables.hpp"

#include <algorithm>
#include <filesystem>

#include "base/supervisor.hpp"
#include "io/labels.hpp"
#include "io/names.hpp"

namespace farfield::cli {
namespace {

using OpenFiles = std::map<std::string, io::TableFile>;

/// Each file once, since it may be a pipe, or costly to unpack.
OpenFiles open_tables(const Communicator& comm, const Names& options) {
  OpenFiles files;
  const io::ReadOptions how = read_options(comm);
  for (const std::string& option : options) {
    const auto name = optional_value(option);
    if (!name) continue;
    std::shared_ptr<const io::FileContents> known;
    for (const auto& [other, file] : files) {
      if (file.path == io::input_name(*name).path) known = file.contents;
    }
    files.try_emplace(option, *name, how, known);
  }
  return files;
}

void require_same_rows(const std::string& option, std::int64_t rows, const std::string& first,
                       std::int64_t first_rows) {
  if (rows == first_rows) return;
  reject(required_value(option), " has ", rows, " rows, and ", required_value(first), " has ",
         first_rows);
}

io::Gaps gaps_of_all(const OpenFiles& files, const Names& number_options) {
  const std::string& first = number_options[0];
  io::Gaps all = io::find_gaps(files.at(first));
  for (const auto& [option, file] : files) {
    if (option == first) continue;
    const bool has_numbers = std::count(number_options.begin(), number_options.end(), option) > 0;
    const io::Gaps own =
        has_numbers ? io::find_gaps(file)
                    : io::Gaps{all.total_rows, io::LabelColumn(file, all.total_rows).gaps()};
    require_same_rows(option, own.total_rows, first, all.total_rows);
    all.rows.insert(all.rows.end(), own.rows.begin(), own.rows.end());
  }
  std::sort(all.rows.begin(), all.rows.end());
  all.rows.erase(std::unique(all.rows.begin(), all.rows.end()), all.rows.end());
  return all;
}

void tell_of_gaps(const std::string& name, const io::Gaps& gaps, bool speaks) {
  constexpr std::size_t most_listed = 10;
  if (gaps.rows.empty()) return;
  if (static_cast<std::int64_t>(gaps.rows.size()) == gaps.total_rows)
    reject(name, ": every row has a gap, so -drop_gaps leaves none");
  std::string list;
  for (std::size_t k = 0; k < std::min(most_listed, gaps.rows.size()); ++k)
    list += text(k > 0 ? ", " : "", gaps.rows[k]);
  if (speaks) {
    warn(text(name, ": left out ", gaps.rows.size(), " of ", gaps.total_rows,
              " rows for gaps: ", list, gaps.rows.size() > most_listed ? ", ..." : ""));
  }
}

}  // namespace

io::ReadOptions read_options(const Communicator& comm) {
  io::ReadOptions options{optional_value("-encoding").value_or(""), "", comm.rank() == 0};
  if (!options.encoding.empty()) io::check_encoding(options.encoding);
  if (!flag_value("-drop_gaps")) options.gap_advice = "; -drop_gaps leaves such rows out";
  return options;
}

Tables::Tables(const Communicator& comm, const Names& number_options, const Names& label_options,
               bool wants_row_labels) {
  comm.collectively([&] {
    const std::string& first = number_options[0];
    const std::string first_name = required_value(first);
    Names options = number_options;
    options.insert(options.end(), label_options.begin(), label_options.end());
    const OpenFiles files = open_tables(comm, options);
    const io::Gaps gaps =
        flag_value("-drop_gaps") ? gaps_of_all(files, number_options) : io::Gaps();
    tell_of_gaps(first_name, gaps, comm.rank() == 0);
    for (const std::string& option : number_options) {
      if (files.count(option) == 0) continue;
      numbers_[option] = io::read_table(files.at(option), io::even_rows(comm), gaps.rows);
      comm.checkpoint();  // so that the error is the same on any number of ranks
      require_same_rows(option, numbers_[option].total_rows, first, numbers_[first].total_rows);
    }
    const std::int64_t total = numbers_[first].total_rows;
    const io::RowFilter own(gaps.rows, even_slice(total, comm.rank(), comm.size()));
    for (const std::string& option : label_options) {
      if (files.count(option) == 0) continue;
      const std::int64_t rows = total + static_cast<std::int64_t>(gaps.rows.size());
      labels_[option] = io::LabelColumn(files.at(option), rows).read(own);
    }
    if (wants_row_labels) row_labels = io::read_row_labels(files.at(first), own);
  });
}

io::Table& Tables::numbers(const std::string& option, std::int64_t columns,
                           const std::string& meaning) {
  io::Table& table = numbers(option);
  if (table.columns != columns)
    reject(required_value(option), " has ", table.columns, " columns, and ", meaning);
  return table;
}

Labels Tables::labels(const std::string& option) const {
  const auto found = labels_.find(option);
  return found == labels_.end() ? std::nullopt : Labels(found->second);
}

std::optional<io::Table> read_share(const Communicator& comm, const std::string& option) {
  if (!is_given(option)) return std::nullopt;
  return std::move(Tables(comm, {option}).numbers(option));
}

void require_different_files(const Names& options, std::size_t outputs, const Names& whole_files) {
  const auto name_of = [&](std::size_t k) -> io::TableName {
    const std::string value = required_value(options[k]);
    const bool is_whole = options[k] == "-report" || options[k] == "-plot" ||
                          options[k] == "-model" ||
                          std::count(whole_files.begin(), whole_files.end(), options[k]) > 0;
    if (is_whole) return {value};
    return k < outputs ? io::output_name(value) : io::input_name(value);
  };
  const auto place = [](const std::string& path) {
    return std::filesystem::absolute(path).lexically_normal();
  };
  const auto are_apart = [&](const io::TableName& output, const io::TableName& other) {
    if (!output.part || !other.part || other.part->rfind('/', 0) != 0) return false;
    const std::string list = "," + other.part->substr(0, other.part->find(':')) + ",";
    return list.find("," + *output.part + ",") == std::string::npos;
  };
  for (std::size_t a = 0; a < outputs; ++a) {
    for (std::size_t b = a + 1; b < options.size(); ++b) {
      if (!is_given(options[a]) || !is_given(options[b])) continue;
      const io::TableName first = name_of(a);
      const io::TableName second = name_of(b);
      if (place(first.path) == place(second.path) && !are_apart(first, second))
        reject(options[a], " and ", options[b], " both name ", required_value(options[a]));
    }
  }
}

}  // namespace farfield::cli
