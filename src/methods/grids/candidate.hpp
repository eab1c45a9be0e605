#pragma once

#include "distributed/domain.hpp"
#include "methods/grids/grading.hpp"

namespace farfield::grids {

/// The choices of a plan on grids, and its operators. It has no points.
struct GridPlan {
  Recipe recipe;
  std::optional<Grading> grading;
  NodesByLevel nodes;
  /// Made when it is first checked.
  std::optional<Scheme> scheme;
  /// Of the root that it was chosen for, in length scales.
  double first_width = 0;
};

/// A plan worked out on the points. Its costs are the same on all ranks.
struct Candidate : GridPlan {
  std::shared_ptr<const Domain> domain;
  Interactions lists;
  double cost = HUGE_VAL;
  double setup_cost = 0;
};

class CandidateBuilder {
 public:
  /// Takes the request's geometry.
  explicit CandidateBuilder(const Request& request);

  std::vector<Root> roots() const {
    return candidate_roots(request_.problem.bounds(), request_.problem.aspect);
  }
  /// Of a product, with its share of the set-up.
  double price_of(const Candidate& candidate) const {
    return candidate.cost + candidate.setup_cost / request_.products();
  }

  /// A fine tree on the same root. It has no last level, and so is the same on any number of ranks.
  std::shared_ptr<const Domain> sampling_tree(const std::shared_ptr<const Domain>& other);

  /// It keeps the tree of `similar` if that is about right.
  Candidate build(const Recipe& recipe, const std::shared_ptr<const Domain>& similar = nullptr);
  /// The recipe of `rough`, with an order for each level and a tree to suit them. Nothing, if the
  /// grader finds no orders for that error.
  std::optional<Candidate> build_graded(const Candidate& rough, Grader& grader, double error);
  /// The same choices on these points.
  Candidate rebuild(const GridPlan& plan, const Root& root, Limits limits);

  /// Cuts the curve anew, by work. The matrix stays the same, and so does the error.
  void balance(Candidate& candidate);

 private:
  NodesByLevel nodes_for(const Recipe& recipe, const Root& root) const;
  int dropped_level(const Recipe& recipe, const Root& root) const;
  /// Whether the products to come would save more by a better root than its search costs.
  bool roots_pay(const Candidate& best) const;
  /// Gives a plan its lists and its costs.
  Candidate on_domain(GridPlan plan, std::shared_ptr<const Domain> domain,
                      std::vector<int> neighbours = {}) const;
  std::optional<Candidate> graded_on(const Recipe& recipe, std::shared_ptr<const Domain> domain,
                                     Grader& grader, double error) const;

  const Request& request_;
  DomainBuilder domains_;
};

}  // namespace farfield::grids
