#include "plan/planner.hpp"

#include "distributed/domain.hpp"
#include "plan/search.hpp"

namespace farfield {
namespace {

/// In the order in which they are asked: by the cost of their set-up.
constexpr const MethodFamily* families[] = {&lattice_family, &f3m_family, &split_family,
                                            &grids_family, &skeleton_family};

Planned exact_product(const Problem& problem) {
  const Share columns = share_evenly(problem.comm, problem.sources);
  const Share rows = problem.one_set ? columns : share_evenly(problem.comm, problem.targets);
  const Domain domain{{},
                      block_tree(rows.points, columns.points, problem.one_set,
                                 problem.kernel.evaluator->profile() != nullptr),
                      {columns.route, rows.route}};
  const Interactions lists = all_pairs(domain.tree);
  const Layout layout{problem.comm,          domain.tree,           lists,
                      domain.sorted(target), domain.sorted(source), problem.kernel,
                      problem.mirror(),      detail::Accuracy::full};
  Stages stages(layout, nullptr);
  if (problem.comm.size() > 1) stages.ring.emplace(layout);
  return {std::make_unique<Product>(layout, domain.routes, std::move(stages)), {}};
}

Planned finish(const Request& request, AttemptPointer attempt) {
  const Step step("farfield::product");
  if (!attempt) return exact_product(request.problem);
  Planned planned = static_cast<MatrixAttempt&>(*attempt).finish();
  planned.report.float_values = planned.product->accuracy() == detail::Accuracy::mixed;
  planned.report.estimated_error = check_margin * attempt->error;
  planned.report.tolerance_met = planned.report.estimated_error <= request.settings.tolerance;
  return planned;
}

Planned choose(const Request& request, std::shared_ptr<const Plan> earlier) {
  const Problem& problem = request.problem;
  const Settings& settings = request.settings;
  // Above three dimensions, an order or a leaf size does not ask for a fast method.
  const bool may_go_direct = is_left_open(settings) || (settings.method == Method::automatic &&
                                                        problem.dimension() > max_tree_dimension);
  const std::int64_t fewest = std::min(problem.targets.total(), problem.sources.total());
  if (settings.method == Method::direct || fewest <= (is_left_open(settings) ? few_points : 0))
    return exact_product(problem);
  const SearchRules rules{request.goal(), request.products(),
                          may_go_direct ? request.direct_cost() : HUGE_VAL, affordable_cost};
  if (AttemptPointer kept =
          earlier ? confirm(rules, earlier->resume(request), earlier->cost) : nullptr) {
    Planned planned = finish(request, std::move(kept));
    planned.report.plan_was_kept = true;
    // Many small changes are measured from where they began.
    planned.reusable.plan =
        std::make_shared<Plan>(Plan{earlier->cost, planned.reusable.plan->resume});
    return planned;
  }
  earlier.reset();
  std::vector<Offer> offers;
  for (const MethodFamily* family : families)
    offers.emplace_back([&, family](double bar) { return family->offer(request, bar); });
  return finish(request, search(rules, offers));
}

/// Where reading values from memory beats computing them, over the products that the user states.
void store_values(const Request& request, Planned& planned) {
  // Storing takes a product's worth of values, and fresh memory that costs several reads.
  constexpr int reads_for_fresh_memory = 4;
  const double value =
      Request{request.problem, request.settings}.value_cost(planned.product->accuracy(), false);
  const double read = request.prices.memory_read;
  if ((value - read) * request.settings.products.value_or(0) <=
      value + reads_for_fresh_memory * read)
    return;
  const double bytes =
      std::min(1e6 * request.settings.storage_megabytes, memory_for_each_rank() / 2);
  planned.report.stored_bytes =
      request.problem.comm.reduced(planned.product->store_values(std::llround(bytes)), MPI_MAX);
}

void describe_ranks(const Communicator& comm, const Product& product, Report& report) {
  const auto busiest = [&](const Traffic& own) {
    return Report::Traffic{comm.reduced(own.bytes, MPI_MAX), comm.reduced(own.messages, MPI_MAX)};
  };
  const double total = comm.reduced(product.flops(), MPI_SUM);
  report.ranks = comm.size();
  report.imbalance = total > 0 ? comm.reduced(product.flops(), MPI_MAX) * comm.size() / total : 1;
  report.neighbour_traffic = busiest(product.neighbour_traffic());
  report.layout_traffic = busiest(product.layout_traffic());
}

}  // namespace

Planned make_plan(const Request& request, std::shared_ptr<const Plan> earlier) {
  for (const MethodFamily* family : families) family->check(request);
  Planned planned = choose(request, std::move(earlier));
  describe_ranks(request.problem.comm, *planned.product, planned.report);
  store_values(request, planned);
  return planned;
}

}  // namespace farfield
