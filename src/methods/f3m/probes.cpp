#include "methods/f3m/probes.hpp"

#include "base/random.hpp"
#include "near/host_entries.hpp"

namespace farfield::f3m {
namespace {

/// A line through `anchor` along an axis of a box, and the other point.
struct Probe {
  Place anchor;
  Place other;
};

std::vector<Probe> probes_for(const Problem& problem, const BoxTree& tree, const Box& box, int axis,
                              bool smooth) {
  const Place& half = tree.half_widths[box.level];
  std::vector<Probe> probes;
  if (!smooth) {
    for (int d = 0; d < problem.dimension(); ++d) {
      Probe& probe = probes.emplace_back(Probe{box.centre, box.centre});
      probe.anchor[d] += half[d];
      probe.other[d] += half[d] + tree.width(box.level) * problem.aspect[d];
    }
    return probes;
  }
  for (const double offset : {0.0, 0.6, 1.0, 2.0, 3.5}) {
    if (offset * half[axis] > 2 * tree.half_widths[0][axis] - half[axis]) break;
    probes.emplace_back(Probe{box.centre, box.centre}).other[axis] += offset * half[axis];
  }
  for (int k = 0; k < 4; ++k) {
    Probe& probe = probes.emplace_back();
    for (int d = 0; d < problem.dimension(); ++d) {
      probe.anchor[d] = box.centre[d] + half[d] * (2 * random_uniform(k, 0, d) - 1);
      probe.other[d] =
          tree.boxes[0].centre[d] + tree.half_widths[0][d] * (2 * random_uniform(k, 1, d) - 1);
    }
  }
  return probes;
}

}  // namespace

Convergence probe_level(const Problem& problem, const BoxTree& tree, int level, bool smooth) {
  const int dimension = problem.dimension();
  const bool invariant = problem.kernel.traits.translation_invariant;
  const HostEntries kernels[] = {{problem.kernel.evaluator, dimension},
                                 {problem.kernel.evaluator->transposed(), dimension}};
  const Range boxes = tree.level_boxes[level];
  Convergence result{0, Decay(dimension)};
  for (int axis = 0; axis < dimension; ++axis) {
    std::array<double, max_order>& terms = result.decay[axis];
    for (int box = boxes.begin; box < boxes.end;
         box += invariant ? boxes.size() : 1 + boxes.size() / 4) {
      for (const Probe& probe : probes_for(problem, tree, tree.boxes[box], axis, smooth)) {
        std::array<Place, max_order> line;
        for (int k = 0; k < max_order; ++k) {
          line[k] = probe.anchor;
          line[k][axis] =
              tree.boxes[box].centre[axis] + tree.half_widths[level][axis] * leja_nodes()[k];
        }
        for (int way = 0; way < (problem.kernel.traits.symmetric ? 1 : 2); ++way) {
          std::array<double, max_order> values{};
          kernels[way].fill({probe.other.data(), 1, max_dimension},
                            {line[0].data(), max_order, max_dimension}, values.data());
          for (const double value : values) result.scale = std::max(result.scale, std::abs(value));
          to_newton(values);
          for (int k = 0; k < max_order; ++k) terms[k] = std::max(terms[k], std::abs(values[k]));
        }
      }
    }
  }
  // Symmetry makes some terms vanish, and the last are rounding.
  for (std::array<double, max_order>& terms : result.decay) {
    double later = 0;
    for (int k = max_order - 1; k > 0; --k) {
      if (terms[k] > 4e-15 * result.scale) later = std::max(later, terms[k] / result.scale);
      terms[k] = std::min(later, std::pow(0.95, k));
    }
    terms[0] = 1;
  }
  return result;
}

double probe_reach(const Problem& problem, const BoxTree& tree, double negligible) {
  if (!problem.kernel.radial) return HUGE_VAL;
  constexpr int steps = 1024;
  const auto distance = [&](int k) { return 3 * tree.width(0) * std::exp2(-k / 16.0); };
  std::vector<Place> points(steps);
  for (int k = 0; k < steps; ++k) points[k][0] = distance(k) * problem.aspect[0];
  const Place origin{};
  std::vector<double> values(steps);
  HostEntries(problem.kernel.evaluator, problem.dimension())
      .fill({origin.data(), 1, max_dimension}, {points[0].data(), steps, max_dimension},
            values.data());
  const auto first = std::find_if(values.begin(), values.end(),
                                  [&](double value) { return !(std::abs(value) <= negligible); });
  return first == values.begin() ? HUGE_VAL
                                 : distance(static_cast<int>(first - values.begin()) - 1);
}

}  // namespace farfield::f3m
