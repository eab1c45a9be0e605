#include "arguments.hpp"
#include "base/fail.hpp"
#include "base/machine.hpp"
#include "base/stopwatch.hpp"
#include "base/supervisor.hpp"
#include "commands.hpp"
#include "io/files.hpp"
#include "io/output.hpp"
#include "matrix.hpp"
#include "progress.hpp"
#include "regression/state.hpp"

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

io::Table read_checked_targets(const Communicator& comm, const PredictRequest& request,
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
    targets = read_targets(comm, model);
    const int columns = model.classes.empty() || request.scores || request.variance
                            ? model.expansion.weights.width()
                            : 1;
    require_memory_on_each_rank(40.0 * static_cast<double>(targets.rows) * (columns + 1),
                                "the result");
  });
  return targets;
}

/// What was not asked for is empty.
struct Predictions {
  io::Table values;
  io::Table variances;
  std::vector<const char*> labels;
  bool met = true;
};

Predictions predict_at(const io::Table& targets, const PredictRequest& request, KRR krr) {
  const auto count = static_cast<PetscInt>(targets.rows);
  const int columns = krr->model->expansion.weights.width();
  const bool classifies = !krr->model->classes.empty();
  const bool wants_values = !classifies || request.scores;
  const auto variances = static_cast<int>(krr->model->signal_variances.values.size());
  Predictions result{
      {count, columns, std::vector<double>(wants_values ? targets.rows * columns : 0),
       columns == 1},
      {count, variances, std::vector<double>(request.variance ? targets.rows * variances : 0),
       variances == 1},
      std::vector<const char*>(classifies ? count : 0)};
  if (wants_values || request.variance) {
    const auto predict_values = variances == 1 ? KRRPredict : KRRPredictByColumn;
    call(predict_values(krr, count, targets.values.data(),
                        wants_values ? result.values.values.data() : nullptr,
                        request.variance ? result.variances.values.data() : nullptr));
    result.met = krr->prediction.met;
  }
  if (classifies) {
    call(KRRPredictLabels(krr, count, targets.values.data(), result.labels.data()));
    result.met = result.met && krr->prediction.met;
  }
  return result;
}

}  // namespace

Status predict() {
  const Communicator comm(PETSC_COMM_WORLD);
  if (is_given("-help")) {
    petsc::OwnedMat matrix;
    create_matrix(matrix);
    read_matrix_options(matrix);
    return Status::success;
  }
  reject_options_of_the_model();
  reject_unknown_options(
      {"-model", "-points", "-o", "-variance", "-scores", "-report", "-krr_view"});
  const PredictRequest request;
  Progress progress(comm.rank() == 0);
  progress.show("reading the model and the points");
  petsc::Owned<KRR, KRRDestroy> owner;
  call(KRRLoad(PETSC_COMM_WORLD, request.model.c_str(), owner.out()));
  KRR krr = owner;
  const regression::Model& model = *krr->model;
  read_matrix_options(krr->matrix);
  krr->solver.read_options();
  krr->read_view_option();
  io::Table targets = read_checked_targets(comm, request, model);
  if (!model.outcome.converged && comm.rank() == 0) {
    warn(text("the fit of this model stopped at a residual of ", model.outcome.residual));
  }

  progress.follow_solves(krr->solver.ksp(), "predicting");
  const Stopwatch watch;
  const Predictions result = predict_at(targets, request, krr);
  const double seconds = watch.seconds();
  std::vector<double>().swap(targets.values);
  progress.show("");
  krr->view_if_asked();
  model.classes.empty() ? io::write_table(request.output, result.values, comm)
                        : io::write_labels(request.output, result.labels, comm);
  if (request.scores) io::write_table(*request.scores, result.values, comm);
  if (request.variance) io::write_table(*request.variance, result.variances, comm);
  if (request.report) {
    Report plan = krr->prediction.plan;
    plan.estimated_error = krr->prediction.error;
    nlohmann::ordered_json json = start_report(plan, seconds - plan.setup_seconds);
    json.update({{"tolerance_met", result.met},
                 {"kernel", model.kernel.name()},
                 {"targets", targets.total_rows},
                 {"columns", result.values.columns},
                 {"ranks", comm.size()}});
    write_report(*request.report, json, comm);
  }
  if (comm.rank() == 0) warn_of_unused_options();
  return result.met ? Status::success : Status::missed;
}

}  // namespace farfield::cli
