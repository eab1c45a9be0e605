#include "lowrank/coarse_start.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/binding.hpp"
#include "lowrank/cells.hpp"
#include "mat/context.hpp"

namespace farfield::lowrank {
namespace {

/// The cells for each column of the start. With the most, the start is about as accurate as the
/// solver's aim. With the fewest, it still saves half the steps.
constexpr int most_cells_per_column = 400;
constexpr int fewest_cells_per_column = 30;
/// The smaller matrix must cost little beside one block product of the large one.
constexpr int fewest_points_per_cell = 8;
/// A narrower block saves less than the cells and their check cost.
constexpr int narrowest_start = 32;
/// The tolerance of the extension, over the ratio of the last value to the first, and at most.
constexpr double tolerance_per_ratio = 0.125;
constexpr double loosest_extension = 1e-4;
/// In more dimensions, no affordable cells are small enough.
constexpr int most_cell_dimensions = 3;

/// Whether it is a kernel of the difference alone, which has a value at any centre of a cell.
bool suits_cells(Mat matrix) {
  if (!petsc::is_fmm(matrix) || !petsc::algebra_of(matrix).is_bare()) return false;
  const petsc::Context& context = petsc::context_of(matrix);
  if (!petsc::is_known_symmetric(matrix) || !context.shape.is_scalar() ||
      context.dimension > most_cell_dimensions)
    return false;
  return bind_kernel(petsc::kernel_of(matrix), std::vector<double>(context.dimension, 1))
      .traits.translation_invariant;
}

/// The kernel of a MATFMM between other points, at its tolerance or at a looser one. Any method or
/// order that was given for it need not suit those.
Operand on_other_points(const Operand& matrix, petsc::PointArray targets, petsc::PointArray sources,
                        const Usage& usage, double enough_tolerance = 0) {
  petsc::Content content = petsc::bare_content(matrix.source());
  content.forget_kernel_matrix();
  content.earlier.reset();
  content.targets = std::move(targets);
  content.sources = std::move(sources);
  const Settings given = std::exchange(content.settings, {});
  content.settings.tolerance = std::max(given.tolerance, enough_tolerance);
  content.settings.precision = given.precision;
  content.settings.seed = given.seed;
  content.settings.on_miss = OnMiss::report;
  return {matrix.comm(), petsc::create_from(matrix.rows().petsc_comm, std::move(content)), usage};
}

/// Whether the part of the matrix that acts within the cells has a 2-norm below `limit`. An
/// eigenvalue of a definite matrix exceeds that of its means over the cells by at most this norm.
///
/// The p-th power of the part takes random vectors to its Schatten norm of order 2p, to the power
/// p. That is a bound from above, and the growth from one power to the next is one from below.
bool hides_less_than(double limit, const Operand& matrix, const Cells& cells, std::uint64_t seed) {
  constexpr int probe_count = 4;
  constexpr int most_powers = 3;
  if (matrix.comm().any(!(limit > 0))) return false;
  Noise noise = Noise::of(seed, Noise::Use::cells);
  Block probes = Block::random(matrix.columns(), probe_count, noise);
  cells.keep_variation(probes);
  double before = HUGE_VAL;
  for (int power = 1; power <= most_powers; ++power) {
    probes = matrix.multiply(probes);
    cells.keep_variation(probes);
    probes.scale_columns(std::vector<double>(probe_count, 1 / limit));
    const double size = matrix.comm().reduced(probes.sum_of_squares() / probe_count, MPI_MAX);
    if (size < 1) return true;
    if (size > std::exchange(before, size)) break;
  }
  return false;
}

/// Whether the leading extended vectors are about as long as unit vectors. They are far shorter if
/// the cells have made the values too large, as they do for a kernel that is shorter than a cell.
bool keeps_lengths(const Block& extended, int rank) {
  constexpr double least_length = 0.8;
  const std::vector<double> lengths = extended.norms();
  return !extended.shape().comm.any(*std::min_element(lengths.begin(), lengths.begin() + rank) <
                                    least_length);
}

}  // namespace

std::optional<Block> coarse_start(const Operand& matrix, const Request& request,
                                  const std::function<Factors(const Operand&)>& solve) {
  const int width = request.sketch_width(matrix);
  const std::int64_t fewest = std::int64_t{fewest_cells_per_column} * width;
  const std::int64_t count = std::min(std::int64_t{most_cells_per_column} * width,
                                      matrix.rows().total / fewest_points_per_cell);
  if (width < narrowest_start || count < fewest || !suits_cells(matrix.source()))
    return std::nullopt;
  const petsc::Context& context = petsc::context_of(matrix.source());
  const Operand::Change change = matrix.change();
  const std::vector<double> roots =
      change.roots.value_or(std::vector<double>(matrix.rows().rows, 1));
  const Cells cells({matrix.comm(), static_cast<int>(context.dimension), context.sources},
                    context.length_scales, roots, static_cast<int>(count), request.seed);
  if (cells.count() < fewest) return std::nullopt;

  const auto centres = std::make_shared<const std::vector<double>>(cells.own_centres());
  const Factors coarse = solve(on_other_points(matrix, centres, centres, request.usage(false))
                                   .changed({cells.own_roots(), change.centre, change.factor}));
  const double last = coarse.values[*request.rank - 1];
  if (!hides_less_than(request.order == Order::value ? last : std::abs(last), matrix, cells,
                       request.seed))
    return std::nullopt;

  std::vector<double> inverses;
  for (const double value : coarse.values)
    inverses.push_back(change.factor / std::max(std::abs(value), std::abs(last)));
  coarse.left.scale_columns(inverses);
  coarse.left.scale_rows(cells.own_roots());
  // The extension's error is relative to the first value, and must be small beside the last.
  const double tolerance = matrix.comm().reduced(
      rounded_down(tolerance_per_ratio * std::abs(last) / coarse.largest()), MPI_MIN);
  Block start = on_other_points(matrix, context.targets, centres, {width, width},
                                std::min(tolerance, loosest_extension))
                    .multiply(coarse.left);
  if (change.roots) start.scale_rows(roots);
  if (change.centre) {
    Block mean(matrix.rows(), 1);
    copy(petsc::column_at(roots.data(), count_of(roots)), mean.rows());
    orthonormalize(mean, request.seed);
    start.remove(mean);
  }
  if (!keeps_lengths(start, *request.rank)) return std::nullopt;
  return start;
}

}  // namespace farfield::lowrank
