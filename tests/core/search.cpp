// The planner's loop alone, on approaches whose costs and errors are made up.
#include "plan/search.hpp"

#include "core/fixture.hpp"

using namespace farfield;

namespace {

struct Rung {
  double cost;
  double error;
  double setup_cost = 0;
};

/// Starts on one rung. It tightens by going up, and loosens by going down.
class Ladder : public Approach {
 public:
  Ladder(std::vector<Rung> rungs, int start, int& checks)
      : rungs_(std::move(rungs)), next_(start), checks_(checks) {
    usual_cost = rungs_[start].cost;
  }
  AttemptPointer propose() override { return go(0); }
  AttemptPointer tighten(double /*error*/, bool stalled) override {
    return stalled ? nullptr : go(1);
  }
  AttemptPointer loosen(double /*error*/) override { return go(-1); }

 private:
  struct OnRung : Attempt {
    OnRung(Rung own, int& count) : rung(own), checks(count) {
      cost = own.cost;
      setup_cost = own.setup_cost;
    }
    double check() override {
      ++checks;
      return rung.error;
    }
    Rung rung;
    int& checks;
  };

  AttemptPointer go(int step) {
    next_ += step;
    return next_ < 0 || next_ >= count_of(rungs_)
               ? nullptr
               : std::make_unique<OnRung>(rungs_[next_], checks_);
  }

  std::vector<Rung> rungs_;
  int next_;
  int& checks_;
};

/// The winner's cost, or 0 for the exact sum; and how many checks were run.
std::pair<double, int> outcome(const SearchRules& rules,
                               const std::vector<std::pair<std::vector<Rung>, int>>& ladders) {
  int checks = 0;
  const auto offer = [&](double /*bar*/) {
    Approaches approaches;
    for (const auto& [rungs, start] : ladders)
      approaches.push_back(std::make_unique<Ladder>(rungs, start, checks));
    return approaches;
  };
  const AttemptPointer best = search(rules, {offer});
  return {best ? best->cost : 0, checks};
}

}  // namespace

TEST_CASE("the search ends at the cheapest attempt that reaches the goal", "[parts]") {
  const SearchRules rules{1e-3, 100, 1e4, 0};
  const std::vector<Rung> rungs{{1, 5e-2}, {2, 5e-3}, {3, 5e-4}, {4, 5e-5}};
  CHECK(outcome(rules, {{rungs, 3}}) == std::pair(3.0, 2));
  CHECK(outcome(rules, {{rungs, 2}}) == std::pair(3.0, 2));
  CHECK(outcome(rules, {{rungs, 0}}).first == 3);
  // A second approach is checked only if it is cheaper.
  CHECK(outcome(rules, {{rungs, 3}, {{{5, 1e-9}}, 0}}) == std::pair(3.0, 2));
  CHECK(outcome(rules, {{rungs, 3}, {{{2.5, 1e-9}}, 0}}) == std::pair(2.5, 3));
}

TEST_CASE("the search weighs set-up by the products to come", "[parts]") {
  const std::vector<Rung> rungs{{3, 5e-4, 2}, {4, 5e-5, 2}};
  CHECK(outcome({1e-3, 100, 1e4, 0}, {{rungs, 1}}) == std::pair(3.0, 2));
  CHECK(outcome({1e-3, 1, 1e4, 0}, {{rungs, 1}}) == std::pair(4.0, 1));
  CHECK(outcome({1e-3, 1, 5, 0}, {{rungs, 1}}) == std::pair(0.0, 0));
}

TEST_CASE("a search that stalls ends in the exact sum, if that is affordable", "[parts]") {
  const std::vector<Rung> rungs{{1, 5e-2}, {2, 4e-2}, {3, 4.5e-2}};
  CHECK(outcome({1e-3, 100, 20, 0}, {{rungs, 0}}) == std::pair(0.0, 2));
  CHECK(outcome({1e-3, 100, 1e4, 0}, {{rungs, 0}}) == std::pair(2.0, 2));
  CHECK(outcome({1e-3, 100, 1e4, 1e5}, {{rungs, 0}}).first == 0);
  CHECK(outcome({1e-3, 100, HUGE_VAL, 1e5}, {{rungs, 0}}).first == 2);
}
