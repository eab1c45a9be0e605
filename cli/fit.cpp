#include <cstdio>

#include "arguments.hpp"
#include "base/fail.hpp"
#include "base/stopwatch.hpp"
#include "commands.hpp"
#include "farfield/petsc.hpp"
#include "io/files.hpp"
#include "io/numbers.hpp"
#include "matrix.hpp"
#include "progress.hpp"
#include "regression/state.hpp"

namespace farfield::cli {
namespace {

using nlohmann::ordered_json;
using petsc::call;

struct FitRequest {
  std::string points = required_value("-points");
  std::optional<std::string> values = optional_value("-values");
  std::optional<std::string> labels = optional_value("-labels");
  std::optional<std::string> point_ridges = optional_value("-point_ridges");
  std::string output = required_value("-o");
  std::optional<std::string> report = optional_value("-report");
  std::optional<std::int64_t> folds = optional_integer("-cross_validate");
  std::vector<double> tried_scales = list_of_numbers("-try_length_scales");
  std::vector<double> tried_ridges = list_of_numbers("-try_ridges");
  bool likelihood = flag_value("-maximize_likelihood");
  bool log_determinant = flag_value("-log_determinant");
  bool has_scale = is_given("-mat_fmm_length_scale");
};

void set_short_options(KRR krr) {
  for (const char* name : {"ridge", "trend", "centers", "standardize", "signal_variance"}) {
    if (is_given(text("-", name)) && is_given(text("-krr_", name)))
      reject("-", name, " and -krr_", name, " are one option; give only one");
  }
  if (const auto ridge = optional_number("-ridge")) call(KRRSetRidge(krr, *ridge));
  if (const auto trend = optional_value("-trend")) call(KRRSetTrend(krr, trend->c_str()));
  if (const auto centers = optional_integer("-centers"))
    call(KRRSetCenters(krr, static_cast<PetscInt>(*centers)));
  if (flag_value("-standardize")) call(KRRSetStandardize(krr, PETSC_TRUE));
  if (const std::vector<double> variances = list_of_numbers("-signal_variance"); !variances.empty())
    call(KRRSetSignalVariances(krr, static_cast<PetscInt>(variances.size()), variances.data()));
}

void check_request(const FitRequest& request, const KRRState& state) {
  if (request.values && request.labels) reject("give -values or -labels, and not both");
  if (!request.values && !request.labels) reject("-values is missing; see farfield --help");
  if (request.folds && request.likelihood)
    reject("give -cross_validate or -maximize_likelihood, and not both");
  if (!request.folds && !(request.tried_scales.empty() && request.tried_ridges.empty()))
    reject("-try_length_scales and -try_ridges need -cross_validate FOLDS");
  if (!state.ridge && !request.point_ridges && !request.folds && !request.likelihood)
    reject(
        "-ridge is missing; give it, or let -cross_validate 5 or -maximize_likelihood choose it");
  if (request.log_determinant && state.centres > 0)
    reject("a fit with -centers has no log-determinant");
  require_different_files({"-o", "-report", "-points", "-values", "-labels", "-point_ridges"}, 2,
                          {"-o"});
  io::check_writable(request.output);
  if (request.report) io::check_writable(*request.report);
}

void read_data(const Communicator& comm, const FitRequest& request, KRR krr) {
  comm.collectively([&] { check_request(request, *krr); });
  Tables tables(comm, {"-points", "-values", "-point_ridges"}, {"-labels"});
  set_points(comm, krr->matrix, tables.numbers("-points"));
  if (const Labels labels = tables.labels("-labels")) {
    std::vector<const char*> names;
    for (const std::string& label : *labels) names.push_back(label.c_str());
    call(KRRSetLabels(krr, names.data()));
  } else {
    const io::Table& values = tables.numbers("-values");
    call(KRRSetValues(krr, static_cast<PetscInt>(values.columns), values.values.data()));
  }
  if (request.point_ridges)
    call(KRRSetRidgeFactors(
        krr, tables.numbers("-point_ridges", 1, "the ridges are one").values.data()));
}

std::vector<double> length_scales_of(KRR krr) { return krr->products().kernel.length_scales(); }

/// What is neither given nor listed is tried over a wide range.
ordered_json choose_by_folds(FitRequest request, KRR krr) {
  if (request.tried_scales.empty() && !request.has_scale) {
    const double median = length_scales_of(krr)[0];
    request.tried_scales = {median / 64, median / 16, median / 4, median};
  }
  if (request.tried_ridges.empty())
    request.tried_ridges =
        krr->ridge ? std::vector{*krr->ridge} : std::vector{1.0, 1e-1, 1e-2, 1e-3};
  const std::size_t ridges = request.tried_ridges.size();
  std::vector<double> errors(std::max<std::size_t>(1, request.tried_scales.size()) * ridges);
  call(KRRCrossValidate(krr, static_cast<PetscInt>(*request.folds),
                        static_cast<PetscInt>(request.tried_scales.size()),
                        request.tried_scales.data(), static_cast<PetscInt>(ridges),
                        request.tried_ridges.data(), errors.data()));
  ordered_json table;
  for (std::size_t k = 0; k < errors.size(); ++k) {
    table.push_back({{"length_scale", request.tried_scales.empty()
                                          ? length_scales_of(krr)
                                          : std::vector{request.tried_scales[k / ridges]}},
                     {"ridge", request.tried_ridges[k % ridges]},
                     {"mean_squared_error", errors[k]}});
  }
  return table;
}

/// Adds what it finds to `found`. False if a search did not converge.
bool choose_parameters(const FitRequest& request, KRR krr, Progress& progress,
                       ordered_json& found) {
  const auto tell = [&](const std::string& news) {
    progress.show("");
    if (krr->comm.rank() == 0) std::fprintf(stderr, "farfield: %s\n", news.c_str());
  };
  if (!request.has_scale) call(KRRUseMedianLengthScale(krr));
  if (request.folds) {
    progress.follow_solves(krr->solver.ksp(), "cross-validating");
    found["cross_validation"] = choose_by_folds(request, krr);
    tell(text("cross-validation chose the length scale ", petsc::listed(length_scales_of(krr)),
              " and the ridge ", *krr->ridge));
  } else if (request.likelihood) {
    progress.follow_solves(krr->solver.ksp(), "maximizing the likelihood");
    double logarithm = 0;
    PetscBool converged = PETSC_FALSE;
    call(KRRMaximizeLikelihood(krr, &logarithm, &converged));
    found["log_likelihood"] = logarithm;
    tell(text("the likelihood chose the length scale ", petsc::listed(length_scales_of(krr)),
              ", the ridge ", *krr->ridge, " and the signal variance ",
              petsc::listed(krr->signal_variances.values)));
    return converged == PETSC_TRUE;
  } else if (!request.has_scale) {
    tell(text("no -length_scale was given, so it is the median distance between the points, ",
              petsc::listed(length_scales_of(krr))));
  }
  return true;
}

ordered_json report_of_fit(const KRRState& state, double seconds, const ordered_json& found) {
  const regression::Model& model = *state.model;
  std::vector<double> signal;
  std::vector<double> noise;
  for (int c = 0; c < state.values->width(); ++c) {
    signal.push_back(model.signal_variances.of_column(c));
    noise.push_back(signal.back() * model.ridge);
  }
  ordered_json json = start_report(state.plan, seconds - state.plan.setup_seconds);
  json.update({{"iterations", model.outcome.iterations},
               {"residual", model.outcome.residual},
               {"converged", model.outcome.converged},
               {"tolerance", model.tolerance},
               {"kernel", model.kernel.name()},
               {"length_scale", model.kernel.length_scales()},
               {"ridge", model.ridge},
               {"signal_variance", model.signal_variances.mean()},
               {"noise_variance", model.signal_variances.mean() * model.ridge},
               {"signal_variances", signal},
               {"noise_variances", noise},
               {"trend", regression::trend_names()[static_cast<int>(model.trend)]},
               {"points", state.values->total()},
               {"columns", state.values->width()},
               {"ranks", state.comm.size()}});
  if (model.has_centres) json["centers"] = model.expansion.points.total();
  if (!model.classes.empty()) json["classes"] = model.classes;
  json.update(found);
  return json;
}

}  // namespace

Status fit() {
  const Communicator comm(PETSC_COMM_WORLD);
  Progress progress(comm.rank() == 0);
  petsc::OwnedMat matrix;
  create_matrix(matrix);
  read_matrix_options(matrix);
  if (is_given("-mat_fmm_shift")) reject("a fit adds -ridge to the diagonal, and takes no -shift");
  petsc::Owned<KRR, KRRDestroy> owner;
  call(KRRCreate(matrix, owner.out()));
  KRR krr = owner;
  set_short_options(krr);
  call(KRRSetFromOptions(krr));
  if (is_given("-help")) return Status::success;
  reject_unknown_options({"-points", "-values", "-labels", "-point_ridges", "-o", "-report",
                          "-ridge", "-trend", "-centers", "-standardize", "-signal_variance",
                          "-cross_validate", "-try_length_scales", "-try_ridges",
                          "-maximize_likelihood", "-log_determinant"});
  const FitRequest request;

  progress.show("reading the tables");
  read_data(comm, request, krr);
  ordered_json found = ordered_json::object();
  const bool chosen = choose_parameters(request, krr, progress, found);
  progress.follow_solves(krr->solver.ksp(), "fitting");
  const Stopwatch watch;
  call(KRRFit(krr));
  const double seconds = watch.seconds();
  progress.show("saving the model");
  call(KRRSave(krr, request.output.c_str()));
  if (request.log_determinant) {
    progress.show("estimating the log-determinant");
    double value = 0;
    call(KRRComputeLogDeterminant(krr, &value));
    found["log_determinant"] = value;
    progress.show("");
    if (!request.report && comm.rank() == 0) std::printf("%s\n", format_real(value).c_str());
  }
  progress.show("");
  if (request.report) write_report(*request.report, report_of_fit(*krr, seconds, found), comm);
  if (comm.rank() == 0) warn_of_unused_options();
  return chosen && krr->model->outcome.converged ? Status::success : Status::missed;
}

}  // namespace farfield::cli
