#include "cli/shell.hpp"
#include "io/samples.hpp"

using namespace test;

namespace {

/// At the three points of the samples, from their charges 1, -2 and 4, with the kernel 1/r.
Values sample_potentials() {
  const double first_second = std::hypot(1.25, 302, 4);
  const double first_third = std::hypot(1.5, 3, 1);
  const double second_third = std::hypot(0.25, 299, 3);
  return {-2 / first_second + 4 / first_third, 1 / first_second + 4 / second_third,
          1 / first_third - 2 / second_third};
}

}  // namespace

TEST_CASE_METHOD(Terminal, "apply takes points and charges from the formats of the field",
                 "[cli]") {
  const auto check = [&](const std::string& points, const std::string& charges,
                         const std::string& program) {
    CAPTURE(points);
    REQUIRE(run("apply -kernel laplace -o u.csv -points " + points + " -weights " + charges,
                program) == 0);
    CHECK(err.empty());
    CHECK(relative_error(numbers("u.csv"), sample_potentials()) < 1e-12);
  };
  write("a.pqr", pqr_molecule);
  write("a.obj", obj_mesh);
  write("a.ply", binary_ply(true));
  write("a.dat", gslib_samples);
  check("a.pqr", "a.pqr:charge", FARFIELD_COMMAND);
  check("a.obj", "a.dat:charge", MPIEXEC "2 " FARFIELD_COMMAND);
  check("a.ply", "a.ply:charge", MPIEXEC "4 " FARFIELD_COMMAND);
  check("/dev/stdin", "/dev/stdin:charge", "gzip <a.ply | " FARFIELD_COMMAND);
}

TEST_CASE_METHOD(Terminal, "-mat_fmm_points takes the vertices of a mesh, and not its faces",
                 "[cli]") {
  write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
  REQUIRE(run("-dll_append " FARFIELD_LIBRARY
              " -mat_type fmm -mat_fmm_points a.obj -mat_fmm_kernel laplace -n 3",
              MPIEXEC "2 " PLAIN_PETSC_PROGRAM) == 0);
  CHECK(std::stod(out) == Approx(2 * (1 + 1 + 1 / std::sqrt(2))));
}

TEST_CASE_METHOD(Terminal, "a header without rows is one warning", "[cli]") {
  write("h.csv", "x,y,charge\n");
  CHECK(run("apply -points h.csv:x,y -weights h.csv:charge -o u.csv") == 0);
  CHECK(occurrences(err, "warning: h.csv: it has a header and no rows") == 1);
  CHECK(read(path("u.csv")).empty());
}

TEST_CASE_METHOD(Terminal, "results keep their place among other text on a descriptor", "[cli]") {
  write("x.csv", "0\n2\n");
  std::filesystem::create_symlink("/dev/stdout", path("link"));
  const std::string apply =
      FARFIELD_COMMAND " apply -points x.csv -weights x.csv -kernel laplace -o ";
  const auto [output, descriptor, redirection] =
      GENERATE(table<std::string, std::string, std::string>({
          {"/dev/stdout", "1", ">"},
          {"/dev/stdout", "1", ">>"},
          {"/dev/stderr", "2", ">"},
          {"/dev/fd/3", "3", ">"},
          {"/proc/self/fd/3", "3", ">>"},
          {"link", "1", ">"},
      }));
  CAPTURE(output, redirection);
  write("log", "old\n");
  write("job.sh", "{ echo before >&" + descriptor + "; " + apply + output + "; echo after >&" +
                      descriptor + "; } " + descriptor + redirection + "log\n");
  REQUIRE(run("job.sh", "sh") == 0);
  CHECK(read(path("log")) ==
        (redirection == ">>" ? "old\n" : "") + std::string("before\n-4\n0\nafter\n"));
}

TEST_CASE_METHOD(Terminal, "a descriptor that is not open for writing is refused", "[cli]") {
  write("x.csv", "0\n2\n");
  write("input", "kept");
  for (const std::string output : {"/dev/fd/900", "/dev/stdin <input"}) {
    CHECK(run("apply -points x.csv -weights x.csv -o " + output) == 2);
    CHECK_THAT(err, Contains("not open for writing"));
  }
  CHECK(read(path("input")) == "kept");
}

TEST_CASE_METHOD(Terminal, "mds maps PHYLIP and pairs, and places a list of new pairs", "[cli]") {
  // The items lie on a line, at -3, -1 and 4. The new one is at 2.
  write("d.phy", "3 3\nTaxon 1    2\n 7\nTaxon 2    5\nTaxon 3\n");
  write("d.csv", "from,to,km\nTaxon 2,Taxon 1,2\nTaxon 3,Taxon 1,7\nTaxon 3,Taxon 2,5\n");
  write("new.csv", "N,Taxon 3,2\nTaxon 1,N,5\nN,Taxon 2,3\n");
  for (const std::string name : {"d.phy", "d.csv"}) {
    REQUIRE(run("mds -rank 1 -o map.csv -targets new.csv -placed placed.txt -distances " + name,
                MPIEXEC "2 " FARFIELD_COMMAND) == 0);
    const auto coordinate = [&](const std::string& file, const std::string& label) {
      const std::string text = read(path(file));
      REQUIRE_THAT(text, Contains(label));
      return std::stod(text.substr(text.find(label) + label.size()));
    };
    CHECK(coordinate("map.csv", "\"Taxon 1\",") == Approx(-3));
    CHECK(coordinate("map.csv", "\"Taxon 2\",") == Approx(-1));
    CHECK(coordinate("map.csv", "\"Taxon 3\",") == Approx(4));
    CHECK(coordinate("placed.txt", "\nN ") == Approx(2));
  }
}
