#include "support/dislocations.hpp"

#include "cli/shell.hpp"
#include "io/samples.hpp"
#include "support/tensors.hpp"

using namespace test;

namespace {

const std::string steel = "dislocations -shear_modulus 2 -poisson 0.3 -core_radius 0.2 ";

}  // namespace

TEST_CASE_METHOD(Terminal, "dislocations writes forces, stress and energy", "[cli]") {
  const Solid solid{2, 0.3, 0.2};
  const Cloud loop = circle(8, 1, {0.5, 0, 1});
  const Cloud points = cube(5);
  write("s.csv", csv(loop.coordinates, 9, "x1,y1,z1,x2,y2,z2,bx,by,bz\n"));
  write("t.csv", csv(points.coordinates, 3));
  REQUIRE(run(steel +
              "-segments s.csv -o f.csv -targets t.csv -stress sigma.csv -energy -report r.json") ==
          0);
  CHECK(err.empty());
  CHECK(relative_error(numbers("f.csv"), forces_by_quadrature(solid, loop, 6)) < 1e-6);
  CHECK(relative_error(numbers("sigma.csv"), stress_by_quadrature(solid, loop, points, 6)) < 1e-6);
  CHECK(std::stod(out) == Approx(energy_by_quadrature(solid, loop, 6)).epsilon(1e-6));
  CHECK(report().at("energy").get<double>() == std::stod(out));

  REQUIRE(run(steel + "-segments s.csv -o f.vtk -applied_stress 0,0,1,0,0,0",
              MPIEXEC "3 " FARFIELD_COMMAND) == 0);
  CHECK_THAT(read(path("f.vtk")), Contains("POINTS 16 double") && Contains("CELLS 8 24\n2 0 1\n") &&
                                      Contains("2 14 15\nCELL_TYPES 8\n3\n") &&
                                      Contains("VECTORS force double"));
}

TEST_CASE_METHOD(Terminal, "dislocations reads a ParaDiS data file", "[cli]") {
  write("loop.data", with(paradis_loop, "0.25 300 -1", "0.25 3 -1"));
  Cloud loop = circle(3, 1, {0, 0, 1});
  loop.coordinates = {1.5,  -2, 3,  0.25, 3, -1, 0, 0, 1,   //
                      1.5,  -2, 3,  0,    1, 2,  0, 0, -1,  //
                      0.25, 3,  -1, 0,    1, 2,  0, 0, 1};
  REQUIRE(
      run("dislocations -shear_modulus 2 -poisson 0.3 -core_radius 2 -segments loop.data -o f.csv",
          MPIEXEC "2 " FARFIELD_COMMAND) == 0);
  CHECK(err.empty());
  CHECK(relative_error(numbers("f.csv"), forces_by_quadrature({2, 0.3, 2}, loop, 6)) < 1e-6);
}

TEST_CASE_METHOD(Terminal, "dislocations names what is wrong", "[cli]") {
  write("open.csv", "0,0,0,1,0,0,0,0,1\n");
  CHECK(run(steel + "-segments open.csv -o f.csv") == 0);
  CHECK_THAT(err, Contains("warning: the Burgers vector is not conserved at 2 nodes"));
  write("zero.csv", "0,0,0,1,0,0,0,0,1\n1,0,0,1,0,0,0,0,1\n");
  write("loops.csv", csv(small_loops(200, 4, 0.02).coordinates, 9));
  const std::pair<std::string, const char*> cases[] = {
      {steel + "-segments zero.csv -o g.csv", "zero.csv: the segment in row 1 has zero length"},
      {steel + "-segments open.csv:0-7 -o g.csv", "has 8 columns, and needs 9"},
      {steel + "-segments open.csv -stress g.csv", "-targets is missing"},
      {steel + "-segments open.csv -o g.csv -applied_stress 1,2,3", "6 numbers"},
      {steel + "-segments open.csv -o g.csv -kernel laplace", "no meaning"},
      {"dislocations -segments open.csv -o g.csv -shear_modulus 1 -poisson 0.3",
       "-core_radius is missing"}};
  for (const auto& [arguments, message] : cases) {
    CHECK(run(arguments) == 2);
    CHECK_THAT(err, Contains(message));
  }
  CHECK(!std::filesystem::exists(path("g.csv")));
  CHECK(run(steel + "-segments loops.csv -o g.csv -mat_fmm_order 2 -mat_fmm_leaf_size 10") == 3);
  CHECK_THAT(err, Contains("the order 2 was given"));
}

TEST_CASE_METHOD(Terminal, "apply takes three columns for a right-hand side of a tensor kernel",
                 "[cli]") {
  const Cloud points = cube(40);
  const Values weights = normal_values(240, 1);
  write("x.csv", csv(points.coordinates, 3));
  write("w.csv", csv(weights, 6));
  REQUIRE(run("apply -points x.csv -weights w.csv -kernel kelvin -poisson 0.25 -o u.csv",
              MPIEXEC "2 " FARFIELD_COMMAND) == 0);
  const Values sums = numbers("u.csv");
  const auto second = [](const Values& rows) {
    return every(2, Values(rows.begin() + 3, rows.end()), 3);
  };
  CHECK(relative_error(second(sums),
                       tensor_product(point_force(2), points, points, second(weights))) < 1e-13);
  CHECK(run("apply -points x.csv -weights w.csv:0-3 -kernel stokeslet -o u.csv") == 2);
  CHECK_THAT(err, Contains("takes 3 for each"));
  CHECK(run("eig -points x.csv -kernel stokeslet -rank 2 -o e.csv") == 2);
  CHECK_THAT(err, Contains("needs a scalar kernel"));
}
