#include "io/output.hpp"

#include <filesystem>

#include "base/fail.hpp"
#include "io/cells.hpp"
#include "io/gzip.hpp"
#include "io/hdf5_table.hpp"
#include "io/npy.hpp"
#include "io/numbers.hpp"
#include "io/petsc_binary.hpp"
#include "io/vtk.hpp"

namespace farfield::io {
namespace {

constexpr const char* default_dataset = "/values";

char delimiter_of(const std::string& path) {
  const std::string extension = inner_extension(path);
  return extension == ".csv" ? ',' : (extension == ".tsv" ? '\t' : ' ');
}

std::string format_rows(const double* values, std::size_t count, std::int64_t columns,
                        char delimiter) {
  std::string result;
  for (std::size_t k = 0; k < count; ++k) {
    result += format_real(values[k]);
    result += (k + 1) % columns == 0 ? '\n' : delimiter;
  }
  return result;
}

std::string as_cell(std::string label) {
  if (label.find_first_of("=+-@\t\r") == 0 && !parse_real(label)) label.insert(0, "'");
  if (!label.empty() && label.find_first_of(",;\t \"#\r\n") == std::string::npos) return label;
  std::string quoted = "\"";
  for (const char c : label) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

bool is_text_output(const std::string& name) {
  return format_of(output_name(name).path) == Format::text;
}

void write_lines(const std::string& name, const std::string& lines, const Communicator& comm) {
  comm.collectively([&] {
    TableWriter writer(name, 0, 0, false, comm);
    writer.append_bytes(lines);
    writer.commit();
  });
}

}  // namespace

void check_table_output(const std::string& name) {
  const auto [path, dataset] = output_name(name);
  const Format format = format_of(path);
  const std::string extension = inner_extension(path);
  if (is_vtk("-" + extension))
    reject(path, ": VTK is for fields, eigenvectors and singular vectors alone");
  if (format == Format::hdf5 && extension != extension_of(path))
    reject(path, ": HDF5 is not written through gzip; leave out the .gz");
  check_writable(path);
  if (format == Format::hdf5) check_hdf5_output(path, dataset.value_or(default_dataset));
}

void check_label_output(const std::string& name, const std::vector<std::string>& classes) {
  check_table_output(name);
  for (const std::string& label : classes) {
    if (!is_text_output(name) && !parse_real(label))
      reject(name, ": the label ", quote(label), " is no number; write the labels to a .csv file");
  }
}

TableWriter::TableWriter(const std::string& name, std::int64_t total_rows, std::int64_t columns,
                         bool flat, const Communicator& comm)
    : name_(output_name(name)),
      format_(format_of(name_.path)),
      comm_(comm),
      file_(name_.path, comm) {
  flat = flat && columns == 1;
  if (format_ == Format::hdf5) {
    file_.start_from([&](const std::string& copy) {
      return reserve_hdf5_dataset(name_.path, copy, name_.part.value_or(default_dataset),
                                  total_rows, columns, flat);
    });
  } else if (format_ != Format::text) {
    const auto header = format_ == Format::npy ? npy_header : petsc_binary_header;
    append_bytes(comm.rank() == 0 ? header(total_rows, columns, flat) : "");
  }
}

void TableWriter::append(const Table& rows) {
  const std::vector<double>& values = rows.values;
  if (format_ == Format::text)
    return append_bytes(
        format_rows(values.data(), values.size(), rows.columns, delimiter_of(name_.path)));
  if (format_ == Format::petsc) return append_bytes(big_endian_bytes(values));
  append_bytes({reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double)});
}

void TableWriter::append_bytes(std::string_view bytes) {
  extension_of(name_.path) == ".gz" ? file_.append(gzip(bytes)) : file_.append(bytes);
}

void TableWriter::commit() {
  file_.commit();
  // What PETSc noted there is of the file that has been replaced.
  std::error_code absent;
  if (format_ == Format::petsc && comm_.rank() == 0)
    std::filesystem::resize_file(name_.path + ".info", 0, absent);
}

void write_table(const std::string& name, const Table& table, const Communicator& comm) {
  comm.collectively([&] {
    check_table_output(name);
    TableWriter writer(name, comm.reduced(table.rows, MPI_SUM), table.columns, table.flat, comm);
    writer.append(table);
    writer.commit();
  });
}

void write_labelled_table(const std::string& name, const Table& table,
                          const std::vector<std::string>& labels, const std::string& column_name,
                          const Communicator& comm) {
  if (!is_text_output(name)) return write_table(name, table, comm);
  const char delimiter = delimiter_of(name);
  std::string lines;
  if (comm.rank() == 0) {
    lines = as_cell("");
    for (std::int64_t j = 1; j <= table.columns; ++j) lines += text(delimiter, column_name, j);
    lines += '\n';
  }
  for (std::int64_t i = 0; i < table.rows; ++i) {
    lines += as_cell(labels[i]) + delimiter +
             format_rows(&table.values[i * table.columns], table.columns, table.columns, delimiter);
  }
  write_lines(name, lines, comm);
}

void write_labels(const std::string& name, const std::vector<const char*>& labels,
                  const Communicator& comm) {
  if (!is_text_output(name)) {
    Table table{static_cast<std::int64_t>(labels.size()), 1, {}, true};
    for (const char* label : labels) table.values.push_back(parse_real(label).value());
    return write_table(name, table, comm);
  }
  std::string lines;
  for (const char* label : labels) lines.append(as_cell(label)).push_back('\n');
  write_lines(name, lines, comm);
}

}  // namespace farfield::io
