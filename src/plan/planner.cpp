#include "plan/planner.hpp"

#include "plan/search.hpp"
#include "support/fail.hpp"

namespace farfield {
namespace {

/// With no more targets or sources than this, a tree is not worth building.
constexpr int few_points = 128;

/// Why the uniform method cannot serve the problem, or nothing.
std::string obstacle(const Problem& problem) {
  if (problem.dimension() > max_tree_dimension) {
    return text("works in 1 to ", max_tree_dimension, " dimensions, not ", problem.dimension());
  }
  if (!problem.kernel.traits.translation_invariant) {
    return "needs a kernel that is declared translation-invariant";
  }
  return {};
}

/// Completes the report with how the work and the messages fall on the ranks.
Plan with_load(const Communicator& comm, Pipeline pipeline, Report report) {
  const auto busiest = [&](const Traffic& own) {
    return Report::Traffic{comm.reduced(own.bytes, MPI_MAX), comm.reduced(own.messages, MPI_MAX)};
  };
  const double total = comm.reduced(pipeline.flops(), MPI_SUM);
  report.ranks = comm.size();
  report.imbalance = total > 0 ? comm.reduced(pipeline.flops(), MPI_MAX) * comm.size() / total : 1;
  report.neighbour_traffic = busiest(pipeline.neighbour_traffic());
  report.layout_traffic = busiest(pipeline.layout_traffic());
  return {std::move(pipeline), report};
}

Pipeline make_pipeline(const Problem& problem, const Domain& domain, const Interactions& lists,
                       const SortedPoints& sources, const Scheme* scheme) {
  const Tree& tree = domain.tree;
  const SortedPoints targets =
      problem.one_set ? sources : sort_points(tree, domain.targets.points, tree.first_target);
  return {{problem.comm, tree, lists, targets, sources, problem.kernel, problem.mirror()},
          scheme,
          {domain.targets.route.get(), domain.sources.route.get()}};
}

Plan direct_plan(const Problem& problem) {
  Domain domain;
  domain.sources = share_evenly(problem.comm, problem.sources);
  domain.targets = problem.one_set ? domain.sources : share_evenly(problem.comm, problem.targets);
  domain.tree =
      block_tree(domain.targets.points.count, domain.sources.points.count, problem.one_set);
  const SortedPoints sources = sort_points(domain.tree, domain.sources.points, 0);
  return with_load(problem.comm,
                   make_pipeline(problem, domain, all_pairs(domain.tree), sources, nullptr), {});
}

Plan uniform_plan(const Problem& problem, const Candidate& chosen, double tolerance) {
  const Tree& tree = chosen.domain->tree;
  Report report;
  report.method = Method::uniform;
  report.estimated_error = chosen.error;
  report.tolerance_met = chosen.error <= tolerance;
  report.order = chosen.order;
  report.leaf_size = tree.leaf_size;
  report.levels = problem.comm.reduced(tree.levels(), MPI_MAX);
  for (int box = 0; box < count_of(tree.boxes); ++box) report.boxes += int{tree.owns(box)};
  report.boxes = problem.comm.reduced(report.boxes, MPI_SUM);
  report.most_boxes_held = problem.comm.reduced(count_of(tree.boxes), MPI_MAX);
  return with_load(
      problem.comm,
      make_pipeline(problem, *chosen.domain, chosen.lists, chosen.sources, &*chosen.scheme),
      report);
}

}  // namespace

Plan make_plan(const Problem& problem, const Settings& settings) {
  const std::string reason = obstacle(problem);
  if (settings.method == Method::uniform && !reason.empty()) {
    fail(Error::Kind::unsupported, "the method uniform ", reason, "; use auto or direct");
  }
  const std::int64_t fewest = std::min(problem.targets.total(), problem.sources.total());
  if (settings.method == Method::direct || !reason.empty() ||
      fewest <= (may_go_direct(settings) ? few_points : 0)) {
    return direct_plan(problem);
  }
  const std::optional<Candidate> chosen = search_uniform(problem, settings);
  return chosen ? uniform_plan(problem, *chosen, settings.tolerance) : direct_plan(problem);
}

}  // namespace farfield
