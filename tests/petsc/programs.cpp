// Programs that were written for a dense matrix.
#include <petscts.h>

#include <cfenv>
#include <numeric>
#include <thread>

#include "farfield/petsc.hpp"
#include "io/listener.hpp"
#include "petsc/twin.hpp"
#include "support/cancelling.hpp"
#include "support/scratch.hpp"

using namespace test;
using farfield::petsc::guard;
using farfield::petsc::Owned;

namespace {

constexpr int line_size = 50;

/// A Gaussian kernel matrix on a line, of the type that the options choose.
struct Refilled {
  Refilled(const std::string& type, InsertMode insert_mode) : mode(insert_mode) {
    std::string text;
    for (int i = 0; i < line_size; ++i) {
      points[i][0] = i / 50.0;
      text += std::to_string(points[i][0]) + "\n";
    }
    table = Table(as_tensor({"gaussian", {0.1}}, 1), points, points);
    folder.write("line.csv", text);
    const Options scope("-mat_type " + type + " -mat_fmm_length_scale 0.1 -mat_fmm_points " +
                        folder.path("line.csv"));
    call(MatFMMInitializePackage());
    call(MatCreate(world(), A.out()));
    call(MatSetSizes(A, PETSC_DECIDE, PETSC_DECIDE, line_size, line_size));
    call(MatSetFromOptions(A));
    call(MatSetUp(A));
  }

  /// The first rank writes all entries.
  void fill() const {
    if (mode == ADD_VALUES) call(MatZeroEntries(A));
    for (int k = 0; k < line_size * line_size && rank() == 0; ++k)
      call(MatSetValue(A, k % line_size, k / line_size, table.values[k], mode));
    assemble(A);
  }

