// Trees on sorted points.
#include "core/fixture.hpp"
#include "distributed/domain.hpp"
#include "problem/problem.hpp"

using namespace test;

TEST_CASE("each point is a member of the one leaf that it lies in", "[parts]") {
  using farfield::Role;
  const int dimension = GENERATE(1, 2, 3);
  // Points on the faces of boxes and a bit beside them, and clusters far below the keys' levels.
  Cloud faces = cube(1500, dimension, 3);
  for (std::size_t k = 0; k < faces.coordinates.size(); ++k) {
    const double face = std::round(faces.coordinates[k] * 64) / 64;
    faces.coordinates[k] = k % 3 == 0 ? face : std::nextafter(face, k % 3 == 1 ? 1.0 : 0.0);
  }
  const Cloud clouds[] = {faces + nested(3000, dimension, 4, 1e-4),
                          nested(2000, dimension, 6, 1e-2, 2)};
  const auto rows = [](const Cloud& cloud) {
    return Kokkos::View<const double**, Kokkos::LayoutRight, Kokkos::HostSpace>(
        cloud.coordinates.data(), cloud.size(), cloud.dimension);
  };
  const farfield::Problem problem({}, rows(clouds[1]), rows(clouds[0]), kernel_of({"laplace"}),
                                  1e-6);
  farfield::DomainBuilder builder(problem.comm, problem.targets, problem.sources, false);
  for (const farfield::Root& root : farfield::candidate_roots(problem.bounds(), problem.aspect)) {
    // The second tree shares the first one's sort.
    for (const int leaf_size : {2, 700}) {
      const auto domain = builder.build(root, {leaf_size, INT_MAX, true});
      const farfield::Tree& tree = domain->tree;
      CHECK((leaf_size > 2 || tree.levels() > tree.curves[0].levels_per_key()));
      for (const Role role : {farfield::source, farfield::target}) {
        std::vector<int> times_found(clouds[role].size());
        for (const int leaf : tree.own_leaves()) {
          const farfield::Range members = tree.boxes[leaf].members[role];
          for (int m = members.begin; m < members.end; ++m)
            times_found[tree.curves[role].entries(m).point] +=
                int{tree.leaf_at(tree.curves[role].position(m)) == leaf};
        }
        CHECK(std::count(times_found.begin(), times_found.end(), 1) == clouds[role].size());
      }
    }
  }
}
