#include "arguments.hpp"
#include "base/fail.hpp"
#include "base/stopwatch.hpp"
#include "commands.hpp"
#include "farfield/petsc.hpp"
#include "fields/state.hpp"
#include "matrix.hpp"
#include "plot/pictures.hpp"
#include "progress.hpp"
#include "results.hpp"

namespace farfield::cli {
namespace {

using petsc::call;

/// The fields of a kernel, or those of a model.
class Source {
 public:
  Source() : model_(optional_value("-model")) {
    if (!model_) {
      create_matrix(matrix_);
    } else {
      reject_options_of_the_model();
      call(KRRLoad(PETSC_COMM_WORLD, model_->c_str(), krr_.out()));
      call(KRRViewFromOptions(krr_, nullptr, "-krr_view"));
      call(KRRGetMat(krr_, matrix_.out()));
      call(PetscObjectReference(petsc::object<Mat>(matrix_)));
    }
    read_matrix_options(matrix_);
  }

  Mat matrix() const { return matrix_; }
  /// The fields that each draw gives.
  int columns() const { return model_ ? KRR(krr_)->model->expansion.weights.width() : 1; }

  io::Table read_points(const Communicator& comm) const {
    if (model_) return read_targets(comm, *KRR(krr_)->model);
    io::Table points = read_share(comm, "-points").value();
    set_points(comm, matrix_, points);
    return points;
  }

  void create(const io::Table& points, GRF* grf) const {
    if (!model_) return call(GRFCreate(matrix_, grf));
    KRR(krr_)->solver.read_options();
    call(GRFCreateConditioned(krr_, static_cast<PetscInt>(points.rows), points.values.data(), grf));
  }

 private:
  std::optional<std::string> model_;
  petsc::Owned<KRR, KRRDestroy> krr_;
  petsc::OwnedMat matrix_;
};

void plot_fields(const Communicator& comm, PointList points, const petsc::Dense& first) {
  if (!is_given("-plot")) return;
  const SpreadRows places(comm, points.step, std::vector<double>(points[0], points[points.count]));
  const SpreadRows values(comm, first.rows(), first.values);
  const std::vector<double> some_places = places.sample(plot::most_rows, 0);
  const std::vector<double> some_values = values.sample(plot::most_rows, 0);
  write_plot(
      [&] {
        return plot::fields(list_of(some_places, points.step), list_of(some_values, first.rows()));
      },
      comm);
}

}  // namespace

Status sample() {
  const Communicator comm(PETSC_COMM_WORLD);
  Progress progress(comm.rank() == 0);
  const MatrixView view;
  const Source source;
  const std::vector<std::string> short_options{"-accuracy", "-solver"};
  const std::vector<std::string> files{"-o", "-plot", "-report", "-points", "-model"};
  expand_short_options(short_options, "-grf_");
  petsc::Owned<GRF, GRFDestroy> grf;
  call(GRFCreate(source.matrix(), grf.out()));  // for its options to be checked before any work
  call(GRFSetFromOptions(grf));
  if (is_given("-help")) return Status::success;
  const std::optional<std::int64_t> draws = optional_integer("-count");
  reject_unknown_options(files, {"-count", "-accuracy", "-solver"});
  required_value("-points");
  const std::string output = required_value("-o");
  const std::int64_t count = draws.value_or(1) * source.columns();
  if (count < 1 || count > 100'000'000) reject("-count must be from 1 to 100000000, not ", *draws);

  progress.show("reading the points");
  comm.collectively([&] {
    require_different_files(files, 3);
    check_plot_and_report();
  });
  const io::Table table = source.read_points(comm);
  const PointList points = list_of(table.values, static_cast<int>(table.columns));
  comm.collectively([&] { io::check_column_output(output, table.columns); });
  io::ColumnStore store(output, points.count, count, comm);

  progress.show("building the square root");
  const Stopwatch setup_watch;
  call(GRFDestroy(grf.out()));
  source.create(table, grf.out());
  call(GRFSetCount(grf, static_cast<PetscInt>(count)));
  call(GRFSetFromOptions(grf));
  call(GRFSetUp(grf));
  const double setup_seconds = setup_watch.seconds();
  const fields::Summary& summary = GRF(grf)->sampler->summary;
  view.show(summary.operand->source());
  double seconds = 0;
  petsc::Dense plotted;
  for (std::int64_t first = 0; first < count; first += store.run()) {
    progress.show(text("drawing field ", first + 1, " of ", count));
    const Stopwatch watch;
    petsc::OwnedMat drawn;
    call(GRFSample(grf, first,
                   static_cast<PetscInt>(std::min<std::int64_t>(store.run(), count - first)),
                   drawn.out()));
    seconds += watch.seconds();
    const petsc::HostMat rows(drawn, petsc::HostMat::read);
    append_columns(store, rows.view(), comm);
    if (first == 0)
      plotted = transpose(rows.view().part(0, std::min(rows.view().columns, plot::most_fields)));
  }
  progress.show("writing the fields");
  store.write(points, "field");
  progress.show("");
  plot_fields(comm, points, plotted);
  if (const auto path = optional_value("-report")) {
    nlohmann::ordered_json json = start_report(summary.operand->plan(), seconds);
    json.update({{"estimated_error", summary.error},
                 {"setup_seconds", setup_seconds},
                 {"product_error", summary.operand->plan().estimated_error},
                 {"solver", name_of(summary.kind)},
                 {"converged", summary.failure.empty()},
                 {"count", count},
                 {"ranks", comm.size()}});
    if (summary.kind == fields::RootKind::krylov) json["iterations"] = summary.iterations;
    if (summary.kind == fields::RootKind::low_rank) json["rank"] = summary.rank;
    write_report(*path, json, comm);
  }
  if (comm.rank() == 0) warn_of_unused_options();
  return summary.failure.empty() ? Status::success : Status::missed;
}

}  // namespace farfield::cli