  Listener warnings;
  Scratch folder;
  InsertMode mode;
  Cloud points{1, Values(line_size)};
  Table table{0, 0};
  OwnedMat A;
};

double largest_diagonal_entry(Mat A) {
  OwnedVec diagonal;
  double largest = 0;
  call(MatCreateVecs(A, diagonal.out(), nullptr));
  call(MatGetDiagonal(A, diagonal));
  call(VecMax(diagonal, nullptr, &largest));
  return largest;
}

/// Five steps of backward Euler for u' = K u.
Values integrate(Refilled& program) {
  Owned<TS, TSDestroy> ts;
  OwnedVec u;
  create_vector(program.A, true, Values(line_size, 1.0), u);
  const auto slope = [](TS, PetscReal, Vec state, Vec result, void* own) {
    return guard([&] { fill(result, static_cast<Refilled*>(own)->table * values_of(state)); });
  };
  const auto jacobian = [](TS, PetscReal, Vec, Mat, Mat, void* own) {
    return guard([&] { static_cast<Refilled*>(own)->fill(); });
  };
  const Options scope("-ts_type beuler -ts_max_steps 5 -ksp_rtol 1e-10 -pc_type none");
  call(TSCreate(world(), ts.out()));
  call(TSSetProblemType(ts, TS_LINEAR));
  call(TSSetRHSFunction(ts, nullptr, slope, &program));
  call(TSSetRHSJacobian(ts, program.A, program.A, jacobian, &program));
  call(TSSetTimeStep(ts, 0.01));
  call(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  call(TSSetFromOptions(ts));
  call(TSSolve(ts, u));
  return values_of(u);
}

/// K log(u) = 0 from u = 10. Newton's first step is negative, and the line search backs off.
PetscErrorCode solve_for_logarithm(Mat K, Vec u) {
  return guard([&] {
    const auto residual = [](SNES, Vec state, Vec result, void* matrix) {
      return guard([&] {
        OwnedVec logarithm;
        call(VecDuplicate(state, logarithm.out()));
        call(VecCopy(state, logarithm));
        call(VecLog(logarithm));
        call(MatMult(static_cast<Mat>(matrix), logarithm, result));
      });
    };
    const Options scope("-snes_mf");
    Owned<SNES, SNESDestroy> snes;
    call(VecSet(u, 10));
    call(SNESCreate(world(), snes.out()));
    call(SNESSetFunction(snes, nullptr, residual, K));
    call(SNESSetFromOptions(snes));
    call(SNESSolve(snes, nullptr, u));
  });
}

}  // namespace

TEST_CASE("a program that fills its matrix anew drops the shifts, as TS expects", "[algebra]") {
  const InsertMode mode = GENERATE(INSERT_VALUES, ADD_VALUES);
  Refilled ours(MATFMM, mode);
  Refilled dense(MATDENSE, mode);
  const Values state = integrate(ours);
  CHECK(relative_error(state, integrate(dense)) < 1e-8);
  CHECK(std::sqrt(std::inner_product(state.begin(), state.end(), state.begin(), 0.0)) ==
        Approx(13.1466).epsilon(1e-5));
  for (const double own_shift : {0.0, 5.0}) {
    call(MatFMMSetShift(ours.A, own_shift));
    for (const double ridge : {1.0, 0.1, 0.01}) {
      ours.fill();
      call(MatShift(ours.A, ridge));
      assemble(ours.A);  // without new values, which keeps the shift
      CHECK(largest_diagonal_entry(ours.A) == Approx(1 + own_shift + ridge));
    }
  }
}

TEST_CASE("a program that sets a few entries again keeps its shifts, with a warning", "[algebra]") {
  Refilled program(MATFMM, INSERT_VALUES);
  program.fill();
  call(MatShift(program.A, 1));
  if (rank() == 0) call(MatSetValue(program.A, 0, 0, 2, INSERT_VALUES));
  assemble(program.A);
  CHECK(largest_diagonal_entry(program.A) == Approx(2));
  if (rank() == 0) CHECK_THAT(program.warnings.heard.back(), Contains("some entries"));
}

TEST_CASE("MatFMMResetEntries drops shifts and keeps the plan, and -mat_fmm_shift lasts",
          "[algebra]") {
  Twin twin({"matern", {0.1}}, cube(200, 2), "-mat_fmm_shift 0.25");
  twin.table.shift(0.25);
  twin.check();
  const int plans = logged("MatFMMSetUp").count;
  for (const double ridge : {1.0, 0.01}) {
    call(MatFMMSetLengthScale(twin.fmm, 0.1));
    call(MatFMMResetEntries(twin.fmm));
    call(MatShift(twin.fmm, ridge));
    CHECK(largest_diagonal_entry(twin.fmm) == Approx(1.25 + ridge));
  }
  CHECK(logged("MatFMMSetUp").count == plans);
  call(MatFMMSetLengthScale(twin.fmm, 0.2));
  CHECK(largest_diagonal_entry(twin.fmm) == Approx(1.25));
  OwnedMat derivative;
  call(MatFMMCreateDerivative(twin.fmm, 0, derivative.out()));
  CHECK(largest_diagonal_entry(derivative) == 0);
  OwnedMat tall;
  CHECK_THAT(
      message_of([&] { return create_fmm(cube(9), cube(5), "-mat_fmm_shift 1", tall.out()), 0; }),
      Contains("as many rows as columns"));
}

TEST_CASE("a preconditioner follows a sum", "[algebra]") {
  Twin twin({"matern", {0.1}}, cube(100, 2));
  Owned<PC, PCDestroy> pc;
  OwnedVec x;
  OwnedVec y;
  create_vector(twin.fmm, true, Values(100, 1.0), x);
  call(VecDuplicate(x, y.out()));
  call(PCCreate(world(), pc.out()));
  call(PCSetType(pc, PCJACOBI));
  call(PCSetOperators(pc, twin.fmm, twin.fmm));
  call(PCApply(pc, x, y));
  twin.add_sparse(150, tridiagonal(100));
  call(PCApply(pc, x, y));
  CHECK(relative_error(values_of(y), Values(100, 1 / 101.0)) < 1e-14);
}

TEST_CASE("NaN is an error that names the option to pass it on", "[algebra]") {
  Twin twin({"matern", {0.1}}, cube(200, 2));
  twin.shift(1);
  OwnedVec u;
  call(MatCreateVecs(twin.fmm, u.out(), nullptr));
  CHECK_THAT(message_of([&] { return solve_for_logarithm(twin.fmm, u); }),
             Contains("-mat_fmm_propagate_nan"));
  call(MatFMMSetPropagateNaN(twin.fmm, PETSC_TRUE));
  call(solve_for_logarithm(twin.fmm, u));
  CHECK(relative_error(values_of(u), Values(200, 1.0)) < 1e-6);

  OwnedMat block;
  OwnedMat result;
  create_block(u, 2, block.out());
  if (rank() == 0) call(MatSetValue(block, 199, 0, NAN, INSERT_VALUES));
  assemble(block);
  call(MatMatMult(twin.fmm, block, MAT_INITIAL_MATRIX, PETSC_DEFAULT, result.out()));
  const Values both = values_of(result);
  CHECK(std::count_if(both.begin(), both.end(), [](double x) { return std::isnan(x); }) == 200);
  CHECK(relative_error({both.begin() + 200, both.end()}, twin.table * normal_values(200, 1)) <
        1e-9);
}

TEST_CASE("a program may trap floating-point exceptions", "[algebra]") {
  const Cloud points = cube(3000);
  const Values weights = normal_values(3000, 1);
  const Formula formula{GENERATE("laplace", "matern")};
  const Values exact = exact_product(entry_of(formula, 3), points, points, weights);
  const auto set_traps = [](bool on) {  // on every thread, as if they had started with them
#pragma omp parallel
    on ? feenableexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW) : fedisableexcept(FE_ALL_EXCEPT);
  };
  OwnedMat K;
  call(PetscFPTrapPush(PETSC_FP_TRAP_ON));
  set_traps(true);
  create_fmm(points, points, "-mat_fmm_method uniform -mat_fmm_kernel " + formula.name, K.out());
  const Values sums = multiply(K, weights);
  const bool still_traps = (fegetexcept() & FE_DIVBYZERO) != 0;
  set_traps(false);
  call(PetscFPTrapPop());
  CHECK(still_traps);
  CHECK(relative_error(sums, exact) < 1e-6);
}

