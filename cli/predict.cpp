#include <cstdio>

#include "arguments.hpp"
#include "commands.hpp"
#include "io/files.hpp"
#include "io/labels.hpp"
#include "matrix.hpp"
#include "progress.hpp"
#include "regression/state.hpp"
#include "support/fail.hpp"
#include "support/machine.hpp"
#include "support/stopwatch.hpp"

namespace farfield::cli {
namespace {

using petsc::call;

struct PredictRequest {
  std::string model = required_value("-model");
  std::string points = required_value("-points");
  std::string output = required_value("-o");
  std::optional<std::string> variance = optional_value("-variance");
  std::optional<std::string> scores = optional_value("-scores");
  std::optional<std::string> report = optional_value("-report");
};

void reject_options_of_the_model() {
  for (const char* name :
       {"kernel", "length_scale", "nu", "power", "polynomial_scale", "polynomial_offset"}) {
    if (is_given(text("-", name)) || is_given(text("-mat_fmm_", name)))
      reject("-", name, " belongs to the fit; the model has its own");
  }
}

io::Table read_targets(const Communicator& comm, const PredictRequest& request,
                       const regression::Model& model) {
  io::Table targets;
  comm.collectively([&] {
    require_different_files({"-o", "-variance", "-scores", "-report", "-model", "-points"}, 4);
    if (request.scores && model.classes.empty())
      reject("-scores is for a model that was fitted to labels");
    io::check_label_output(request.output, model.classes);
    for (const auto& path : {request.variance, request.scores}) {
      if (path) io::check_table_output(*path);
    }
    if (request.report) io::check_writable(*request.report);
    targets = read_share(comm, request.points);
    if (targets.columns != model.expansion.points.width()) {
      reject(request.points, " has ", targets.columns, " columns, and the points of ",
             request.model, " have ", model.expansion.points.width());
    }
    require_memory_on_each_rank(
        40.0 * static_cast<double>(targets.rows) * (model.expansion.weights.width() + 1),
        "the result");
  });
  return targets;
}

void write_classes(const std::string& path, const io::Table& scores, const KRRState& state,
                   const Communicator& comm) {
  std::vector<const char*> labels(scores.rows);
  for (std::int64_t i = 0; i < scores.rows; ++i) {
    labels[i] = state.class_names[regression::class_of(&scores.values[i * scores.columns],
                                                       static_cast<int>(scores.columns))];
  }
  io::write_labels(path, labels, comm);
}

}  // namespace

Status predict() {
  const Communicator comm(PETSC_COMM_WORLD);
  if (is_given("-help")) return Status::success;
  reject_options_of_the_model();
  reject_unknown_options({"-model", "-points", "-o", "-variance", "-scores", "-report"});
  const PredictRequest request;
  Progress progress(comm.rank() == 0);
  progress.show("reading the model and the points");
  petsc::Owned<KRR, KRRDestroy> owner;
  call(KRRLoad(PETSC_COMM_WORLD, request.model.c_str(), owner.out()));
  KRR krr = owner;
  const regression::Model& model = *krr->model;
  read_matrix_options(krr->matrix);
  call(KSPSetFromOptions(krr->solver.ksp()));
  io::Table targets = read_targets(comm, request, model);
  if (!model.outcome.converged && comm.rank() == 0) {
    std::fprintf(stderr, "farfield: warning: the fit of this model stopped at a residual of %g\n",
                 model.outcome.residual);
  }

  const std::int64_t columns = model.expansion.weights.width();
  io::Table values{targets.rows, columns, std::vector<double>(targets.rows * columns),
                   columns == 1};
  io::Table variances{targets.rows, 1, std::vector<double>(request.variance ? targets.rows : 0),
                      true};
  progress.follow_solves(krr->solver.ksp(), "predicting");
  const Stopwatch watch;
  call(KRRPredict(krr, static_cast<PetscInt>(targets.rows), targets.values.data(),
                  values.values.data(), request.variance ? variances.values.data() : nullptr));
  const double seconds = watch.seconds();
  targets.values = {};
  targets.values.shrink_to_fit();
  progress.show("");
  model.classes.empty() ? io::write_table(request.output, values, comm)
                        : write_classes(request.output, values, *krr, comm);
  if (request.scores) io::write_table(*request.scores, values, comm);
  if (request.variance) io::write_table(*request.variance, variances, comm);
  if (request.report) {
    Report plan = krr->prediction.plan;
    plan.estimated_error = krr->prediction.error;
    nlohmann::ordered_json json = start_report(plan, seconds - plan.setup_seconds);
    json.update({{"tolerance_met", krr->prediction.met},
                 {"kernel", model.kernel.name()},
                 {"targets", targets.total_rows},
                 {"columns", columns},
                 {"ranks", comm.size()}});
    write_report(*request.report, json, comm);
  }
  if (comm.rank() == 0) warn_of_unused_options();
  return krr->prediction.met ? Status::success : Status::missed;
}

}  // namespace farfield::cli
