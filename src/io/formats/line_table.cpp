#include "io/formats/line_table.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "base/fail.hpp"
#include "io/numbers.hpp"

namespace farfield::io {

LineTable::LineTable(std::string_view text, std::vector<std::string> names, Splitter splitter)
    : text_(text), names_(std::move(names)), splitter_(std::move(splitter)) {}

void LineTable::add(const Lines& lines) {
  try {
    splitter_(lines.line(), scratch_);
  } catch (const Error& error) {
    reject("line ", lines.number(), ": ", error.what());
  }
  if (scratch_.size() != names_.size()) {
    reject("row ", rows(), " (line ", lines.number(), ") has ", scratch_.size(),
           scratch_.size() == 1 ? " cell" : " cells", ", and needs ", names_.size());
  }
  starts_.push_back(lines.line().data() - text_.data());
}

void LineTable::split_row(std::int64_t row, Cells& cells) const {
  Lines lines(text_.substr(starts_[row]));
  lines.next();
  splitter_(lines.line(), cells);
}

std::string LineTable::place(std::int64_t row, std::int64_t column) const {
  Lines above(text_.substr(0, starts_[row]));
  while (above.next()) {
  }
  return text("row ", row, " (line ", above.number() + 1, "), column ", quote(names_[column]));
}

void LineTable::read(Slice rows, const std::vector<std::int64_t>& chosen, double* values) const {
  Cells cells;
  for (std::int64_t row = rows.begin; row < rows.end; ++row) {
    split_row(row, cells);
    for (const std::int64_t column : chosen) {
      const auto value = parse_real(cells[column]);
      if (!value && !is_gap(cells[column]))
        reject(place(row, column), ": ", quote(cells[column]), " is not a number");
      *values++ = value.value_or(NAN);
    }
  }
}

Array LineTable::into_array() && {
  const auto table = std::make_shared<const LineTable>(std::move(*this));
  Array array;
  array.rows = table->rows();
  array.columns = static_cast<std::int64_t>(table->names_.size());
  array.names = table->names_;
  array.coordinates = coordinate_columns(array.names);
  array.read = [table](Slice rows, const std::vector<std::int64_t>& chosen, double* values) {
    table->read(rows, chosen, values);
  };
  array.texts = [table](std::int64_t column) {
    std::vector<std::string> texts;
    Cells cells;
    for (std::int64_t row = 0; row < table->rows(); ++row) {
      table->split_row(row, cells);
      texts.emplace_back(cells[column]);
    }
    return std::optional(std::move(texts));
  };
  array.place = [table](std::int64_t row, std::int64_t column) {
    return table->place(row, column);
  };
  return array;
}

std::vector<std::int64_t> coordinate_columns(const std::vector<std::string>& names) {
  std::vector<std::int64_t> columns;
  for (const char* axis : {"x", "y", "z"}) {
    const auto is_axis = [&](const std::string& name) { return lower_case(name) == axis; };
    const auto found = std::find_if(names.begin(), names.end(), is_axis);
    if (found != names.end()) columns.push_back(found - names.begin());
  }
  return columns;
}

std::vector<std::string> column_names(std::string_view list, std::size_t width) {
  std::vector<std::string> names;
  for (std::size_t column = 0; column < width; ++column) {
    const std::string_view name = take_word(list);
    names.push_back(name.empty() ? text("column_", column) : std::string(name));
  }
  return names;
}

}  // namespace farfield::io
