#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "regression/fitter.hpp"
#include "regression/predict.hpp"
#include "regression/selection.hpp"

namespace farfield::regression {
namespace {

/// Each run of `folds` rows gives one to every fold, from a random one on.
int fold_of(std::int64_t row, int folds, std::uint64_t seed) {
  constexpr std::uint64_t stream = 6000;
  const auto turn = static_cast<std::int64_t>(random_uniform(seed, stream, row / folds) * folds);
  return static_cast<int>((row + turn) % folds);
}

}  // namespace

std::vector<double> cross_validate(const Solver& solver, const Products& products,
                                   const Training& data, int folds,
                                   const std::vector<double>& ridges) {
  std::vector<double> errors(ridges.size());
  for (int fold = 0; fold < folds; ++fold) {
    std::vector<int> rows[2];
    for (int i = 0; i < data.points.count(); ++i)
      rows[fold_of(data.points.first() + i, folds, products.settings.seed) == fold].push_back(i);
    const Training kept = data.part(rows[0]);
    const Training held_out = data.part(rows[1]);
    solver.reset();
    Fitter fitter(solver, products, kept, *std::min_element(ridges.begin(), ridges.end()));
    std::optional<Operator> to_held_out;
    for (std::size_t r = 0; r < ridges.size(); ++r) {
      if (fold > 0 && errors[r] == HUGE_VAL) continue;
      Outcome outcome;
      const Expansion fit = fitter.fit(ridges[r], outcome);
      if (!to_held_out)
        to_held_out = fitter.products()
                          .for_blocks(count_of(ridges), data.values.width())
                          .plan(held_out.points.list(), fit.points.list());
      std::vector<double> sums = multiply(*to_held_out, fit.weights.list());
      add_trend(fit, held_out.points.list(), sums.data());
      double squares = outcome.converged ? 0 : HUGE_VAL;
      for (std::size_t k = 0; k < sums.size(); ++k)
        squares += std::pow(sums[k] - (*held_out.values.values())[k], 2);
      errors[r] += data.points.comm().reduced(squares, MPI_SUM) /
                   static_cast<double>(data.values.total() * data.values.width());
    }
  }
  return errors;
}

}  // namespace farfield::regression
