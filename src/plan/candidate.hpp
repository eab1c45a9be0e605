#pragma once

#include "distributed/domain.hpp"
#include "engine/far_field.hpp"
#include "plan/grading.hpp"

namespace farfield {

/// The choices of a plan on the tree, without its points. They may serve other points too.
struct Outline {
  Recipe recipe;
  std::optional<Grading> grading;
  NodesByLevel nodes;
  Root root;
  Limits limits;
  double cost;
};

/// A recipe worked out on the points. Its costs and its error are the same on all ranks.
struct Candidate {
  Outline outline() const {
    return {recipe, grading, nodes, domain->tree.root, domain->limits, cost};
  }

  Recipe recipe;
  std::optional<Grading> grading;
  NodesByLevel nodes;
  std::shared_ptr<const Domain> domain;
  Interactions lists;
  /// Of one product, with its share of the set-up.
  double cost = HUGE_VAL;
  /// These are set by measuring it.
  double error = HUGE_VAL;
  double frobenius_norm = 0;
  SortedPoints sources;
  std::optional<Scheme> scheme;
};

class CandidateBuilder {
 public:
  CandidateBuilder(const Problem& problem, double goal, int products);

  const Bounds& bounds() const { return domains_.bounds(); }

  /// A tree with no last level, which is the same on any number of ranks.
  Domain full_tree(const Root& root) { return domains_.build(root, {256, INT_MAX, true}); }

  /// A price without a tree, from that of another recipe.
  double estimate(const Recipe& recipe, const Recipe& other, double other_cost) const;

  /// It keeps the tree of `similar` if that is about right.
  Candidate build(const Recipe& recipe, const Candidate* similar = nullptr);

  /// The recipe of `rough`, with an order for each level and a tree to suit them. Nothing, if the
  /// grader finds no orders for that error.
  std::optional<Candidate> build_graded(const Candidate& rough, Grader& grader, double error);

  /// The same choices on these points. Nothing, if their extent or the cost has changed much.
  std::optional<Candidate> rebuild(const Outline& outline);

  /// Gives it its sorted sources and its scheme.
  void prepare(Candidate& candidate, const Candidate& other) const;

  /// Cuts the curve anew, by work. The matrix stays the same, and so does the error.
  void balance(Candidate& candidate);

 private:
  NodesByLevel nodes_for(const Recipe& recipe, const Root& root) const;
  /// Gives a candidate that has its recipe, domain and nodes its lists and its cost.
  void price(Candidate& result, std::vector<int> neighbours, int dropped_level) const;
  Candidate on_domain(const Recipe& recipe, int dropped_level,
                      std::shared_ptr<const Domain> domain) const;
  std::optional<Candidate> graded_on(const Recipe& recipe, std::shared_ptr<const Domain> domain,
                                     Grader& grader, double error) const;
  int dropped_level(const Recipe& recipe, const Root& root) const;

  const Problem& problem_;
  double goal_;
  int products_;
  DomainBuilder domains_;
};

}  // namespace farfield
