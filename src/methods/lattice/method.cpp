// The method `lattice`. On a regular grid, the matrix of a translation-invariant kernel is a part
// of a circulant one, and so a product is one convolution by FFT.
#include "methods/method.hpp"
#include "base/fail.hpp"
#include "base/host_access.hpp"
#include "methods/lattice/lattice.hpp"
#include "problem/row_check.hpp"

namespace farfield::lattice {
namespace {

/// Each point has been found close to its node, so the rows err alike, and few of them tell.
constexpr int checked_rows = 64;

class Convolution : public Coupling {
 public:
  Convolution(Slabs slabs, Spectrum spectrum)
      : slabs_(std::move(slabs)), spectrum_(std::move(spectrum)) {
    flops = slabs_.flops();
    traffic = slabs_.traffic();
  }

  void apply(Run& run, const Columns& weights, const Columns& sums) override {
    const Phase phase(run.monitor, "transfer", run.columns * flops);
    run.space.fence();
    for (int c = 0; c < run.columns; ++c) {
      const HostAccess<double> result(sums.data(c), sums.rows());
      slabs_.convolve(HostAccess<const double>(weights.data(c), weights.rows()).data(),
                      result.data(), spectrum_);
      result.write_back();
    }
  }

 private:
  Slabs slabs_;
  Spectrum spectrum_;
};

AttemptPointer attempt_on_lattice(const Request& request);

class LatticeAttempt : public MatrixAttempt {
 public:
  LatticeAttempt(const Request& request, const Lattice& lattice)
      : request_(request), lattice_(lattice), periods_(periods_for(lattice.counts)) {
    const double nodes = product_of(periods_);
    cost = request.prices.lattice_node * nodes * std::log2(2 * nodes) +
           request.prices.point * request.problem.mean_point_count() + request.prices.launch;
    setup_cost = setup_price::lattice_products * cost + setup_price::grids;
    must_pass = request.settings.method != Method::lattice;
  }

  double check() override {
    const Problem& problem = request_.problem;
    const std::uint64_t seed = request_.settings.seed;
    const RowCheck rows(
        problem, draw_sample(problem.comm, problem.targets, problem.aspect, checked_rows, seed),
        {problem.sources, {}}, seed);
    std::optional<Spectrum> spectrum = kernel_spectrum(problem, lattice_, periods_);
    if (!spectrum && !must_pass)
      fail(Error::Kind::not_finite,
           "the kernel is not finite between some nodes of the points' grid");
    if (!spectrum) return HUGE_VAL;
    Slabs slabs(problem.comm, lattice_.counts, periods_);
    const Side targets = side_on(problem, target, lattice_, slabs);
    const Side sources = side_on(problem, source, lattice_, slabs);
    Stages stages;
    stages.convolution = std::make_unique<Convolution>(std::move(slabs), std::move(*spectrum));
    planned_.product =
        std::make_unique<Product>(problem.comm, problem.kernel.evaluator, detail::Accuracy::full,
                                  targets, sources, std::move(stages));
    planned_.report.method = Method::lattice;
    planned_.report.boxes = std::llround(product_of(lattice_.counts));
    planned_.report.frobenius_norm = rows.norms().normal;
    planned_.reusable.plan = std::make_shared<Plan>(Plan{cost, attempt_on_lattice});
    return rows.measure_whole(*planned_.product, 1, request_.goal());
  }

  Planned finish() override { return std::move(planned_); }

 private:
  const Request& request_;
  Lattice lattice_;
  Sizes periods_;
  Planned planned_;
};

AttemptPointer attempt_on_lattice(const Request& request) {
  const double most_nodes =
      request.problem.mean_point_count() *
      (request.settings.method == Method::lattice ? most_nodes_a_point : usual_nodes_a_point);
  const std::optional<Lattice> lattice =
      find_lattice(request.problem, request.settings.tolerance, most_nodes);
  // On a line the tree is as fast, and divides its work among the ranks.
  if (!lattice || (lattice->counts[0] == 1 && request.settings.method != Method::lattice))
    return nullptr;
  return std::make_unique<LatticeAttempt>(request, *lattice);
}

/// There is nothing to tighten.
class LatticeApproach : public Approach {
 public:
  explicit LatticeApproach(AttemptPointer attempt) : attempt_(std::move(attempt)) {}
  AttemptPointer propose() override { return std::move(attempt_); }
  AttemptPointer tighten(double /*error*/, bool /*stalled*/) override { return nullptr; }

 private:
  AttemptPointer attempt_;
};

void check(const Request& request) {
  if (request.settings.method != Method::lattice) return;
  if (const std::optional<std::string> reason = unsuitable(request.problem))
    request.refuse(*reason);
  if (request.settings.order || request.settings.leaf_size)
    request.refuse("has no order and no leaves");
}

Approaches offer(const Request& request, double /*bar*/) {
  const bool is_named = request.settings.method == Method::lattice;
  // The transforms run on the host.
  if (!is_named &&
      !(runs_on_host && is_left_open(request.settings) && !unsuitable(request.problem)))
    return {};
  AttemptPointer attempt = attempt_on_lattice(request);
  if (!attempt && is_named)
    request.refuse(text("needs points on a regular grid, with at most ", most_nodes_a_point,
                        " nodes for each"));
  return only(std::make_unique<LatticeApproach>(std::move(attempt)));
}

}  // namespace
}  // namespace farfield::lattice

const farfield::MethodFamily farfield::lattice_family{lattice::check, lattice::offer};
