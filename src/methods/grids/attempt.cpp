#include "methods/grids/attempt.hpp"

#include "methods/grids/cost.hpp"
#include "methods/transfers/tensor.hpp"

namespace farfield::grids {
namespace {

std::shared_ptr<TransferScheme> transfers_for(const Request& request, const Recipe& recipe,
                                              const SpectrumMemory& memory) {
  const Problem& problem = request.problem;
  switch (recipe.transfer) {
    case TransferKind::fourier:
      if (problem.shape().is_scalar()) return fourier_scheme(recipe.single_orders, memory);
      return tensor_scheme(terms_of(problem.kernel), problem.kernel.traits.homogeneity,
                           recipe.single_orders, memory);
    case TransferKind::compressed:  // a little below the error of the interpolation
      return compressed_scheme(
          std::max(1e-14,
                   std::min(request.goal() / 4, 0.1 * std::pow(chebyshev_gain, -recipe.order))),
          problem.aspect);
    case TransferKind::factored:
      return factored_scheme();
    case TransferKind::plain:
      break;
  }
  return plain_scheme();
}

/// A plan, and what it was made for.
struct KeptPlan {
  GridPlan plan;
  Root root;
  Limits limits;
  Admissibility rule;
  std::vector<double> aspect;
  SpectrumMemory memory;

  AttemptPointer operator()(const Request& request) const {
    const Problem& problem = request.problem;
    if (!problem.stretch_from(aspect)) return nullptr;
    const Root next = root_like(root, problem.bounds(), problem.aspect);
    const double change = next.half_width[0] / problem.aspect[0] / plan.first_width;
    if (std::abs(std::log(change)) > std::log(tolerated_change)) return nullptr;
    const auto workspace = std::make_shared<Workspace>(request, rows_when_kept);
    workspace->memory = memory;
    Candidate candidate = workspace->builder.rebuild(plan, next, limits);
    // The operators are those between boxes of certain sizes, in length scales.
    if (problem.aspect != aspect || next.half_width != root.half_width ||
        candidate.lists.rule.dropped_level != rule.dropped_level)
      candidate.scheme.reset();
    request.geometry = candidate.domain;
    return make_attempt(workspace, std::move(candidate));
  }
};

class GridAttempt : public MatrixAttempt {
 public:
  GridAttempt(std::shared_ptr<Workspace> workspace, Candidate candidate)
      : workspace_(std::move(workspace)), own_(std::move(candidate)) {
    cost = own_.cost;
    setup_cost = own_.setup_cost;
  }

  double check() override {
    const Request& request = workspace_->request;
    const Tree& tree = own_.domain->tree;
    if (!own_.scheme)
      own_.scheme = {Grids(tree.dimension, own_.nodes),
                     transfers_for(request, own_.recipe, workspace_->memory)};
    const double measured = measure_on_tree(
        request.problem, workspace_->check(own_.domain), tree, own_.lists, *own_.scheme,
        own_.recipe.accuracy, errors_average(request, own_.recipe, cost) ? request.goal() : 0);
    if (workspace_->closest.leaf_size == 0 || measured < workspace_->closest.error)
      workspace_->closest = {own_.recipe, tree.leaf_size, cost, measured};
    return measured;
  }

  Planned finish() override {
    const Request& request = workspace_->request;
    const Problem& problem = request.problem;
    request.geometry.reset();
    workspace_->builder.balance(own_);
    const Report report = describe();
    const SpectrumMemory memory = std::exchange(workspace_, nullptr)->memory;
    const Domain& domain = *own_.domain;
    if (own_.first_width == 0)
      own_.first_width = domain.tree.root.half_width[0] / problem.aspect[0];
    const Layout layout{problem.comm,          domain.tree,           own_.lists,
                        domain.sorted(target), domain.sorted(source), problem.kernel,
                        problem.mirror(),      own_.recipe.accuracy};
    const KeptPlan kept{own_,  domain.tree.root, domain.limits, own_.lists.rule, problem.aspect,
                        memory};
    return {std::make_unique<Product>(layout, domain.routes, Stages(layout, &*own_.scheme)),
            report,
            {std::make_shared<Plan>(Plan{cost, kept}), own_.domain}};
  }

 private:
  Report describe() const {
    Report report;
    report.method = own_.recipe.method;
    report.frobenius_norm = workspace_->check(own_.domain).norms().normal;
    report.order = own_.grading ? own_.grading->bulk_order : own_.recipe.order;
    report.top_order = count_of(own_.nodes.front());
    report.single_precision = own_.recipe.accuracy == detail::Accuracy::single;
    report.smooth_level = own_.recipe.method == Method::smooth ? own_.lists.rule.smooth_level : -1;
    report.dropped_level = own_.lists.rule.dropped_level;
    describe_tree(workspace_->request.problem.comm, own_.domain->tree, report);
    return report;
  }

  std::shared_ptr<Workspace> workspace_;
  Candidate own_;
};

}  // namespace

const RowCheck& Workspace::check(const std::shared_ptr<const Domain>& domain) {
  if (!check_)
    check_.emplace(check_on_sample(request.problem, builder.sampling_tree(domain)->tree, rows_,
                                   request.settings.seed));
  return *check_;
}

AttemptPointer make_attempt(std::shared_ptr<Workspace> workspace, Candidate candidate) {
  return std::make_unique<GridAttempt>(std::move(workspace), std::move(candidate));
}

}  // namespace farfield::grids
