// The commands eig and svd.
#include "arguments.hpp"
#include "base/fail.hpp"
#include "base/stopwatch.hpp"
#include "commands.hpp"
#include "farfield/petsc.hpp"
#include "host_vector.hpp"
#include "io/columns.hpp"
#include "io/output.hpp"
#include "lowrank/state.hpp"
#include "matrix.hpp"
#include "plot/pictures.hpp"
#include "progress.hpp"
#include "results.hpp"

namespace farfield::cli {
namespace {

using petsc::call;

/// What differs between the two.
struct Command {
  const char* values;
  /// Each with the name of its columns.
  std::vector<std::pair<std::string, std::string>> vector_options;
  std::vector<std::string> short_options;
  std::string other_input;
  PetscErrorCode (*compute)(LRA);
};

void set_weights(const io::Table& weights, LRA lra) {
  petsc::OwnedVec vector;
  petsc::create_vector(PETSC_COMM_WORLD, weights.values, vector);
  call(LRASetWeights(lra, vector));
}

void write_vectors(const std::string& path, const std::string& name, Mat vectors,
                   const io::Table& points, const Communicator& comm) {
  const petsc::HostMat rows(vectors, petsc::HostMat::read);
  io::ColumnStore store(path, rows.view().rows, rows.view().columns, comm);
  append_columns(store, rows.view(), comm);
  store.write(list_of(points.values, static_cast<int>(points.columns)), name);
}

Status decompose(const Command& command) {
  const Communicator comm(PETSC_COMM_WORLD);
  Progress progress(comm.rank() == 0);
  const MatrixView view;
  petsc::OwnedMat matrix;
  create_matrix(matrix);
  read_matrix_options(matrix);
  petsc::Owned<LRA, LRADestroy> owner;
  call(LRACreate(matrix, owner.out()));
  LRA lra = owner;
  expand_short_options(command.short_options, "-lra_");
  call(LRASetFromOptions(lra));
  if (is_given("-help")) return Status::success;
  std::vector<std::string> files{"-o", "-plot", "-report"};
  for (const auto& option : command.vector_options) files.push_back(option.first);
  const std::size_t outputs = files.size();
  files.insert(files.end(), {"-points", command.other_input});
  reject_unknown_options(files, command.short_options);
  required_value("-points");
  const std::string output = required_value("-o");
  if (!lra->request.rank && !lra->request.accuracy)
    reject("-rank or -accuracy is missing; see farfield --help");

  progress.show("reading the tables");
  comm.collectively([&] {
    require_different_files(files, outputs);
    io::check_table_output(output);
    check_plot_and_report();
  });
  Tables tables(comm, {"-points", "-weights"});
  const io::Table& points = tables.numbers("-points");
  const std::optional<io::Table> targets = read_share(comm, "-targets");
  set_points(comm, matrix, points, targets);
  comm.collectively([&] {
    for (const auto& option : command.vector_options) {
      if (const auto path = optional_value(option.first))
        io::check_column_output(*path, points.columns);
    }
  });
  if (is_given("-weights")) set_weights(tables.numbers("-weights", 1, "the weights are one"), lra);

  call(MatFMMSetMonitor(matrix, [&](const Event& event) { progress.follow(event); }));
  const Stopwatch watch;
  call(command.compute(lra));
  const double seconds = watch.seconds();
  progress.show("");
  const LRAState::Result& result = lra->computed();
  view.show(result.source);
  write_values(output, result.values, comm);
  for (const auto& [option, name] : command.vector_options) {
    const bool is_right = option == "-right";
    if (const auto path = optional_value(option))
      write_vectors(*path, name, is_right ? result.right : result.left,
                    is_right || !targets ? points : *targets, comm);
  }
  write_plot([&] { return plot::spectrum(result.values, command.values); }, comm);
  if (const auto path = optional_value("-report")) {
    nlohmann::ordered_json json = start_report(result.plan, seconds - result.plan.setup_seconds);
    json["estimated_error"] = result.error;
    json.update({{"product_error", result.plan.estimated_error},
                 {"tolerance", tolerance_of(result.source)},
                 {"rank", result.values.size()},
                 {"solver", lowrank::solver_names()[static_cast<int>(result.solver)]},
                 {"iterations", result.iterations},
                 {"residual", result.residual},
                 {"converged", result.met},
                 {"ranks", comm.size()}});
    write_report(*path, json, comm);
  }
  if (comm.rank() == 0) warn_of_unused_options();
  return result.met ? Status::success : Status::missed;
}

}  // namespace

Status eig() {
  return decompose({"eigenvalues",
                    {{"-vectors", "mode"}},
                    {"-rank", "-accuracy", "-solver", "-oversampling", "-iterations", "-center"},
                    "-weights",
                    LRAComputeEigenpairs});
}

Status svd() {
  return decompose({"singular values",
                    {{"-left", "left"}, {"-right", "right"}},
                    {"-rank", "-accuracy", "-solver", "-oversampling", "-iterations"},
                    "-targets",
                    LRAComputeSVD});
}

}  // namespace farfield::cli