TEST_CASE("a shell can become a MATFMM, and a MATFMM a shell", "[algebra]") {
  const Cloud points = cube(100);
  const Part own = own_part(100);
  const double* first = points.coordinates.data() + 3 * own.first;
  OwnedMat K;
  call(MatFMMInitializePackage());
  call(MatCreateShell(world(), own.size(), own.size(), 100, 100, nullptr, K.out()));
  call(MatSetType(K, MATFMM));
  call(MatFMMSetPoints(K, own.size(), own.size(), 3, first, first));
  assemble(K);
  CHECK(error_of(K, {"gaussian"}, points, points) < 1e-13);
  int data = 0;
  int* kept = nullptr;
  call(MatSetType(K, MATSHELL));
  call(MatShellSetContext(K, &data));
  call(MatShellGetContext(K, &kept));
  CHECK(kept == &data);
}

TEST_CASE("points that move, also between ranks, keep the plan while it suits them", "[algebra]") {
  const Formula formula{"laplace"};
  Cloud points = cube(6000);
  OwnedMat K;
  create_fmm(points, points, "-mat_fmm_kernel laplace -mat_fmm_tol 1e-4 -mat_fmm_method uniform",
             K.out());
  const auto keeps_plan = [&] {
    const Part own = own_part(points.size());
    const double* first = points.coordinates.data() + 3 * own.first;
    farfield::Report report;
    call(MatFMMSetPoints(K, own.size(), own.size(), 3, first, first));
    call(MatFMMGetReport(K, &report));
    CHECK(own_rows_of(K) == range_of(own.first, own.last));
    CHECK(error_of(K, formula, points, points) <= 1e-4);
    return report.plan_was_kept;
  };
  const Cloud steps = normal_cloud(6000);
  for (std::size_t k = 0; k < steps.coordinates.size(); ++k)
    points.coordinates[k] += 1e-3 * steps.coordinates[k];
  CHECK(keeps_plan());
  {
    const OnRanks migrated(world(), Spread::all_on_last);
    CHECK(keeps_plan());
  }
  points = nested(6000, 3, 3, 0.05).moved({10});
  CHECK_FALSE(keeps_plan());
}

TEST_CASE("the error of one product is estimated, for weights that cancel too", "[algebra]") {
  const Cloud points = cube(700, 2);
  Twin twin({"gaussian", {0.3}}, points,
            "-mat_fmm_tol 1e-4 -mat_fmm_method uniform -mat_fmm_leaf_size 20");
  twin.scale(cube(700, 1, 2).coordinates, {});
  twin.add_sparse(1e-6, tridiagonal(700));
  const bool cancels = GENERATE(false, true);
  Values weights = normal_values(700, 1);
  if (cancels) weights = fitted_weights(entry_of({"gaussian", {0.3}}, 2), points, 1e-6);
  OwnedVec w;
  OwnedVec u;
  create_vector(twin.fmm, false, weights, w);
  call(VecDuplicate(w, u.out()));
  call(MatMult(twin.fmm, w, u));
  double estimate = 0;
  call(MatFMMEstimateProductError(twin.fmm, w, u, &estimate));
  const double error = relative_error(values_of(u), twin.table * weights);
  CHECK((error > 1e-3) == cancels);
  CHECK(estimate == Approx(error).epsilon(0.4));
}

TEST_CASE("on several ranks, a thread that may not call MPI is refused", "[algebra]") {
  const Twin twin({"gaussian"}, cube(50));
  int level = 0;
  MPI_Query_thread(&level);
  std::string message;
  std::thread([&] { message = message_of([&] { return MatFMMSetSeed(twin.fmm, 1); }); }).join();
  CHECK_THAT(message,
             Contains(ranks() > 1 && level < MPI_THREAD_SERIALIZED ? "MPI_THREAD_SERIALIZED"
                                                                   : "no error"));
}
