#include "regression/local_variances.hpp"

#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "base/views.hpp"
#include "host_vector.hpp"

namespace farfield::regression {
namespace {

using petsc::call;

constexpr int probe_count = 16;
/// A tenth of the error that is promised, since the test is itself an estimate.
constexpr double accepted_error = 1e-5;

}  // namespace

/// Targets, and the sorted indices of their points.
struct LocalVariances::Group {
  std::vector<int> targets;
  std::vector<std::int64_t> points;
};

LocalVariances::LocalVariances(const RidgeSystem& system, const HostEntries& kernel,
                               const SpreadRows& points, const std::vector<double>& ridges)
    : system_(system),
      kernel_(kernel),
      points_(points),
      search_(points, system.products().kernel.length_scales(), system.products().settings.seed),
      probes_(std::size_t{probe_count} * points.count()) {
  constexpr std::uint64_t stream = 4000;
  PC pc = system.preconditioner();
  petsc::OwnedVec signs;
  petsc::OwnedVec probe;
  call(MatCreateVecs(system.matrix(), signs.out(), probe.out()));
  std::vector<double> products(probes_.size());
  for (std::size_t c = 0; c < probe_count; ++c) {
    fill_signs(system.products().settings.seed, stream + c, points.first(),
               petsc::HostVec(signs).data(), points.count());
    call(PCApplySymmetricRight(pc, signs, probe));
    std::vector<double> values = petsc::local_values(probe);
    system.basis().remove_from(values.data());
    const std::vector<double> sums = system.multiply(values);
    for (std::size_t i = 0; i < values.size(); ++i) {
      probes_[i * probe_count + c] = values[i];
      products[i * probe_count + c] = sums[i];
    }
  }
  const int width = points.width() + 1;
  const SpreadRows all(points.comm(), width + probe_count,
                       side_by_side(list_of(side_by_side(points.list(), list_of(ridges, 1)), width),
                                    list_of(products, probe_count)));
  placed_ = {points.comm(), all.width(), all.fetch(search_.origins())};
}

std::vector<double> LocalVariances::probe(PointList targets) const {
  return multiply(system_.products().for_blocks(1, probe_count).plan(targets, points_.list()),
                  list_of(probes_, probe_count));
}

void LocalVariances::solve(const Group& group, PointList rows, PointList targets,
                           const std::vector<double>& probed,
                           std::vector<double>& variances) const {
  const Kriging kriging(kernel_, system_.basis(), rows);
  if (kriging.is_singular()) return;
  std::vector<double> places;
  for (const int t : group.targets) places.insert(places.end(), targets[t], targets[t + 1]);
  petsc::Dense weights;
  const std::vector<double> found = kriging.variances(list_of(places, targets.step), weights);
  const petsc::Dense explained = petsc::product(
      {const_cast<double*>(rows.data) + targets.step + 1, probe_count, rows.count, rows.step},
      {weights.column(0), rows.count, weights.columns(), weights.rows()});
  for (int k = 0; k < count_of(found); ++k) {
    const std::size_t t = group.targets[k];
    double excess = 0;
    for (int c = 0; c < probe_count; ++c)
      excess += std::pow(probed[t * probe_count + c] - explained(c, k), 2) / probe_count;
    if (excess <=
        accepted_error * found[k] + 1e-13 * std::abs(kernel_.diagonal(targets[group.targets[k]])))
      variances[t] = found[k];
  }
}

std::int64_t LocalVariances::settle(PointList targets, const std::vector<double>& probed, int count,
                                    std::vector<int>& pending,
                                    std::vector<double>& variances) const {
  const Communicator& comm = points_.comm();
  const int run = 1 + 500'000 / count;
  const int most = comm.reduced(count_of(pending), MPI_MAX);
  std::int64_t systems = 0;
  for (int done = 0; done < most; done += run) {
    const int first = std::min(done, count_of(pending));
    const int size = std::min(run, count_of(pending) - first);
    std::vector<double> places;
    for (int k = first; k < first + size; ++k)
      places.insert(places.end(), targets[pending[k]], targets[pending[k] + 1]);
    std::vector<std::int64_t> nearest = search_.nearest(list_of(places, targets.step), count);
    std::vector<Group> groups;
    std::vector<std::int64_t> united;
    for (int k = 0; k < size; ++k) {
      std::int64_t* begin = &nearest[static_cast<std::size_t>(k) * count];
      std::int64_t* end = std::find(begin, begin + count, -1);
      std::sort(begin, end);
      united.clear();
      if (!groups.empty())
        std::set_union(begin, end, groups.back().points.begin(), groups.back().points.end(),
                       std::back_inserter(united));
      if (groups.empty() || count_of(united) > system_size(count) ||
          groups.back().targets.size() == 1024) {
        groups.emplace_back();
        united.assign(begin, end);
      }
      groups.back().targets.push_back(pending[first + k]);
      groups.back().points.swap(united);
    }
    std::vector<int> starts{0};
    united.clear();
    for (const Group& group : groups) {
      united.insert(united.end(), group.points.begin(), group.points.end());
      starts.push_back(count_of(united));
    }
    const std::vector<double> rows = placed_.fetch(united);
    guarded_for("farfield::regression::local_variances", count_of(groups), [&](int g) {
      solve(groups[g], list_of(rows, placed_.width()).part(starts[g], starts[g + 1] - starts[g]),
            targets, probed, variances);
    });
    systems += count_of(groups);
  }
  pending.erase(std::remove_if(pending.begin(), pending.end(),
                               [&](int t) { return !std::isnan(variances[t]); }),
                pending.end());
  return comm.reduced(systems, MPI_SUM);
}

}  // namespace farfield::regression
