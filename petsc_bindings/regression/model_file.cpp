// Model files. docs/model-files.md gives the layout; a change to it needs a new version, and the
// old ones must still load.
#include <algorithm>
#include <cmath>

#include "io/files.hpp"
#include "io/hdf5.hpp"
#include "kernels/builtin.hpp"
#include "plan/problem.hpp"
#include "regression/model.hpp"
#include "support/fail.hpp"
#include "support/machine.hpp"

namespace farfield::regression {
namespace {

constexpr const char* format_name = "farfield regression";
constexpr int format_version = 1;

const std::pair<const char*, double KernelParameters::*> parameter_fields[] = {
    {"nu", &KernelParameters::nu},
    {"power", &KernelParameters::power},
    {"polynomial_scale", &KernelParameters::polynomial_scale},
    {"polynomial_offset", &KernelParameters::polynomial_offset}};

const std::pair<const char*, double Model::*> model_fields[] = {
    {"tolerance", &Model::tolerance},
    {"ridge", &Model::ridge},
    {"signal_variance", &Model::signal_variance},
    {"value_scale", &Model::value_scale}};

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

void check_format(const io::Hdf5Reader& file) {
  if (!file.has_attribute("format") || file.text_of("format") != format_name)
    reject("it is no farfield model, or is damaged");
  if (const double version = file.number("format_version"); version != format_version) {
    fail(Error::Kind::unsupported, "it has format version ", version,
         version > format_version ? ", which is newer than this farfield's, " : ", not ",
         format_version);
  }
}

Model read_model(const Communicator& comm, const io::Hdf5Reader& file) {
  check_format(file);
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
  for (const auto& [name, field] : model_fields) {
    model.*field = file.number(name);
    if (model.*field < 0 || std::isinf(model.*field)) reject("its '", name, "' is ", model.*field);
  }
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
