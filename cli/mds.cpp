#include <cmath>
#include <cstdio>

#include "arguments.hpp"
#include "base/fail.hpp"
#include "base/stopwatch.hpp"
#include "commands.hpp"
#include "distributed/rows.hpp"
#include "farfield/operator.hpp"
#include "farfield/petsc.hpp"
#include "io/output.hpp"
#include "items.hpp"
#include "matrix.hpp"
#include "plot/pictures.hpp"
#include "plot/svg.hpp"
#include "progress.hpp"
#include "results.hpp"
#include "scaling/state.hpp"

namespace farfield::cli {
namespace {

using petsc::call;

const std::vector<std::string> solver_options{"-rank", "-solver", "-oversampling", "-iterations"};

struct MapRequest {
  std::optional<std::string> output = optional_value("-o");
  std::optional<std::string> map = optional_value("-map");
  std::optional<std::string> targets = optional_value("-targets");
  std::optional<std::string> placed = optional_value("-placed");
  std::optional<std::string> eigenvalues = optional_value("-eigenvalues");
  std::optional<std::string> leverages = optional_value("-leverages");
  std::optional<std::string> labels = optional_value("-labels");
  std::vector<double> plot_axes = list_of_numbers("-plot_axes");

  void check(const std::vector<std::string>& files) const {
    if (is_given("-distances") == is_given("-points"))
      reject(is_given("-points") ? "give -distances or -points, and not both"
                                 : "-distances or -points is missing; see farfield --help");
    for (const char* name : {"kernel", "length_scale", "nu", "power", "shift", "tol", "method"}) {
      if (is_given("-distances") && is_given(text("-mat_fmm_", name)))
        reject("-", name, " is for -points, and a table has its distances");
    }
    if (is_given("-distances") && flag_value("-drop_gaps"))
      reject("-drop_gaps is for -points; a table of distances must have none");
    if (!output && !map) required_value("-o");
    if (map && is_given("-lra_rank")) reject("-map has its own rank");
    if (targets.has_value() != placed.has_value()) reject("-targets and -placed go together");
    if (!is_given("-plot") && (labels || !plot_axes.empty()))
      reject("-labels and -plot_axes are for -plot");
    require_different_files(files, 6);
    for (const auto& path : {output, placed, eigenvalues, leverages}) {
      if (path) io::check_table_output(*path);
    }
    check_plot_and_report();
  }

