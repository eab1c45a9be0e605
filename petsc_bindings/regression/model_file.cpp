// Model files. docs/model-files.md gives the layout; a change to it needs a new version, and the
// old ones must still load.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "io/files.hpp"
#include "io/hdf5.hpp"
#include "kernels/binding.hpp"
#include "kernels/registry.hpp"
#include "regression/model.hpp"

namespace farfield::regression {
namespace {

constexpr const char* format_name = "farfield regression";
constexpr int format_version = 2;

const std::pair<const char*, double KernelParameters::*> parameter_fields[] = {
    {"nu", &KernelParameters::nu},
    {"power", &KernelParameters::power},
    {"polynomial_scale", &KernelParameters::polynomial_scale},
    {"polynomial_offset", &KernelParameters::polynomial_offset}};

const std::pair<const char*, double Model::*> model_fields[] = {{"tolerance", &Model::tolerance},
                                                                {"ridge", &Model::ridge}};

std::vector<double> on_first_rank(const Communicator& comm, const std::vector<double>& own) {
  if (comm.size() == 1) return own;
  ByRank<double> outgoing(comm.size());
  outgoing[0] = own;
  std::vector<double> all;
  for (const auto& part : comm.deliver(outgoing)) all.insert(all.end(), part.begin(), part.end());
  return all;
}

/// All but what is spread over the ranks.
void describe(const Model& model, io::Hdf5Writer& file) {
  const Expansion& expansion = model.expansion;
  const int dimension = expansion.points.width();
  file.add_text("format", format_name);
  file.add_integer("format_version", format_version);
  file.add_text("kernel", model.kernel.name());
  for (const auto& [name, field] : parameter_fields)
    file.add_number(name, model.kernel.parameters().*field);
  for (const auto& [name, field] : model_fields) file.add_number(name, model.*field);
  const std::vector<double>& variances = model.signal_variances.values;
  const std::vector<double>& scales = model.value_scales;
  // These two summaries are all that version 1 had.
  file.add_number("signal_variance", model.signal_variances.mean());
  file.add_number("value_scale",
                  std::sqrt(std::inner_product(scales.begin(), scales.end(), scales.begin(), 0.0) /
                            count_of(scales)));
  file.add_array("signal_variances", variances, count_of(variances));
  file.add_array("value_scales", scales, count_of(scales));
  file.add_text("trend", trend_names()[static_cast<int>(model.trend)]);
  file.add_integer("iterations", model.outcome.iterations);
  file.add_number("residual", model.outcome.residual);
  file.add_integer("converged", int{model.outcome.converged});
  file.add_array("length_scales", scales_by_dimension(model.kernel, dimension), dimension);
  file.add_array("input_offsets", model.inputs.offsets, dimension);
  file.add_array("input_scales", model.inputs.scales, dimension);
  file.add_array("trend_center", expansion.monomials.centre, dimension);
  file.add_array("trend_half_width", expansion.monomials.half_width, dimension);
  file.add_array("trend_coefficients", expansion.coefficients, expansion.weights.width());
  if (!model.classes.empty()) file.add_texts("classes", model.classes);
}

int checked_version(const io::Hdf5Reader& file) {
  if (!file.has_attribute("format") || file.text_of("format") != format_name)
    reject("it is no farfield model, or is damaged");
  const double version = file.number("format_version");
  for (int known = 1; known <= format_version; ++known) {
    if (version == known) return known;
  }
  fail(Error::Kind::unsupported, "it has format version ", version,
       version > format_version ? ", which is newer than this farfield's, " : ", not 1 to ",
       format_version);
}

double checked_size(const char* name, double value) {
  if (value < 0 || std::isinf(value)) reject("its '", name, "' is ", value);
  return value;
}

/// The signal variances and the scales of the values. In version 1 all columns share one of each.
void read_column_sizes(const io::Hdf5Reader& file, int version, int columns, Model& model) {
  const auto row = [&](const char* name, std::int64_t count) {
    std::vector<double> sizes = file.rows(name, {1, count}, {0, 1});
    for (const double size : sizes) checked_size(name, size);
    return sizes;
  };
  if (version == 1) {
    model.signal_variances = {{checked_size("signal_variance", file.number("signal_variance"))}};
    model.value_scales.assign(columns, checked_size("value_scale", file.number("value_scale")));
  } else {
    const bool is_shared = file.shape("signal_variances").columns == 1;
    model.signal_variances = {row("signal_variances", is_shared ? 1 : columns)};
    model.value_scales = row("value_scales", columns);
  }
}

Model read_model(const Communicator& comm, const io::Hdf5Reader& file) {
  const int version = checked_version(file);
  const auto [count, dimension] = file.shape("points");
  const std::int64_t columns = file.shape("weights").columns;
  if (count < 1 || dimension < 1 || columns < 1) reject("it has no points or no weights");
  const Slice own = even_slice(count, comm.rank(), comm.size());
  check_point_count(own.size() + 1, dimension + columns);
  const auto by_dimension = [&file, width = dimension](const char* name, bool positive) {
    std::vector<double> row = file.rows(name, {1, width}, {0, 1});
    if (positive && *std::min_element(row.begin(), row.end()) <= 0)
      reject("its '", name, "' are not positive");
    return row;
  };
  KernelParameters parameters;
  for (const auto& [name, field] : parameter_fields) parameters.*field = file.number(name);
  Model model{builtin_kernel(file.text_of("kernel"), parameters)
                  .with_length_scales(by_dimension("length_scales", true)),
              {}};
  kernels::require_scalar(model.kernel, "a regression");
  for (const auto& [name, field] : model_fields)
    model.*field = checked_size(name, file.number(name));
  read_column_sizes(file, version, static_cast<int>(columns), model);
  model.inputs = {by_dimension("input_offsets", false), by_dimension("input_scales", true)};
  model.trend = trend_named(file.text_of("trend"));
  model.outcome = {static_cast<int>(std::clamp(file.number("iterations"), 0.0, 1e9)),
                   file.number("residual"), file.number("converged") != 0};
  Expansion& expansion = model.expansion;
  expansion.monomials = {std::max(0, degree_of(model.trend)), by_dimension("trend_center", false),
                         by_dimension("trend_half_width", true)};
  const int terms = expansion.monomials.count();
  expansion.coefficients = file.rows("trend_coefficients", {terms, columns}, {0, terms});
  if (file.has_dataset("classes")) {
    model.classes = file.texts("classes");
    if (count_of(model.classes) != (columns == 1 ? 2 : columns))
      reject("it has ", model.classes.size(), " classes for ", columns, " columns of weights");
  }
  model.has_centres = !file.has_dataset("ridges");
  if (!model.has_centres) model.ridges = file.rows("ridges", {count, 1}, own);
  expansion.points = {comm, static_cast<int>(dimension),
                      file.rows("points", {count, dimension}, own)};
  expansion.weights = {comm, static_cast<int>(columns),
                       file.rows("weights", {count, columns}, own)};
  return model;
}

}  // namespace

void save_model(const Model& model, const std::string& path) {
  const Expansion& expansion = model.expansion;
  const Communicator& comm = expansion.points.comm();
  comm.collectively([&] {
    if (std::count(kernels::names().begin(), kernels::names().end(), model.kernel.name()) == 0)
      fail(Error::Kind::unsupported, "a model file holds only a built-in kernel, and this is a ",
           model.kernel.name());
    io::check_writable(path);
    std::optional<io::Hdf5Writer> file;
    if (comm.rank() == 0) describe(model, file.emplace());
    const auto add = [&](const char* name, const std::vector<double>& own, int columns) {
      const std::vector<double> all = on_first_rank(comm, own);
      if (file) file->add_array(name, all, columns);
    };
    add("points", *expansion.points.values(), expansion.points.width());
    add("weights", *expansion.weights.values(), expansion.weights.width());
    if (!model.has_centres) add("ridges", model.ridges, 1);
    io::write_file(path, file ? file->bytes() : "", comm);
  });
}

Model load_model(const Communicator& comm, const std::string& path) {
  std::optional<Model> model;
  try {
    comm.collectively([&] { model = read_model(comm, io::Hdf5Reader(path)); });
  } catch (const Error& error) {
    fail(error.kind(), path, ": ", error.what());
  }
  return std::move(*model);
}

}  // namespace farfield::regression
