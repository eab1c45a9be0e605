// Each transfer scheme alone. From any multipole expansions, it must give the sums of the kernel
// between the nodes of the boxes.
#include "core/fixture.hpp"
#include "distributed/domain.hpp"
#include "methods/transfers/schemes.hpp"
#include "problem/problem.hpp"

using namespace test;
using namespace farfield;

namespace {

struct TransferCase {
  const char* name;
  std::function<std::shared_ptr<TransferScheme>(int dimension)> scheme;
  std::vector<double> nodes;
  Formula formula;
  Admissibility rule;
  double accuracy;
};

Cloud nodes_of(const Tree& tree, int box, const std::vector<double>& line) {
  const int order = count_of(line);
  Cloud nodes{tree.dimension, {}};
  for (int k = 0; k < power_of(order, tree.dimension); ++k) {
    for (int d = 0; d < tree.dimension; ++d) {  // the last dimension runs fastest
      const double node = line[k / power_of(order, tree.dimension - 1 - d) % order];
      nodes.coordinates.push_back(tree.boxes[box].centre[d] +
                                  node * tree.half_width(tree.boxes[box].level, d));
    }
  }
  return nodes;
}

/// Over all local expansions of two columns.
double transfer_error(const TransferCase& each, int dimension) {
  constexpr int columns = 2;
  const Communicator comm;
  // The sphere leaves boxes out, so that some families are not full.
  const Cloud cloud = dimension == 1 ? cube(300, 1) : sphere(300, dimension);
  const Kokkos::View<const double**, Kokkos::LayoutRight, Kokkos::HostSpace> points(
      cloud.coordinates.data(), cloud.size(), dimension);
  const Problem problem(comm, points, points, kernel_of(each.formula), 1e-6);
  DomainBuilder builder(comm, problem.targets, problem.sources, true);
  const auto domain =
      builder.build(candidate_roots(problem.bounds(), problem.aspect).front(),
                    {1, std::min(each.rule.smooth_level, dimension == 3 ? 2 : 3), false});
  const Tree& tree = domain->tree;
  const Interactions lists =
      find_interactions(tree, find_neighbours(tree), {each.nodes}, each.rule);
  const SortedPoints sorted = sort_points(tree, source);
  const Layout layout{comm, tree, lists, sorted, sorted, problem.kernel, 1, detail::Accuracy::full};
  const std::vector<bool> all(tree.boxes.size(), true);
  const TransferList list(tree, lists, all);
  const Grids grids(dimension, {each.nodes});
  Expansions multipoles(tree, sorted, all, all, grids);
  Expansions locals(tree, sorted, all, all, grids);
  const auto scheme = each.scheme(dimension);
  const auto transfer = scheme->bind({layout, list, grids, multipoles, locals});
  multipoles.values.reserve(columns);
  locals.values.reserve(columns);
  transfer->reserve(columns);

  const Grid& grid = grids.at(0);
  const int count = grid.node_count();
  const auto at = [&](const Expansions& expansions, int column, int box, int node) -> double& {
    return expansions.values.data(column)[expansions.start_of_box[box] + grid.place_of(node)];
  };
  const auto weights_of = [&](int column, int box) {
    return normal_values(count, columns * box + column);
  };
  for (int box = 0; box < count_of(tree.boxes); ++box) {
    for (int c = 0; c < columns; ++c) {
      const Values weights = weights_of(c, box);
      for (int k = 0; k < count; ++k) at(multipoles, c, box, k) = weights[k];
    }
  }
  const Space space;
  const Monitor monitor;
  Run run{space, monitor, columns, columns, {*problem.kernel.evaluator}, {}, {}, {}};
  run.summation.columns = columns;
  run.summation.scales.fill(1);
  transfer->apply(run, multipoles, locals);

  Values exact(tree.boxes.size() * columns * count);
  const Entry entry = entry_of(each.formula, dimension);
  list.for_each(tree, [&](int target, int source, const Offset& /*offset*/) {
    const Cloud to = nodes_of(tree, target, each.nodes);
    const Cloud from = nodes_of(tree, source, each.nodes);
    const Values weights[] = {weights_of(0, source), weights_of(1, source)};
    for (int k = 0; k < count * count; ++k) {
      const double value = entry(to[k / count], from[k % count]);
      for (int c = 0; c < columns; ++c)
        exact[(target * columns + c) * count + k / count] += value * weights[c][k % count];
    }
  });
  Values found;
  for (int k = 0; k < count_of(exact); ++k)
    found.push_back(at(locals, k / count % columns, k / count / columns, k % count));
  REQUIRE(std::count(exact.begin(), exact.end(), 0.0) < count_of(exact) * 0.6);
  return relative_error(found, exact);
}

}  // namespace

TEST_CASE("each transfer gives the sums between the nodes", "[parts]") {
  if (!runs_on_host) return;  // it reads the expansions in place
  const auto compressed = [](int dimension) {
    return compressed_scheme(1e-10, Values(dimension, 1.0));
  };
  const TransferCase cases[] = {
      {"Fourier",
       [](int) { return fourier_scheme(0); },
       equispaced_nodes(4),
       {"laplace"},
       {},
       1e-13},
      {"Fourier, by level",
       [](int) { return fourier_scheme(0); },
       equispaced_nodes(3),
       {"matern"},
       {},
       1e-13},
      {"Fourier, floats",
       [](int) { return fourier_scheme(4); },
       equispaced_nodes(4),
       {"exponential"},
       {},
       2e-6},
      {"compressed", compressed, chebyshev_nodes(4), {"laplace"}, {}, 1e-8},
      {"factored",
       [](int) { return factored_scheme(); },
       chebyshev_nodes(4),
       {"gaussian"},
       {2, 2},
       1e-13},
      {"plain", [](int) { return plain_scheme(); }, chebyshev_nodes(3), {"polynomial"}, {}, 1e-13}};
  for (const TransferCase& each : cases) {
    for (const int dimension : {1, 2, 3}) {
      CAPTURE(each.name, dimension);
      CHECK(transfer_error(each, dimension) < each.accuracy);
    }
  }
}
