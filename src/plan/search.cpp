#include "plan/search.hpp"

namespace farfield {
namespace {

class Search {
 public:
  explicit Search(const SearchRules& rules) : rules_(rules) {}

  AttemptPointer run(const std::vector<Offer>& offers) {
    Approaches waiting;
    for (const Offer& offer : offers) {
      Approaches earlier = std::exchange(waiting, {});
      for (std::unique_ptr<Approach>& approach : offer(bar()))
        approach->waits ? waiting.push_back(std::move(approach)) : consider(std::move(approach));
      for (std::unique_ptr<Approach>& approach : earlier) consider(std::move(approach));
    }
    const bool falls_back =
        !passes() && rules_.direct_cost < HUGE_VAL && rules_.direct_cost <= budget_;
    return falls_back ? nullptr : std::move(best_);
  }

 private:
  bool passes() const { return best_ && best_->error <= rules_.goal; }

  /// What a product must cost less than, with its share of the set-up that is still to come.
  double bar() const { return std::min(rules_.direct_cost, passes() ? best_->cost : budget_); }

  void set_budget(const Approach& approach) {
    if (approach.usual_cost > 0 && (!best_ || best_->error > hopeless_error))
      budget_ = std::max(rules_.affordable_cost, affordable_factor * approach.usual_cost);
  }

  bool could_win(const AttemptPointer& attempt) const {
    return attempt && attempt->cost + attempt->setup_cost / rules_.products < bar();
  }

  void consider(std::unique_ptr<Approach> approach) {
    set_budget(*approach);
    if (approach->least_cost < bar()) pursue(*approach);
  }

  void pursue(Approach& approach) {
    double previous = HUGE_VAL;
    for (AttemptPointer attempt = approach.propose(); could_win(attempt);) {
      const bool may_gain = likely_saving * attempt->cost * rules_.products > attempt->setup_cost;
      const double error = check_and_keep(std::move(attempt));
      if (error <= rules_.goal) {
        if (may_gain) loosen(approach, error);
        return;
      }
      attempt = approach.tighten(error, error > stalled_share * std::exchange(previous, error));
    }
  }

  /// One step alone: the first guess is the margin against an error that the sample missed.
  void loosen(Approach& approach, double error) {
    if (AttemptPointer attempt = approach.loosen(error); could_win(attempt))
      check_and_keep(std::move(attempt));
  }

  /// Returns the attempt's error, and keeps it if it is the best so far.
  double check_and_keep(AttemptPointer attempt) {
    const Step step("farfield::check");
    const double error = attempt->error = attempt->check();
    const bool is_best = error <= rules_.goal
                             ? !passes() || attempt->cost < best_->cost
                             : !attempt->must_pass && (!best_ || error < best_->error);
    if (is_best) best_ = std::move(attempt);
    return error;
  }

  const SearchRules& rules_;
  double budget_ = HUGE_VAL;
  AttemptPointer best_;
};

}  // namespace

AttemptPointer search(const SearchRules& rules, const std::vector<Offer>& offers) {
  return Search(rules).run(offers);
}

AttemptPointer confirm(const SearchRules& rules, AttemptPointer attempt, double earlier_cost) {
  if (!attempt || std::abs(std::log(attempt->cost / earlier_cost)) > std::log(tolerated_change))
    return nullptr;
  const Step step("farfield::check");
  attempt->error = attempt->check();
  return attempt->error <= tolerated_error * rules.goal ? std::move(attempt) : nullptr;
}

}  // namespace farfield