  /// Counted from 1.
  std::vector<int> axes_for(int rank) const {
    std::vector<int> axes;
    for (const double axis : plot_axes) {
      if (!(axis >= 1 && axis <= rank && axis == std::round(axis)) || plot_axes.size() > 6)
        reject("-plot_axes takes up to 6 axes from 1 to ", rank, ", not '",
               *optional_value("-plot_axes"), "'");
      axes.push_back(static_cast<int>(axis));
    }
    for (int axis = 1; plot_axes.empty() && axis <= std::min(rank, plot::most_axes); ++axis)
      axes.push_back(axis);
    return axes;
  }
};

void write_rows(const std::string& path, petsc::DenseView rows, const Labels& labels,
                const std::string& name, const Communicator& comm) {
  const io::Table table{rows.rows, rows.columns, transpose(rows).values, name == "leverage"};
  labels ? io::write_labelled_table(path, table, *labels, name, comm)
         : io::write_table(path, table, comm);
}

/// Of a map from an earlier run.
void read_map(const Communicator& comm, const std::string& name, const Items& items,
              petsc::OwnedMat& map) {
  io::Table table;
  comm.collectively([&] {
    table = io::read_table(io::TableFile(name, read_options(comm)), io::even_rows(comm));
    if (table.total_rows != items.total)
      reject(name, " has ", table.total_rows, " rows, for ", items.total, " items");
  });
  const auto columns = static_cast<int>(table.columns);
  petsc::create_dense(
      PETSC_COMM_WORLD,
      petsc::transpose({table.values.data(), columns, static_cast<int>(table.rows), columns}), map);
}

void plot_map(const Communicator& comm, const MapRequest& request, const scaling::Map& map,
              const Items& items) {
  if (!is_given("-plot")) return;
  plot::MapPicture picture{};
  picture.axes = request.axes_for(map.coordinates.columns());
  const auto width = static_cast<int>(picture.axes.size());
  picture.paired = request.plot_axes.empty() ? std::min(width, 3) : width;
  std::vector<double> chosen;
  for (int i = 0; i < map.coordinates.rows(); ++i) {
    for (const int axis : picture.axes) chosen.push_back(map.coordinates(i, axis - 1));
  }
  const SpreadRows all(comm, width, std::move(chosen));
  const std::vector<int> rows = all.draw(plot::most_rows, 0);
  const std::vector<double> coordinates = comm.all_gather(all.select(rows));
  picture.coordinates = list_of(coordinates, width);
  if (items.classes) picture.classes = gather_labels(comm, *items.classes, rows);
  if (items.labels) picture.names = gather_labels(comm, *items.labels, rows);
  picture.title =
      text(items.total, " items on ", map.axes, map.axes == 1 ? " axis" : " axes",
           ", with a distortion of ", plot::number(std::round(1e4 * map.distortion) / 1e4));
  write_plot([&] { return plot::map(picture); }, comm);
}

nlohmann::ordered_json report_of_map(const MDSState::Result& result, double reading,
                                     double seconds) {
  const Report& plan = result.matrix.plan();
  nlohmann::ordered_json json = start_report(plan, seconds - plan.setup_seconds);
  json.update({{"setup_seconds", plan.setup_seconds + reading},
               {"rank", result.map.values.size()},
               {"positive_axes", result.map.axes},
               {"distortion", result.map.distortion},
               {"negative_part", result.map.negative_share},
               {"negative_eigenvalues", result.map.negative_values},
               {"iterations", result.iterations},
               {"converged", result.met},
               {"items", result.matrix.rows().total},
               {"ranks", result.matrix.comm().size()}});
  if (result.residual) json["residual"] = *result.residual;
  return json;
}

void tell_of_negative_part(const scaling::Map& map) {
  if (map.axes == 0 || map.negative_values.empty() ||
      -map.negative_values[0] < map.values[map.axes - 1] || map.negative_share < 1e-6) {
    return;
  }
  std::fprintf(stderr,
               "farfield: the distances are not Euclidean: the negative eigenvalue %g outweighs "
               "that of axis %d, "
               "and the negative part is %.2g\n",
               map.negative_values[0], map.axes, map.negative_share);
}

}  // namespace

Status mds() {
  const Communicator comm(PETSC_COMM_WORLD);
  Progress progress(comm.rank() == 0);
  const MatrixView view;
  petsc::OwnedMat kernel;
  create_matrix(kernel);
  read_matrix_options(kernel);
  expand_short_options(solver_options, "-lra_");
  petsc::Owned<MDS, MDSDestroy> owner;
  call(MDSCreate(kernel, MDS_KERNEL, owner.out()));
  MDS mds = owner;
  call(MDSSetFromOptions(mds));
  if (is_given("-help")) return Status::success;
  const std::vector<std::string> files{"-o",      "-placed",  "-eigenvalues", "-leverages",
                                       "-plot",   "-report",  "-map",         "-distances",
                                       "-points", "-targets", "-labels",      "-row_labels"};
  std::vector<std::string> others = solver_options;
  others.emplace_back("-plot_axes");
  reject_unknown_options(files, others);
  const MapRequest request;
  comm.collectively([&] { request.check(files); });
  if (!request.map) request.axes_for(mds->settings.request.rank.value_or(1));

  progress.show("reading the tables");
  initialize(PETSC_COMM_WORLD);
  const Stopwatch reading;
  Items items(comm, kernel);
  std::optional<Items> targets;
  if (request.targets) targets.emplace(comm, items);
  petsc::OwnedMat known;
  if (request.map) read_map(comm, *request.map, items, known);
  const double reading_seconds = reading.seconds();
  if (is_given("-distances")) mds->replace_matrix(items.matrix, MDS_SQUARED_DISTANCES);

  progress.show("finding the map");
  call(MatFMMSetMonitor(kernel, [&](const Event& event) { progress.follow(event); }));
  const Stopwatch watch;
  call(request.map ? MDSSetCoordinates(mds, known) : MDSSolve(mds));
  petsc::OwnedMat placed;
  if (targets) call(MDSPlace(mds, targets->matrix, placed.out()));
  const double seconds = watch.seconds();
  progress.show("");
  const MDSState::Result& result = mds->solved();
  const scaling::Map& map = result.map;
  view.show(items.matrix);
  if (comm.rank() == 0) tell_of_negative_part(map);
  if (request.output) write_rows(*request.output, map.coordinates, items.labels, "axis", comm);
  if (targets)
    write_rows(*request.placed, petsc::HostMat(placed, petsc::HostMat::read).view(),
               targets->labels, "axis", comm);
  if (request.eigenvalues) write_values(*request.eigenvalues, map.values, comm);
  if (request.leverages)
    write_rows(*request.leverages, petsc::column_at(map.leverages.data(), map.coordinates.rows()),
               items.labels, "leverage", comm);
  plot_map(comm, request, map, items);
  if (const auto path = optional_value("-report"))
    write_report(*path, report_of_map(result, reading_seconds, seconds), comm);
  if (comm.rank() == 0) warn_of_unused_options();
  return result.met ? Status::success : Status::missed;
}

}  // namespace farfield::cli
