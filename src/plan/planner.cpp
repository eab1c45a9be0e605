#include "plan/planner.hpp"

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "engine/product.hpp"
#include "methods/f3m/sparse_grid.hpp"
#include "plan/clusters.hpp"
#include "plan/cost.hpp"
#include "plan/recipes.hpp"
#include "plan/search.hpp"

namespace farfield {
namespace {

/// With no more targets or sources than this, a tree is not worth building.
constexpr int few_points = 128;
/// In up to three dimensions, from this many points on, sparse grids are tried first. They must
/// cost less for each point than the tree's cheapest plans do, and then need no sorted copies
/// either.
constexpr double many_points = 4e6;
constexpr double least_tree_cost = 5000;

/// Throws if the method that was asked for cannot serve the problem.
void check_method(const Problem& problem, const Settings& settings) {
  const KernelTraits& traits = problem.kernel.traits;
  const auto refuse = [&](const std::string& reason) {
    fail(Error::Kind::unsupported, "the method ", method_name(settings.method), " ", reason,
         "; use auto");
  };
  if (settings.method == Method::automatic || settings.method == Method::direct) return;
  if (!problem.shape().is_scalar() &&
      (settings.method == Method::skeleton || settings.method == Method::f3m))
    refuse("needs a scalar kernel");
  if (settings.method == Method::skeleton) {
    if (settings.order) refuse("has ranks that follow from the tolerance, and no order");
    return;
  }
  const int most = settings.method == Method::f3m ? f3m::max_dimension : max_tree_dimension;
  if (problem.dimension() > most)
    refuse(text("works in 1 to ", most, " dimensions, not ", problem.dimension()));
  if (settings.method == Method::uniform && !traits.translation_invariant) {
    refuse("needs a kernel that is declared translation-invariant");
  }
  if (settings.method == Method::smooth && !traits.smooth)
    refuse("needs a kernel that is declared smooth at the origin");
}

/// Stores the near field where that pays, and reports how the work and the messages fall on the
/// ranks.
Plan complete(const Problem& problem, const Settings& settings, std::unique_ptr<Product> product,
              Report report) {
  const Communicator& comm = problem.comm;
  const auto busiest = [&](const Traffic& own) {
    return Report::Traffic{comm.reduced(own.bytes, MPI_MAX), comm.reduced(own.messages, MPI_MAX)};
  };
  const double total = comm.reduced(product->flops(), MPI_SUM);
  report.ranks = comm.size();
  report.imbalance = total > 0 ? comm.reduced(product->flops(), MPI_MAX) * comm.size() / total : 1;
  report.neighbour_traffic = busiest(product->neighbour_traffic());
  report.layout_traffic = busiest(product->layout_traffic());
  if (storing_pays(problem, product->accuracy(), settings.products.value_or(0))) {
    const double bytes = std::min(1e6 * settings.storage_megabytes, memory_for_each_rank() / 2);
    report.stored_bytes = comm.reduced(product->store_values(std::llround(bytes)), MPI_MAX);
  }
  const int block_width = comm.reduced(product->block_width(), MPI_MIN);
  return {std::move(product), report, block_width};
}

std::unique_ptr<Product> make_pipeline(const Problem& problem, const Domain& domain,
                                       const Interactions& lists, const SortedPoints& sources,
                                       const Scheme* scheme, detail::Accuracy accuracy) {
  const Step step("farfield::product");
  const Tree& tree = domain.tree;
  const SortedPoints targets = problem.one_set ? sources : sort_points(tree, target);
  const Layout layout{problem.comm,     tree,    lists, targets, sources, problem.kernel,
                      problem.mirror(), accuracy};
  Stages stages(layout, scheme);
  if (scheme == nullptr && problem.comm.size() > 1) stages.ring.emplace(layout);
  return std::make_unique<Product>(layout, domain.routes, std::move(stages));
}

Plan direct_plan(const Problem& problem, const Settings& settings) {
  const Share columns = share_evenly(problem.comm, problem.sources);
  const Share rows = problem.one_set ? columns : share_evenly(problem.comm, problem.targets);
  const Domain domain{{},
                      block_tree(rows.points, columns.points, problem.one_set,
                                 problem.kernel.evaluator->profile() != nullptr),
                      {columns.route, rows.route}};
  const SortedPoints sources = sort_points(domain.tree, source);
  return complete(problem, settings,
                  make_pipeline(problem, domain, all_pairs(domain.tree), sources, nullptr,
                                detail::Accuracy::full),
                  {});
}

Plan tree_plan(const Problem& problem, const Settings& settings, const Candidate& chosen) {
  Report report;
  report.method = chosen.recipe.method;
  report.estimated_error = chosen.error;
  report.frobenius_norm = chosen.frobenius_norm;
  report.tolerance_met = chosen.error <= settings.tolerance;
  report.order = chosen.grading ? chosen.grading->bulk_order : chosen.recipe.order;
  report.top_order = count_of(chosen.nodes.front());
  report.single_precision = chosen.recipe.accuracy == detail::Accuracy::single;
  report.smooth_level =
      chosen.recipe.method == Method::smooth ? chosen.lists.rule.smooth_level : -1;
  report.dropped_level = chosen.lists.rule.dropped_level;
  describe_tree(problem.comm, chosen.domain->tree, report);
  Plan plan = complete(problem, settings,
                       make_pipeline(problem, *chosen.domain, chosen.lists, chosen.sources,
                                     &*chosen.scheme, chosen.recipe.accuracy),
                       report);
  plan.outline = std::make_shared<Outline>(chosen.outline());
  return plan;
}

}  // namespace

Plan make_plan(const Problem& problem, const Settings& settings,
               const std::shared_ptr<const Outline>& earlier) {
  const Step step("farfield::plan");
  check_method(problem, settings);
  const std::int64_t fewest = std::min(problem.targets.total(), problem.sources.total());
  if (settings.method == Method::direct || fewest <= (may_go_direct(settings) ? few_points : 0))
    return direct_plan(problem, settings);
  if (const std::optional<Candidate> kept =
          earlier ? confirm(problem, settings, *earlier) : std::nullopt) {
    Plan plan = tree_plan(problem, settings, *kept);
    plan.report.plan_was_kept = true;
    plan.outline = earlier;  // so that many small changes are measured from where they began
    return plan;
  }
  const auto by_clusters = [&](const std::vector<Method>& methods,
                               double rival_cost) -> std::optional<Plan> {
    if (!problem.shape().is_scalar()) return std::nullopt;
    Attempt best = search_clusters(problem, settings, methods, rival_cost);
    if (!best.product) return std::nullopt;
    return complete(problem, settings, std::move(best.product), best.report);
  };
  if (settings.method == Method::f3m || settings.method == Method::skeleton)
    return by_clusters({settings.method}, HUGE_VAL).value();
  if (problem.dimension() > max_tree_dimension) {
    std::optional<Plan> plan = by_clusters(
        problem.dimension() <= f3m::max_dimension && may_leave_points(problem.kernel.traits)
            ? std::vector{Method::f3m, Method::skeleton}
            : std::vector{Method::skeleton},
        direct_cost(problem));
    return plan ? std::move(*plan) : direct_plan(problem, settings);
  }
  const double points = static_cast<double>(problem.targets.total() + problem.sources.total()) / 2;
  if (may_go_direct(settings) && problem.kernel.traits.smooth && points >= many_points) {
    if (std::optional<Plan> plan = by_clusters({Method::f3m}, least_tree_cost * points))
      return std::move(*plan);
  }
  const std::optional<Candidate> chosen = search(problem, settings);
  if (may_go_direct(settings) && (settings.products || !chosen)) {
    if (std::optional<Plan> plan =
            by_clusters({Method::skeleton}, chosen ? chosen->cost : direct_cost(problem)))
      return std::move(*plan);
  }
  return chosen ? tree_plan(problem, settings, *chosen) : direct_plan(problem, settings);
}

}  // namespace farfield
